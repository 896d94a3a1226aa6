//! From the running spectrum to the gains that put its centroid on a target (Enderby and Stables,
//! equation 2).
//!
//! The centroid is the magnitude-weighted mean frequency of the top 60 dB of the averaged spectrum.

use fearless_simd::{f32x16, prelude::*};

use super::analyser::LOBE;
use super::harmonics::Weights;
use super::pitch::Pitch;
use crate::blocks::filter::prewarp;
use crate::blocks::units::{ease, lerp, smoothing_share};
use crate::blocks::vector::{Aligned, LANES};

/// The time constant of the average, in seconds. It averages power, so the gaps between beats change nothing.
const MEMORY: f32 = 0.5;
/// The same for one clear note, so that it darkens as it decays; and for an attack, so that it takes over.
const SHORT_MEMORY: f32 = 0.045;
/// The dB by which a frame's treble exceeds the average's as it begins to count as an attack, and as it fully
/// does. With less, a mix overshoots its target; with more, drums fall short of theirs.
const ATTACK_DB: [f32; 2] = [6.0, 12.0];

/// Bins under this share of the strongest one's power do not count.
const FLOOR: f32 = 1e-6;

/// The high band's gain against the low band's stays within these: -36 and +20 dB. More would only lift hiss.
const RATIO_RANGE: [f32; 2] = [0.016, 10.0];
/// Equation 2 is exact only for bands that do not overlap. It is applied this many times a frame, each time
/// to the slopes that the last answer gives.
const PASSES: usize = 3;

/// Two bands that meet at `split` Hz.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shelf {
    pub split: f32,
    /// The high band's gain over the low band's.
    pub ratio: f32,
}

impl Shelf {
    pub(crate) const FLAT: Self = Self { split: 1000.0, ratio: 1.0 };
}

/// Sums over the bins that count, after a shelf.
#[derive(Default)]
struct Sums {
    /// Of magnitude, and of magnitude times frequency: before the shelf's gain, and what that gain adds.
    flat: [f32; 2],
    added: [f32; 2],
}

pub(crate) struct Balance {
    sample_rate: f32,
    bin_hz: f32,
    shares: [f32; 2],
    /// The input's power; and the same with the new harmonics, and each frame's loudness made up.
    average: Aligned,
    enriched: Aligned,
    /// For each bin: its frequency, and the fourth power of that as the filter has it.
    hz: Aligned,
    warped: Aligned,
    /// The power after the shelf that was last tried, and that shelf's power gain.
    shaped: Aligned,
    gains: Aligned,
}

impl Balance {
    pub(crate) fn prepare(bins: usize, bin_hz: f32, hop_seconds: f32, sample_rate: f32) -> Self {
        let table = |value: &dyn Fn(f32) -> f32| {
            let mut table = Aligned::silence(bins);
            table.iter_mut().enumerate().for_each(|(bin, entry)| *entry = value(bin as f32 * bin_hz));
            table
        };
        Self {
            sample_rate,
            bin_hz,
            shares: [MEMORY, SHORT_MEMORY].map(|memory| smoothing_share(hop_seconds, memory)),
            average: Aligned::silence(bins),
            enriched: Aligned::silence(bins),
            hz: table(&|hz| hz),
            warped: table(&|hz| prewarp(hz, sample_rate).powi(4)),
            shaped: Aligned::silence(bins),
            gains: table(&|_| 1.0),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.average.fill(0.0);
        self.enriched.fill(0.0);
        self.gains.fill(1.0);
    }

    /// Takes a frame's power, and the harmonics that are made on its pitch. With `keeps_loudness`, a frame that
    /// the last shelf lifts is turned down again, and so counts for less in what comes out.
    #[inline(always)]
    pub(crate) fn hear<S: Simd>(
        &mut self,
        simd: S,
        power: &[f32],
        pitch: Pitch,
        weights: &Weights,
        keeps_loudness: bool,
    ) {
        let rise = self.treble(simd, power) / self.treble(simd, &self.average);
        let attack = ease((10.0 * rise.log10() - ATTACK_DB[0]) / (ATTACK_DB[1] - ATTACK_DB[0]));
        let share = lerp(self.shares[0], self.shares[1], pitch.clarity.max(attack));
        let (mut before, mut after) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
        for (power, gains) in power.chunks_exact(LANES).zip(self.gains.chunks_exact(LANES)) {
            before += f32x16::from_slice(simd, power);
            after += f32x16::from_slice(simd, power) * f32x16::from_slice(simd, gains);
        }
        let makeup = if keeps_loudness { before.reduce_sum() / after.reduce_sum() } else { 1.0 };
        for ((average, enriched), power) in self.average.iter_mut().zip(self.enriched.iter_mut()).zip(power) {
            *average += share * (power - *average);
            *enriched += share * (makeup * power - *enriched);
        }
        for (weight, number) in weights.iter().zip(2..).filter(|_| pitch.clarity > 0.0) {
            let first =
                ((number as f32 * pitch.hz / self.bin_hz).round() as usize).saturating_sub(LOBE.len() / 2);
            for (enriched, lobe) in self.enriched.iter_mut().skip(first).zip(LOBE) {
                *enriched += share * makeup * lobe * pitch.power * weight.powi(2);
            }
        }
    }

    /// The power, with each bin weighted by the square of its frequency. Never 0.
    #[inline(always)]
    fn treble<S: Simd>(&self, simd: S, power: &[f32]) -> f32 {
        let mut sum = f32x16::splat(simd, f32::MIN_POSITIVE);
        for (power, hz) in power.chunks_exact(LANES).zip(self.hz.chunks_exact(LANES)) {
            let hz = f32x16::from_slice(simd, hz);
            sum = (f32x16::from_slice(simd, power) * hz).mul_add(hz, sum);
        }
        sum.reduce_sum()
    }

    #[inline(always)]
    fn sums<S: Simd>(&mut self, simd: S, shelf: Shelf) -> Sums {
        let (corner, zero) = (prewarp(shelf.split, self.sample_rate).powi(4), f32x16::splat(simd, 0.0));
        let mut strongest = zero;
        for at in (0..self.hz.len()).step_by(LANES) {
            let (bins, warped) = (at..at + LANES, f32x16::from_slice(simd, &self.warped[at..at + LANES]));
            let gain = warped.mul_add(shelf.ratio.powi(2), corner) / (warped + corner);
            let power = f32x16::from_slice(simd, &self.enriched[bins.clone()]) * gain;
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

    /// The input's centroid, in Hz.
    #[inline(always)]
    pub(crate) fn centroid<S: Simd>(&self, simd: S) -> f32 {
        let (floor, zero) =
            (FLOOR * crate::blocks::vector::highest(simd, &self.average), f32x16::splat(simd, 0.0));
        let (mut sum, mut moment) = (zero, zero);
        for (power, hz) in self.average.chunks_exact(LANES).zip(self.hz.chunks_exact(LANES)) {
            let power = f32x16::from_slice(simd, power);
            let magnitude = power.simd_ge(floor).select(power.sqrt(), zero);
            (sum, moment) = (sum + magnitude, magnitude.mul_add(f32x16::from_slice(simd, hz), moment));
        }
        moment.reduce_sum() / sum.reduce_sum()
    }

    /// The centroid in Hz that the new harmonics and `shelf` give.
    #[inline(always)]
    pub(crate) fn measure<S: Simd>(&mut self, simd: S, shelf: Shelf) -> f32 {
        let Sums { flat, added } = self.sums(simd, shelf);
        (flat[1] + added[1]) / (flat[0] + added[0])
    }

    /// The averaged power before and after the shelf that was last measured, with the loudness made up.
    pub(crate) fn spectra(&self) -> [&[f32]; 2] {
        [&self.average, &self.shaped]
    }

    /// The ratio that puts the centroid on `target` Hz, or as near as [`RATIO_RANGE`] allows, starting from
    /// that of `shelf`.
    #[inline(always)]
    pub(crate) fn ratio_for<S: Simd>(
        &mut self,
        simd: S,
        mut shelf: Shelf,
        target: f32,
        brightens: bool,
    ) -> f32 {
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
