//! Networks whose feedback loops have no delay in them, after Avanzini, Fontana and Rocchesso.
//!
//! A network has `L` linear blocks, `y = b x + q`, where `q` is what their past contributes, and `N`
//! nonlinear ones, `y = f(x)`. Each block's input is a weighted sum of outputs plus a signal from outside.
//! [`Network::reduce`] eliminates the linear blocks once, which leaves `y = f(W y + known)` to be solved each
//! sample. It works on `f32`, or on a vector of independent networks, and adds no delay.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::{f32x16, prelude::*};

/// The most evaluations of the nonlinearity in one sample.
const MOST_ITERATIONS: usize = 12;

/// Fixed-point iteration converges under a bound of 1, but only under this is it surely done in time.
const FIXED_POINT_BOUND: f32 = 0.4;

pub(crate) trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// A constant of the same kind.
    fn constant(self, value: f32) -> Self;
    fn magnitude(self) -> Self;
    fn largest(self) -> f32;
    /// Whether every lane is at most `limit`. NaN is not.
    fn is_within(self, limit: Self) -> bool;
    /// `a` in the lanes that are less than `other`, else `b`.
    fn if_less(self, other: Self, a: Self, b: Self) -> Self;
}

impl Number for f32 {
    fn constant(self, value: f32) -> Self {
        value
    }

    fn magnitude(self) -> Self {
        self.abs()
    }

    fn largest(self) -> f32 {
        self
    }

    fn is_within(self, limit: Self) -> bool {
        self <= limit
    }

    fn if_less(self, other: Self, a: Self, b: Self) -> Self {
        if self < other { a } else { b }
    }
}

impl<S: Simd> Number for f32x16<S> {
    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn largest(self) -> f32 {
        self.reduce_max()
    }

    #[inline(always)]
    fn is_within(self, limit: Self) -> bool {
        self.simd_le(limit).all_true()
    }

    #[inline(always)]
    fn if_less(self, other: Self, a: Self, b: Self) -> Self {
        self.simd_lt(other).select(a, b)
    }
}

pub(crate) trait Nonlinearity<T, const N: usize> {
    /// No row of [`Self::slopes`] has magnitudes that add up to more than this: the Lipschitz constant.
    fn steepest(&self) -> f32;
    fn outputs(&self, inputs: [T; N]) -> [T; N];
    /// Row `i` holds the derivatives of output `i`.
    fn slopes(&self, inputs: [T; N]) -> [[T; N]; N];
}

/// Each matrix has a row for each input that it feeds. No nonlinear block feeds another directly: put a
/// linear block with a gain of 1 between them.
pub(crate) struct Network<T, const L: usize, const N: usize> {
    /// Each linear block's `b`.
    pub feedthrough: [T; L],
    pub linear_from_linear: [[T; L]; L],
    pub linear_from_nonlinear: [[T; N]; L],
    pub nonlinear_from_linear: [[T; L]; N],
}

pub(crate) struct Solver<T, const L: usize, const N: usize> {
    network: Network<T, L, N>,
    /// The inverse of the paper's `F`, which solves the loops among the linear blocks.
    inverse: [[T; L]; L],
    /// The paper's `W1`: from the nonlinear outputs back to their inputs.
    coupling: [[T; N]; N],
    /// The largest of its rows' summed magnitudes.
    coupling_norm: f32,
}

/// One sample's signals.
pub(crate) struct Solution<T, const L: usize, const N: usize> {
    pub linear_inputs: [T; L],
    pub nonlinear_outputs: [T; N],
}

impl<T: Number, const L: usize, const N: usize> Network<T, L, N> {
    /// Equations 6 to 8. The linear blocks' own loops must have a gain under 1 within the sample.
    #[inline(always)]
    pub(crate) fn reduce(self) -> Solver<T, L, N> {
        let zero = self.feedthrough[0].constant(0.0);
        let mut loops = self.linear_from_linear;
        for row in &mut loops {
            *row = times(*row, self.feedthrough);
        }
        let inverse = invert_identity_minus(loops);
        let mut coupling = [[zero; N]; N];
        let mut norm = [zero; N];
        for from in 0..N {
            let mut unit = [zero; N];
            unit[from] = zero.constant(1.0);
            let linear_inputs = apply(&inverse, apply(&self.linear_from_nonlinear, unit));
            let column = apply(&self.nonlinear_from_linear, times(linear_inputs, self.feedthrough));
            for to in 0..N {
                coupling[to][from] = column[to];
                norm[to] = norm[to] + column[to].magnitude();
            }
        }
        let mut coupling_norm = 0.0;
        for norm in norm {
            coupling_norm = norm.largest().max(coupling_norm);
        }
        Solver { network: self, inverse, coupling, coupling_norm }
    }
}

impl<T: Number, const L: usize, const N: usize> Solver<T, L, N> {
    /// Solves one sample from the linear blocks' `past` (`q`) and the signals that enter them from
    /// `outside`. It starts from `guess`, best the last sample's nonlinear outputs, and stops when those are
    /// within `tolerance`. If they never are, it returns the nearest that it met, which is always a value of
    /// the nonlinearity for a finite input.
    #[inline(always)]
    pub(crate) fn solve(
        &self,
        nonlinearity: &impl Nonlinearity<T, N>,
        past: [T; L],
        outside: [T; L],
        guess: [T; N],
        tolerance: f32,
    ) -> Solution<T, L, N> {
        let Network { feedthrough, linear_from_linear, linear_from_nonlinear, nonlinear_from_linear } =
            &self.network;
        let unforced = apply(&self.inverse, plus(apply(linear_from_linear, past), outside));
        let known = apply(nonlinear_from_linear, plus(times(unforced, *feedthrough), past));
        let bound = nonlinearity.steepest() * self.coupling_norm;
        let nonlinear_outputs = if bound < FIXED_POINT_BOUND {
            self.iterate(nonlinearity, known, guess, bound / (1.0 - FIXED_POINT_BOUND), tolerance)
        } else {
            self.newton(nonlinearity, known, guess, tolerance)
        };
        let linear_inputs =
            plus(unforced, apply(&self.inverse, apply(linear_from_nonlinear, nonlinear_outputs)));
        Solution { linear_inputs, nonlinear_outputs }
    }

    /// Equation 11. What is left of the error is at most `remainder` times the last step.
    #[inline(always)]
    fn iterate(
        &self,
        f: &impl Nonlinearity<T, N>,
        known: [T; N],
        mut y: [T; N],
        remainder: f32,
        tolerance: f32,
    ) -> [T; N] {
        for _ in 0..MOST_ITERATIONS {
            let next = f.outputs(plus(apply(&self.coupling, y), known));
            let step = distance(next, y);
            y = next;
            if (step * step.constant(remainder)).is_within(step.constant(tolerance)) {
                break;
            }
        }
        y
    }

    /// Equation 10. A step that makes things worse, as one across a corner can, is taken back by half.
    #[inline(always)]
    fn newton(&self, f: &impl Nonlinearity<T, N>, known: [T; N], mut y: [T; N], tolerance: f32) -> [T; N] {
        let mut best_miss = y[0].constant(f32::MAX);
        let mut best = y;
        let mut result = y;
        for _ in 0..MOST_ITERATIONS {
            let inputs = plus(apply(&self.coupling, y), known);
            let outputs = f.outputs(inputs);
            let miss = distance(outputs, y);
            let mut residual = outputs;
            let mut round_trip = f.slopes(inputs);
            for (row, (slopes, residual)) in round_trip.iter_mut().zip(&mut residual).enumerate() {
                *residual = *residual - y[row];
                let through = *slopes;
                for (column, slope) in slopes.iter_mut().enumerate() {
                    *slope = miss.constant(0.0);
                    for (through, coupling) in through.iter().zip(&self.coupling) {
                        *slope = *slope + *through * coupling[column];
                    }
                }
            }
            let stepped = plus(y, apply(&invert_identity_minus(round_trip), residual));
            for i in 0..N {
                let halfway = (best[i] + y[i]) * miss.constant(0.5);
                result[i] = miss.if_less(best_miss, outputs[i], result[i]);
                best[i] = miss.if_less(best_miss, y[i], best[i]);
                y[i] = miss.if_less(best_miss, stepped[i], halfway);
            }
            best_miss = miss.if_less(best_miss, miss, best_miss);
            if best_miss.is_within(miss.constant(tolerance)) {
                break;
            }
        }
        result
    }
}

#[inline(always)]
fn plus<T: Number, const K: usize>(mut a: [T; K], b: [T; K]) -> [T; K] {
    for (a, b) in a.iter_mut().zip(b) {
        *a = *a + b;
    }
    a
}

#[inline(always)]
fn times<T: Number, const K: usize>(mut a: [T; K], b: [T; K]) -> [T; K] {
    for (a, b) in a.iter_mut().zip(b) {
        *a = *a * b;
    }
    a
}

#[inline(always)]
fn distance<T: Number, const K: usize>(a: [T; K], b: [T; K]) -> T {
    let mut sum = (a[0] - b[0]).magnitude();
    for index in 1..K {
        sum = sum + (a[index] - b[index]).magnitude();
    }
    sum
}

#[inline(always)]
fn apply<T: Number, const R: usize, const C: usize>(matrix: &[[T; C]; R], vector: [T; C]) -> [T; R] {
    let mut result = [vector[0]; R];
    for (sum, row) in result.iter_mut().zip(matrix) {
        *sum = row[0] * vector[0];
        for column in 1..C {
            *sum = *sum + row[column] * vector[column];
        }
    }
    result
}

/// The inverse of the identity less `matrix`, by Gauss-Jordan elimination in place. Without pivoting, which
/// lanes cannot do, and which a loop gain under 1 does not need.
#[inline(always)]
fn invert_identity_minus<T: Number, const K: usize>(mut matrix: [[T; K]; K]) -> [[T; K]; K] {
    let zero = matrix[0][0].constant(0.0);
    let one = matrix[0][0].constant(1.0);
    for (index, row) in matrix.iter_mut().enumerate() {
        for (column, value) in row.iter_mut().enumerate() {
            *value = if column == index { one } else { zero } - *value;
        }
    }
    for pivot in 0..K {
        let scale = one / std::mem::replace(&mut matrix[pivot][pivot], one);
        let pivot_row = times(matrix[pivot], [scale; K]);
        for row in &mut matrix {
            let factor = zero - std::mem::replace(&mut row[pivot], zero);
            *row = plus(*row, times(pivot_row, [factor; K]));
        }
        matrix[pivot] = pivot_row;
    }
    matrix
}

#[cfg(test)]
mod tests;
