//! First- and second-order filters by the bilinear transform, in forms that can be retuned as they run.

use std::f32::consts::PI;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{LANES, Lanes};

/// Corners are held under this fraction of the sample rate, where the transform's tangent is still tame.
const HIGHEST_CORNER: f32 = 0.45;

/// The gain of an integrator that puts a filter's corner at `hz`.
pub(crate) fn prewarp(hz: f32, sample_rate: f32) -> f32 {
    (PI * (hz / sample_rate).min(HIGHEST_CORNER)).tan()
}

/// A first-order high-pass and its complement.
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
        let pushed = 2.0 * self.coefficient * (x + SUBNORMAL_GUARD);
        let before = self.state;
        self.state = (before + pushed) - 2.0 * self.coefficient * before;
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
    /// The integrators' gain.
    pub g: f32,
    /// 1 / Q.
    pub damping: f32,
    /// 1 / (1 + g (g + damping)), which solves the filter's own delay-free loop.
    pub solved: f32,
}

impl SvfCoefficients {
    pub(crate) fn new(hz: f32, q: f32, sample_rate: f32) -> Self {
        let g = prewarp(hz, sample_rate);
        let damping = 1.0 / q;
        Self { g, damping, solved: 1.0 / (1.0 + g * (g + damping)) }
    }

    /// The response of the band-pass, 1 at its peak, at a frequency that went through [`prewarp`].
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

/// The state of a state-variable filter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TwoPole(pub [f32; 2]);

impl TwoPole {
    #[inline(always)]
    pub(crate) fn split(&mut self, resonance: &SvfCoefficients, x: f32) -> Bands {
        let SvfCoefficients { g, damping, solved } = *resonance;
        let [first, second] = self.0;
        let band = solved * first + solved * g * (x + SUBNORMAL_GUARD) - solved * g * second;
        let low = second + g * band;
        self.0 = [2.0 * band - (first - SUBNORMAL_GUARD), second + 2.0 * g * band];
        Bands { low, band: damping * band, high: x - damping * band - low }
    }
}

/// Sixteen band-passes, each 1 at its peak, in vector lanes. The caller keeps their two states.
#[derive(Clone, Copy, Default)]
pub(crate) struct LaneBands {
    g: Lanes,
    solved: Lanes,
    damping: Lanes,
}

impl LaneBands {
    pub(crate) fn new(resonance: impl Fn(usize) -> SvfCoefficients) -> Self {
        let mut bands = Self::default();
        (0..LANES).for_each(|lane| bands.tune(lane, resonance(lane)));
        bands
    }

    pub(crate) fn tune(&mut self, lane: usize, SvfCoefficients { g, damping, solved }: SvfCoefficients) {
        self.g[lane] = g;
        self.damping[lane] = damping;
        self.solved[lane] = solved;
    }

    /// Like [`Self::step`], for the filters' high-pass output.
    #[inline(always)]
    pub(crate) fn high_pass<S: Simd>(&self, states: &mut [f32x16<S>; 2], input: f32x16<S>) -> f32x16<S> {
        let before = states[1];
        input - self.step(states, input) - (before + states[1]) * 0.5
    }

    /// The fraction of the input that comes out within the same sample.
    #[inline(always)]
    pub(crate) fn feedthrough<S: Simd>(&self, simd: S) -> f32x16<S> {
        self.damping.load(simd) * self.solved.load(simd) * self.g.load(simd)
    }

    /// What the next output would be with no input.
    #[inline(always)]
    pub(crate) fn past<S: Simd>(&self, [first, second]: &[f32x16<S>; 2]) -> f32x16<S> {
        let simd = first.simd;
        (self.damping.load(simd) * self.solved.load(simd)) * (-self.g.load(simd)).mul_add(*second, *first)
    }

    #[inline(always)]
    pub(crate) fn step<S: Simd>(&self, [first, second]: &mut [f32x16<S>; 2], input: f32x16<S>) -> f32x16<S> {
        let g = self.g.load(input.simd);
        let solved = self.solved.load(input.simd);
        let band = (solved * g).mul_add(input, solved * (-g).mul_add(*second, *first));
        *first = band.mul_sub(2.0, *first - SUBNORMAL_GUARD);
        *second = (g + g).mul_add(band, *second + SUBNORMAL_GUARD);
        band * self.damping.load(input.simd)
    }
}

/// A first-order shelf that can only take treble away: `y = x - cut (x - s)`, then `s += coefficient (x - s)`.
/// Three operations a sample, so it suits loops that run in vector lanes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LossShelf {
    pub coefficient: f32,
}

impl LossShelf {
    pub(crate) fn new(hz: f32, sample_rate: f32) -> Self {
        let g = prewarp(hz, sample_rate);
        Self { coefficient: 2.0 * g / (1.0 + g) }
    }

    /// The `cut` that loses `nepers` far above the corner. The gain is then at most 1 everywhere.
    pub(crate) fn cut(self, nepers: f32) -> f32 {
        -(-nepers).exp_m1() * (1.0 - 0.5 * self.coefficient)
    }

    /// The response where one sample's delay is `unit_delay`.
    pub(crate) fn response(self, cut: f32, unit_delay: Complex32) -> Complex32 {
        let change = 1.0 - unit_delay;
        1.0 - cut * change / (change + self.coefficient * unit_delay)
    }
}
