//! The player's clock counts the samples since the last reset, and the song's beats.

use crate::control::metre::Stress;
use crate::guzheng::transport::Transport;

/// A grid line falls on the nearest sample, and on the later of two that are equally near. Adding this
/// fraction of a sample keeps rounding errors, which depend on the host's blocks, from deciding such a tie.
const TIE_BREAK: f64 = 1e-3;

pub(super) struct Clock {
    sample_rate: f32,
    now: u64,
    transport: Transport,
    /// This counts the beats since the last reset. Unlike the song's position, it never jumps or stops.
    elapsed_beats: f64,
}

impl Clock {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self { sample_rate, now: 0, transport: Transport::default(), elapsed_beats: 0.0 }
    }

    pub(super) fn reset(&mut self) {
        self.now = 0;
        self.elapsed_beats = 0.0;
    }

    pub(super) fn sample_rate(&self) -> f32 {
        self.sample_rate
    }

    /// Returns the samples since the last reset.
    pub(super) fn now(&self) -> u64 {
        self.now
    }

    pub(super) fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
        self.elapsed_beats +=
            self.transport.beats_per_second() * samples as f64 / f64::from(self.sample_rate);
        self.transport.advance(samples, self.sample_rate);
    }

    pub(super) fn samples_in(&self, seconds: f32) -> u64 {
        (seconds * self.sample_rate) as u64
    }

    /// Returns the seconds that have passed since `sample`, or 0 if that sample is still to come.
    pub(super) fn seconds_since(&self, sample: u64) -> f32 {
        self.now.saturating_sub(sample) as f32 / self.sample_rate
    }

    pub(super) fn transport(&self) -> &Transport {
        &self.transport
    }

    pub(super) fn set_transport(&mut self, transport: Transport) {
        self.transport = transport;
    }

    /// Returns where in its bar a present or future `sample` lies, or `None` unless the song plays.
    pub(super) fn stress_at(&self, sample: u64) -> Option<Stress> {
        let seconds_ahead = sample.saturating_sub(self.now) as f64 / f64::from(self.sample_rate);
        let beat = self.transport.beat? + seconds_ahead * self.transport.beats_per_second();
        Some(self.transport.metre.stress_at(beat))
    }

    pub(super) fn elapsed_beats(&self) -> f64 {
        self.elapsed_beats
    }

    /// Returns the sample that lies one `step` after `last`, at the present tempo. Both are in elapsed beats.
    /// While the song plays, the result snaps to the nearest multiple of `step` in the song. It is never in
    /// the past.
    pub(super) fn next_on_grid(&self, last: f64, step: f64) -> u64 {
        let mut beats_ahead = last + step - self.elapsed_beats;
        if let Some(beat) = self.transport.beat {
            beats_ahead = ((beat + beats_ahead) / step).round() * step - beat;
        }
        let samples = beats_ahead / self.transport.beats_per_second() * f64::from(self.sample_rate);
        // The cast turns a negative number into 0.
        self.now.saturating_add((samples + TIE_BREAK).round() as u64)
    }
}
