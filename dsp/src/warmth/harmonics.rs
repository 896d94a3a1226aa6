//! New harmonics, each made from one partial alone.
//!
//! A narrow filter gives the partial as a turning phasor. Chebyshev polynomials of its angle are its exact
//! harmonics, so there is no rectifier's corner to sound fuzzy, nothing past the last one to alias, and no other
//! partial to intermodulate with.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::phasors::Phasors;
use crate::blocks::units::{SUBNORMAL_GUARD, ease, lerp, smoothing_share};
use crate::blocks::vector::{HALF, RUN, in_halves, transpose};

/// The partials that get harmonics at one time. Each takes a lane for either channel.
pub(super) const VOICES: usize = HALF;
/// From the second up.
pub(super) const HARMONICS: usize = 31;

/// The harmonics are strongest at this many times the centroid that is aimed at.
pub(super) const PEAK_RATIO: f32 = 1.6;
/// They fade out over this top share of the range, which ends at this many Hz or this share of the sample rate.
const FADING_SHARE: f32 = 0.25;
const HIGHEST_HZ: f32 = 14_000.0;
const HIGHEST_SHARE: f32 = 0.4;

/// The time constant with which they follow their weights, in seconds.
const LAG: f32 = 0.012;
/// A partial is found only some way into its note. Its harmonics then grow with this time constant in seconds,
/// so that they make no second attack.
const GROWTH: f32 = 0.06;
/// Under this weight, -120 dB, one is off.
const FAINTEST: f32 = 1e-6;

/// Each harmonic's amplitude against its partial's.
pub(super) type Weights = [f32; HARMONICS];

/// The gain, from 1 down to 0, that keeps a harmonic at `hz` from aliasing.
#[inline(always)]
pub(super) fn headroom(hz: f32, sample_rate: f32) -> f32 {
    ease((1.0 - hz / HIGHEST_HZ.min(HIGHEST_SHARE * sample_rate)) / FADING_SHARE)
}

/// The share of the way to its full strength that a new partial's harmonics cover in a hop.
pub(super) fn growth_share(hop_seconds: f32) -> f32 {
    smoothing_share(hop_seconds, GROWTH)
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

/// One voice's weights, on their way to those that were asked for.
#[derive(Clone, Copy, Default)]
struct Glide {
    now: Weights,
    target: Weights,
    /// Both are 0 from this index on.
    count: usize,
}

pub(super) struct Harmonics {
    sample_rate: f32,
    share: f32,
    glides: [Glide; VOICES],
    filters: Phasors,
}

impl Harmonics {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            share: smoothing_share(RUN as f32 / sample_rate, LAG),
            glides: Default::default(),
            filters: Phasors::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::prepare(self.sample_rate);
    }

    pub(super) fn is_off(&self) -> bool {
        self.glides.iter().all(|glide| glide.count == 0)
    }

    /// A voice with no harmonics stays on its last partial while they fade.
    pub(super) fn aim(&mut self, voices: &[Voice; VOICES]) {
        for (index, (voice, glide)) in voices.iter().zip(&mut self.glides).enumerate() {
            glide.target = voice.weights;
            let last = |weights: &Weights| weights.iter().rposition(|&weight| weight >= FAINTEST);
            glide.count = last(&glide.now).max(last(&glide.target)).map_or(0, |last| last + 1);
            glide.now[glide.count..].fill(0.0);
            if last(&glide.target).is_some() {
                self.filters.tune([index, VOICES + index], voice.hz, voice.width, self.sample_rate);
            }
        }
    }

    /// Call at the start of each full run.
    #[inline(always)]
    pub(super) fn step(&mut self) {
        for glide in self.glides.iter_mut().filter(|glide| glide.count > 0) {
            for (now, target) in glide.now.iter_mut().zip(glide.target) {
                *now = lerp(*now, target + SUBNORMAL_GUARD, self.share);
            }
        }
    }

    /// The harmonics of the first `length` samples of a run.
    #[inline(always)]
    pub(super) fn process<S: Simd>(
        &mut self,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        let mut sides = [f32x16::splat(input[0].simd, 0.0); 2];
        let polar = self.filters.process(input[0].simd, &in_halves(input)[..length]);
        let (amplitudes, cosines) = (transpose(polar.amplitudes), transpose(polar.cosines));
        for (side, sound) in sides.iter_mut().enumerate().take(channels) {
            for (glide, lane) in self.glides.iter().zip(side * VOICES..).filter(|(glide, _)| glide.count > 0)
            {
                *sound = amplitudes[lane].mul_add(series(cosines[lane], &glide.now[..glide.count]), *sound);
            }
        }
        sides
    }
}

/// The weighted sum of the cosines of twice, three times and so on the angle that has this `cosine`.
#[inline(always)]
fn series<S: Simd>(cosine: f32x16<S>, weights: &[f32]) -> f32x16<S> {
    let (twice, mut sum) = (cosine + cosine, f32x16::splat(cosine.simd, 0.0));
    let (mut below, mut harmonic) = (f32x16::splat(cosine.simd, 1.0), cosine);
    for (index, &weight) in weights.iter().enumerate() {
        (below, harmonic) = (harmonic, twice.mul_sub(harmonic, below));
        // Signs in Golay's pattern keep the harmonics from piling up into one spike a period.
        let is_flipped = (index & index >> 1).count_ones() % 2 == 1;
        sum = harmonic.mul_add(if is_flipped { -weight } else { weight }, sum);
    }
    sum
}
