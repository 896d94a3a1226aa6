//! A note lives from its key press until its string has stopped or has been taken by another note.

use super::context::Context;
use super::left_hand::Press;
use super::mix;
use super::right_hand::Tremolo;
use crate::Notes;
use crate::guzheng::Technique;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::take::Seed;
use crate::midi::KEYS;
use crate::midi::channels::Channels;
use crate::midi::faders::Fader;
use crate::midi::wheel::{NoteStatus, WheelBend};

/// Keys that go down within this many seconds of each other are one chord.
pub(super) const CHORD_SECONDS: f32 = 0.03;

/// Legato remembers this many earlier keys that are still down, one for each other finger of a hand.
const MAX_LEGATO_KEYS: usize = 4;

/// A note that has slid away from a key which is still down can return to that key's pitch, in MIDI keys.
#[derive(Clone, Copy, Debug)]
pub(super) struct LegatoKey {
    pub name: Notes,
    pitch: f32,
}

/// Tells what keeps a note ringing, or what damps it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hold {
    Down,
    /// The key is up and the pedal keeps the damper off.
    Pedalled,
    /// The key is up, so Release damps the string.
    Up,
    /// The note has been stopped by hand, whatever Release says.
    Muted,
}

/// Tells how the right hand plays a note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// The key has just gone down, and a key switch may still follow on the same sample.
    Undecided,
    /// The note is plucked once.
    Plain,
    /// The note is plucked again and again while its key is down.
    Tremolo,
    /// The note is plucked once, and turns into a tremolo at the sample `from` if its key is still down.
    /// Right Hand adds this figure.
    AddedTremolo { from: u64 },
    /// The hand plucks this string in passing, for another note: in a glissando, in a grace run, or as the
    /// lower note of an octave pinch. The left hand leaves it alone.
    Passing { needs_key: bool },
}

#[derive(Clone, Debug)]
pub(super) struct Note {
    /// Events address the note by this channel, key and id.
    pub name: Notes,
    /// The serial number counts key presses. A note's octave doubles and its glissando have the same number.
    pub serial: u64,
    /// All the note's random choices come from this seed.
    pub seed: Seed,
    pub role: Role,
    pub hold: Hold,
    /// This is set if the key was down as the sostenuto pedal went down.
    pub is_held_by_sostenuto: bool,
    /// This is set once a late key switch has had the note arranged again.
    pub was_rearranged: bool,
    /// This is set if Right Hand has timed the first pluck, which may then come after the key.
    pub is_delayed: bool,
    /// The host's volume and pan expressions set this fader.
    pub fader: Fader,
    /// The key went down at this sample.
    pub pressed_at: u64,
    /// The key came up at this sample, if it has.
    pub released_at: Option<u64>,
    pub technique: Technique,
    /// The pitch is in MIDI keys, and does not include what `press` adds.
    pub pitch: f32,
    /// The note had this pitch before any legato slide.
    pub plucked_pitch: f32,
    /// Tuning messages that leave sounding notes alone have moved the note's key by this many semitones.
    pub deferred_retuning: f32,
    /// An octave double lies this many octaves above the note that was played. That note itself has 0.
    pub octave: i32,
    pub stroke: Stroke,
    pub press: Press,
    /// The host's vibrato expression sets this depth, from 0 to 1.
    pub vibrato: f32,
    /// The vibrato's switch was armed for this note, which is then played as if that switch were held.
    pub has_armed_vibrato: bool,
    /// The note has slid away from these keys, which are still down. The latest comes first.
    pub legato_keys: [Option<LegatoKey>; MAX_LEGATO_KEYS],
    /// The first pluck falls on this sample.
    pub start: u64,
    /// The next pluck, if one is to come, falls on this sample.
    pub due: Option<u64>,
    /// The nail lands this many samples before the next pluck. The count is 0 once the nail has landed, or if
    /// it will not land early.
    pub contact_samples: u64,
    pub tremolo: Tremolo,
    /// The note sounds on this string. It has none until its first pluck.
    pub string: Option<usize>,
}

impl Note {
    /// Makes a note whose key goes down now, with its channel's present controllers. It has no serial number
    /// yet.
    pub(super) fn new(name: Notes, pitch: f32, stroke: Stroke, context: &Context) -> Self {
        let channel = name.channel.map_or(0, usize::from);
        let controllers = context.channels[channel];
        let mut press = Press::new(stroke.seed);
        press.wheels = WheelBend::of_new_note(channel, &context.channels);
        press.pressure = controllers.pressure;
        let now = context.clock.now();
        Self {
            name,
            serial: 0,
            seed: stroke.seed,
            role: Role::Undecided,
            hold: Hold::Down,
            is_held_by_sostenuto: false,
            was_rearranged: false,
            is_delayed: false,
            fader: Fader::NEUTRAL,
            pressed_at: now,
            released_at: None,
            technique: Technique::Pluck,
            pitch,
            plucked_pitch: pitch,
            deferred_retuning: 0.0,
            octave: 0,
            stroke: Stroke { brightness: controllers.brightness, ..stroke },
            press,
            vibrato: 0.0,
            has_armed_vibrato: false,
            legato_keys: Default::default(),
            start: now,
            due: Some(now),
            contact_samples: 0,
            tremolo: Tremolo::new(stroke.seed),
            string: None,
        }
    }

    /// Makes a passing note that belongs to this note, and is plucked at the sample `start`.
    pub(super) fn passing(&self, pitch: f32, stroke: Stroke, start: u64) -> Self {
        Self {
            role: Role::Passing { needs_key: false },
            is_delayed: false,
            pitch,
            stroke,
            press: Press::default(),
            start,
            due: Some(start),
            ..self.clone()
        }
    }

    pub(super) fn channel(&self) -> usize {
        self.name.channel.map_or(0, usize::from)
    }

    /// Returns the sample at which the nail next lands or plucks.
    pub(super) fn next_due(&self) -> Option<u64> {
        self.due.map(|due| due.saturating_sub(self.contact_samples))
    }

    pub(super) fn is_passing(&self) -> bool {
        matches!(self.role, Role::Passing { .. })
    }

    /// Returns whether this is a grace note or the lower note of an octave pinch.
    pub(super) fn is_added(&self) -> bool {
        self.is_passing() && self.technique == Technique::Pluck
    }

    /// Returns whether this is the lower note that Right Hand adds for an octave pinch. It is delayed with its
    /// upper note, and a grace note is not.
    pub(super) fn is_pinch(&self) -> bool {
        self.is_added() && self.is_delayed
    }

    /// Returns whether Left Hand or Right Hand has added the note, or has changed how it starts.
    pub(super) fn has_figures(&self) -> bool {
        self.is_delayed || self.is_added() || self.press.has_slide_in()
    }

    /// Returns whether a key that is down holds the note. A passing note does not count.
    pub(super) fn is_fingered(&self) -> bool {
        self.hold == Hold::Down && !self.is_passing()
    }

    /// Returns whether the note is plucked again and again while its key is down.
    pub(super) fn repeats(&self) -> bool {
        matches!(self.role, Role::Tremolo | Role::AddedTremolo { .. })
    }

    pub(super) fn is_undecided(&self) -> bool {
        self.role == Role::Undecided
    }

    /// Returns whether the user bends the note or gives it a vibrato, by a controller, a note expression or
    /// an ornament's key switch.
    pub(super) fn is_shaped_by_user(&self, channels: &Channels) -> bool {
        self.press.is_controlled()
            || self.has_armed_vibrato
            || self.vibrato > 0.0
            || channels.mod_wheel(self.channel()) > 0.0
    }

    /// Returns whether the note is a plain pluck from a MIDI key, to which the hands may add figures. A
    /// string that is played directly does not count.
    pub(super) fn is_plain(&self, channels: &Channels) -> bool {
        let has_key = self.name.key.is_some_and(|key| usize::from(key) < KEYS);
        has_key && self.technique == Technique::Pluck && !self.is_shaped_by_user(channels)
    }

    /// Returns whether the note is one of the later strings of a glissando, which are plucked only while the
    /// key is down.
    pub(super) fn needs_key(&self) -> bool {
        self.role == Role::Passing { needs_key: true }
    }

    /// Describes the note for the wheel's rule. No wheel may reach a passing note, so such a note gets no
    /// serial number here.
    pub(super) fn status(&self) -> NoteStatus {
        let serial = (!self.is_passing()).then_some(self.serial);
        NoteStatus { channel: self.channel(), serial, is_held: self.is_fingered() }
    }

    /// Returns the note's left and right gains, from its channel's faders and its own.
    pub(super) fn gains(&self, channels: &Channels) -> [f32; 2] {
        self.fader.apply(mix::note_gains(channels, self.channel()))
    }

    pub(super) fn set_technique(&mut self, technique: Technique) {
        self.technique = technique;
        self.role = if technique == Technique::Tremolo { Role::Tremolo } else { Role::Plain };
        self.stroke.harmonic = technique == Technique::Harmonic;
    }

    /// Returns the same note, undecided again, as if its key went down at the sample `now`.
    pub(super) fn restarted_at(mut self, now: u64) -> Self {
        self.press.drop_added_figures();
        let stroke = Stroke {
            brightness: self.stroke.brightness,
            seed: self.seed,
            ..Stroke::plain(self.stroke.velocity)
        };
        Self {
            role: Role::Undecided,
            stroke,
            start: now,
            due: Some(now),
            contact_samples: 0,
            string: None,
            was_rearranged: true,
            is_delayed: false,
            tremolo: Tremolo::new(self.seed),
            ..self
        }
    }

    /// Returns the note's hold once its key is up: `Pedalled` if a pedal keeps the damper off, and otherwise
    /// `Up`.
    pub(super) fn hold_without_key(&self, channels: &Channels) -> Hold {
        let has_sostenuto = self.is_held_by_sostenuto && channels.has_sostenuto(self.channel());
        if channels.is_sustained(self.channel()) || has_sostenuto { Hold::Pedalled } else { Hold::Up }
    }

    /// Lifts the key, which must be down. Cancels the plucks that needed the key: the rest of a tremolo or of
    /// a long glissando.
    pub(super) fn release(&mut self, context: &Context) {
        self.hold = self.hold_without_key(&context.channels);
        self.released_at = Some(context.clock.now());
        self.press.end_added_vibrato(context.clock.seconds_since(self.start));
        self.end_added_tremolo();
        let is_repeating = self.role == Role::Tremolo && self.string.is_some();
        if is_repeating || self.needs_key() {
            self.due = None;
        }
    }

    /// Cancels the tremolo that Right Hand has added, if any. The first pluck stays.
    pub(super) fn end_added_tremolo(&mut self) {
        if matches!(self.role, Role::AddedTremolo { .. }) {
            self.role = Role::Plain;
            if self.string.is_some() {
                self.due = None;
            }
        }
    }

    /// Slides the note to another key's pitch and takes that key's name. It remembers its present key, to
    /// return to.
    pub(super) fn slide_to_new_key(&mut self, name: Notes, pitch: f32) {
        self.remember_key();
        self.slide_to(name, pitch);
    }

    /// Puts the note's present key first among the keys that it can return to.
    pub(super) fn remember_key(&mut self) {
        let gap = self.legato_keys.iter().position(Option::is_none).unwrap_or(MAX_LEGATO_KEYS - 1);
        self.legato_keys[..=gap].rotate_right(1);
        self.legato_keys[0] = Some(LegatoKey { name: self.name, pitch: self.pitch });
    }

    /// Slides back to the latest remembered key that is still down. Returns `false` if there is none.
    pub(super) fn slide_back(&mut self) -> bool {
        let Some(key) = self.legato_keys.iter_mut().find_map(Option::take) else { return false };
        self.slide_to(key.name, key.pitch);
        true
    }

    fn slide_to(&mut self, name: Notes, pitch: f32) {
        self.press.slide_by(pitch - self.pitch);
        self.end_added_tremolo();
        self.name = name;
        self.deferred_retuning = 0.0;
        self.pitch = pitch;
    }

    /// Retunes the note and each remembered key. `retuned` takes a name and an old pitch, and returns the new
    /// pitch.
    pub(super) fn retune(&mut self, retuned: impl Fn(Notes, f32) -> f32) {
        let pitch = retuned(self.name, self.pitch);
        self.plucked_pitch = self.plucked_pitch + pitch - self.pitch;
        self.pitch = pitch;
        for key in self.legato_keys.iter_mut().flatten() {
            key.pitch = retuned(key.name, key.pitch);
        }
    }

    pub(super) fn mute(&mut self) {
        self.hold = Hold::Muted;
        self.due = None;
    }

    /// Returns whether the note has no string and no pluck to come.
    pub(super) fn is_over(&self) -> bool {
        self.string.is_none() && self.due.is_none()
    }
}
