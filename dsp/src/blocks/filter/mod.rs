//! First- and second-order filters by the bilinear transform, in forms that can be retuned as they run.

pub(crate) mod block;
pub(crate) mod equaliser;
pub(crate) mod upsampler;

use std::f32::consts::PI;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{LANES, Lanes};

/// Corner frequencies are limited to this fraction of the sample rate, because the prewarping tangent grows
/// without bound at a half.
const HIGHEST_CORNER: f32 = 0.45;

/// Returns the integrator gain that puts a filter's corner at `hz` after the bilinear transform.
pub(crate) fn prewarp(hz: f32, sample_rate: f32) -> f32 {
    (PI * (hz / sample_rate).min(HIGHEST_CORNER)).tan()
}

/// A first-order filter with a low-pass and a high-pass output, which add up to its input. Each call of
/// either method consumes one sample.
#[derive(Clone, Debug, Default)]
pub(crate) struct OnePole {
    coefficient: f32,
    state: f32,
}

impl OnePole {
    pub(crate) fn new(hz: f32, sample_rate: f32) -> Self {
        let g = prewarp(hz, sample_rate);
        Self { coefficient: g / (1.0 + g), state: 0.0 }
    }

    pub(crate) fn reset(&mut self) {
        self.state = 0.0;
    }

    #[inline(always)]
    pub(crate) fn low_pass(&mut self, x: f32) -> f32 {
        let scaled_input = 2.0 * self.coefficient * (x + SUBNORMAL_GUARD);
        let before = self.state;
        self.state = (before + scaled_input) - 2.0 * self.coefficient * before;
        0.5 * (before + self.state)
    }

    #[inline(always)]
    pub(crate) fn high_pass(&mut self, x: f32) -> f32 {
        x - self.low_pass(x)
    }
}

/// The coefficients of a state-variable filter with trapezoidal integrators.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SvfCoefficients {
    /// The gain of each integrator, from [`prewarp`].
    pub g: f32,
    /// The damping is 1 / Q.
    pub damping: f32,
    /// The factor 1 / (1 + g (g + damping)) solves the filter's own delay-free loop.
    pub normaliser: f32,
}

impl SvfCoefficients {
    pub(crate) fn new(hz: f32, q: f32, sample_rate: f32) -> Self {
        let g = prewarp(hz, sample_rate);
        let damping = 1.0 / q;
        Self { g, damping, normaliser: 1.0 / (1.0 + g * (g + damping)) }
    }

    /// Returns the band-pass's frequency response, which is 1 at its peak, at a frequency that went through
    /// [`prewarp`].
    pub(crate) fn band_response(&self, prewarped: f32) -> Complex32 {
        let width = Complex32::new(0.0, self.damping * self.g * prewarped);
        width / (width + (self.g * self.g - prewarped * prewarped))
    }
}

/// The three outputs of a state-variable filter. They add up to its input; `band` is 1 at its peak.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bands {
    pub low: f32,
    pub band: f32,
    pub high: f32,
}

/// The states of a state-variable filter's two integrators. The caller keeps the coefficients.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SvfState(pub [f32; 2]);

impl SvfState {
    /// Filters one sample, and returns the low-pass, band-pass and high-pass outputs.
    #[inline(always)]
    pub(crate) fn split(&mut self, coefficients: &SvfCoefficients, x: f32) -> Bands {
        let SvfCoefficients { g, damping, normaliser } = *coefficients;
        let [first, second] = self.0;
        let band = normaliser * first + normaliser * g * (x + SUBNORMAL_GUARD) - normaliser * g * second;
        let low = second + g * band;
        self.0 = [2.0 * band - (first - SUBNORMAL_GUARD), second + 2.0 * g * band];
        Bands { low, band: damping * band, high: x - damping * band - low }
    }
}

/// Sixteen state-variable band-passes, one in each vector lane, with a gain of 1 at the peak. The caller
/// keeps the two integrator states.
#[derive(Clone, Copy, Default)]
pub(crate) struct LaneBandPasses {
    g: Lanes,
    normaliser: Lanes,
    damping: Lanes,
}

impl LaneBandPasses {
    /// Builds the filters from a function that gives each lane's coefficients.
    pub(crate) fn new(coefficients: impl Fn(usize) -> SvfCoefficients) -> Self {
        let mut bands = Self::default();
        for lane in 0..LANES {
            bands.tune(lane, coefficients(lane));
        }
        bands
    }

    pub(crate) fn tune(&mut self, lane: usize, SvfCoefficients { g, damping, normaliser }: SvfCoefficients) {
        self.g[lane] = g;
        self.damping[lane] = damping;
        self.normaliser[lane] = normaliser;
    }

    /// Filters one sample in each lane, as [`Self::step`] does, but returns the high-pass output.
    #[inline(always)]
    pub(crate) fn high_pass<S: Simd>(&self, states: &mut [f32x16<S>; 2], input: f32x16<S>) -> f32x16<S> {
        let before = states[1];
        let band = self.step(states, input);
        // The low-pass output is the mean of the second integrator's state before and after the step.
        input - band - (before + states[1]) * 0.5
    }

    /// Returns the gain from the input to the band-pass output within the same sample.
    #[inline(always)]
    pub(crate) fn feedthrough<S: Simd>(&self, simd: S) -> f32x16<S> {
        self.damping.load(simd) * self.normaliser.load(simd) * self.g.load(simd)
    }

    /// Returns what the next band-pass output would be with no input.
    #[inline(always)]
    pub(crate) fn past<S: Simd>(&self, [first, second]: &[f32x16<S>; 2]) -> f32x16<S> {
        let simd = first.simd;
        (self.damping.load(simd) * self.normaliser.load(simd)) * (-self.g.load(simd)).mul_add(*second, *first)
    }

    /// Filters one sample in each lane, and returns the band-pass output.
    #[inline(always)]
    pub(crate) fn step<S: Simd>(&self, [first, second]: &mut [f32x16<S>; 2], input: f32x16<S>) -> f32x16<S> {
        let g = self.g.load(input.simd);
        let normaliser = self.normaliser.load(input.simd);
        let band = (normaliser * g).mul_add(input, normaliser * (-g).mul_add(*second, *first));
        *first = band.mul_sub(2.0, *first - SUBNORMAL_GUARD);
        *second = (g + g).mul_add(band, *second + SUBNORMAL_GUARD);
        band * self.damping.load(input.simd)
    }
}

/// A first-order shelf that can only take treble away. It takes three operations a sample, so it suits loops
/// that run in vector lanes. With state `s`, they are `y = x - cut (x - s)`, then `s += coefficient (x - s)`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LossShelf {
    pub coefficient: f32,
}

impl LossShelf {
    pub(crate) fn new(hz: f32, sample_rate: f32) -> Self {
        let g = prewarp(hz, sample_rate);
        Self { coefficient: 2.0 * g / (1.0 + g) }
    }

    /// Returns the `cut` that loses `nepers` far above the corner. The gain is then at most 1 everywhere.
    pub(crate) fn cut(self, nepers: f32) -> f32 {
        -(-nepers).exp_m1() * (1.0 - 0.5 * self.coefficient)
    }

    /// Returns the frequency response at omega radians a sample, where `unit_delay` is `exp(-i omega)`.
    pub(crate) fn response(self, cut: f32, unit_delay: Complex32) -> Complex32 {
        let change = 1.0 - unit_delay;
        1.0 - cut * change / (change + self.coefficient * unit_delay)
    }
}
