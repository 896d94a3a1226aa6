//! The transport keeps the song's tempo and position, and moves the position on between the host's updates.

use std::ops::RangeInclusive;

use crate::Metre;

/// The host's tempo is clamped to this range, in beats a minute.
const TEMPO_RANGE: RangeInclusive<f32> = 20.0..=400.0;
/// This tempo, in beats a minute, holds until a host gives its own.
const DEFAULT_TEMPO: f32 = 120.0;

#[derive(Clone, Copy)]
pub(crate) struct Transport {
    /// The tempo is in beats a minute, and always lies within [`TEMPO_RANGE`].
    tempo: f32,
    /// This is the song's position in seconds, if the host has given it.
    pub seconds: Option<f64>,
    pub is_playing: bool,
    /// This is the song's position in quarter notes. It is `None` unless the song plays.
    pub beat: Option<f64>,
    pub metre: Metre,
}

impl Default for Transport {
    fn default() -> Self {
        Self { tempo: DEFAULT_TEMPO, seconds: None, is_playing: false, beat: None, metre: Metre::default() }
    }
}

impl Transport {
    pub(crate) fn beats_per_second(&self) -> f64 {
        f64::from(self.tempo) / 60.0
    }

    /// Returns the song's position in beats, while it plays. If the host gives only seconds, they are
    /// converted at the default tempo.
    pub(crate) fn playing_position(&self) -> Option<f64> {
        let seconds = self.seconds.filter(|_| self.is_playing);
        self.beat.or(seconds.map(|seconds| seconds * f64::from(DEFAULT_TEMPO) / 60.0))
    }

    /// Returns the length of a beat divided by its length at the default tempo.
    pub(crate) fn beat_length_ratio(&self) -> f32 {
        DEFAULT_TEMPO / self.tempo
    }

    /// Sets the tempo, unless the value is NaN.
    pub(crate) fn set_tempo(&mut self, beats_a_minute: f32) {
        if !beats_a_minute.is_nan() {
            self.tempo = beats_a_minute.clamp(*TEMPO_RANGE.start(), *TEMPO_RANGE.end());
        }
    }

    pub(crate) fn forget_position(&mut self) {
        *self = Self { tempo: self.tempo, metre: self.metre, ..Self::default() };
    }

    pub(crate) fn advance(&mut self, samples: usize, sample_rate: f32) {
        let passed = samples as f64 / f64::from(sample_rate);
        self.beat = self.beat.map(|beat| beat + passed * self.beats_per_second());
        if self.is_playing {
            self.seconds = self.seconds.map(|seconds| seconds + passed);
        }
    }
}
