//! The note that one lane's bar is sounding.

use super::wood::Wood;
use super::xylophone::Xylophone;
use crate::Notes;
use crate::blocks::units::{hz_from_pitch, ratio_from_semitones};
use crate::midi::faders::Fader;
use crate::midi::wheel::{NoteStatus, WheelBend};

/// No bar is bent under this many Hz, the bottom of hearing. It would ring for minutes.
pub(super) const LOWEST_HZ: f32 = 16.0;

#[derive(Clone, Copy)]
pub(super) struct BarNote {
    pub name: Notes,
    pub channel: usize,
    /// The bar's key, and its pitch in Hz.
    pub key: u8,
    pub hz: f32,
    /// Tuning messages that leave sounding notes alone have moved its key by this ratio.
    pub deferred_retuning: f32,
    pub wood: Wood,
    /// A host's note expressions set these, in semitones: the first at the stroke, and the second at any
    /// time.
    pub detune: f32,
    pub bend: f32,
    pub wheels: WheelBend,
    pub is_held: bool,
    pub fader: Fader,
    /// The force of its stroke, and the samples since that.
    pub force: f32,
    pub age: u32,
    /// This counts strokes. It is 0 for a bar that has not been struck.
    pub serial: u64,
}

impl BarNote {
    pub(super) fn idle(key: u8) -> Self {
        Self {
            name: Notes::default(),
            channel: 0,
            key,
            hz: hz_from_pitch(key.into()),
            deferred_retuning: 1.0,
            wood: Wood::of(key),
            detune: 0.0,
            bend: 0.0,
            wheels: WheelBend::default(),
            is_held: false,
            fader: Fader::NEUTRAL,
            force: 0.0,
            age: 0,
            serial: 0,
        }
    }

    pub(super) fn is_struck(&self) -> bool {
        self.serial > 0
    }

    pub(super) fn status(&self) -> NoteStatus {
        NoteStatus { channel: self.channel, serial: Some(self.serial), is_held: self.is_held }
    }

    pub(super) fn bent_hz(&self) -> f32 {
        (self.hz * ratio_from_semitones(self.detune + self.bend + self.wheels.semitones())).max(LOWEST_HZ)
    }

    /// Brings the bar and the gourd in `lane` to its pitch.
    pub(super) fn retune(&self, lane: usize, xylophone: &mut Xylophone) {
        xylophone.retune(lane, self.bent_hz(), &self.wood);
    }
}
