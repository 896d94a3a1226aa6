//! From a spectrum to the gains that put its centroid on a target (Enderby and Stables, equation 2).
//!
//! The centroid is the magnitude-weighted mean frequency of the top 60 dB of an averaged power spectrum.

use fearless_simd::{f32x16, prelude::*};

use super::analysis::analyser::Bins;
use super::shelf::{RATIO_RANGE, Shelf};
use crate::blocks::filter::prewarp;
use crate::blocks::vector::{Aligned, LANES, highest};

/// Bins under this fraction of the strongest one's power do not count.
const FLOOR: f32 = 1e-6;

/// Equation 2 is exact only for bands that do not overlap. It is applied this many times a frame, each time
/// to the slopes that the last answer gives.
const PASSES: usize = 3;

/// Sums over the bins that count, after a shelf.
#[derive(Default)]
struct Sums {
    /// Of magnitude, and of magnitude times frequency: before the shelf's gain, and what that gain adds.
    flat: [f32; 2],
    added: [f32; 2],
}

pub(super) struct Balance {
    sample_rate: f32,
    /// For each bin: its frequency, and the fourth power of that as the filter has it.
    pub hz: Aligned,
    warped: Aligned,
    /// The power after the shelf that was last tried, and that shelf's power gain, both before any make-up.
    pub shaped: Aligned,
    pub gains: Aligned,
}

impl Balance {
    pub(super) fn prepare(bins: Bins) -> Self {
        Self {
            sample_rate: bins.sample_rate,
            hz: bins.table(|hz| hz),
            warped: bins.table(|hz| prewarp(hz, bins.sample_rate).powi(4)),
            shaped: bins.table(|_| 0.0),
            gains: bins.table(|_| 1.0),
        }
    }

    pub(super) fn reset(&mut self) {
        self.gains.fill(1.0);
    }

    #[inline(always)]
    fn sums<S: Simd>(&mut self, simd: S, power: &[f32], shelf: Shelf) -> Sums {
        let corner = prewarp(shelf.split, self.sample_rate).powi(4);
        let zero = f32x16::splat(simd, 0.0);
        let mut strongest = zero;
        for at in (0..self.hz.len()).step_by(LANES) {
            let bins = at..at + LANES;
            let warped = f32x16::from_slice(simd, &self.warped[at..at + LANES]);
            let gain = warped.mul_add(shelf.ratio.powi(2), corner) / (warped + corner);
            let power = f32x16::from_slice(simd, &power[bins.clone()]) * gain;
            gain.store_slice(&mut self.gains[bins.clone()]);
            power.store_slice(&mut self.shaped[bins]);
            strongest = strongest.max(power);
        }
        let floor = FLOOR * strongest.reduce_max();
        let mut sums = [zero; 4];
        for at in (0..self.hz.len()).step_by(LANES) {
            let power = f32x16::from_slice(simd, &self.shaped[at..at + LANES]);
            let hz = f32x16::from_slice(simd, &self.hz[at..at + LANES]);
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

    /// In Hz.
    #[inline(always)]
    pub(super) fn centroid<S: Simd>(&self, simd: S, power: &[f32]) -> f32 {
        let floor = FLOOR * highest(simd, power);
        let zero = f32x16::splat(simd, 0.0);
        let mut sum = zero;
        let mut moment = zero;
        for (power, hz) in power.chunks_exact(LANES).zip(self.hz.chunks_exact(LANES)) {
            let power = f32x16::from_slice(simd, power);
            let magnitude = power.simd_ge(floor).select(power.sqrt(), zero);
            sum += magnitude;
            moment = magnitude.mul_add(f32x16::from_slice(simd, hz), moment);
        }
        moment.reduce_sum() / sum.reduce_sum()
    }

    /// The centroid in Hz that `shelf` gives.
    #[inline(always)]
    pub(super) fn measure<S: Simd>(&mut self, simd: S, power: &[f32], shelf: Shelf) -> f32 {
        let Sums { flat, added } = self.sums(simd, power, shelf);
        (flat[1] + added[1]) / (flat[0] + added[0])
    }

    /// The ratio that puts the centroid on `target` Hz, or as near as [`RATIO_RANGE`] allows, starting from
    /// that of `shelf`.
    #[inline(always)]
    pub(super) fn ratio_for<S: Simd>(
        &mut self,
        simd: S,
        power: &[f32],
        mut shelf: Shelf,
        target: f32,
        brightens: bool,
    ) -> f32 {
        // A ratio of exactly 1 would add nothing, and so say nothing about the high band.
        let (least, most) = if brightens { (1.001, RATIO_RANGE[1]) } else { (RATIO_RANGE[0], 0.999) };
        shelf.ratio = shelf.ratio.clamp(least, most);
        for pass in 0..PASSES {
            // What the shelf adds, over its ratio less 1, is the high band with the filter's real slope.
            let Sums { flat, added } = self.sums(simd, power, shelf);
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
