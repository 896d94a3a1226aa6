//! Networks whose feedback loops have no delay in them, after Avanzini, Fontana and Rocchesso.
//!
//! A network has `L` linear blocks, `y = b x + q`, where `q` is what their past contributes, and `N`
//! nonlinear ones, `y = f(x)`. Each block's input is a weighted sum of outputs plus a signal from outside.
//! [`Network::reduce`] eliminates the linear blocks once, which leaves `y = f(W y + known)` to be solved each
//! sample. It works on `f32`, or on a vector of independent networks, and adds no delay.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::{f32x16, prelude::*};

/// The solver evaluates the nonlinearity at most this many times in one sample.
const MAX_ITERATIONS: usize = 12;

/// Fixed-point iteration is used when the loop's Lipschitz bound is under this value, and Newton's method
/// otherwise. The iteration converges for any bound under 1, but near 1 it needs more than
/// [`MAX_ITERATIONS`].
const FIXED_POINT_BOUND: f32 = 0.4;

/// The arithmetic that the solver needs, for one `f32` or for a vector of independent lanes.
pub(crate) trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// Returns `value` in every lane. `self` only supplies the type and its SIMD token.
    fn constant(self, value: f32) -> Self;
    /// Returns `self` times `factor`, plus `addend`.
    fn times_plus(self, factor: Self, addend: Self) -> Self;
    fn magnitude(self) -> Self;
    /// Returns the value of the largest lane.
    fn largest(self) -> f32;
    /// Returns whether every lane is at most `limit`. A NaN lane makes it false.
    fn is_within(self, limit: Self) -> bool;
    /// Returns `a` in the lanes where `self` is less than `other`, and `b` in the rest.
    fn if_less(self, other: Self, a: Self, b: Self) -> Self;
}

impl Number for f32 {
    fn constant(self, value: f32) -> Self {
        value
    }

    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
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
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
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

/// The `N` nonlinear blocks of a network, as one function from `N` inputs to `N` outputs.
pub(crate) trait Nonlinearity<T, const N: usize> {
    /// Returns the Lipschitz constant: no row of [`Self::slopes`] has magnitudes that add up to more.
    fn lipschitz_constant(&self) -> f32;
    fn outputs(&self, inputs: [T; N]) -> [T; N];
    /// Returns the Jacobian, in which row `i` holds the derivatives of output `i`.
    fn slopes(&self, inputs: [T; N]) -> [[T; N]; N];
}

/// Each matrix has a row for each input that it feeds. No nonlinear block feeds another directly: put a
/// linear block with a gain of 1 between them.
pub(crate) struct Network<T, const L: usize, const N: usize> {
    /// Each linear block's `b`, which is the gain from its input to its output within the same sample.
    pub feedthrough: [T; L],
    pub linear_from_linear: [[T; L]; L],
    pub linear_from_nonlinear: [[T; N]; L],
    pub nonlinear_from_linear: [[T; L]; N],
}

pub(crate) struct Solver<T, const L: usize, const N: usize> {
    /// The inverse of the paper's `F`, which solves the loops among the linear blocks. It maps the signals
    /// from outside to the linear blocks' inputs, as the next two map the linear blocks' past and the
    /// nonlinear outputs.
    inverse: [[T; L]; L],
    linear_from_past: [[T; L]; L],
    linear_from_nonlinear: [[T; N]; L],
    /// These map the signals from outside, and the linear blocks' past, to the nonlinear inputs.
    known_from_outside: [[T; L]; N],
    known_from_past: [[T; L]; N],
    /// The paper's `W1`, which maps the nonlinear outputs back to their inputs.
    coupling: [[T; N]; N],
    /// The infinity norm of `coupling`, in the lane where it is largest.
    coupling_norm: f32,
}

/// One sample's signals.
pub(crate) struct Solution<T, const L: usize, const N: usize> {
    pub linear_inputs: [T; L],
    pub nonlinear_outputs: [T; N],
}

impl<T: Number, const L: usize, const N: usize> Network<T, L, N> {
    /// Eliminates the linear blocks, by the paper's equations 6 to 8. The linear blocks' own loops must have
    /// a gain under 1 within the sample.
    #[inline(always)]
    pub(crate) fn reduce(self) -> Solver<T, L, N> {
        let zero = self.feedthrough[0].constant(0.0);
        let mut loops = self.linear_from_linear;
        for row in &mut loops {
            *row = times(*row, self.feedthrough);
        }
        let inverse = invert_identity_minus(loops);
        let linear_from_past = product(&inverse, &self.linear_from_linear);
        let linear_from_nonlinear = product(&inverse, &self.linear_from_nonlinear);
        // This maps the linear blocks' inputs to the nonlinear inputs, within the sample.
        let mut through = self.nonlinear_from_linear;
        for row in &mut through {
            *row = times(*row, self.feedthrough);
        }
        let mut known_from_past = product(&through, &linear_from_past);
        for (row, direct) in known_from_past.iter_mut().zip(self.nonlinear_from_linear) {
            *row = plus(*row, direct);
        }
        let coupling = product(&through, &linear_from_nonlinear);
        let mut coupling_norm = 0.0;
        for row in coupling {
            coupling_norm = distance(row, [zero; N]).largest().max(coupling_norm);
        }
        let known_from_outside = product(&through, &inverse);
        Solver {
            inverse,
            linear_from_past,
            linear_from_nonlinear,
            known_from_outside,
            known_from_past,
            coupling,
            coupling_norm,
        }
    }
}

impl<T: Number, const L: usize, const N: usize> Solver<T, L, N> {
    /// Solves one sample from the linear blocks' `past` (`q`) and the signals that enter them from `outside`.
    /// The search starts from `guess`, for which the last sample's nonlinear outputs are best, and stops when
    /// the error is within `tolerance`. If the error never is, the best iterate is used, which is always a
    /// value of the nonlinearity for a finite input.
    #[inline(always)]
    pub(crate) fn solve(
        &self,
        nonlinearity: &impl Nonlinearity<T, N>,
        past: [T; L],
        outside: [T; L],
        guess: [T; N],
        tolerance: f32,
    ) -> Solution<T, L, N> {
        let unforced = apply_onto(&self.linear_from_past, past, apply(&self.inverse, outside));
        let known = apply_onto(&self.known_from_past, past, apply(&self.known_from_outside, outside));
        let bound = nonlinearity.lipschitz_constant() * self.coupling_norm;
        let nonlinear_outputs = if bound < FIXED_POINT_BOUND {
            self.iterate(nonlinearity, known, guess, bound / (1.0 - FIXED_POINT_BOUND), tolerance)
        } else {
            self.newton(nonlinearity, known, guess, tolerance)
        };
        let linear_inputs = apply_onto(&self.linear_from_nonlinear, nonlinear_outputs, unforced);
        Solution { linear_inputs, nonlinear_outputs }
    }

    /// Solves by fixed-point iteration, the paper's equation 11. The remaining error is at most
    /// `error_per_step` times the last step.
    #[inline(always)]
    fn iterate(
        &self,
        f: &impl Nonlinearity<T, N>,
        known: [T; N],
        mut y: [T; N],
        error_per_step: f32,
        tolerance: f32,
    ) -> [T; N] {
        for _ in 0..MAX_ITERATIONS {
            let next = f.outputs(apply_onto(&self.coupling, y, known));
            let step = distance(next, y);
            y = next;
            if (step * step.constant(error_per_step)).is_within(step.constant(tolerance)) {
                break;
            }
        }
        y
    }

    /// Solves by Newton-Raphson, the paper's equation 10. A step that makes the error worse, as a step across
    /// a corner of the nonlinearity can, is taken back by half.
    #[inline(always)]
    fn newton(&self, f: &impl Nonlinearity<T, N>, known: [T; N], mut y: [T; N], tolerance: f32) -> [T; N] {
        let mut best_error = y[0].constant(f32::MAX);
        let mut best = y;
        let mut result = y;
        for _ in 0..MAX_ITERATIONS {
            let inputs = apply_onto(&self.coupling, y, known);
            let outputs = f.outputs(inputs);
            let error = distance(outputs, y);
            let mut residual = outputs;
            let mut loop_jacobian = f.slopes(inputs);
            for (row, (slopes, residual)) in loop_jacobian.iter_mut().zip(&mut residual).enumerate() {
                *residual = *residual - y[row];
                let through = *slopes;
                for (column, slope) in slopes.iter_mut().enumerate() {
                    *slope = error.constant(0.0);
                    for (through, coupling) in through.iter().zip(&self.coupling) {
                        *slope = *slope + *through * coupling[column];
                    }
                }
            }
            let stepped = plus(y, apply(&invert_identity_minus(loop_jacobian), residual));
            for i in 0..N {
                let halfway = (best[i] + y[i]) * error.constant(0.5);
                result[i] = error.if_less(best_error, outputs[i], result[i]);
                best[i] = error.if_less(best_error, y[i], best[i]);
                y[i] = error.if_less(best_error, stepped[i], halfway);
            }
            best_error = error.if_less(best_error, error, best_error);
            if best_error.is_within(error.constant(tolerance)) {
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

/// Multiplies two arrays element by element.
#[inline(always)]
fn times<T: Number, const K: usize>(mut a: [T; K], b: [T; K]) -> [T; K] {
    for (a, b) in a.iter_mut().zip(b) {
        *a = *a * b;
    }
    a
}

/// Returns the sum of the absolute differences, which is the L1 distance.
#[inline(always)]
fn distance<T: Number, const K: usize>(a: [T; K], b: [T; K]) -> T {
    let mut sum = (a[0] - b[0]).magnitude();
    for index in 1..K {
        sum = sum + (a[index] - b[index]).magnitude();
    }
    sum
}

/// Multiplies a matrix by a column vector.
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

/// Adds the product of a matrix and a column vector to `sums`.
#[inline(always)]
fn apply_onto<T: Number, const R: usize, const C: usize>(
    matrix: &[[T; C]; R],
    vector: [T; C],
    mut sums: [T; R],
) -> [T; R] {
    for (sum, row) in sums.iter_mut().zip(matrix) {
        for (weight, value) in row.iter().zip(vector) {
            *sum = weight.times_plus(value, *sum);
        }
    }
    sums
}

/// Multiplies two matrices.
#[inline(always)]
fn product<T: Number, const R: usize, const K: usize, const C: usize>(
    left: &[[T; K]; R],
    right: &[[T; C]; K],
) -> [[T; C]; R] {
    let mut product = [[left[0][0].constant(0.0); C]; R];
    for (sums, weights) in product.iter_mut().zip(left) {
        for (&weight, row) in weights.iter().zip(right) {
            *sums = plus(*sums, times([weight; C], *row));
        }
    }
    product
}

/// Returns the inverse of the identity minus `matrix`, by Gauss-Jordan elimination in place. It does not
/// pivot: lanes cannot each choose their own row, and a loop gain under 1 does not need it.
#[inline(always)]
fn invert_identity_minus<T: Number, const K: usize>(mut matrix: [[T; K]; K]) -> [[T; K]; K] {
    let zero = matrix[0][0].constant(0.0);
    let one = matrix[0][0].constant(1.0);
    for (index, row) in matrix.iter_mut().enumerate() {
        for (column, value) in row.iter_mut().enumerate() {
            let identity = if column == index { one } else { zero };
            *value = identity - *value;
        }
    }
    for pivot in 0..K {
        let scale = one / matrix[pivot][pivot];
        matrix[pivot][pivot] = one;
        let pivot_row = times(matrix[pivot], [scale; K]);
        for row in &mut matrix {
            let factor = zero - row[pivot];
            row[pivot] = zero;
            *row = plus(*row, times(pivot_row, [factor; K]));
        }
        matrix[pivot] = pivot_row;
    }
    matrix
}

#[cfg(test)]
mod tests;
