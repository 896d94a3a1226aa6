//! One note, from the key that asks for it until its string has stopped or been taken.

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

/// Legato remembers this many keys under the latest: the other fingers of one hand.
const MOST_UNDER: usize = 4;

/// A note that has slid away from a key which is still down can return to that key's pitch, in MIDI keys.
#[derive(Clone, Copy, Debug)]
pub(super) struct LegatoKey {
    pub name: Notes,
    pitch: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hold {
    Down,
    /// The key is up and the pedal keeps the damper off.
    Pedalled,
    Up,
    /// Stopped by hand, whatever Release says.
    Muted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// Its key has just gone down, and a key switch may still follow on the same sample.
    Undecided,
    Plain,
    /// Plucked again and again while its key is down.
    Tremolo,
    /// Plucked once, and from the sample `from` on as a tremolo, if its key is still down. Right Hand adds this.
    AddedTremolo {
        from: u64,
    },
    /// A string that a glissando or a grace run crosses, or the lower note of an octave pinch. The left hand leaves it alone.
    Passing {
        needs_key: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Note {
    pub name: Notes,
    /// Counts key presses. A note shares it with its doubles and its glissando.
    pub serial: u64,
    /// All its choices come from this.
    pub seed: Seed,
    pub role: Role,
    pub hold: Hold,
    /// Whether its key was down as the sostenuto pedal went down.
    pub is_caught: bool,
    /// Whether a late key switch has had it arranged again.
    pub was_taken_back: bool,
    /// Whether Right Hand has put off its first pluck.
    pub is_held_back: bool,
    /// The host's note expressions set this.
    pub fader: Fader,
    /// The sample at which its key went down.
    pub pressed: u64,
    /// The sample at which it came up, if it has.
    pub released: Option<u64>,
    pub technique: Technique,
    /// In MIDI keys, before the left hand.
    pub pitch: f32,
    /// The pitch at which it was first asked for, before any legato.
    pub plucked_pitch: f32,
    /// Tuning messages that leave sounding notes alone have moved its key by this many semitones.
    pub deferred_retuning: f32,
    /// The octaves by which this is a double of the note that was played.
    pub octave: i32,
    pub stroke: Stroke,
    pub press: Press,
    /// The host's note expressions set this, from 0 to 1.
    pub vibrato: f32,
    /// The keys that are still down under a note that has been slid to, latest first, and the pitches to return to.
    pub under: [Option<LegatoKey>; MOST_UNDER],
    /// The sample of its first pluck, and of its next one, if one is to come.
    pub start: u64,
    pub due: Option<u64>,
    /// The samples by which the nail lands before that pluck. 0 once it has, or if it will not.
    pub contact: u64,
    pub tremolo: Tremolo,
    /// `None` until the first pluck.
    pub string: Option<usize>,
}

impl Note {
    /// A note whose key goes down now, under its channel's controllers. It has no serial number yet.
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
            is_caught: false,
            was_taken_back: false,
            is_held_back: false,
            fader: Fader::NEUTRAL,
            pressed: now,
            released: None,
            technique: Technique::Pluck,
            pitch,
            plucked_pitch: pitch,
            deferred_retuning: 0.0,
            octave: 0,
            stroke: Stroke { brightness: controllers.brightness, ..stroke },
            press,
            vibrato: 0.0,
            under: Default::default(),
            start: now,
            due: Some(now),
            contact: 0,
            tremolo: Tremolo::new(stroke.seed),
            string: None,
        }
    }

    /// A string that the hand plucks on this note's account, at the sample `start`.
    pub(super) fn passing(&self, pitch: f32, stroke: Stroke, start: u64) -> Self {
        Self {
            role: Role::Passing { needs_key: false },
            is_held_back: false,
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

    /// The sample at which the nail next lands or plucks.
    pub(super) fn next_due(&self) -> Option<u64> {
        self.due.map(|due| due.saturating_sub(self.contact))
    }

    pub(super) fn is_passing(&self) -> bool {
        matches!(self.role, Role::Passing { .. })
    }

    /// Whether it is a grace note or the lower note of a pinch.
    pub(super) fn is_added(&self) -> bool {
        self.is_passing() && self.technique == Technique::Pluck
    }

    /// Whether a hand has changed how it is plucked, or has added it.
    pub(super) fn has_figures(&self) -> bool {
        self.is_held_back || self.is_added() || self.press.has_arrival()
    }

    pub(super) fn is_fingered(&self) -> bool {
        self.hold == Hold::Down && !self.is_passing()
    }

    /// Whether it is plucked again and again while its key is down.
    pub(super) fn repeats(&self) -> bool {
        matches!(self.role, Role::Tremolo | Role::AddedTremolo { .. })
    }

    pub(super) fn is_undecided(&self) -> bool {
        self.role == Role::Undecided
    }

    /// Whether the user bends or shakes it, by a controller, a note expression or an ornament's key switch.
    pub(super) fn is_shaped(&self, channels: &Channels) -> bool {
        self.press.is_controlled() || self.vibrato > 0.0 || channels.mod_wheel(self.channel()) > 0.0
    }

    /// Whether it is a plain pluck of a key, which the hands may play otherwise. A string that is played directly is not.
    pub(super) fn is_plain(&self, channels: &Channels) -> bool {
        let has_key = self.name.key.is_some_and(|key| usize::from(key) < KEYS);
        has_key && self.technique == Technique::Pluck && !self.is_shaped(channels)
    }

    /// Whether it is a string of a long glissando, which is crossed only while the key is down.
    pub(super) fn needs_key(&self) -> bool {
        self.role == Role::Passing { needs_key: true }
    }

    /// No wheel reaches a string that a glissando crosses, so that has no serial number here.
    pub(super) fn status(&self) -> NoteStatus {
        let serial = (!self.is_passing()).then_some(self.serial);
        NoteStatus { channel: self.channel(), serial, is_held: self.is_fingered() }
    }

    /// Its left and right gains.
    pub(super) fn gains(&self, channels: &Channels) -> [f32; 2] {
        self.fader.apply(mix::note_gains(channels, self.channel()))
    }

    pub(super) fn set_technique(&mut self, technique: Technique) {
        self.technique = technique;
        self.role = if technique == Technique::Tremolo { Role::Tremolo } else { Role::Plain };
        self.stroke.harmonic = technique == Technique::Harmonic;
    }

    /// The same note as if its key went down at the sample `now`.
    pub(super) fn taken_back(mut self, now: u64) -> Self {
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
            contact: 0,
            string: None,
            was_taken_back: true,
            is_held_back: false,
            tremolo: Tremolo::new(self.seed),
            ..self
        }
    }

    /// Whether a pedal keeps the damper off it once its key is up.
    pub(super) fn hold_without_key(&self, channels: &Channels) -> Hold {
        let has_sostenuto = self.is_caught && channels.has_sostenuto(self.channel());
        if channels.is_sustained(self.channel()) || has_sostenuto { Hold::Pedalled } else { Hold::Up }
    }

    /// Lifts the key, which must be down. What is still to be plucked is called off if it needed the key.
    pub(super) fn release(&mut self, context: &Context) {
        self.hold = self.hold_without_key(&context.channels);
        self.released = Some(context.clock.now());
        self.press.end_added_vibrato(context.clock.seconds_since(self.start));
        self.end_added_tremolo();
        let is_repeating = self.role == Role::Tremolo && self.string.is_some();
        if is_repeating || self.needs_key() {
            self.due = None;
        }
    }

    /// Calls off the tremolo that Right Hand has added, if any. The first pluck stays.
    pub(super) fn end_added_tremolo(&mut self) {
        if matches!(self.role, Role::AddedTremolo { .. }) {
            self.role = Role::Plain;
            if self.string.is_some() {
                self.due = None;
            }
        }
    }

    /// Becomes the note of another key, by pressing, and remembers its own.
    pub(super) fn slide_on(&mut self, name: Notes, pitch: f32) {
        self.remember_key();
        self.slide_to(name, pitch);
    }

    /// Puts its key first among those that it will return to.
    pub(super) fn remember_key(&mut self) {
        let gap = self.under.iter().position(Option::is_none).unwrap_or(MOST_UNDER - 1);
        self.under[..=gap].rotate_right(1);
        self.under[0] = Some(LegatoKey { name: self.name, pitch: self.pitch });
    }

    /// Returns to the latest key that is still down under it. `false` if there is none.
    pub(super) fn slide_back(&mut self) -> bool {
        let Some(key) = self.under.iter_mut().find_map(Option::take) else { return false };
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

    /// Gives it, and each key under it, the pitch that `retuned` makes of its name and its old one.
    pub(super) fn retune(&mut self, retuned: impl Fn(Notes, f32) -> f32) {
        let pitch = retuned(self.name, self.pitch);
        self.plucked_pitch = self.plucked_pitch + pitch - self.pitch;
        self.pitch = pitch;
        for key in self.under.iter_mut().flatten() {
            key.pitch = retuned(key.name, key.pitch);
        }
    }

    pub(super) fn mute(&mut self) {
        self.hold = Hold::Muted;
        self.due = None;
    }

    /// Whether it neither sounds nor will.
    pub(super) fn is_over(&self) -> bool {
        self.string.is_none() && self.due.is_none()
    }
}
