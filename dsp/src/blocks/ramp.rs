//! A gain or mix that follows its knob without a click.

use fearless_simd::{f32x16, prelude::*};

/// How long a ramp takes to get most of the way, in seconds: two poles of this time constant each.
const TIME_CONSTANT: f32 = 0.006;

/// Closer than this to its target, a ramp lands on it, so that "0" really is off.
const ARRIVED: f32 = 1e-6;

/// A critically damped follower. Unlike a straight line it has no corner, so even a jump over the whole
/// range adds nothing to the treble.
#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    target: f32,
    /// Distances from the target: small numbers, which `f32` can take all the way to zero.
    lag: [f32; 2],
    coefficient: f32,
}

impl Ramp {
    /// A ramp at zero that will be stepped `step_rate` times a second.
    pub(crate) fn prepare(step_rate: f32) -> Self {
        Self::with_time_constant(TIME_CONSTANT, step_rate)
    }

    /// The same with two poles of another time constant, in seconds.
    pub(crate) fn with_time_constant(seconds: f32, step_rate: f32) -> Self {
        let coefficient = crate::blocks::units::smoothing_share(1.0 / step_rate, seconds);
        Self { target: 0.0, lag: [0.0; 2], coefficient }
    }

    pub(crate) fn aim(&mut self, target: f32) {
        self.lag = self.lag.map(|lag| lag + (self.target - target));
        self.target = target;
    }

    /// Lands on the target at once.
    pub(crate) fn settle(&mut self) {
        self.lag = [0.0; 2];
    }

    /// Whether it has come to rest at zero.
    pub(crate) fn is_off(&self) -> bool {
        self.target == 0.0 && self.lag == [0.0; 2]
    }

    /// Multiplies `samples` by the ramp, a step each.
    pub(crate) fn apply(&mut self, samples: &mut [f32]) {
        if self.lag == [0.0; 2] {
            samples.iter_mut().for_each(|sample| *sample *= self.target);
        } else {
            samples.iter_mut().for_each(|sample| *sample *= self.step());
        }
    }

    /// The next `length` steps, as a run.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(&mut self, simd: S, length: usize) -> f32x16<S> {
        let mut run = f32x16::splat(simd, self.target);
        if self.lag != [0.0; 2] {
            run.iter_mut().take(length).for_each(|value| *value = self.step());
        }
        run
    }

    #[inline(always)]
    pub(crate) fn step(&mut self) -> f32 {
        if self.lag != [0.0; 2] {
            self.lag[0] -= self.coefficient * self.lag[0];
            self.lag[1] += self.coefficient * (self.lag[0] - self.lag[1]);
            if self.lag[0].abs() + self.lag[1].abs() < ARRIVED {
                self.settle();
            }
        }
        self.target + self.lag[1]
    }
}
