//! The song's tempo and position, as the host has given them and as they have run on since.

use std::ops::RangeInclusive;

use crate::Metre;

/// The tempo stays in this range, and is the usual one until a host gives its own. All are in beats a minute.
const TEMPO_RANGE: RangeInclusive<f32> = 20.0..=400.0;
const USUAL_TEMPO: f32 = 120.0;

#[derive(Clone, Copy)]
pub(crate) struct Transport {
    /// In beats a minute.
    tempo: f32,
    /// Where the song stands in seconds, and whether it moves.
    pub seconds: Option<f64>,
    pub is_playing: bool,
    /// Where it stands in quarter notes. This is `None` unless it plays.
    pub beat: Option<f64>,
    pub metre: Metre,
}

impl Default for Transport {
    fn default() -> Self {
        Self { tempo: USUAL_TEMPO, seconds: None, is_playing: false, beat: None, metre: Metre::default() }
    }
}

impl Transport {
    pub(crate) fn beats_per_second(&self) -> f64 {
        f64::from(self.tempo) / 60.0
    }

    /// Where the song stands in beats, while it plays. A host that gives only seconds is read at the usual tempo.
    pub(crate) fn playing_position(&self) -> Option<f64> {
        let seconds = self.seconds.filter(|_| self.is_playing);
        self.beat.or(seconds.map(|seconds| seconds * f64::from(USUAL_TEMPO) / 60.0))
    }

    /// The length of a beat, against its length at the usual tempo.
    pub(crate) fn beat_length_ratio(&self) -> f32 {
        USUAL_TEMPO / self.tempo
    }

    /// NaN leaves the tempo as it is.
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
