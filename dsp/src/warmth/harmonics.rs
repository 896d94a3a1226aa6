//! New harmonics, each made from one partial alone.
//!
//! A narrow filter gives the partial as a turning phasor. Chebyshev polynomials of its angle are its exact
//! harmonics, so there is no rectifier's corner to sound fuzzy, nothing past the last one to alias, and no
//! other partial to intermodulate with.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::phasors::Phasors;
use crate::blocks::units::{SUBNORMAL_GUARD, ease, smoothing_coefficient};
use crate::blocks::vector::{HALF, Lanes, RUN, in_halves, sum_halves};

/// The partials that get harmonics at one time. Each takes a lane for either channel.
pub(super) const VOICES: usize = HALF;
/// From the second up.
pub(super) const HARMONICS: usize = 31;

/// The harmonics are strongest at this many times the centroid that is aimed at.
pub(super) const PEAK_RATIO: f32 = 1.6;
/// They fade out over this top fraction of the range, which ends at this many Hz or this fraction of the
/// sample rate.
const FADING_FRACTION: f32 = 0.25;
const HIGHEST_HZ: f32 = 14_000.0;
const HIGHEST_FRACTION: f32 = 0.4;

/// The time constant with which they follow their weights, in seconds.
const LAG: f32 = 0.012;
/// A partial is found only some way into its note. Its harmonics then grow with this time constant in
/// seconds, so that they make no second attack.
const GROWTH: f32 = 0.06;
/// Under this weight, -120 dB, one is off.
const FAINTEST: f32 = 1e-6;

/// Each harmonic's amplitude against its partial's.
pub(super) type Weights = [f32; HARMONICS];

/// The gain, from 1 down to 0, that keeps a harmonic at `hz` from aliasing.
#[inline(always)]
pub(super) fn headroom(hz: f32, sample_rate: f32) -> f32 {
    ease((1.0 - hz / HIGHEST_HZ.min(HIGHEST_FRACTION * sample_rate)) / FADING_FRACTION)
}

/// The fraction of the way to its full strength that a new partial's harmonics cover in a hop.
pub(super) fn growth_coefficient(hop_seconds: f32) -> f32 {
    smoothing_coefficient(hop_seconds, GROWTH)
}

/// A partial, and the harmonics that it is to get.
#[derive(Clone, Copy)]
pub(super) struct Voice {
    pub hz: f32,
    /// From the middle of its filter to where each pole is 3 dB down, in Hz.
    pub width: f32,
    pub weights: Weights,
}

impl Voice {
    pub(super) const SILENT: Self = Self { hz: 0.0, width: 0.0, weights: [0.0; HARMONICS] };
}

pub(super) struct Harmonics {
    sample_rate: f32,
    coefficient: f32,
    /// For each harmonic: the lanes' signed weights, and those that they are on their way to.
    weights: [Lanes; HARMONICS],
    targets: [Lanes; HARMONICS],
    /// Both are 0 from this index on.
    count: usize,
    filters: Phasors,
}

impl Harmonics {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            coefficient: smoothing_coefficient(RUN as f32 / sample_rate, LAG),
            weights: Default::default(),
            targets: Default::default(),
            count: 0,
            filters: Phasors::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::prepare(self.sample_rate);
    }

    pub(super) fn is_off(&self) -> bool {
        self.count == 0
    }

    /// A voice with no harmonics stays on its last partial while they fade.
    pub(super) fn aim(&mut self, voices: &[Voice; VOICES]) {
        for (index, targets) in self.targets.iter_mut().enumerate() {
            // Signs in Golay's pattern keep the harmonics from piling up into one spike a period.
            let sign = if (index & index >> 1).count_ones() % 2 == 1 { -1.0 } else { 1.0 };
            *targets = Lanes::from_fn(|lane| sign * voices[lane % VOICES].weights[index]);
        }
        let is_heard = |weights: &[f32]| weights.iter().any(|weight| weight.abs() >= FAINTEST);
        let count = |rows: &[Lanes]| rows.iter().rposition(|row| is_heard(&row.0)).map_or(0, |last| last + 1);
        self.count = count(&self.weights).max(count(&self.targets));
        self.weights[self.count..].fill(Lanes::ZERO);
        for (index, voice) in voices.iter().enumerate().filter(|(_, voice)| is_heard(&voice.weights)) {
            self.filters.tune([index, VOICES + index], voice.hz, voice.width, self.sample_rate);
        }
    }

    /// Call at the start of each full run.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S) {
        for (weights, targets) in self.weights.iter_mut().zip(&self.targets).take(self.count) {
            let gap = targets.load(simd) + SUBNORMAL_GUARD - weights.load(simd);
            weights.store(gap.mul_add(self.coefficient, weights.load(simd)));
        }
    }

    /// The harmonics of the first `length` samples of a run.
    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, input: [f32x16<S>; 2], length: usize) -> [f32x16<S>; 2] {
        let mut polar = self.filters.process(input[0].simd, &in_halves(input)[..length]);
        for (sounds, &cosines) in
            polar.amplitudes.as_chunks_mut::<2>().0.iter_mut().zip(polar.cosines.as_chunks().0)
        {
            let sums = series(cosines, &self.weights[..self.count]);
            *sounds = [sounds[0] * sums[0], sounds[1] * sums[1]];
        }
        sum_halves(&polar.amplitudes)
    }
}

/// The weighted sum of the cosines of twice, three times and so on the angles that have these `cosines`, by
/// Clenshaw's recurrence. Two samples go together, so that neither waits for its own last step.
#[inline(always)]
fn series<S: Simd>(cosines: [f32x16<S>; 2], weights: &[Lanes]) -> [f32x16<S>; 2] {
    let simd = cosines[0].simd;
    let twice = [cosines[0] * 2.0, cosines[1] * 2.0];
    let [mut sums, mut above] = [[f32x16::splat(simd, 0.0); 2]; 2];
    for weight in weights.iter().rev() {
        for n in 0..2 {
            (sums[n], above[n]) = (twice[n].mul_add(sums[n], weight.load(simd) - above[n]), sums[n]);
        }
    }
    for n in 0..2 {
        sums[n] = twice[n].mul_sub(cosines[n], 1.0) * sums[n] - cosines[n] * above[n];
    }
    sums
}
