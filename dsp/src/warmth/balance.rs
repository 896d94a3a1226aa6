//! From the running spectrum to the gains that put its centroid on a target (Enderby and Stables,
//! equation 2).
//!
//! The centroid is the magnitude-weighted mean frequency of the top 60 dB of the averaged spectrum.

use fearless_simd::{f32x16, prelude::*};

use super::analyser::LOBE;
use super::harmonics::Weights;
use super::pitch::Pitch;
use crate::filter::prewarp;
use crate::units::smoothing_share;
use crate::vector::{Aligned, LANES};

/// The time constant of the average, in seconds. It averages power, so a loud attack takes over at once,
/// while the gaps between beats change nothing, and so nothing pumps.
const MEMORY: f32 = 0.5;
/// The same for the loudness, so that a note's tail is as loud as it was too; and for one clear note, so
/// that its new harmonics fade as its own do.
const SHORT_MEMORY: f32 = 0.045;

/// Bins under this share of the strongest one's power do not count.
const FLOOR: f32 = 1e-6;

/// The high band's gain against the low band's stays within these: -36 and +20 dB. More would only lift hiss.
const RATIO_RANGE: [f32; 2] = [0.016, 10.0];
/// Equation 2 is exact only for bands that do not overlap. It is applied this many times a frame, each time
/// to the slopes that the last answer gives.
const PASSES: usize = 3;

/// The new harmonics add up to no more than this many times the fundamental, found in this many steps.
const MOST_HARMONICS: f32 = 1.5;
const HARMONIC_STEPS: usize = 3;
/// The search for the strength starts here. The shift grows with it, linearly for a pure tone and at most as
/// its square, so each step takes a power between 1 and a half of the shift that is missing.
const FIRST_HARMONICS: f32 = 0.2 * MOST_HARMONICS;
const HARMONIC_STEP_POWER: f32 = 0.7;

/// The loudness is made up by no more than this factor, 15 dB.
const MOST_MAKEUP: f32 = 5.6;

/// The K-weighting of ITU-R BS.1770 in analogue form: its high-pass, and its shelf's corner and gain.
const K_HIGH_PASS: f32 = 38.1;
const K_SHELF: (f32, f32) = (1682.0, 1.585);

/// Two bands that meet at `split` Hz, and how much of the new harmonics goes in before them.
#[derive(Clone, Copy, Debug)]
pub struct Shelf {
    pub split: f32,
    /// The high band's gain over the low band's.
    pub ratio: f32,
    pub harmonics: f32,
}

impl Shelf {
    pub const FLAT: Self = Self { split: 1000.0, ratio: 1.0, harmonics: 0.0 };
}

/// Sums over the bins that count, after a shelf.
#[derive(Default)]
struct Sums {
    /// Of magnitude, and of magnitude times frequency: before the shelf's gain, and what that gain adds.
    flat: [f32; 2],
    added: [f32; 2],
}

pub struct Balance {
    sample_rate: f32,
    bin_hz: f32,
    shares: [f32; 2],
    /// The input's K-weighted power over the shorter memory.
    recent: Aligned,
    /// The input's power, and that of the new harmonics at full strength.
    average: Aligned,
    made: Aligned,
    /// For each bin: its frequency, the fourth power of that as the filter has it, and its K-weight.
    hz: Aligned,
    warped: Aligned,
    k_weights: Aligned,
    /// The power after the shelf that was last tried, and that shelf's power gain.
    shaped: Aligned,
    gains: Aligned,
}

impl Balance {
    pub fn prepare(bins: usize, bin_hz: f32, hop_seconds: f32, sample_rate: f32) -> Self {
        let table = |value: &dyn Fn(f32) -> f32| {
            let mut table = Aligned::silence(bins);
            table.iter_mut().enumerate().for_each(|(bin, entry)| *entry = value(bin as f32 * bin_hz));
            table
        };
        let k_weight = |hz: f32| {
            let (bass, treble) = ((hz / K_HIGH_PASS).powi(2), (hz / K_SHELF.0).powi(4));
            (bass / (1.0 + bass)).powi(2) * (1.0 + K_SHELF.1.powi(2) * treble) / (1.0 + treble)
        };
        Self {
            sample_rate,
            bin_hz,
            shares: [MEMORY, SHORT_MEMORY].map(|memory| smoothing_share(hop_seconds, memory)),
            recent: Aligned::silence(bins),

            average: Aligned::silence(bins),
            made: Aligned::silence(bins),
            hz: table(&|hz| hz),
            warped: table(&|hz| prewarp(hz, sample_rate).powi(4)),
            k_weights: table(&k_weight),
            shaped: Aligned::silence(bins),
            gains: Aligned::silence(bins),
        }
    }

    pub fn reset(&mut self) {
        self.average.fill(0.0);
        self.made.fill(0.0);
        self.recent.fill(0.0);
    }

    /// Takes a frame's power, and the harmonics that its pitch would give.
    #[inline(always)]
    pub fn hear(&mut self, power: &[f32], pitch: Pitch, weights: &Weights) {
        let share = crate::units::lerp(self.shares[0], self.shares[1], pitch.clarity);
        for ((average, made), power) in self.average.iter_mut().zip(self.made.iter_mut()).zip(power) {
            *average += share * (power - *average);
            *made += share * (1e-30 - *made);
        }
        for ((recent, power), k_weight) in self.recent.iter_mut().zip(power).zip(self.k_weights.iter()) {
            *recent += self.shares[1] * (power * k_weight + 1e-30 - *recent);
        }
        for (weight, number) in weights.iter().zip(2..).filter(|_| pitch.clarity > 0.0) {
            let first =
                ((number as f32 * pitch.hz / self.bin_hz).round() as usize).saturating_sub(LOBE.len() / 2);
            for (made, lobe) in self.made.iter_mut().skip(first).zip(LOBE) {
                *made += share * lobe * pitch.power * (weight * pitch.clarity).powi(2);
            }
        }
    }

    #[inline(always)]
    fn sums<S: Simd>(&mut self, simd: S, shelf: Shelf) -> Sums {
        let (corner, zero) = (prewarp(shelf.split, self.sample_rate).powi(4), f32x16::splat(simd, 0.0));
        let mut strongest = zero;
        for at in (0..self.hz.len()).step_by(LANES) {
            let (bins, warped) = (at..at + LANES, f32x16::from_slice(simd, &self.warped[at..at + LANES]));
            let gain = warped.mul_add(shelf.ratio.powi(2), corner) / (warped + corner);
            let made = f32x16::from_slice(simd, &self.made[bins.clone()]);
            let power = made
                .mul_add(shelf.harmonics.powi(2), f32x16::from_slice(simd, &self.average[bins.clone()]))
                * gain;
            gain.store_slice(&mut self.gains[bins.clone()]);
            power.store_slice(&mut self.shaped[bins]);
            strongest = strongest.max(power);
        }
        let (floor, mut sums) = (FLOOR * strongest.reduce_max(), [zero; 4]);
        for at in (0..self.hz.len()).step_by(LANES) {
            let (power, hz) = (
                f32x16::from_slice(simd, &self.shaped[at..at + LANES]),
                f32x16::from_slice(simd, &self.hz[at..at + LANES]),
            );
            let shaped = power.simd_ge(floor).select(power.sqrt(), zero);
            let flat = shaped / f32x16::from_slice(simd, &self.gains[at..at + LANES]).sqrt();

            for (sum, term) in sums.iter_mut().zip([flat, flat * hz, shaped - flat, (shaped - flat) * hz]) {
                *sum += term;
            }
        }
        let [flat, flat_moment, added, added_moment] = sums;
        Sums {
            flat: [flat.reduce_sum(), flat_moment.reduce_sum()],
            added: [added.reduce_sum(), added_moment.reduce_sum()],
        }
    }

    /// The centroid in Hz that `shelf` gives.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S, shelf: Shelf) -> f32 {
        let Sums { flat, added } = self.sums(simd, shelf);
        (flat[1] + added[1]) / (flat[0] + added[0])
    }

    /// The low band's gain that keeps the loudness under the shelf that was last measured, with new
    /// harmonics of these `weights` on `pitch`.
    #[inline(always)]
    pub fn makeup<S: Simd>(&self, simd: S, pitch: Pitch, weights: &Weights) -> f32 {
        let (mut before, mut after) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
        for (recent, gains) in self.recent.chunks_exact(LANES).zip(self.gains.chunks_exact(LANES)) {
            before += f32x16::from_slice(simd, recent);
            after += f32x16::from_slice(simd, recent) * f32x16::from_slice(simd, gains);
        }
        let bin = |number: usize| {
            ((number as f32 * pitch.hz / self.bin_hz).round() as usize).min(self.hz.len() - 1)
        };
        let made = weights
            .iter()
            .zip(2..)
            .map(|(weight, number)| weight * weight * self.gains[bin(number)] * self.k_weights[bin(number)]);
        let fundamental = self.recent[bin(1)] / self.k_weights[bin(1).max(1)] * LOBE.iter().sum::<f32>();
        (before.reduce_sum() / (after.reduce_sum() + fundamental * made.sum::<f32>())).sqrt().min(MOST_MAKEUP)
    }

    /// The averaged power before and after the shelf that was last measured.
    pub fn spectra(&self) -> [&[f32]; 2] {
        [&self.average, &self.shaped]
    }

    /// The strength of the new harmonics that alone moves the centroid `from` its place `to` another.
    #[inline(always)]
    pub fn harmonics_for<S: Simd>(&mut self, simd: S, from: f32, to: f32, last: f32) -> f32 {
        let mut harmonics = if last > 0.0 { last } else { FIRST_HARMONICS };
        for _ in 0..HARMONIC_STEPS {
            let reached = self.measure(simd, Shelf { harmonics, ..Shelf::FLAT });
            if reached <= from {
                return 0.0;
            }
            harmonics =
                (harmonics * ((to - from) / (reached - from)).powf(HARMONIC_STEP_POWER)).min(MOST_HARMONICS);
        }
        harmonics
    }

    /// The ratio that puts the centroid on `target` Hz, or as near as [`RATIO_RANGE`] allows, starting from
    /// that of `shelf`.
    #[inline(always)]
    pub fn ratio_for<S: Simd>(&mut self, simd: S, mut shelf: Shelf, target: f32, brightens: bool) -> f32 {
        // A ratio of exactly 1 would add nothing, and so say nothing about the high band.
        let (least, most) = if brightens { (1.001, RATIO_RANGE[1]) } else { (RATIO_RANGE[0], 0.999) };
        shelf.ratio = shelf.ratio.clamp(least, most);
        for pass in 0..PASSES {
            // What the shelf adds, over its ratio less 1, is the high band with the filter's real slope.
            let Sums { flat, added } = self.sums(simd, shelf);
            let pull = (added[1] - target * added[0]) / (shelf.ratio - 1.0);
            let limit = if brightens { most } else { least };
            let wanted = if pull > 0.0 {
                (1.0 + (target * flat[0] - flat[1]) / pull).clamp(least, most)
            } else {
                limit
            };
            // Bins cross the floor as the ratio changes, so the later passes go only half way.
            shelf.ratio = if pass == 0 { wanted } else { (shelf.ratio * wanted).sqrt() };
        }
        shelf.ratio
    }
}
