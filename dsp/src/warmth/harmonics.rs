//! New harmonics, each made from one partial alone.
//!
//! A narrow filter gives the partial as a turning phasor. Chebyshev polynomials of its angle are its exact
//! harmonics, so there is no rectifier's corner to sound fuzzy, nothing past the last one to alias, and no
//! other partial to intermodulate with.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::phasors::{Phasors, Polar};
use crate::blocks::units::{SUBNORMAL_GUARD, smoothing_coefficient, smoothstep};
use crate::blocks::vector::{HALF, Lanes, RUN, in_halves, sum_halves};

/// This many partials get harmonics at one time. Each takes one lane for each channel.
pub(super) const VOICES: usize = HALF;
/// A partial can get this many harmonics, from the second up.
pub(super) const HARMONICS: usize = 31;
/// On a whole track, each partial gets harmonics up to this one. Higher ones would magnify its slightest
/// wobble into noise.
pub(super) const LAST_HARMONIC: usize = 12;

/// The harmonics are strongest at this many times the target centroid.
pub(super) const PEAK_RATIO: f32 = 1.6;
/// The harmonics end at this frequency, or at this fraction of the sample rate if that is lower.
const HIGHEST_HZ: f32 = 14_000.0;
const HIGHEST_FRACTION: f32 = 0.4;
/// The harmonics fade out over this top fraction of their range.
const FADING_FRACTION: f32 = 0.25;

/// The harmonics' weights follow their targets with this time constant.
const SMOOTHING_SECONDS: f32 = 0.012;
/// A partial is found only some way into its note. Its harmonics then fade in with this time constant, so
/// that they make no second attack.
const FADE_IN_SECONDS: f32 = 0.06;
/// A harmonic whose weight is under this, -120 dB, counts as off.
const FAINTEST_WEIGHT: f32 = 1e-6;

/// Each harmonic's amplitude against its partial's.
pub(super) type Weights = [f32; HARMONICS];

/// Returns the gain, from 1 down to 0, that fades out a harmonic at `hz` before it can alias.
#[inline(always)]
pub(super) fn anti_alias_gain(hz: f32, sample_rate: f32) -> f32 {
    smoothstep((1.0 - hz / HIGHEST_HZ.min(HIGHEST_FRACTION * sample_rate)) / FADING_FRACTION)
}

/// Returns the fraction of the way to full strength that a new partial's harmonics cover in a hop.
pub(super) fn fade_in_coefficient(hop_seconds: f32) -> f32 {
    smoothing_coefficient(hop_seconds, FADE_IN_SECONDS)
}

/// A partial, and the harmonics that it is to get.
#[derive(Clone, Copy)]
pub(super) struct Voice {
    pub hz: f32,
    /// Each pole of the partial's filter is 3 dB down this far from `hz`.
    pub width_hz: f32,
    pub weights: Weights,
}

impl Voice {
    pub(super) const SILENT: Self = Self { hz: 0.0, width_hz: 0.0, weights: [0.0; HARMONICS] };
}

pub(super) struct Harmonics {
    sample_rate: f32,
    coefficient: f32,
    /// Each harmonic has a signed weight in each lane, which glides towards its target.
    weights: [Lanes; HARMONICS],
    targets: [Lanes; HARMONICS],
    /// The weights and their targets are negligible from this index on, and are skipped.
    count: usize,
    filters: Phasors,
    /// This is working space for the filters' output.
    polar: Polar,
}

impl Harmonics {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            coefficient: smoothing_coefficient(RUN as f32 / sample_rate, SMOOTHING_SECONDS),
            weights: Default::default(),
            targets: Default::default(),
            count: 0,
            filters: Phasors::default(),
            polar: Polar::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::prepare(self.sample_rate);
    }

    pub(super) fn is_off(&self) -> bool {
        self.count == 0
    }

    /// Sets the weights' targets and tunes the filters. A voice with no harmonics stays tuned to its last
    /// partial while they fade.
    pub(super) fn set_target(&mut self, voices: &[Voice; VOICES]) {
        for (index, targets) in self.targets.iter_mut().enumerate() {
            // The signs form a Golay sequence, which keeps the harmonics from adding up to one spike a
            // period.
            let sign = if (index & index >> 1).count_ones() % 2 == 1 { -1.0 } else { 1.0 };
            *targets = Lanes::from_fn(|lane| sign * voices[lane % VOICES].weights[index]);
        }
        let is_heard = |weights: &[f32]| weights.iter().any(|weight| weight.abs() >= FAINTEST_WEIGHT);
        let count = |rows: &[Lanes]| rows.iter().rposition(|row| is_heard(&row.0)).map_or(0, |last| last + 1);
        self.count = count(&self.weights).max(count(&self.targets));
        self.weights[self.count..].fill(Lanes::ZERO);
        for (index, voice) in voices.iter().enumerate().filter(|(_, voice)| is_heard(&voice.weights)) {
            self.filters.tune([index, VOICES + index], voice.hz, voice.width_hz, self.sample_rate);
        }
    }

    /// Moves the weights towards their targets. Call it at the start of each full run.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S) {
        for (weights, targets) in self.weights.iter_mut().zip(&self.targets).take(self.count) {
            let gap = targets.load(simd) + SUBNORMAL_GUARD - weights.load(simd);
            weights.store(gap.mul_add(self.coefficient, weights.load(simd)));
        }
    }

    /// Returns the new harmonics for the first `length` samples of a run.
    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, input: [f32x16<S>; 2], length: usize) -> [f32x16<S>; 2] {
        let simd = input[0].simd;
        self.filters.process(simd, &in_halves(input)[..length], &mut self.polar);
        let mut sounds = [input[0]; RUN];
        for first in (0..RUN).step_by(2) {
            let cosines = [self.polar.cosines[first].load(simd), self.polar.cosines[first + 1].load(simd)];
            let sums = chebyshev_series(cosines, &self.weights[..self.count]);
            for (sample, sum) in (first..).zip(sums) {
                sounds[sample] = self.polar.amplitudes[sample].load(simd) * sum;
            }
        }
        sum_halves(&sounds)
    }
}

/// Returns the weighted sum of cos 2θ, cos 3θ and so on, where `cosines` are cos θ, by Clenshaw's recurrence.
/// Two samples are interleaved, which hides the latency of each step of the recurrence.
#[inline(always)]
fn chebyshev_series<S: Simd>(cosines: [f32x16<S>; 2], weights: &[Lanes]) -> [f32x16<S>; 2] {
    let simd = cosines[0].simd;
    let twice = [cosines[0] * 2.0, cosines[1] * 2.0];
    let mut sums = [f32x16::splat(simd, 0.0); 2];
    let mut previous_sums = sums;
    for weight in weights.iter().rev() {
        for n in 0..2 {
            let next = twice[n].mul_add(sums[n], weight.load(simd) - previous_sums[n]);
            previous_sums[n] = sums[n];
            sums[n] = next;
        }
    }
    for n in 0..2 {
        sums[n] = twice[n].mul_sub(cosines[n], 1.0) * sums[n] - cosines[n] * previous_sums[n];
    }
    sums
}
