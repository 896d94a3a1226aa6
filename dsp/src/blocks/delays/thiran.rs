//! Thiran all-pass filters: a delay that is flat at low frequencies and loses nothing at any.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;
use num_complex::Complex64;

/// The coefficients of the all-pass `(a2 + a1 z⁻¹ + z⁻²) / (1 + a1 z⁻¹ + a2 z⁻²)`, for one filter or for a
/// vector of them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Allpass<T = f32> {
    pub a1: T,
    pub a2: T,
}

impl<T> Allpass<T>
where
    T: Copy + Add<f32, Output = T> + Sub<f32, Output = T> + Mul<f32, Output = T>,
    T: Mul<Output = T> + Div<Output = T>,
{
    /// Returns Thiran's second-order filter for `delay` samples (Zhang et al., equation 3). It is stable for
    /// a delay above 1.
    #[inline(always)]
    pub(crate) fn second_order(delay: T) -> Self {
        let ratio = (delay - 2.0) / (delay + 1.0);
        Self { a1: ratio * -2.0, a2: ratio * (delay - 1.0) / (delay + 2.0) }
    }
}

impl Allpass {
    /// Returns Thiran's first-order filter for `delay` samples, followed by one more whole sample.
    pub(crate) fn first_order(delay: f32) -> Self {
        Self { a1: (1.0 - delay) / (1.0 + delay), a2: 0.0 }
    }

    /// Returns the delay in samples of a sinusoid at `omega` radians a sample, where `unit_delay` is
    /// `exp(-i omega)`. It works in `f64`, because a bass string's poles lie very near 1.
    pub(crate) fn phase_delay(self, omega: f64, unit_delay: Complex64) -> f64 {
        let denominator = 1.0 + (f64::from(self.a1) + f64::from(self.a2) * unit_delay) * unit_delay;
        2.0 + 2.0 * denominator.arg() / omega
    }
}

impl<V> Allpass<V> {
    /// Computes one output in direct form I, from `x` and the last two inputs and outputs, newest first. That
    /// form keeps only true signals as its state, so its coefficients can change while it runs.
    #[inline(always)]
    pub(crate) fn step<S: Simd>(self, x: V, inputs: [V; 2], outputs: [V; 2]) -> V
    where
        V: SimdFloat<S, Element = f32>,
    {
        // The last output comes in last, so that the next sample waits for one operation only.
        (-self.a1).mul_add(outputs[0], self.a2.mul_add(x - outputs[1], self.a1.mul_add(inputs[0], inputs[1])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coefficients_are_those_of_table_1_in_zhang_et_al() {
        for (delay, a1, a2) in [(15.5236_f32, -1.6369, 0.6783), (1.8566, 0.1004, -0.0112)] {
            let filter = Allpass::second_order(delay);
            assert!((filter.a1 - a1).abs() < 1e-4 && (filter.a2 - a2).abs() < 1e-4, "{filter:?}");
        }
    }

    #[test]
    fn a_fractional_delay_is_within_a_hundredth_of_a_sample_up_to_a_twelfth_of_the_sample_rate() {
        let omega = std::f64::consts::TAU / 12.0;
        for delay in [1.5_f32, 1.8, 2.2, 2.5] {
            let actual = Allpass::second_order(delay).phase_delay(omega, Complex64::cis(-omega));
            assert!((actual - f64::from(delay)).abs() < 0.01, "{delay} came out as {actual}");
        }
    }
}
