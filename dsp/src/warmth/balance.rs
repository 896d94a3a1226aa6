//! Finds the shelf that puts a spectrum's centroid on a target (Enderby and Stables, equation 2).
//!
//! The centroid is the magnitude-weighted mean frequency of the top 60 dB of an averaged power spectrum.

use fearless_simd::{f32x16, prelude::*};

use super::analysis::analyser::Bins;
use super::shelf::{HIGHEST_RATIO, LOWEST_RATIO, Shelf};
use crate::blocks::filter::prewarp;
use crate::blocks::vector::{Aligned, LANES, highest};

/// Bins under this fraction of the strongest one's power, -60 dB, do not count.
const FLOOR_FRACTION: f32 = 1e-6;

/// Equation 2 is exact only for bands that do not overlap. It is applied this many times a frame, each time
/// with the filter that the last pass gave.
const PASSES: usize = 3;

/// The search keeps the ratio at least this far from 1. A ratio of exactly 1 would add nothing, and so give
/// no measure of the high band. The margin of 0.1 % was chosen, not measured.
const MIN_BRIGHTENING_RATIO: f32 = 1.001;
const MIN_DARKENING_RATIO: f32 = 0.999;

/// Sums over the bins that are above the floor after a shelf. A moment is a magnitude times its frequency.
struct Sums {
    /// These are the magnitudes and the moments without the shelf's gain.
    flat: f32,
    flat_moment: f32,
    /// The shelf's gain adds this much to each.
    added: f32,
    added_moment: f32,
}

pub(super) struct Balance {
    sample_rate: f32,
    /// These are the bins' frequencies.
    pub hz: Aligned,
    /// These are the fourth powers of the bins' prewarped frequencies.
    warped: Aligned,
    /// This is the power spectrum after the shelf that was last tried, before any make-up gain.
    pub shaped: Aligned,
    /// That shelf has this power gain in each bin.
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
        let floor = FLOOR_FRACTION * strongest.reduce_max();
        let mut flat_sum = zero;
        let mut flat_moment = zero;
        let mut added_sum = zero;
        let mut added_moment = zero;
        for at in (0..self.hz.len()).step_by(LANES) {
            let shaped_power = f32x16::from_slice(simd, &self.shaped[at..at + LANES]);
            let hz = f32x16::from_slice(simd, &self.hz[at..at + LANES]);
            let is_counted = shaped_power.simd_ge(floor);
            let shaped = is_counted.select(shaped_power.sqrt(), zero);
            let flat = is_counted.select(f32x16::from_slice(simd, &power[at..at + LANES]).sqrt(), zero);
            flat_sum += flat;
            flat_moment += flat * hz;
            added_sum += shaped - flat;
            added_moment += (shaped - flat) * hz;
        }
        Sums {
            flat: flat_sum.reduce_sum(),
            flat_moment: flat_moment.reduce_sum(),
            added: added_sum.reduce_sum(),
            added_moment: added_moment.reduce_sum(),
        }
    }

    /// Returns the centroid of a `power` spectrum, in Hz.
    #[inline(always)]
    pub(super) fn centroid<S: Simd>(&self, simd: S, power: &[f32]) -> f32 {
        let floor = FLOOR_FRACTION * highest(simd, power);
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

    /// Returns the centroid of a `power` spectrum after `shelf`, in Hz.
    #[inline(always)]
    pub(super) fn measure<S: Simd>(&mut self, simd: S, power: &[f32], shelf: Shelf) -> f32 {
        let sums = self.sums(simd, power, shelf);
        (sums.flat_moment + sums.added_moment) / (sums.flat + sums.added)
    }

    /// Returns the ratio that puts the centroid on `target` Hz, or as near as the ratio's limits allow. The
    /// search starts from the ratio of `shelf`.
    #[inline(always)]
    pub(super) fn ratio_for<S: Simd>(
        &mut self,
        simd: S,
        power: &[f32],
        mut shelf: Shelf,
        target: f32,
        brightens: bool,
    ) -> f32 {
        let least = if brightens { MIN_BRIGHTENING_RATIO } else { LOWEST_RATIO };
        let most = if brightens { HIGHEST_RATIO } else { MIN_DARKENING_RATIO };
        shelf.ratio = shelf.ratio.clamp(least, most);
        for pass in 0..PASSES {
            let sums = self.sums(simd, power, shelf);
            // What the shelf adds, divided by its ratio minus 1, is the high band with the filter's real
            // slope. This is that band's moment about the target.
            let high_moment = (sums.added_moment - target * sums.added) / (shelf.ratio - 1.0);
            let limit = if brightens { most } else { least };
            let wanted = if high_moment > 0.0 {
                (1.0 + (target * sums.flat - sums.flat_moment) / high_moment).clamp(least, most)
            } else {
                limit
            };
            // Bins cross the floor as the ratio changes, so the later passes go only half way.
            shelf.ratio = if pass == 0 { wanted } else { (shelf.ratio * wanted).sqrt() };
        }
        shelf.ratio
    }
}
