//! New harmonics, made from the fundamental alone.
//!
//! A narrow filter gives the fundamental as a turning phasor. Chebyshev polynomials of its angle are its
//! exact harmonics, so there is no rectifier's corner to sound fuzzy and nothing past the last one to alias.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use super::pitch::Pitch;
use crate::blocks::units::{SUBNORMAL_GUARD, ease};
use crate::blocks::vector::RUN;

/// From the second up.
pub(crate) const HARMONICS: usize = 31;

/// The filter is this many complex poles, each this share of the pitch wide. The second harmonic comes
/// through 37 dB down, and the phasor follows a change within about two periods.
const POLES: usize = 3;
const WIDTH: f32 = 0.25;

/// The harmonics are strongest at this many times the centroid that is aimed at, and fall off on both sides
/// as a bell with this deviation in octaves.
const PEAK_RATIO: f32 = 1.6;
const SPREAD_OCTAVES: f32 = 0.7;
/// A bell that lies mostly past the last harmonic is scaled as if it added up to this, so it stays faint.
const LEAST_TOTAL: f32 = 0.1;
/// They fade out over this top share of the range, which ends at this many Hz or this share of the sample rate.
const FADING_SHARE: f32 = 0.25;
const HIGHEST_HZ: f32 = 14_000.0;
const HIGHEST_SHARE: f32 = 0.4;

/// They add up to no more than this many times the fundamental.
const STRONGEST: f32 = 1.5;
/// They give way where they cannot lie this share above the centroid that they are to reach.
const LEAST_LEAD: f32 = 0.3;

/// Each harmonic's amplitude against the fundamental's.
pub(crate) type Weights = [f32; HARMONICS];

/// The weights that move this very frame's centroid by `share` of `octaves`. An average would still hold the
/// attack, and make harmonics for that long after it has gone.
pub(crate) fn weights(pitch: Pitch, octaves: f32, share: f32, sample_rate: f32) -> Weights {
    let shape = shape(pitch.hz, pitch.centroid * octaves.exp2(), sample_rate);
    let target = pitch.centroid * (share * octaves).exp2();
    let pull: f32 =
        shape.iter().zip(2..).map(|(weight, number)| weight * (number as f32 * pitch.hz - target)).sum();
    let needed = pitch.magnitude * (target - pitch.centroid) / pitch.power.sqrt();
    let strength = (needed / pull.max(f32::MIN_POSITIVE)).min(STRONGEST) * ease(pull / (LEAST_LEAD * target));
    shape.map(|weight| weight * strength)
}

/// Weights for a pitch of `hz` that add up to 1, or less where there is no room for them.
fn shape(hz: f32, aimed_centroid: f32, sample_rate: f32) -> Weights {
    let (peak, highest) =
        ((PEAK_RATIO * aimed_centroid).max(2.0 * hz), HIGHEST_HZ.min(HIGHEST_SHARE * sample_rate));
    let bell: Weights = std::array::from_fn(|index| {
        let number = (index + 2) as f32;
        (-0.5 * ((number * hz / peak).log2() / SPREAD_OCTAVES).powi(2)).max(-20.0).exp() / number
    });
    let total = bell.iter().sum::<f32>().max(LEAST_TOTAL);
    std::array::from_fn(|index| {
        bell[index] / total * ease((1.0 - (index + 2) as f32 * hz / highest) / FADING_SHARE)
    })
}

/// The pole of the filter that isolates a fundamental at `hz`.
pub(crate) fn pole(hz: f32, sample_rate: f32) -> Complex32 {
    (Complex32::new(-WIDTH, 1.0) * TAU * hz / sample_rate).exp()
}

/// One channel's state.
#[derive(Clone, Default)]
pub(crate) struct Harmonics([Complex32; POLES]);

impl Harmonics {
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        pole: Complex32,
        weights: &Weights,
        input: &[f32],
    ) -> f32x16<S> {
        let (gain, mut states) = (1.0 - pole.norm_sqr().sqrt(), self.0);
        let (mut re, mut im) = ([0.0; RUN], [0.0; RUN]);
        for ((&sample, re), im) in input.iter().zip(&mut re).zip(&mut im) {
            // Twice the input, because half of a real sinusoid is at the negative frequency.
            let mut signal = Complex32::from(2.0 * sample + SUBNORMAL_GUARD);
            for state in &mut states {
                *state = pole * *state + gain * signal;
                signal = *state;
            }
            (*re, *im) = (signal.re, signal.im);
        }
        self.0 = states;

        let (re, im) = (f32x16::load_array(simd, re), f32x16::load_array(simd, im));
        let (wide, tall) = (re.abs() + SUBNORMAL_GUARD, im.abs() + SUBNORMAL_GUARD);
        let amplitude = wide.mul_add(wide, tall * tall).sqrt();
        let twice_cosine = re * 2.0 / amplitude;
        let (mut below, mut harmonic) = (f32x16::splat(simd, 1.0), twice_cosine * 0.5);
        let mut sum = f32x16::splat(simd, 0.0);
        for (index, &weight) in weights.iter().enumerate() {
            (below, harmonic) = (harmonic, twice_cosine.mul_sub(harmonic, below));
            // Signs in Golay's pattern keep the harmonics from piling up into one spike a period.
            let is_flipped = (index & index >> 1).count_ones() % 2 == 1;
            sum = harmonic.mul_add(if is_flipped { -weight } else { weight }, sum);
        }
        sum * amplitude
    }
}
