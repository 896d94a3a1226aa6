//! A physical model of the 21-string guzheng.
//!
//! The `player` turns events into gestures, and the `instrument` turns gestures into sound.

mod afterlengths;
mod body;
mod bridges;
mod calibration;
mod finish;
mod instrument;
mod nail;
mod output;
mod patch;
mod player;
mod rub;
mod soundboard;
mod string;
mod stringing;
mod strings;
mod stroke;
mod wood;

pub use patch::{GuzhengPatch, Layout, Technique, Temperament, TremoloSync};
pub use player::key_switch_name;

use crate::param::Patch;
use crate::scala::Tuning;
use crate::units::gain_from_db;
use crate::{Event, VectorPath};
use instrument::Instrument;
use output::Output;
use player::{Player, control};

/// How far the left hand can press a string up, in semitones: to the next string's pitch.
const PRESSING_REACH: f32 = 3.0;

/// Pitches closer than this many semitones are the same.
const SAME_PITCH: f32 = 0.01;

/// The whole instrument: events in, stereo out, with no latency.
pub struct Guzheng {
    patch: GuzhengPatch,
    player: Player,
    instrument: Instrument,
    output: Output,
    /// Whether the last sample was past the end of all sound, so that gains may jump.
    is_silent: bool,
}

impl Guzheng {
    /// `sample_rate` is in Hz, within [`crate::SAMPLE_RATES`].
    pub fn prepare(sample_rate: f32) -> Self {
        Self::prepare_on(sample_rate, VectorPath::best())
    }

    /// The same on a chosen vector path.
    pub fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        Self {
            patch: GuzhengPatch::default(),
            player: Player::prepare(sample_rate),
            instrument: Instrument::prepare(sample_rate, path.level),
            output: Output::prepare(sample_rate),
            is_silent: true,
        }
    }

    /// Returns to silence, with controllers at rest and its random choices from the start. The patch and
    /// the tuning stay.
    pub fn reset(&mut self) {
        self.player.reset();
        self.instrument.reset();
        self.output.reset();
        self.is_silent = true;
    }

    /// Values out of range are clamped. A ringing instrument glides to the new ones.
    pub fn set_patch(&mut self, patch: &GuzhengPatch) {
        if self.patch != *patch {
            self.patch = patch.clamped();
            self.player.set_patch(&self.patch, &mut self.instrument);
            self.instrument.set_patch(&self.patch);
        }
    }

    /// Takes the keys' pitches from Scala files, or with `None` from the patch's temperament again.
    pub fn set_tuning(&mut self, tuning: Option<Tuning>) {
        self.player.set_tuning(tuning, &mut self.instrument);
    }

    /// For a tremolo that is tied to the tempo.
    pub fn set_tempo(&mut self, beats_a_minute: f32) {
        self.player.set_tempo(beats_a_minute);
    }

    /// Takes effect from the next sample.
    pub fn handle(&mut self, event: Event) {
        if let Event::Control { number: control::ALL_SOUND_OFF, .. } = event {
            self.output.cut_off(&mut self.instrument);
            self.player.forget_notes();
        } else {
            self.player.handle(event, &mut self.instrument);
        }
    }

    /// Lifts every key and pedal and centres every wheel, as when a song stops. Strings ring on.
    pub fn lift_hands(&mut self) {
        self.player.lift_hands();
    }

    /// Overwrites both channels, up to the length of the shorter.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let mut done = 0;
        while done < length {
            self.player.pluck_due_notes(&mut self.instrument);
            if self.instrument.is_at_tick() {
                self.player.tick(&mut self.instrument);
            }
            let limits = [
                self.player.samples_until_due(),
                self.instrument.samples_until_tick(),
                self.output.samples_of_fade(),
            ];
            let piece = done..done + limits.into_iter().flatten().fold(length - done, usize::min);
            let (left, right) = (&mut left[piece.clone()], &mut right[piece.clone()]);
            self.instrument.process(left, right);
            let gain = gain_from_db(self.patch.gain);
            self.output.set_gains(self.player.output_gains().map(|side| side * gain), self.is_silent);
            self.output.process([left, right]);

            self.player.advance(piece.len());
            self.is_silent = self.instrument.is_asleep() && self.output.samples_of_fade().is_none();
            if self.is_silent {
                self.player.hear_silence();
            }
            done = piece.end;
        }
    }

    /// The longest that the sound can go on without another event, once every key is up. 0 when it is
    /// silent.
    pub fn tail_seconds(&self) -> f32 {
        let is_over =
            self.is_silent && self.instrument.is_asleep() && self.player.samples_until_due().is_none();
        if is_over { 0.0 } else { self.instrument.tail_seconds() }
    }
}
