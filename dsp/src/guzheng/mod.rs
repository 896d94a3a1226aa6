//! A physical model of the 21-string guzheng.
//!
//! The `player` turns events into gestures, and the `instrument` turns gestures into sound.

mod afterlengths;
mod body;
mod calibration;
mod instrument;
mod nail;
mod output;
mod patch;
mod player;
mod soundboard;
mod string;
mod stringing;
mod strings;
mod stroke;
mod wood;

pub use patch::GuzhengPatch;

use crate::param::Patch;
use crate::units::gain_from_db;
use crate::{Event, VectorPath};
use instrument::Instrument;
use output::Output;
use player::Player;

/// How far the left hand can press a string up, in semitones: to the next string's pitch.
const PRESSING_REACH: f32 = 3.0;

const ALL_SOUND_OFF: u8 = 120;

/// The whole instrument: events in, stereo out, with no latency.
pub struct Guzheng {
    patch: GuzhengPatch,
    player: Player,
    instrument: Instrument,
    output: Output,
}

impl Guzheng {
    /// `sample_rate` is in Hz, within [`crate::SAMPLE_RATES`].
    pub fn prepare(sample_rate: f32) -> Self {
        Self::prepare_on(sample_rate, VectorPath::best())
    }

    /// The same on a chosen vector path.
    pub fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        let mut guzheng = Self {
            patch: GuzhengPatch::default(),
            player: Player::default(),
            instrument: Instrument::prepare(sample_rate, path.level),
            output: Output::prepare(sample_rate),
        };
        guzheng.set_patch(&GuzhengPatch::default());
        guzheng
    }

    /// Returns to silence, and to the first of its random choices. The patch stays.
    pub fn reset(&mut self) {
        self.player = Player::default();
        self.instrument.reset();
        self.output.reset();
        self.set_patch(&self.patch.clone());
    }

    /// Values out of range are clamped. A ringing instrument glides to the new ones.
    pub fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.patch = patch.clamped();
        self.instrument.set_patch(&self.patch);
        self.output.set_gains([gain_from_db(self.patch.gain); 2], self.is_silent());
    }

    /// Takes effect from the next sample.
    pub fn handle(&mut self, event: Event) {
        if let Event::Control { number: ALL_SOUND_OFF, .. } = event {
            self.output.cut_off(&mut self.instrument);
            self.player = Player::default();
        }
        self.player.handle(event, &self.patch, &mut self.instrument);
    }

    /// Overwrites both channels, up to the length of the shorter.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let mut done = 0;
        while done < length {
            if self.instrument.is_at_tick() {
                self.player.tick(&mut self.instrument);
            }
            let end = done + self.instrument.samples_until_tick().min(length - done);
            self.instrument.process(&mut left[done..end], &mut right[done..end]);
            done = end;
        }
        self.output.process([&mut left[..length], &mut right[..length]]);
    }

    fn is_silent(&self) -> bool {
        self.instrument.is_asleep() && !self.output.is_fading()
    }

    /// The longest that the sound can go on without another event. 0 when it is silent.
    pub fn tail_seconds(&self) -> f32 {
        self.instrument.tail_seconds().max(if self.is_silent() { 0.0 } else { output::FADE_SECONDS })
    }
}
