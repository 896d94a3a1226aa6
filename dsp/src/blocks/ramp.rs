//! Parameter smoothing, which lets a gain or a mix follow its knob without a click.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::vector::RUN;

/// Each of a ramp's two poles has this time constant by default. The ramp then covers nine tenths of a step
/// in 23 ms.
const TIME_CONSTANT_SECONDS: f32 = 0.006;

/// A ramp that is closer than this to its target lands on it, so that a gain of 0 really is off.
const SNAP_DISTANCE: f32 = 1e-6;

/// A critically damped smoother. Unlike a straight line it has no corner, so even a jump over the whole
/// range adds nothing to the treble.
///
/// Its values are worked out in closed form from an anchor, which moves on every [`RUN`] steps. They
/// therefore fill a vector at once, and do not depend on how many are asked for at a time.
#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    target: f32,
    /// The distance of each pole's output from the target, at the anchor. Distances are stored in place of
    /// values because `f32` can take them all the way to zero.
    lag: [f32; 2],
    /// This many steps, fewer than a run, have passed since the anchor.
    steps: usize,
    /// After n + 1 steps, each pole has kept `decays[n]` of its lag, and the second has gained `transfers[n]`
    /// of the first's. Each table holds its run twice, so that a run can be read from any step.
    decays: [f32; 2 * RUN],
    transfers: [f32; 2 * RUN],
}

impl Ramp {
    /// Returns a ramp at zero that will be stepped `step_rate` times a second.
    pub(crate) fn prepare(step_rate: f32) -> Self {
        Self::with_time_constant(TIME_CONSTANT_SECONDS, step_rate)
    }

    /// Returns a ramp as [`Self::prepare`] does, but each pole has a time constant of `seconds`.
    pub(crate) fn with_time_constant(seconds: f32, step_rate: f32) -> Self {
        let pole = (-1.0 / f64::from(seconds * step_rate)).exp();
        let mut ramp =
            Self { target: 0.0, lag: [0.0; 2], steps: 0, decays: [0.0; 2 * RUN], transfers: [0.0; 2 * RUN] };
        let mut decay = 1.0;
        for step in 0..RUN {
            decay *= pole;
            for index in [step, RUN + step] {
                ramp.decays[index] = decay as f32;
                ramp.transfers[index] = ((step + 1) as f64 * (1.0 - pole) * decay) as f32;
            }
        }
        ramp
    }

    /// Returns the lag so many `steps` after the anchor, up to a run.
    #[inline(always)]
    fn lag_after(&self, steps: usize) -> [f32; 2] {
        let Some(index) = steps.checked_sub(1) else { return self.lag };
        let [first, second] = self.lag;
        let lag = [self.decays[index] * first, self.decays[index] * second + self.transfers[index] * first];
        if lag[0].abs() + lag[1].abs() < SNAP_DISTANCE { [0.0; 2] } else { lag }
    }

    /// Sets a new target. The ramp carries on from its present value.
    #[inline(always)]
    pub(crate) fn set_target(&mut self, target: f32) {
        if target != self.target {
            self.lag = self.lag_after(self.steps).map(|lag| lag + (self.target - target));
            self.steps = 0;
            self.target = target;
        }
    }

    /// Lands on the target at once.
    pub(crate) fn settle(&mut self) {
        self.lag = [0.0; 2];
    }

    /// Returns whether the ramp has come to rest at zero.
    #[inline(always)]
    pub(crate) fn is_off(&self) -> bool {
        self.target == 0.0 && self.lag == [0.0; 2]
    }

    /// Multiplies `samples` by the ramp, which advances one step for each sample.
    pub(crate) fn apply(&mut self, samples: &mut [f32]) {
        if self.lag == [0.0; 2] {
            for sample in samples {
                *sample *= self.target;
            }
            return;
        }
        for run in samples.chunks_mut(RUN) {
            let gains = self.moving_values(run.len());
            for (sample, gain) in run.iter_mut().zip(gains) {
                *sample *= gain;
            }
        }
    }

    /// Advances by `length` steps, and returns their values as a run.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(&mut self, simd: S, length: usize) -> f32x16<S> {
        if self.lag == [0.0; 2] {
            f32x16::splat(simd, self.target)
        } else {
            f32x16::load_array(simd, self.moving_values(length))
        }
    }

    /// Returns the values of the next run, and advances by `length` of its steps.
    #[inline(always)]
    fn moving_values(&mut self, length: usize) -> [f32; RUN] {
        let steps = self.steps % RUN;
        let next_lag = self.lag_after(RUN);
        let mut values = [0.0; RUN];
        for (index, value) in values.iter_mut().enumerate() {
            let is_before_next_anchor = (index as i32) < (RUN - steps) as i32;
            let first = if is_before_next_anchor { self.lag[0] } else { next_lag[0] };
            let second = if is_before_next_anchor { self.lag[1] } else { next_lag[1] };
            *value =
                self.target + (self.decays[steps + index] * second + self.transfers[steps + index] * first);
        }
        if steps + length >= RUN {
            self.lag = next_lag;
        }
        self.steps = (steps + length) % RUN;
        values
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::{Sound, assert_within};

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    impl Ramp {
        fn step(&mut self) -> f32 {
            let mut value = [1.0];
            self.apply(&mut value);
            value[0]
        }
    }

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
