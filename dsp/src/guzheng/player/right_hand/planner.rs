//! With Lookahead, the hand prepares a note before it is due: it lands the nail on the string, and starts a
//! grace run.

use std::ops::Range;

use super::fingering;
use super::grace::{CHORD_WAIT_SECONDS, GraceRun};
use super::idiom::FAST_GAP_SECONDS;
use crate::guzheng::Technique;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::left_hand::slide;
use crate::guzheng::player::melody::Onset;
use crate::guzheng::player::note::Note;
use crate::guzheng::player::note_list::NoteList;
use crate::guzheng::player::techniques::Techniques;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::take::{RandomStream, Seed};
use crate::midi::channels::ChannelSet;
use crate::midi::faders::Faders;
use crate::midi::{CHANNELS, KEYS, controller};
use crate::{Event, Expression, Notes};

/// The nail rests on the string for this many seconds. In recorded performances it does for 30 to 120 ms.
const CONTACT_SECONDS: Range<f32> = 0.045..0.095;
/// On a string that has just been plucked, the nail rests for at most this fraction of the time between the
/// two plucks.
const MAX_FRACTION_OF_GAP: f32 = 0.3;
/// Keys that lie within this many semitones of each other may be played on the same string.
const SAME_STRING_SEMITONES: usize = 2;

/// At most this many notes wait for the nail to land. Any more are plucked with no contact beforehand.
const MAX_TOUCHES: usize = 32;

/// Describes a note that waits in the lookahead.
#[derive(Clone, Copy)]
struct UpcomingNote {
    /// The hand prepares the note at this sample.
    prepare_at: u64,
    /// The note is due at this sample.
    due: u64,
    channel: u8,
    key: u8,
    velocity: f32,
    seed: Seed,
    /// The channel's faders will have this gain when the note is due.
    gain: f32,
}

impl UpcomingNote {
    fn is_same_note(&self, other: &Self) -> bool {
        self.due == other.due && self.channel == other.channel && self.key == other.key
    }

    /// Returns the note as it will be, or `None` if its key plays none. Its force is lowered if its channel
    /// is about to be turned down.
    fn note(self, context: &Context, instrument: &Instrument) -> Option<Note> {
        let Self { channel, key, velocity, seed, .. } = self;
        if context.patch.is_key_switch(key) {
            return None;
        }
        let pitch = context.pitch_of(channel, key)?;
        let force = (self.gain / context.channels.faders(channel.into()).fader().gain).min(1.0);
        let stroke = Stroke { force, seed, ..Stroke::plain(velocity) };
        let note = Note::new(Notes::key(channel, key), instrument.playable_pitch(pitch), stroke, context);
        Some(Note { start: self.due, ..note })
    }
}

/// Returns the onset that an upcoming `note` will have in its melody, assuming that it is in no chord.
fn onset_of(note: &Note) -> Onset {
    let velocity = note.stroke.velocity;
    Onset { sample: note.start, pitch: note.pitch, velocity, single_note: Some(note.serial), is_slid: false }
}

/// Returns the parts whose notes an event may bend, or give a vibrato or another technique.
fn shaped_parts(event: Event, context: &Context) -> ChannelSet {
    let channel = match event {
        Event::NoteOn { key, .. } if context.patch.is_key_switch(key) => None,
        Event::Wheel { channel, .. }
        | Event::ChannelPressure { channel, .. }
        | Event::Control { channel, number: controller::MOD_WHEEL, .. } => Some(channel),
        Event::Expression {
            notes,
            kind: Expression::Pitch | Expression::Pressure | Expression::Vibrato,
            ..
        } => notes.channel,
        _ => return ChannelSet::default(),
    };
    let part_of = |channel: u8| context.part_of(usize::from(channel) % CHANNELS);
    channel.map_or(ChannelSet::ALL, |channel| ChannelSet::from_iter([part_of(channel)]))
}

/// Returns whether Legato may slide a held note to this upcoming one.
fn may_be_slurred(note: &Note, others: &[Note], context: &Context) -> bool {
    context.patch.legato
        && others.iter().any(|other| other.is_fingered() && other.channel() == note.channel())
}

pub(super) struct LookaheadPlanner {
    /// The nail is still to land for these notes.
    touches: Vec<UpcomingNote>,
    /// Each of these notes has come alone in its part so far, and may get a grace run. Its nail lands only
    /// once that has been decided.
    lone_notes: Vec<UpcomingNote>,
    /// These are the faders as they will be once all that waits in the lookahead is due.
    faders: [Faders; CHANNELS],
    /// Each key's latest note-on entered the lookahead at this sample.
    struck_at: [Option<u64>; KEYS],
    /// Each part's latest note is due at this sample.
    latest_due: [Option<u64>; CHANNELS],
    /// Until this sample, a controller or a key switch that may shape the part's notes waits in the
    /// lookahead.
    shaping_due: [u64; CHANNELS],
}

impl LookaheadPlanner {
    pub(super) fn prepare() -> Self {
        Self {
            touches: Vec::with_capacity(MAX_TOUCHES),
            lone_notes: Vec::with_capacity(CHANNELS),
            shaping_due: [0; CHANNELS],
            faders: Default::default(),
            struck_at: [None; KEYS],
            latest_due: [None; CHANNELS],
        }
    }

    pub(super) fn reset(&mut self) {
        self.touches.clear();
        self.lone_notes.clear();
        self.shaping_due = [0; CHANNELS];
        self.faders = Default::default();
        self.struck_at = [None; KEYS];
        self.latest_due = [None; CHANNELS];
    }

    /// Returns the sample at which the hand next prepares a note.
    pub(super) fn next_due(&self) -> Option<u64> {
        self.touches.iter().chain(&self.lone_notes).map(|upcoming| upcoming.prepare_at).min()
    }

    /// Returns whether another note of `part` waits in the lookahead.
    pub(super) fn has_note_coming(&self, part: usize, context: &Context) -> bool {
        self.latest_due[part].is_some_and(|due| due > context.clock.now())
    }

    /// Previews an event that will be handled `delay` samples from now.
    pub(super) fn preview_event(&mut self, event: Event, seed: Seed, delay: u64, context: &Context) {
        for part in shaped_parts(event, context).iter() {
            self.shaping_due[part] = context.clock.now() + delay;
            self.lone_notes.retain(|note| context.part_of(note.channel.into()) != part);
        }
        match event {
            Event::Control { channel, number, value } => self.faders[usize::from(channel)].set(number, value),
            Event::NoteOn { channel, key, velocity, .. } if delay > 0 && usize::from(key) < KEYS => {
                let now = context.clock.now();
                let gain = self.faders[context.part_of(channel.into())].fader().gain;
                let note =
                    UpcomingNote { prepare_at: now, due: now + delay, channel, key, velocity, seed, gain };
                if !context.patch.is_key_switch(key) {
                    self.plan_grace_run(note, context);
                }
                let contact = self.contact_samples(key.into(), seed, context).min(delay);
                if contact > 0 && self.touches.len() < MAX_TOUCHES {
                    self.touches.push(UpcomingNote { prepare_at: note.due - contact, ..note });
                }
            }
            _ => {}
        }
    }

    /// Marks a note as a candidate for a grace run. A note that comes soon after another gets no run, and
    /// cancels the other's.
    fn plan_grace_run(&mut self, note: UpcomingNote, context: &Context) {
        let clock = &context.clock;
        let part = context.part_of(note.channel.into());
        self.lone_notes.retain(|earlier| context.part_of(earlier.channel.into()) != part);
        let previous_due = self.latest_due[part];
        self.latest_due[part] = Some(note.due);
        let is_alone = previous_due.is_none_or(|due| due + clock.samples_in(FAST_GAP_SECONDS) <= note.due);
        let may_be_shaped = self.shaping_due[part] > clock.now();
        let prepare_at = clock.now() + clock.samples_in(CHORD_WAIT_SECONDS);
        if context.patch.right_hand > 0.0 && is_alone && !may_be_shaped && prepare_at < note.due {
            self.lone_notes.push(UpcomingNote { prepare_at, ..note });
        }
    }

    /// Counts a stroke of `key`, and returns the samples for which the nail would rest on its string.
    fn contact_samples(&mut self, key: usize, seed: Seed, context: &Context) -> u64 {
        let now = context.clock.now();
        let neighbours = self.struck_at[key.saturating_sub(SAME_STRING_SEMITONES)..]
            .iter()
            .take(2 * SAME_STRING_SEMITONES + 1);
        let gap = neighbours.flatten().max().map_or(f32::MAX, |last| (now - last) as f32);
        self.struck_at[key] = Some(now);
        let Range { start: shortest, end: longest } = CONTACT_SECONDS;
        let deviation = context.unsteadiness() * seed.random(RandomStream::Contact).signed();
        let seconds = 0.5 * (shortest + longest + deviation * (longest - shortest));
        (seconds * context.clock.sample_rate()).min(MAX_FRACTION_OF_GAP * gap) as u64
    }

    /// Schedules the grace notes that come before their main note is due. The main note adds the rest of its
    /// run when it arrives.
    pub(super) fn start_grace_runs(
        &mut self,
        notes: &mut NoteList,
        techniques: &Techniques,
        context: &mut Context,
        instrument: &Instrument,
    ) {
        while let Some(index) = self.lone_notes.iter().position(|note| note.prepare_at <= context.clock.now())
        {
            let lone = self.lone_notes.remove(index);
            let Some(note) = lone.note(context, instrument) else { continue };
            let is_plain =
                techniques.leave_notes_plain(&context.patch) && !note.is_shaped_by_user(&context.channels);
            if !is_plain || may_be_slurred(&note, notes, context) {
                continue;
            }
            let place = context.place_of(note.channel(), &onset_of(&note));
            let Some(run) = GraceRun::choose(note.seed, &place, context) else { continue };
            // The hand is busy with the run, and cannot rest on the note's string.
            self.touches.retain(|touch| !touch.is_same_note(&lone));
            context.channels.count_as_playing(note.channel());
            for grace in run.notes(&note, context).filter(|grace| grace.start < note.start) {
                notes.add(grace);
            }
        }
    }

    /// Lands the nail for each upcoming note whose time of contact has come. Call this after
    /// [`Self::start_grace_runs`], which may cancel a landing.
    pub(super) fn land_due_nails(
        &mut self,
        notes: &[Note],
        technique: Technique,
        context: &mut Context,
        instrument: &mut Instrument,
    ) {
        let now = context.clock.now();
        while let Some(index) = self.touches.iter().position(|touch| touch.prepare_at <= now) {
            if let Some(lone) = self.lone_notes.iter().find(|lone| lone.is_same_note(&self.touches[index])) {
                self.touches[index].prepare_at = lone.prepare_at;
                continue;
            }
            let Some(note) = self.touches.remove(index).note(context, instrument) else { continue };
            let onset = onset_of(&note);
            let place = context.place_of(note.channel(), &onset);
            let may_slide =
                technique == Technique::Pluck && slide::choose(&onset, &place, note.seed, context).is_some();
            // These notes will be plucked later than their keys, or not at all.
            if technique == Technique::LeadIn || may_slide || may_be_slurred(&note, notes, context) {
                continue;
            }
            let string = fingering::string_for(&note, notes, context, instrument);
            context.channels.count_as_playing(note.channel());
            let stroke = Stroke { gains: note.gains(&context.channels), ..note.stroke };
            let seconds = note.start.saturating_sub(now) as f32 / context.clock.sample_rate();
            instrument.touch(string, note.pitch, &stroke, seconds);
        }
    }
}
