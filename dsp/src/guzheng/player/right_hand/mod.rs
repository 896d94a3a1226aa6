//! The right hand lands the nail on each string when it is due, and plucks it.

mod chord;
mod fingering;
mod glissando;
mod grace;
mod idiom;
mod planner;
mod tremolo;

pub(super) use tremolo::Tremolo;

use super::clock::Clock;
use super::context::Context;
use super::melody::PlaceInMelody;
use super::note::{CHORD_SECONDS, Hold, Note, Role};
use super::note_list::NoteList;
use super::techniques::{LATE_SWITCH_SECONDS, Noise, Techniques};
use crate::Event;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::plucking::{Stroke, velocity_fraction};
use crate::guzheng::strings::STRINGS;
use crate::guzheng::take::{RandomStream, Seed};
use crate::midi::channels::Channels;
use chord::ChordRoll;
use planner::LookaheadPlanner;

/// An octave double is plucked with this fraction of the note's own force. The value was chosen, not
/// measured.
const DOUBLE_FORCE: f32 = 0.6;

pub(super) struct RightHand {
    chord: ChordRoll,
    planner: LookaheadPlanner,
    has_plucked_last: bool,
}

impl RightHand {
    pub(super) fn prepare() -> Self {
        Self { chord: ChordRoll::default(), planner: LookaheadPlanner::prepare(), has_plucked_last: false }
    }

    pub(super) fn reset(&mut self) {
        self.forget_chord();
        self.planner.reset();
    }

    pub(super) fn forget_chord(&mut self) {
        self.chord = ChordRoll::default();
    }

    /// Returns whether the hand's last gesture was a pluck, and not a knock, a sweep or a rub.
    pub(super) fn has_plucked_last(&self) -> bool {
        self.has_plucked_last
    }

    /// Plays a knock, a sweep or a rub. `stroke` has the key switch's velocity, and its channel's gains.
    pub(super) fn make_noise(&mut self, noise: Noise, stroke: &Stroke, instrument: &mut Instrument) {
        self.has_plucked_last = false;
        let Stroke { velocity, gains, .. } = *stroke;
        let seed = stroke.seed.random(RandomStream::Stroke).bits();
        match noise {
            Noise::Knock => instrument.knock(velocity, gains, seed),
            Noise::Sweep => instrument.sweep_afterlengths(velocity, gains),
            Noise::Rub => instrument.rub(velocity, gains, seed),
        }
    }

    /// Ends the figures on the earlier notes of `part`, as a new note arrives there.
    pub(super) fn end_earlier_figures(&self, part: usize, notes: &mut NoteList, context: &Context) {
        idiom::end_figures(part, notes, context);
    }

    /// Adds Right Hand's figures to a new `note` that the user has not shaped, and that is not among the
    /// `others`.
    pub(super) fn add_figures(
        &self,
        note: &mut Note,
        place: &PlaceInMelody,
        others: &mut NoteList,
        context: &Context,
    ) {
        let is_in_passage = self.planner.has_note_coming(context.part_of(note.channel()), context);
        if note.is_plain(&context.channels) && !is_in_passage {
            idiom::add_figures(note, place, others, context);
        }
    }

    /// Schedules all the plucks that a new `note` stands for: its glissando, itself and its octave doubles.
    pub(super) fn arrange(
        &mut self,
        mut note: Note,
        notes: &mut NoteList,
        context: &Context,
        instrument: &Instrument,
    ) {
        let wait = glissando::sweep(&note, context, |passing| {
            if passing.hold == Hold::Down || !passing.needs_key() {
                notes.add(Note { pitch: instrument.playable_pitch(passing.pitch), ..passing });
            }
        });
        note.start += wait;
        note.contact_samples = glissando::contact_samples(wait, context.clock.sample_rate());
        for octave in -context.patch.octaves_below..=context.patch.octaves_above {
            let pitch = note.pitch + 12.0 * octave as f32;
            if octave == 0 || instrument.playable_pitch(pitch) == pitch {
                let stroke = if octave == 0 { note.stroke } else { octave_double(&note.stroke, octave) };
                let start = self.chord.next_turn(&note, context);
                notes.add(Note { pitch, octave, stroke, start, due: Some(start), ..note.clone() });
            }
        }
        self.chord.sort_turns(notes);
    }

    /// Makes the notes that have only just come undecided again, so that a late key switch counts for them.
    /// This happens only once to a note, or a flood of switches would multiply the work of a chord.
    pub(super) fn rearrange_recent_notes(
        &mut self,
        notes: &mut NoteList,
        is_affected: fn(&Note) -> bool,
        clock: &Clock,
        instrument: &mut Instrument,
    ) {
        let is_recent = |note: &Note| {
            is_affected(note)
                && !note.is_undecided()
                && !note.was_rearranged
                && note.hold != Hold::Muted
                && clock.seconds_since(note.pressed_at) <= LATE_SWITCH_SECONDS
        };
        while let Some(note) = notes.take_first(is_recent) {
            if let Some(string) = note.string {
                instrument.withdraw_nail(string);
                // A muted copy keeps the string damped until it is plucked again, which a lead-in does much
                // later.
                notes.add(Note { hold: Hold::Muted, due: None, ..note.clone() });
            }
            if note.octave == 0 && !note.is_passing() {
                notes.add(note.restarted_at(clock.now()));
            }
            self.forget_chord();
        }
    }

    /// Lands the nail or plucks for each note whose sample has come. `presses` has the semitones by which
    /// each string is pressed directly.
    pub(super) fn pluck_due_notes(
        &mut self,
        notes: &mut NoteList,
        presses: &[f32; STRINGS],
        context: &Context,
        instrument: &mut Instrument,
    ) {
        let clock = &context.clock;
        let is_due = |note: &Note| note.next_due().is_some_and(|due| due <= clock.now());
        while let Some(mut note) = notes.take_first(is_due) {
            let string =
                note.string.unwrap_or_else(|| fingering::string_for(&note, notes, context, instrument));
            let stroke = stroke_of(&note, &context.channels);
            // A stroke that has been moved may leave the nail less time than was planned.
            let time_left = note.due.map_or(0, |due| due.saturating_sub(clock.now()));
            let contact_samples = note.contact_samples.min(time_left);
            note.contact_samples = 0;
            if contact_samples > 0 {
                instrument.touch(string, note.pitch, &stroke, contact_samples as f32 / clock.sample_rate());
            } else {
                notes.retain(|other| other.string != Some(string));
                let bend =
                    note.press.semitones(clock.seconds_since(note.start), context.patch.pressure_range);
                instrument.pluck(string, note.pitch, presses[string] + note.pitch + bend, &stroke);
                self.has_plucked_last = true;
                note.due = None;
                if note.repeats() && note.hold == Hold::Down {
                    schedule_tremolo(&mut note, notes, context);
                }
                note.string = Some(string);
            }
            notes.add(note);
        }
    }

    /// Previews an event that will be handled `delay` samples from now.
    pub(super) fn preview_event(&mut self, event: Event, seed: Seed, delay: u64, context: &Context) {
        self.planner.preview_event(event, seed, delay, context);
    }

    /// Returns the sample at which the hand next moves for a note that is still in the lookahead.
    pub(super) fn next_planned_gesture(&self) -> Option<u64> {
        self.planner.next_due()
    }

    /// Makes the gestures that come before notes which are still in the lookahead.
    pub(super) fn prepare_upcoming_notes(
        &mut self,
        notes: &mut NoteList,
        techniques: &Techniques,
        context: &mut Context,
        instrument: &mut Instrument,
    ) {
        self.planner.start_grace_runs(notes, techniques, context, instrument);
        self.planner.land_due_nails(notes, techniques.current(&context.patch), context, instrument);
    }
}

/// Returns the stroke for a string that doubles a note `octaves` octaves away.
fn octave_double(stroke: &Stroke, octaves: i32) -> Stroke {
    Stroke { force: DOUBLE_FORCE * stroke.force, seed: stroke.seed.with(octaves as u64), ..*stroke }
}

/// Returns the note's stroke under the controllers as they are now.
fn stroke_of(note: &Note, channels: &Channels) -> Stroke {
    let faders = channels.faders(note.channel());
    Stroke {
        force: note.stroke.force * faders.breath(),
        effort: note.stroke.effort * velocity_fraction(faders.dynamics()),
        gains: note.gains(channels),
        ..note.stroke
    }
}

/// Moves the next stroke of each synced tremolo after a change of the song's tempo or position.
pub(super) fn keep_tremolos_in_time(notes: &mut [Note], context: &Context) {
    let is_repeating = |note: &Note| note.repeats() && note.string.is_some() && note.due.is_some();
    for note in notes.iter_mut().filter(|note| is_repeating(note)) {
        note.due = note.tremolo.next_on_grid(context).or(note.due);
    }
}

/// Schedules the next stroke of a `note` that has just been plucked. The note has no string yet if that pluck
/// was its first.
fn schedule_tremolo(note: &mut Note, others: &[Note], context: &Context) {
    let now = context.clock.now();
    let next_stroke = note.tremolo.next_stroke(&mut note.stroke, context);
    // At least a sample passes, whatever a host says of the song's position.
    let mut gap = (next_stroke - now).max(1);
    // One hand plays all the notes of a chord, so they keep together.
    let leads = |other: &&Note| {
        other.role == Role::Tremolo
            && other.string.is_some()
            && context.clock.seconds_since(other.start) < CHORD_SECONDS
    };
    if note.string.is_none()
        && let Some(leader) = others.iter().find(leads)
        && let Some(due) = leader.due.filter(|&due| due > now)
    {
        note.tremolo = leader.tremolo.clone();
        gap = due - now;
    }
    note.due = match note.role {
        Role::AddedTremolo { from } if from > now + gap => Some(note.tremolo.wait_until(from, context)),
        _ => Some(now + gap),
    };
    note.contact_samples = (tremolo::CONTACT_FRACTION * gap as f32) as u64;
}
