//! From events to gestures.
//!
//! A key only makes a note (`keys`). That is arranged and plucked just before its sample is rendered, so every
//! event of that sample, such as its own bend, a key switch or the rest of its chord, has been heard by then. Once
//! a tick, each note's pitch and damping are worked out afresh and passed to its string, so nothing can stick.

mod arrangement;
mod controllers;
mod fingering;
mod foresight;
mod glissando;
mod idiom;
mod key_switches;
mod keys;
mod latch;
mod left_hand;
mod note;
mod ornament;
mod overlaps;
mod right_hand;
mod routing;
mod tremolo;

pub use key_switches::key_switch_name;

use super::instrument::Instrument;
use super::strings::{MUTE, STRINGS, StringTuning};
use super::{GuzhengPatch, Technique};
use crate::Notes;
use crate::blocks::random::Random;
use crate::control::faders::CHANNELS;
use crate::control::scala::Tuning;
use arrangement::Chord;
use controllers::Controllers;
use foresight::Foresight;
use idiom::LastNote;
use key_switches::KeySwitches;
use latch::Latch;
use left_hand::VIBRATO_DELAY;
use note::{Hold, Note};
use overlaps::Overlaps;

/// Those that sound, at most one a string, and those that wait for their turn.
const MOST_NOTES: usize = 256;

/// Release damps as this power of its travel, which gives the lower half to long, gentle releases.
const RELEASE_POWER: i32 = 3;
/// A note rings for at least this many seconds, even if its key came up before its turn.
const SHORTEST_NOTE: f32 = 0.03;

/// A released note is forgotten, and its string let go, once it is 50 dB under the loudest string.
const MASKED: f32 = 1e-5;

/// Beats a minute: the range that a tremolo follows, and the tempo until a host gives one.
const TEMPO_RANGE: [f32; 2] = [20.0, 400.0];
const USUAL_TEMPO: f32 = 120.0;

const SEED: u64 = 4;
const IDIOM_SEED: u64 = 8;

/// Scales the chance in a tremolo or a glissando, from 0 to 1. A hand in fast motion strays more than one that
/// places a single note, so this rises faster than Humanize does.
fn unsteadiness(patch: &GuzhengPatch) -> f32 {
    (0.01 * patch.humanize).sqrt()
}

/// Where in the song the host has last said that a sample lies.
#[derive(Clone, Copy)]
struct Position {
    seconds: f64,
    sample: u64,
    is_playing: bool,
}

pub(crate) struct Player {
    patch: GuzhengPatch,
    tuning: StringTuning,
    sample_rate: f32,
    tempo: f32,
    /// In samples since the last reset.
    now: u64,
    serial: u64,
    notes: Vec<Note>,
    chord: Option<Chord>,
    controllers: Controllers,
    switches: KeySwitches,
    latch: Latch,
    overlaps: Overlaps,
    position: Option<Position>,
    /// The semitones by which each open string is pressed directly, as from an editor.
    pub presses: [f32; STRINGS],
    random: Random,
    foresight: Foresight,
    last_note: Option<LastNote>,
    idiom_random: Random,
    /// Whether the last gesture was a note's. Release then damps the whole instrument once no key holds one.
    damps_at_rest: bool,
}

impl Player {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let patch = GuzhengPatch::default();
        Self {
            patch,
            tuning: StringTuning::new(&patch, None),
            sample_rate,
            tempo: USUAL_TEMPO,
            now: 0,
            serial: 0,
            notes: Vec::with_capacity(MOST_NOTES),
            chord: None,
            controllers: Controllers::default(),
            switches: KeySwitches::default(),
            latch: Latch::default(),
            overlaps: Overlaps::default(),
            position: None,
            presses: [0.0; STRINGS],
            random: Random::new(SEED),
            foresight: Foresight::prepare(),
            last_note: None,
            idiom_random: Random::new(IDIOM_SEED),
            damps_at_rest: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.forget_notes();
        self.presses.fill(0.0);
        self.foresight.reset();
        (self.last_note, self.idiom_random) = (None, Random::new(IDIOM_SEED));
        (self.now, self.serial, self.switches, self.random) =
            (0, 0, KeySwitches::default(), Random::new(SEED));
        (self.controllers, self.latch, self.position) =
            (self.controllers.at_rest(), self.latch.after_reset(), None);
    }

    pub(crate) fn inherit(&mut self, former: &Self) {
        (self.controllers, self.latch) = (former.controllers.at_rest(), former.latch.after_reset());
    }

    pub(crate) fn set_position(&mut self, seconds: Option<f64>, is_playing: bool) {
        self.position = seconds.map(|seconds| Position { seconds, sample: self.now, is_playing });
        if is_playing {
            self.latch.play_from(seconds);
        }
    }

    pub(crate) fn forget_notes(&mut self) {
        self.notes.clear();
        (self.chord, self.overlaps) = Default::default();
    }

    /// A parameter that changes takes over from whatever MIDI had set in its place.
    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch, instrument: &mut Instrument) {
        let old = std::mem::replace(&mut self.patch, *patch);
        if patch.technique != old.technique {
            self.latch = Latch::default();
        }
        if patch.key_switches != old.key_switches {
            (self.switches, self.latch) = Default::default();
        }
        if patch.mpe != old.mpe {
            self.controllers.master = patch.mpe.then_some(0);
        }
        if (patch.bend_range, patch.mpe) != (old.bend_range, old.mpe) {
            for channel in 0..CHANNELS {
                self.controllers.channels[channel].bend_range = None;
                self.follow_wheel(channel);
            }
        }
        if !StringTuning::agree(patch, &old) {
            self.set_tuning(self.tuning.scala(), instrument);
        }
    }

    /// Notes that sound slide after a change of A4, and go with their keys to a new scale. In a new Key they stay.
    pub(crate) fn set_tuning(&mut self, scala: Option<Tuning>, instrument: &mut Instrument) {
        let old = std::mem::replace(&mut self.tuning, StringTuning::new(&self.patch, scala));
        let moved = self.tuning.reference - old.reference;
        for note in self.notes.iter_mut().filter(|_| moved != 0.0) {
            note.pitch += moved;
            note.hand.slide_by(moved);
        }
        if scala != old.scala() {
            let change =
                |name: Notes| Some(keys::named_pitch(&self.tuning, name)? - keys::named_pitch(&old, name)?);
            for note in self.notes.iter_mut().filter(|note| !note.is_passing()) {
                note.retune(|name, pitch| instrument.strings.playable(pitch + change(name).unwrap_or(0.0)));
            }
        }
        instrument.strings.set_open_pitches(self.tuning.open_pitches);
    }

    pub(crate) fn set_tempo(&mut self, beats_a_minute: f32) {
        if !beats_a_minute.is_nan() {
            self.tempo = beats_a_minute.clamp(TEMPO_RANGE[0], TEMPO_RANGE[1]);
        }
    }

    /// In seconds: where the host was when it sent what is being played now.
    fn song_position(&self) -> Option<f64> {
        let Position { seconds, sample, is_playing } = self.position?;
        let since = self.seconds_since(sample) - 1e-3 * self.patch.lookahead;
        Some(if is_playing { seconds + f64::from(since) } else { seconds })
    }

    fn technique(&self) -> Technique {
        self.latch.technique.unwrap_or(self.patch.technique)
    }

    /// See [`super::GuzhengReadout::keys`].
    pub(crate) fn lit_keys(&self) -> u128 {
        let notes = self.notes.iter().filter(|note| note.is_fingered()).filter_map(|note| note.name.key);
        let switches = self.switches.lit_keys(self.technique()).filter(|_| self.patch.key_switches);
        notes.chain(switches).fold(0, |keys, key| keys | 1_u128.checked_shl(key.into()).unwrap_or(0))
    }

    /// See [`crate::control::faders::Faders::bus`].
    pub(crate) fn bus(&self) -> [f32; 2] {
        self.controllers.faders.bus(self.controllers.master)
    }

    /// Starts the count of playing channels afresh, if nothing is to come.
    pub(crate) fn hear_silence(&mut self) {
        self.notes.retain(|note| note.due.is_some());
        if self.notes.is_empty() {
            self.controllers.faders.hear_silence();
        }
    }

    fn count_as_playing(&mut self, channel: usize) {
        self.controllers.faders.count_as_playing(channel, self.controllers.master);
    }

    fn held_channels(&self) -> u16 {
        self.notes.iter().filter(|note| note.is_fingered()).fold(0, |held, note| held | 1 << note.channel())
    }

    fn seconds_since(&self, sample: u64) -> f32 {
        self.now.saturating_sub(sample) as f32 / self.sample_rate
    }

    /// Until a nail next lands or plucks. `None` if none is to come.
    pub(crate) fn samples_until_due(&self) -> Option<usize> {
        self.notes
            .iter()
            .filter_map(Note::next_due)
            .chain(self.foresight.next_due())
            .min()
            .map(|due| due.saturating_sub(self.now) as usize)
    }

    pub(crate) fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
    }

    /// Moves the left hand and the dampers on by one of the instrument's ticks.
    pub(crate) fn tick(&mut self, instrument: &mut Instrument) {
        let (seconds, strings) = (instrument.tick_seconds(), &mut instrument.strings);
        self.controllers.faders.advance(seconds);
        let release = MUTE * (0.01 * self.patch.release).powi(RELEASE_POWER);
        // A note that Release is damping stays until it has stopped.
        let loudest = (0..STRINGS).map(|string| strings.energy(string)).fold(0.0, f32::max);
        let masked = if release > 0.0 { 0.0 } else { MASKED * loudest };
        self.notes.retain(|note| {
            let has_faded = |string| {
                strings.is_still(string) || note.hold != Hold::Down && strings.is_under(string, masked)
            };
            note.due.is_some() || !note.string.is_none_or(has_faded)
        });

        let (held, switched_vibrato) = (self.held_channels(), self.switches.wants_vibrato());
        let mut in_use = [false; STRINGS];
        for note in &mut self.notes {
            let Some(string) = note.string else { continue };
            let (age, channel) = ((self.now - note.start) as f32 / self.sample_rate, note.channel());
            let is_reached = self.controllers.reaches(self.controllers.master.unwrap_or(channel), note, held);
            let asked = f32::from(switched_vibrato && age > VIBRATO_DELAY)
                .max(2.0 * self.controllers.mod_wheel(channel).max(note.vibrato));
            // The hand's own vibrato yields to whatever the player does.
            let is_free = asked == 0.0 && !switched_vibrato && !note.hand.is_played();
            let asked = if is_free { note.hand.planned_vibrato(age) } else { asked };
            let depth = if is_reached { 0.01 * self.patch.vibrato_depth * asked } else { 0.0 };
            note.hand.advance(seconds, depth, &mut self.random);
            let damping = match note.hold {
                Hold::Muted => MUTE,
                Hold::Up if age > SHORTEST_NOTE => release,
                _ => 0.0,
            };
            strings.hold(
                string,
                self.presses[string] + note.pitch + note.hand.semitones(age, self.patch.pressure_range),
                damping,
                self.controllers.gains(note),
            );
            in_use[string] = true;
        }
        let is_let_go = |note: &Note| {
            matches!(note.hold, Hold::Up | Hold::Muted)
                && note.due.is_none()
                && self.seconds_since(note.start) > SHORTEST_NOTE
        };
        let is_at_rest =
            self.damps_at_rest && self.notes.iter().all(is_let_go) && !self.controllers.is_any_pedal_down();
        strings.resting_damping = if is_at_rest { release } else { 0.0 };
        (0..STRINGS)
            .filter(|&string| !in_use[string])
            .for_each(|string| strings.rest(string, self.presses[string]));
    }

    /// Lifts every key and pedal and centres every wheel. Strings ring on as Release allows.
    pub(crate) fn lift_hands(&mut self) {
        for channel in 0..CHANNELS {
            let controls = &mut self.controllers.channels[channel];
            (controls.wheel, controls.pressure, controls.pedal, controls.sostenuto) =
                (0.0, 0.0, false, false);
            // On a member channel the wheel is part of the note's pitch, which may have slid far.
            if !self.controllers.is_member(channel) {
                self.follow_wheel(channel);
            }
            self.follow_pressure(channel);
        }
        self.lift_keys(Notes::default());
        self.follow_pedals();
    }
}
