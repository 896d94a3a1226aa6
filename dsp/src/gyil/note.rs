//! The note that one lane's bar is sounding.

use super::wood::Wood;
use super::xylophone::Xylophone;
use crate::Notes;
use crate::blocks::units::{hz_from_pitch, ratio_from_semitones};
use crate::midi::faders::Fader;
use crate::midi::wheel::{NoteStatus, WheelBend};

/// No bar is bent below this frequency, the bottom of hearing. A lower bar would ring for minutes.
pub(super) const LOWEST_HZ: f32 = 16.0;

#[derive(Clone, Copy)]
pub(super) struct BarNote {
    /// Later events address the note by this channel, key and id.
    pub name: Notes,
    pub channel: usize,
    /// This is the bar's key, which may differ from the key that was played.
    pub key: u8,
    /// This is the bar's pitch before `detune`, `bend` and `wheels`.
    pub hz: f32,
    /// Changes of tuning have moved the note's key by this frequency ratio, which has not been applied to
    /// `hz` yet. Some tuning messages leave sounding notes alone.
    pub deferred_retuning: f32,
    pub wood: Wood,
    /// A host's note expression sets this offset in semitones, but only at the moment of the stroke.
    pub detune: f32,
    /// A host's note expression can set this offset in semitones at any time.
    pub bend: f32,
    /// The pitch wheels bend the note by this much: its own channel's, and under MPE the zone's.
    pub wheels: WheelBend,
    pub is_held: bool,
    pub fader: Fader,
    /// The note was struck with this force, as in [`super::bars::Stroke`].
    pub force: f32,
    /// This many samples have passed since the stroke.
    pub age: u32,
    /// Strokes are numbered in order from 1. A bar that has not been struck has 0.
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

    /// Tunes the bar and the gourd in `lane` to this note's bent pitch.
    pub(super) fn retune(&self, lane: usize, xylophone: &mut Xylophone) {
        xylophone.retune(lane, self.bent_hz(), &self.wood);
    }
}
