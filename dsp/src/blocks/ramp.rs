//! Parameter smoothing, which lets a gain or a mix follow its knob without a click.

use fearless_simd::{f32x16, prelude::*};

/// Each of a ramp's two poles has this time constant by default. The ramp then covers nine tenths of a step
/// in 23 ms.
const TIME_CONSTANT_SECONDS: f32 = 0.006;

/// A ramp that is closer than this to its target lands on it, so that a gain of 0 really is off.
const SNAP_DISTANCE: f32 = 1e-6;

/// A critically damped smoother. Unlike a straight line it has no corner, so even a jump over the whole
/// range adds nothing to the treble.
#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    target: f32,
    /// The distance of each pole's output from the target. Distances are stored in place of values because
    /// `f32` can take them all the way to zero.
    lag: [f32; 2],
    coefficient: f32,
}

impl Ramp {
    /// Returns a ramp at zero that will be stepped `step_rate` times a second.
    pub(crate) fn prepare(step_rate: f32) -> Self {
        Self::with_time_constant(TIME_CONSTANT_SECONDS, step_rate)
    }

    /// Returns a ramp as [`Self::prepare`] does, but each pole has a time constant of `seconds`.
    pub(crate) fn with_time_constant(seconds: f32, step_rate: f32) -> Self {
        let coefficient = crate::blocks::units::smoothing_coefficient(1.0 / step_rate, seconds);
        Self { target: 0.0, lag: [0.0; 2], coefficient }
    }

    /// Sets a new target. The ramp carries on from its present value.
    pub(crate) fn set_target(&mut self, target: f32) {
        self.lag = self.lag.map(|lag| lag + (self.target - target));
        self.target = target;
    }

    /// Lands on the target at once.
    pub(crate) fn settle(&mut self) {
        self.lag = [0.0; 2];
    }

    /// Returns whether the ramp has come to rest at zero.
    pub(crate) fn is_off(&self) -> bool {
        self.target == 0.0 && self.lag == [0.0; 2]
    }

    /// Multiplies `samples` by the ramp, which advances one step for each sample.
    pub(crate) fn apply(&mut self, samples: &mut [f32]) {
        if self.lag == [0.0; 2] {
            for sample in samples {
                *sample *= self.target;
            }
        } else {
            for sample in samples {
                *sample *= self.step();
            }
        }
    }

    /// Advances by `length` steps, and returns their values as a run.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(&mut self, simd: S, length: usize) -> f32x16<S> {
        let mut run = f32x16::splat(simd, self.target);
        if self.lag != [0.0; 2] {
            for value in run.iter_mut().take(length) {
                *value = self.step();
            }
        }
        run
    }

    /// Advances by one step, and returns the new value.
    #[inline(always)]
    pub(crate) fn step(&mut self) -> f32 {
        if self.lag != [0.0; 2] {
            self.lag[0] -= self.coefficient * self.lag[0];
            self.lag[1] += self.coefficient * (self.lag[0] - self.lag[1]);
            if self.lag[0].abs() + self.lag[1].abs() < SNAP_DISTANCE {
                self.settle();
            }
        }
        self.target + self.lag[1]
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::{Sound, assert_within};

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    /// Returns the first half second of a ramp from 0 to 1.
    fn rise(rate: f32) -> Sound {
        let mut ramp = Ramp::prepare(rate);
        ramp.set_target(1.0);
        Sound::from_fn(0.5, rate, |_| ramp.step().into())
    }

    #[test]
    fn it_gets_nine_tenths_of_the_way_in_23_ms_at_any_rate_and_then_lands_exactly() {
        for rate in [3000.0, 48_000.0, 192_000.0] {
            let values = rise(rate).samples;
            let seconds = values.iter().position(|&value| value >= 0.9).unwrap() as f32 / rate;
            assert_within!(seconds, 0.022..0.024, "{rate} Hz");
            assert!(values.is_sorted(), "it overshoots at {rate} Hz");
            assert_eq!(values[(0.12 * rate) as usize], 1.0);
        }
    }

    #[test]
    fn a_new_target_makes_no_jump_and_no_corner() {
        let mut ramp = Ramp::prepare(48_000.0);
        let mut values = vec![0.0; 2];
        for target in [1.0, 0.0, 0.5] {
            ramp.set_target(target);
            values.extend((0..500).map(|_| ramp.step()));
        }
        // A straight line of the same speed would bend by 1e-3 at its corners.
        for three in values.windows(3) {
            assert_within!(three[0] - 2.0 * three[1] + three[2], -2e-5..2e-5);
        }
    }

    #[test]
    fn it_is_off_only_once_it_has_come_to_rest_at_zero() {
        let mut ramp = Ramp::prepare(48_000.0);
        assert!(ramp.is_off());
        ramp.set_target(1.0);
        ramp.settle();
        assert!(!ramp.is_off());
        ramp.set_target(0.0);
        assert!(!ramp.is_off());
        ramp.apply(&mut [1.0; 6000]);
        assert!(ramp.is_off());
    }

    #[test]
    fn samples_and_runs_get_the_same_steps_while_it_moves_and_once_it_rests() {
        let mut for_samples = Ramp::prepare(1000.0);
        for_samples.set_target(0.5);
        let mut for_runs = for_samples.clone();
        let mut for_steps = for_samples.clone();
        for _ in 0..20 {
            let steps = [(); 10].map(|()| for_steps.step());
            let mut samples = [2.0; 10];
            for_samples.apply(&mut samples);
            assert_eq!(samples, steps.map(|step| 2.0 * step));
            dispatch!(VectorPath::best().level, simd => {
                let run = for_runs.run(simd, 10);
                assert_eq!(run.as_slice()[..10], steps);
            });
        }
    }
}
