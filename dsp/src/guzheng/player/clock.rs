//! The player's time: samples since the last reset, and the song's tempo and position.

use std::ops::RangeInclusive;

/// A tremolo follows tempos in this range, and takes the usual one until a host gives its own. In beats a minute.
const TEMPO_RANGE: RangeInclusive<f32> = 20.0..=400.0;
const USUAL_TEMPO: f32 = 120.0;

/// The host has said that `sample` lies so many `seconds` into the song.
#[derive(Clone, Copy)]
struct Position {
    seconds: f64,
    sample: u64,
    is_playing: bool,
}

pub(super) struct Clock {
    sample_rate: f32,
    now: u64,
    tempo: f32,
    position: Option<Position>,
}

impl Clock {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self { sample_rate, now: 0, tempo: USUAL_TEMPO, position: None }
    }

    /// The tempo stays.
    pub(super) fn reset(&mut self) {
        self.now = 0;
        self.position = None;
    }

    pub(super) fn sample_rate(&self) -> f32 {
        self.sample_rate
    }

    /// The samples since the last reset.
    pub(super) fn now(&self) -> u64 {
        self.now
    }

    pub(super) fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
    }

    /// 0 for a sample that is still to come.
    pub(super) fn seconds_since(&self, sample: u64) -> f32 {
        self.now.saturating_sub(sample) as f32 / self.sample_rate
    }

    pub(super) fn tempo(&self) -> f32 {
        self.tempo
    }

    pub(super) fn set_tempo(&mut self, beats_a_minute: f32) {
        if !beats_a_minute.is_nan() {
            self.tempo = beats_a_minute.clamp(*TEMPO_RANGE.start(), *TEMPO_RANGE.end());
        }
    }

    pub(super) fn set_position(&mut self, seconds: Option<f64>, is_playing: bool) {
        self.position = seconds.map(|seconds| Position { seconds, sample: self.now, is_playing });
    }

    /// Where the song was `delay` seconds ago, in seconds.
    pub(super) fn song_position(&self, delay: f32) -> Option<f64> {
        let Position { seconds, sample, is_playing } = self.position?;
        let since = self.seconds_since(sample) - delay;
        Some(if is_playing { seconds + f64::from(since) } else { seconds })
    }
}
