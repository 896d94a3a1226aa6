//! The silk membranes over a gourd's holes. Each is a waveshaper that is linear up to a threshold, and folds
//! or clips past it.
//!
//! Pressures and thresholds are on a scale where a stroke peaks at 1. A membrane's deviation is its
//! displacement minus that of a linear membrane. The paper is that of Godlovitch et al.

use fearless_simd::{f32x16, prelude::*};

use super::{GourdPatch, Shape};
use crate::blocks::delay_free::Nonlinearity;
use crate::blocks::vector::{Lanes, RUN};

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

/// A pair of corners of a membrane's curve, one for each direction. The curve is straight between them.
#[derive(Clone, Copy, Default)]
struct Knee {
    lowest: f32,
    highest: f32,
    /// The slope changes by this much past either corner.
    bend: f32,
}

impl Knee {
    /// Returns how far `pressure` lies past a corner, with its sign, or 0 if it lies between them.
    #[inline(always)]
    fn excess<S: Simd, V: SimdFloat<S, Element = f32>>(self, pressure: V) -> V {
        pressure - pressure.max(self.lowest).min(self.highest)
    }
}

/// The weighted sum of the membranes' deviations. Their linear part is left to the delay-free network, which
/// solves it exactly.
#[derive(Clone, Copy, Default)]
pub(crate) struct SummedDeviation {
    /// Each membrane's bends include its weight.
    knees: [[Knee; 2]; MOST_MEMBRANES],
    count: usize,
    steepest_slope: f32,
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

    /// Returns the least pressure that takes membrane `n` past the end of its fold.
    #[inline(always)]
    pub(crate) fn fold_end(&self, n: usize) -> f32 {
        let [_, fold] = self.knees(n, 1.0);
        fold.highest
    }

    /// Returns the knees of membrane `n`, at its threshold and at the end of its fold, with their bends times
    /// `gain`.
    #[inline(always)]
    fn knees(&self, n: usize, gain: f32) -> [Knee; 2] {
        let threshold = self.thresholds[n];
        let offset = self.offset * threshold;
        let knee = |reach: f32, bend: f32| Knee {
            lowest: -reach - offset,
            highest: reach - offset,
            bend: gain * bend,
        };
        [knee(threshold, self.threshold_bend), knee(FOLD_END * threshold, self.fold_end_bend)]
    }

    pub(crate) fn summed_deviation(&self) -> SummedDeviation {
        let mut knees = [[Knee::default(); 2]; MOST_MEMBRANES];
        for (n, knees) in knees.iter_mut().enumerate().take(self.count) {
            *knees = self.knees(n, self.weights[n]);
        }
        SummedDeviation { knees, count: self.count, steepest_slope: -self.threshold_bend }
    }

    /// Puts the mean deviation of membrane `n` over each step of a run into one `part` of `means`. This is
    /// antiderivative antialiasing: the mean is exact, even with a corner of the curve between two samples.
    /// Unless a pressure `PASSES_FOLD_END`, that knee adds exactly nothing, and is skipped.
    #[inline(always)]
    pub(crate) fn mean_deviations<S: Simd, const PASSES_FOLD_END: bool>(
        &self,
        simd: S,
        n: usize,
        steps: &Steps,
        part: usize,
        means: &mut [Lanes; RUN],
    ) {
        // The bends include the half that turns the sum of a step's two ends into their mean.
        let [threshold, fold] = self.knees(n, 0.5);
        let before = steps.pressures[0].load_part(simd, part);
        let mut last_threshold_excess = threshold.excess(before);
        let mut last_fold_excess = fold.excess(before);
        for (sample, mean) in means.iter_mut().enumerate() {
            let pressure = steps.pressures[sample + 1].load_part(simd, part);
            let threshold_excess = threshold.excess(pressure);
            let mut mean_of_ends = (threshold_excess + last_threshold_excess) * threshold.bend;
            let mut area = (threshold_excess - last_threshold_excess) * mean_of_ends;
            last_threshold_excess = threshold_excess;
            if PASSES_FOLD_END {
                let fold_excess = fold.excess(pressure);
                let fold_mean = (fold_excess + last_fold_excess) * fold.bend;
                area = (fold_excess - last_fold_excess).mul_add(fold_mean, area);
                mean_of_ends += fold_mean;
                last_fold_excess = fold_excess;
            }
            // A step that is too small to divide by takes the mean of the deviations at its two ends.
            let reciprocal = steps.reciprocals[sample].load_part(simd, part);
            mean.store_part(simd, part, reciprocal.simd_eq(0.0).select(mean_of_ends, area * reciprocal));
        }
    }
}

/// The steps that each gourd's pressure takes over a run.
#[derive(Clone, Default)]
pub(crate) struct Steps {
    /// The last sample of the run before comes first.
    pub pressures: [Lanes; 1 + RUN],
    /// Each is 1 over a step's change, or 0 where the change is too small to divide by.
    reciprocals: [Lanes; RUN],
}

impl Steps {
    #[inline(always)]
    pub(crate) fn find_reciprocals<S: Simd>(&mut self, simd: S, part: usize) {
        let zero = S::f32s::splat(simd, 0.0);
        for (sample, reciprocal) in self.reciprocals.iter_mut().enumerate() {
            let change = self.pressures[sample + 1].load_part(simd, part)
                - self.pressures[sample].load_part(simd, part);
            reciprocal.store_part(
                simd,
                part,
                change.abs().simd_lt(SMALLEST_STEP).select(zero, (zero + 1.0) / change),
            );
        }
    }
}

impl<S: Simd> Nonlinearity<f32x16<S>, 1> for SummedDeviation {
    #[inline(always)]
    fn lipschitz_constant(&self) -> f32 {
        self.steepest_slope
    }

    #[inline(always)]
    fn outputs(&self, [pressure]: [f32x16<S>; 1]) -> [f32x16<S>; 1] {
        let [threshold, fold] = self.knees[0];
        let mut threshold_sum = threshold.excess(pressure) * threshold.bend;
        let mut fold_sum = fold.excess(pressure) * fold.bend;
        for [threshold, fold] in self.knees.iter().take(self.count).skip(1) {
            threshold_sum = threshold.excess(pressure).mul_add(threshold.bend, threshold_sum);
            fold_sum = fold.excess(pressure).mul_add(fold.bend, fold_sum);
        }
        [threshold_sum + fold_sum]
    }

    #[inline(always)]
    fn slopes(&self, [pressure]: [f32x16<S>; 1]) -> [[f32x16<S>; 1]; 1] {
        let mut sum = f32x16::splat(pressure.simd, 0.0);
        for knee in self.knees.iter().take(self.count).flatten() {
            sum = knee.excess(pressure).simd_eq(0.0).select(sum, sum + knee.bend);
        }
        [[sum]]
    }
}
