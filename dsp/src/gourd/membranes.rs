//! The silk membranes over a gourd's holes. Each is a waveshaper that is linear up to a threshold, and folds
//! or clips past it.
//!
//! Pressures and thresholds are on a scale where a stroke peaks at 1. A membrane's deviation is its
//! displacement minus that of a linear membrane. The paper is that of Godlovitch et al.

use fearless_simd::{f32x16, prelude::*};

use super::{GourdPatch, Shape};
use crate::blocks::delay_free::Nonlinearity;
use crate::blocks::vector::RUN;

pub(crate) const MOST_MEMBRANES: usize = 5;

/// The first membrane has this threshold at an Age of 100 %.
const OLDEST_THRESHOLD: f32 = 1.0;
/// At full Asymmetry, the pressure is offset by this fraction of the threshold. It is less than 1, so that
/// quiet notes stay clean.
const FULL_OFFSET: f32 = 0.8;
/// A wave that folds at one threshold reaches the opposite one when the pressure is this many times the
/// threshold.
const FOLD_END: f32 = 3.0;
/// Two samples closer than this are too close to divide by their difference.
const SMALLEST_STEP: f32 = 1e-4;

/// The settings of one gourd's membranes. Every gourd of a row has the same ones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Membranes {
    /// The paper gives membrane n the threshold A sⁿ, where A is Age and s is Similarity.
    pub thresholds: [f32; MOST_MEMBRANES],
    /// Each membrane is heard with this weight. The weights add up to 1, and an unused membrane has 0.
    pub weights: [f32; MOST_MEMBRANES],
    /// The weights are 0 from this index on.
    pub count: usize,
    /// The pressure is offset by this fraction of each membrane's threshold. The paper calls the offset c.
    pub offset: f32,
    /// The curve's slope, which starts at 1, changes by this much at the threshold.
    pub threshold_bend: f32,
    /// The slope changes again by this much at [`FOLD_END`].
    pub fold_end_bend: f32,
}

/// A pressure as it acts on one membrane.
struct Excess<S: Simd> {
    /// This is the pressure plus the membrane's offset.
    biased: f32x16<S>,
    /// Its magnitude exceeds the threshold, and the end of the fold, by these amounts. Neither is negative.
    over_threshold: f32x16<S>,
    over_fold: f32x16<S>,
}

impl Membranes {
    pub(crate) fn new(patch: &GourdPatch) -> Self {
        Self {
            thresholds: std::array::from_fn(|n| {
                OLDEST_THRESHOLD * 0.01 * patch.age * (0.01 * patch.similarity).powi(n as i32)
            }),
            weights: std::array::from_fn(|n| {
                f32::from((n as i32) < patch.membranes) / patch.membranes as f32
            }),
            count: patch.membranes as usize,
            offset: FULL_OFFSET * 0.01 * patch.asymmetry,
            threshold_bend: match patch.shape {
                Shape::Clip => -1.0,
                Shape::Fold | Shape::FoldThenClip => -2.0,
            },
            fold_end_bend: match patch.shape {
                Shape::Clip | Shape::Fold => 0.0,
                Shape::FoldThenClip => 1.0,
            },
        }
    }

    /// Returns the least pressure that makes membrane `n` buzz.
    #[inline(always)]
    pub(crate) fn onset(&self, n: usize) -> f32 {
        self.thresholds[n] * (1.0 - self.offset)
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, n: usize, pressure: f32x16<S>) -> Excess<S> {
        let threshold = self.thresholds[n];
        let biased = pressure + self.offset * threshold;
        Excess {
            biased,
            over_threshold: (biased.abs() - threshold).max(0.0),
            over_fold: (biased.abs() - FOLD_END * threshold).max(0.0),
        }
    }

    /// Returns how far membrane `n` is from where a linear membrane would be.
    #[inline(always)]
    fn deviation<S: Simd>(&self, n: usize, pressure: f32x16<S>) -> f32x16<S> {
        let Excess { biased, over_threshold, over_fold } = self.excess(n, pressure);
        // The two bends together always pull back towards zero, so the deviation opposes the pressure.
        -over_threshold.mul_add(self.threshold_bend, over_fold * self.fold_end_bend).copysign(biased)
    }

    /// Returns the mean deviation of membrane `n` over each step, from the pressure `before` through a run of
    /// `pressures`. This is antiderivative antialiasing: the mean is exact, even with a corner of the curve
    /// between two samples. `reciprocals` holds [`reciprocal_of_step`] for each step.
    #[inline(always)]
    pub(crate) fn mean_deviations<S: Simd>(
        &self,
        n: usize,
        before: f32x16<S>,
        pressures: &[f32x16<S>; RUN],
        reciprocals: &[f32x16<S>; RUN],
    ) -> [f32x16<S>; RUN] {
        let mut last = self.excess(n, before);
        let mut means = [last.over_threshold; RUN];
        for ((mean, &pressure), &reciprocal) in means.iter_mut().zip(pressures).zip(reciprocals) {
            let next = self.excess(n, pressure);
            let threshold_mean = (next.over_threshold + last.over_threshold) * (0.5 * self.threshold_bend);
            let fold_mean = (next.over_fold + last.over_fold) * (0.5 * self.fold_end_bend);
            let fold_area = (next.over_fold - last.over_fold) * fold_mean;
            let area = (next.over_threshold - last.over_threshold).mul_add(threshold_mean, fold_area);
            // A step that is too small to divide by takes the mean of the deviations at its two ends.
            let mean_of_ends = -(threshold_mean + fold_mean).copysign(next.biased);
            *mean = reciprocal.simd_eq(0.0).select(mean_of_ends, area * reciprocal);
            last = next;
        }
        means
    }
}

/// Returns 1 over the change between two neighbouring samples, or 0 where the change is too small to divide
/// by.
#[inline(always)]
pub(crate) fn reciprocal_of_step<S: Simd>(from: f32x16<S>, to: f32x16<S>) -> f32x16<S> {
    let change = to - from;
    let one = f32x16::splat(to.simd, 1.0);
    change.abs().simd_lt(SMALLEST_STEP).select(f32x16::splat(to.simd, 0.0), one / change)
}

/// The output is the weighted sum of the membranes' deviations. Their linear part is left to the delay-free
/// network, which solves it exactly.
impl<S: Simd> Nonlinearity<f32x16<S>, 1> for Membranes {
    #[inline(always)]
    fn lipschitz_constant(&self) -> f32 {
        -self.threshold_bend
    }

    #[inline(always)]
    fn outputs(&self, [pressure]: [f32x16<S>; 1]) -> [f32x16<S>; 1] {
        let mut sum = self.deviation(0, pressure) * self.weights[0];
        for n in 1..self.count.min(MOST_MEMBRANES) {
            sum = self.deviation(n, pressure).mul_add(self.weights[n], sum);
        }
        [sum]
    }

    #[inline(always)]
    fn slopes(&self, [pressure]: [f32x16<S>; 1]) -> [[f32x16<S>; 1]; 1] {
        let mut sum = f32x16::splat(pressure.simd, 0.0);
        for n in 0..self.count.min(MOST_MEMBRANES) {
            let Excess { over_threshold, over_fold, .. } = self.excess(n, pressure);
            sum = over_threshold.simd_gt(0.0).select(sum + self.threshold_bend * self.weights[n], sum);
            sum = over_fold.simd_gt(0.0).select(sum + self.fold_end_bend * self.weights[n], sum);
        }
        [[sum]]
    }
}
