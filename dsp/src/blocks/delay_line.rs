//! Delay lines that are read and written a whole run of samples at a time.
//!
//! Their filters are not recursive, so the samples of a run do not depend on each other and fill one vector.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{Aligned, RUN};

/// A line's four taps are one sample apart at this rate, and about as far apart in time at others.
const TAP_RATE: f32 = 48_000.0;
const TAPS: usize = 4;

/// The recent past of a signal.
pub(crate) struct History {
    /// A ring of `length` samples, a copy of its first `reach`, and room for a run to be written past that.
    samples: Aligned,
    length: usize,
    /// How many samples one read spans.
    reach: usize,
    next: usize,
}

impl History {
    /// Both are in samples, and `reach` is at least a run.
    pub(crate) fn prepare(longest_delay: usize, reach: usize) -> Self {
        let length = (longest_delay + reach + RUN).next_multiple_of(RUN);
        Self { samples: Aligned::silence(length + reach + RUN), length, reach, next: 0 }
    }

    pub(crate) fn reset(&mut self) {
        self.samples.fill(0.0);
        self.next = 0;
    }

    /// The `reach` samples from `delay` ago onwards. Only the first `delay` of them have been written yet.
    #[inline(always)]
    pub(crate) fn since(&self, delay: usize) -> &[f32] {
        let start = if delay > self.next { self.next + self.length } else { self.next } - delay;
        &self.samples[start..start + self.reach]
    }

    /// Puts in the first `length` samples of `run`.
    #[inline(always)]
    pub(crate) fn write<S: Simd>(&mut self, run: f32x16<S>, length: usize) {
        let (run, start, end) = (run + SUBNORMAL_GUARD, self.next, self.next + length);
        run.store_slice(&mut self.samples[start..][..RUN]);
        if start < self.reach {
            run.store_slice(&mut self.samples[self.length + start..][..RUN]);
        } else if end > self.length {
            self.samples.copy_within(self.length..end, 0);
        }
        self.next = if end >= self.length { end - self.length } else { end };
    }
}

/// In nepers a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LineLoss {
    pub steady: f32,
    /// What is added at [`LineLoss::TREBLE_HZ`]. Below that it falls as the square of the frequency.
    pub treble: f32,
}

impl LineLoss {
    pub(crate) const TREBLE_HZ: f32 = 4000.0;
}

/// A fractional delay with a loss that grows towards the treble. Its gain is never above 1, and its delay is
/// right to 0.01 sample up to 4 kHz.
pub(crate) struct DelayLine {
    history: History,
    sample_rate: f32,
    /// The longest delay, the delay of the oldest tap, and the distance between taps, in samples.
    longest: f32,
    oldest: usize,
    spacing: usize,
    /// Oldest first.
    weights: [f32; TAPS],
}

impl DelayLine {
    /// It is silent until it is tuned.
    pub(crate) fn prepare(longest_seconds: f32, sample_rate: f32) -> Self {
        let (spacing, longest) =
            ((sample_rate / TAP_RATE).round().max(1.0) as usize, longest_seconds * sample_rate);
        let history = History::prepare(longest as usize + TAPS * spacing, (TAPS - 1) * spacing + RUN);
        Self { history, sample_rate, longest, oldest: 0, spacing, weights: [0.0; TAPS] }
    }

    /// The delay is held between a little over a run and the longest that was prepared.
    pub(crate) fn tune(&mut self, seconds: f32, loss: LineLoss) {
        let spacing = self.spacing as f32;
        let delay = (seconds * self.sample_rate).min(self.longest).max(RUN as f32 + spacing);
        // From the second-oldest tap, as a share of the spacing.
        let x = (delay.ceil() - delay) / spacing;
        // Lagrange's cubic, plus a multiple of its second derivative: that blurs the wave, and delays nothing.
        let cubic = [
            -x * (x - 1.0) * (x - 2.0) / 6.0,
            (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0,
            -(x + 1.0) * x * (x - 2.0) / 2.0,
            (x + 1.0) * x * (x - 1.0) / 6.0,
        ];
        let curvature = [1.0 - x, 3.0 * x - 2.0, 1.0 - 3.0 * x, x];
        let radians = TAU * LineLoss::TREBLE_HZ * spacing / self.sample_rate;
        let (blur, gain) =
            ((loss.treble * seconds / radians.powi(2)).min(0.5), (-loss.steady * seconds).exp());
        self.weights = std::array::from_fn(|tap| gain * (cubic[tap] + blur * curvature[tap]));
        self.oldest = delay.ceil() as usize + self.spacing;
    }

    pub(crate) fn reset(&mut self) {
        self.history.reset();
    }

    /// The next run to come out.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S) -> f32x16<S> {
        let span = self.history.since(self.oldest);
        // At the usual rates the taps' places are known here, which saves a check on each.
        if let (1, Some(span)) = (self.spacing, span.first_chunk::<{ RUN + TAPS - 1 }>()) {
            return self.weigh(simd, span, 1);
        }
        self.weigh(simd, span, self.spacing)
    }

    #[inline(always)]
    fn weigh<S: Simd>(&self, simd: S, span: &[f32], spacing: usize) -> f32x16<S> {
        let mut sum = f32x16::splat(simd, 0.0);
        for (tap, &weight) in self.weights.iter().enumerate() {
            sum = f32x16::from_slice(simd, &span[tap * spacing..][..RUN]).mul_add(weight, sum);
        }
        sum
    }

    /// Puts in the first `length` samples of `run`.
    #[inline(always)]
    pub(crate) fn write<S: Simd>(&mut self, run: f32x16<S>, length: usize) {
        self.history.write(run, length);
    }
}
