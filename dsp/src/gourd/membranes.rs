//! The silk over a gourd's holes: linear up to a threshold, and past it folded or clipped.

use fearless_simd::{f32x16, prelude::*};

use super::{GourdPatch, Shape};
use crate::blocks::delay_free::Nonlinearity;
use crate::blocks::vector::RUN;

pub(crate) const MOST_MEMBRANES: usize = 5;

/// The oldest membranes' first threshold, against a stroke that peaks at 1.
const OLDEST_THRESHOLD: f32 = 1.0;
/// The offset at full Asymmetry, in thresholds. Short of 1, so that quiet notes stay clean.
const FULL_OFFSET: f32 = 0.8;
/// A fold that starts at one threshold reaches the other at this many.
const FOLD_END: f32 = 3.0;
/// Two samples closer than this are too close to divide by their difference.
const SMALLEST_STEP: f32 = 1e-4;

/// The same in every gourd of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Membranes {
    /// The paper's A sⁿ, against a stroke that peaks at 1.
    pub thresholds: [f32; MOST_MEMBRANES],
    /// Each one is heard with this weight. They add up to 1, and one that is not there has none.
    pub weights: [f32; MOST_MEMBRANES],
    /// Those up to this index have a weight.
    pub count: usize,
    /// The paper's c, in thresholds.
    pub offset: f32,
    /// How the slope changes at the threshold, and at the end of the fold.
    pub bends: [f32; 2],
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
            bends: match patch.shape {
                Shape::Clip => [-1.0, 0.0],
                Shape::Fold => [-2.0, 0.0],
                Shape::FoldThenClip => [-2.0, 1.0],
            },
        }
    }

    /// The least pressure that makes membrane `n` buzz.
    #[inline(always)]
    pub(crate) fn onset(&self, n: usize) -> f32 {
        self.thresholds[n] * (1.0 - self.offset)
    }

    /// The pressure as membrane `n` feels it, and how far that is past its threshold and its fold's end.
    #[inline(always)]
    fn excess<S: Simd>(&self, n: usize, pressure: f32x16<S>) -> [f32x16<S>; 3] {
        let threshold = self.thresholds[n];
        let felt = pressure + self.offset * threshold;
        [felt, (felt.abs() - threshold).max(0.0), (felt.abs() - FOLD_END * threshold).max(0.0)]
    }

    /// How far membrane `n` is from where a linear one would be.
    #[inline(always)]
    fn deviation<S: Simd>(&self, n: usize, pressure: f32x16<S>) -> f32x16<S> {
        let [felt, past, beyond] = self.excess(n, pressure);
        // Both bends together always pull back towards the middle.
        -past.mul_add(self.bends[0], beyond * self.bends[1]).copysign(felt)
    }

    /// The mean deviation of membrane `n` over each step from the pressure `before` through a run of `pressures`.
    /// Taken exactly, from its antiderivative, so that a corner between two samples does not alias.
    #[inline(always)]
    pub(crate) fn mean_deviations<S: Simd>(
        &self,
        n: usize,
        before: f32x16<S>,
        pressures: &[f32x16<S>; RUN],
        reciprocals: &[f32x16<S>; RUN],
    ) -> [f32x16<S>; RUN] {
        let [_, mut was_past, mut was_beyond] = self.excess(n, before);
        let mut means = [was_past; RUN];
        for ((mean, &pressure), &reciprocal) in means.iter_mut().zip(pressures).zip(reciprocals) {
            let [felt, past, beyond] = self.excess(n, pressure);
            let sums =
                [(past + was_past) * (0.5 * self.bends[0]), (beyond + was_beyond) * (0.5 * self.bends[1])];
            let area = (past - was_past).mul_add(sums[0], (beyond - was_beyond) * sums[1]);
            *mean = reciprocal.simd_eq(0.0).select(-(sums[0] + sums[1]).copysign(felt), area * reciprocal);
            was_past = past;
            was_beyond = beyond;
        }
        means
    }
}

/// One over the change between two neighbouring samples; 0 where that is too small to divide by.
#[inline(always)]
pub(crate) fn reciprocal_of_step<S: Simd>(from: f32x16<S>, to: f32x16<S>) -> f32x16<S> {
    let change = to - from;
    let one = f32x16::splat(to.simd, 1.0);
    change.abs().simd_lt(SMALLEST_STEP).select(f32x16::splat(to.simd, 0.0), one / change)
}

/// The membranes' shared deviation. Their linear part is left to the network, which solves it exactly.
impl<S: Simd> Nonlinearity<f32x16<S>, 1> for Membranes {
    #[inline(always)]
    fn steepest(&self) -> f32 {
        -self.bends[0]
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
            let [_, past, beyond] = self.excess(n, pressure);
            for (excess, bend) in [past, beyond].into_iter().zip(self.bends) {
                sum = excess.simd_gt(0.0).select(sum + bend * self.weights[n], sum);
            }
        }
        [[sum]]
    }
}
