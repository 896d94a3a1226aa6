//! Elementary functions of sixteen lanes at once, by their power series. Each is several times as quick as
//! sixteen calls of the standard library, and holds only over the range that it states.

use std::f32::consts::PI;

use fearless_simd::{f32x16, prelude::*};

/// [`exp`] and [`ln`] bring their argument near the centre of the series in this many halving steps.
const HALVINGS: u32 = 5;
const SCALE: f32 = (1 << HALVINGS) as f32;

/// Returns 1 + x / d₁ (1 + x / d₂ (1 + …)), where the d are the `divisors`.
#[inline(always)]
fn series<S: Simd, const TERMS: usize>(x: f32x16<S>, divisors: [f32; TERMS]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, 1.0);
    for divisor in divisors.into_iter().rev() {
        sum = (x * divisor.recip()).mul_add(sum, 1.0);
    }
    sum
}

/// Returns e to the power of `x`, which must be under 4. The error is under 2e-7 where `x` is negative. An
/// `x` under -16 counts as -16.
#[inline(always)]
pub(crate) fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let small = x.max(-16.0) * SCALE.recip();
    // The squaring works on the power minus 1, so that a result near 1 keeps its precision.
    let mut excess = small * series(small, [2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    for _ in 0..HALVINGS {
        excess *= excess + 2.0;
    }
    excess + 1.0
}

/// Returns the natural logarithm of `x`, from 1 to 100, within 1e-5.
#[inline(always)]
pub(crate) fn ln<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let mut root = x;
    for _ in 0..HALVINGS {
        root = root.sqrt();
    }
    // The logarithm is twice the inverse hyperbolic tangent of this ratio.
    let ratio = (root - 1.0) / (root + 1.0);
    ratio * series(ratio * ratio, [3.0, 5.0 / 3.0]) * (2.0 * SCALE)
}

/// Returns the sine and the cosine of an angle of so many `turns`, within 1e-6.
#[inline(always)]
pub(crate) fn sin_cos<S: Simd>(turns: f32x16<S>) -> [f32x16<S>; 2] {
    let half_angle = (turns - turns.round_ties_even()) * PI;
    let square = -(half_angle * half_angle);
    let half_sine = half_angle * series(square, [6.0, 20.0, 42.0, 72.0, 110.0]);
    let half_cosine = series(square, [2.0, 12.0, 30.0, 56.0, 90.0, 132.0]);
    [half_sine * half_cosine * 2.0, (half_sine * half_sine).mul_add(-2.0, 1.0)]
}

/// Does what [`crate::blocks::units::smoothstep`] does, in each lane.
#[inline(always)]
pub(crate) fn smoothstep<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let x = x.max(0.0).min(1.0);
    x * x * x.mul_add(-2.0, 3.0)
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::assert_within;

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    #[test]
    fn each_function_keeps_its_stated_error_over_its_stated_range() {
        for path in VectorPath::available() {
            dispatch!(path.level, simd => for step in 0..=5000 {
                let fraction = step as f32 / 5000.0;
                let error = |value: f32, exact: f64| (f64::from(value) - exact).abs();
                let x = -16.0 * fraction * fraction;
                assert_within!(error(exp(f32x16::splat(simd, x))[0], f64::from(x).exp()), ..2e-7, "exp {x}");
                let x = 1.0 + 99.0 * fraction;
                assert_within!(error(ln(f32x16::splat(simd, x))[0], f64::from(x).ln()), ..1e-5, "ln {x}");
                let turns = 41.3 * fraction - 1.0;
                let [sin, cos] = sin_cos(f32x16::splat(simd, turns));
                let angle = std::f64::consts::TAU * f64::from(turns);
                assert_within!(error(sin[0], angle.sin()).max(error(cos[0], angle.cos())), ..1e-6, "{turns}");
            });
        }
    }
}
