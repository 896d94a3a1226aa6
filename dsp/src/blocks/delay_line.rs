//! A delay line with a loss that grows towards the treble, a whole run of samples at a time.
//!
//! The loss is a short symmetric filter rather than a recursive one, so the samples of a run do not depend
//! on each other and fill one vector.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{Aligned, RUN};

/// The filter's three taps are one sample apart at this rate, and about as far apart in time at others.
const TAP_RATE: f32 = 24_000.0;
const TAPS: usize = 3;

/// In nepers a second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineLoss {
    pub steady: f32,
    /// What is added at [`LineLoss::TREBLE_HZ`]. Below that it falls as the square of the frequency.
    pub treble: f32,
}

impl LineLoss {
    const TREBLE_HZ: f32 = 4000.0;
}

pub(crate) struct DelayLine {
    /// A ring of `length` samples, a copy of its first `reach`, and room for a run to be written past that.
    samples: Aligned,
    length: usize,
    /// How many samples one read spans.
    reach: usize,
    next: usize,
    /// The delay of the oldest tap, and the distance between taps, in samples.
    delay: usize,
    spacing: usize,
    /// The outer taps and the middle one.
    weights: [f32; 2],
}

impl DelayLine {
    /// `seconds` is rounded to whole samples, and must be more than a run and a half.
    pub(crate) fn prepare(seconds: f32, loss: LineLoss, sample_rate: f32) -> Self {
        let spacing = (sample_rate / TAP_RATE).round().max(1.0) as usize;
        let (delay, reach) =
            ((seconds * sample_rate).round() as usize + TAPS / 2 * spacing, (TAPS - 1) * spacing + RUN);
        // A blend of the signal and its binomial average, whose gain is a cosine squared.
        let averaged =
            (std::f32::consts::PI * LineLoss::TREBLE_HZ * spacing as f32 / sample_rate).cos().powi(2);
        let blend = (-(-loss.treble * seconds).exp_m1() / (1.0 - averaged)).min(1.0);
        let weights = [blend / 4.0, 1.0 - blend / 2.0].map(|tap| tap * (-loss.steady * seconds).exp());
        let length = (delay + reach + RUN).next_multiple_of(RUN);
        Self {
            samples: Aligned::silence(length + reach + RUN),
            length,
            reach,
            next: 0,
            delay,
            spacing,
            weights,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.samples.fill(0.0);
        self.next = 0;
    }

    /// The next run to come out.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S) -> f32x16<S> {
        let start = if self.delay > self.next { self.next + self.length } else { self.next } - self.delay;
        let span = &self.samples[start..start + self.reach];
        let outer =
            f32x16::from_slice(simd, &span[..RUN]) + f32x16::from_slice(simd, &span[self.reach - RUN..]);
        outer.mul_add(
            self.weights[0],
            f32x16::from_slice(simd, &span[self.spacing..][..RUN]) * self.weights[1],
        )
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
