//! Delay lines that are read and written a whole run of samples at a time.
//!
//! Their filters are not recursive, so the samples of a run do not depend on each other and fill one vector.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{Aligned, RUN, prefetch};

const TAPS: usize = 4;
/// The treble loss adds at most this multiple of the second derivative. At a whole delay the gain in the
/// highest treble is 1 - 4 times the multiple, so any more would amplify.
const MAX_SMOOTHING: f32 = 0.5;

/// A ring buffer that holds the recent past of a signal. It is read and written up to `RUNS` runs at a time,
/// and can be read without wrapping.
pub(crate) struct History<const RUNS: usize> {
    /// The buffer holds a ring of `length` samples, a copy of its first [`Self::READ_LENGTH`], and room for a
    /// write to go past that.
    samples: Aligned,
    length: usize,
    /// The next sample is written at this index.
    write_index: usize,
}

impl<const RUNS: usize> History<RUNS> {
    /// One read returns this many samples, which are enough for each tap of a [`DelayLine`].
    const READ_LENGTH: usize = RUNS * RUN + TAPS - 1;

    /// Allocates the buffer for a delay of so many samples. The ring is hardly longer, so that a write lands
    /// on samples that have just been read and are still in the processor's cache.
    pub(crate) fn prepare(longest_delay: usize) -> Self {
        let length = (longest_delay + RUN).max(3 * Self::READ_LENGTH).next_multiple_of(RUNS * RUN);
        Self { samples: Aligned::silence(length + 2 * Self::READ_LENGTH), length, write_index: 0 }
    }

    pub(crate) fn reset(&mut self) {
        self.samples.fill(0.0);
        self.write_index = 0;
    }

    /// Returns the samples that start `delay` samples ago. Only the first `delay` of them have been written
    /// yet.
    #[inline(always)]
    pub(crate) fn since(&self, delay: usize) -> &[f32] {
        let wrap = if delay > self.write_index { self.length } else { 0 };
        let start = self.write_index + wrap - delay;
        &self.samples[start..start + Self::READ_LENGTH]
    }

    /// Appends the first `length` samples of `runs`, which must reach into the last run.
    #[inline(always)]
    pub(crate) fn write<S: Simd>(&mut self, runs: &[f32x16<S>; RUNS], length: usize) {
        let start = self.write_index;
        let end = self.write_index + length;
        for (run, samples) in
            runs.iter().zip(self.samples[start..start + RUNS * RUN].as_chunks_mut::<RUN>().0)
        {
            (*run + SUBNORMAL_GUARD).store_array(samples);
        }
        self.write_index = end;
        if start < Self::READ_LENGTH || end >= self.length {
            self.mirror(start, end);
        }
    }

    /// Keeps the ring's start and its copy equal after a write to either, and wraps round.
    #[cold]
    fn mirror(&mut self, start: usize, end: usize) {
        if end >= self.length {
            self.samples.copy_within(self.length..end, 0);
            self.write_index = end - self.length;
        } else {
            self.samples.copy_within(start..end, self.length + start);
        }
    }
}

/// The losses of a delay line, in nepers for each second of delay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LineLoss {
    /// Every frequency suffers this loss.
    pub steady: f32,
    /// This loss is added at [`LineLoss::TREBLE_HZ`]. Below that it falls as the square of the frequency.
    pub treble: f32,
}

impl LineLoss {
    pub(crate) const TREBLE_HZ: f32 = 4000.0;
}

/// A fractional delay with a loss that grows towards the treble. Its gain is never above 1, and its delay is
/// right to 0.01 sample up to 4 kHz.
pub(crate) struct DelayLine<const RUNS: usize> {
    history: History<RUNS>,
    sample_rate: f32,
    /// The longest delay that the line can be tuned to, in samples.
    longest_delay: f32,
    /// The delay of the oldest tap, in samples.
    oldest_delay: usize,
    /// The FIR coefficients, with the oldest tap's first.
    weights: [f32; TAPS],
}

impl<const RUNS: usize> DelayLine<RUNS> {
    /// Allocates a line, which is silent until [`Self::tune`] is called. Far above 48 kHz, its four taps
    /// are too close together to take much treble away.
    pub(crate) fn prepare(longest_seconds: f32, sample_rate: f32) -> Self {
        let longest_delay = longest_seconds * sample_rate;
        let history = History::prepare(longest_delay as usize + TAPS);
        Self { history, sample_rate, longest_delay, oldest_delay: 0, weights: [0.0; TAPS] }
    }

    /// Sets the delay and the loss. The delay is clamped between a little over one read and the longest that
    /// was prepared.
    #[inline(always)]
    pub(crate) fn tune(&mut self, seconds: f32, loss: LineLoss) {
        let delay = (seconds * self.sample_rate).min(self.longest_delay).max((RUNS * RUN + 1) as f32);
        let whole_delay = delay.ceil();
        // The read position lies `x` samples after the second-oldest tap.
        let x = whole_delay - delay;
        // The weights are Lagrange's cubic plus a multiple of its second derivative, which adds no delay but
        // takes treble away.
        let cubic = [
            -x * (x - 1.0) * (x - 2.0) * (1.0 / 6.0),
            (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0,
            -(x + 1.0) * x * (x - 2.0) / 2.0,
            (x + 1.0) * x * (x - 1.0) * (1.0 / 6.0),
        ];
        let curvature = [1.0 - x, 3.0 * x - 2.0, 1.0 - 3.0 * x, x];
        let samples_a_radian = self.sample_rate * (1.0 / (TAU * LineLoss::TREBLE_HZ));
        let smoothing = (loss.treble * seconds * samples_a_radian.powi(2)).min(MAX_SMOOTHING);
        let gain = (-loss.steady * seconds).exp();
        self.weights = std::array::from_fn(|tap| gain * (cubic[tap] + smoothing * curvature[tap]));
        self.oldest_delay = whole_delay as u32 as usize + 1;
    }

    pub(crate) fn reset(&mut self) {
        self.history.reset();
    }

    /// Starts to fetch what the next [`Self::read`] needs into the processor's cache.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        let span = self.history.since(self.oldest_delay);
        for run in 0..=RUNS {
            prefetch(span, run * RUN);
        }
    }

    /// Returns the next runs of output.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S) -> [f32x16<S>; RUNS] {
        let span = self.history.since(self.oldest_delay);
        let mut sums = [f32x16::splat(simd, 0.0); RUNS];
        for (run, sum) in sums.iter_mut().enumerate() {
            for (tap, &weight) in self.weights.iter().enumerate() {
                *sum = f32x16::from_slice(simd, &span[run * RUN + tap..][..RUN]).mul_add(weight, *sum);
            }
        }
        sums
    }

    /// Appends the first `length` samples of `runs`, which must reach into the last run.
    #[inline(always)]
    pub(crate) fn write<S: Simd>(&mut self, runs: &[f32x16<S>; RUNS], length: usize) {
        self.history.write(runs, length);
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;
    use silkgourd_measure::assert_within;

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    const NO_LOSS: LineLoss = LineLoss { steady: 0.0, treble: 0.0 };
    const LONGEST_SECONDS: f32 = 0.01;

    fn tuned(seconds: f32, loss: LineLoss, sample_rate: f32) -> DelayLine<1> {
        let mut line = DelayLine::prepare(LONGEST_SECONDS, sample_rate);
        line.tune(seconds, loss);
        line
    }

    /// Passes `input` through the line, in runs of `run_length` samples.
    fn delayed(line: &mut DelayLine<1>, input: &[f32], run_length: usize) -> Vec<f32> {
        let mut output = Vec::new();
        dispatch!(VectorPath::best().level, simd => for run in input.chunks(run_length) {
            output.extend(&line.read(simd)[0].as_slice()[..run.len()]);
            line.write(&[crate::blocks::vector::load_run(simd, run)], run.len());
        });
        output
    }

    /// Returns the gain in dB at `hz`, and the samples by which the delay there exceeds `seconds`.
    fn response(line: &mut DelayLine<1>, hz: f64, seconds: f32) -> (f64, f64) {
        let mut impulse = vec![0.0; 4096];
        impulse[0] = 1.0;
        let radians = std::f64::consts::TAU * hz / f64::from(line.sample_rate);
        let expected = f64::from(seconds) * f64::from(line.sample_rate);
        let term =
            |(n, sample): (usize, f32)| f64::from(sample) * Complex64::cis(radians * (expected - n as f64));
        let sum: Complex64 = delayed(line, &impulse, RUN).into_iter().enumerate().map(term).sum();
        (20.0 * sum.norm().log10(), -sum.arg() / radians)
    }

    #[test]
    fn its_delay_is_right_to_a_hundredth_of_a_sample_up_to_4_khz_and_it_never_amplifies() {
        for sample_rate in [44_100.0, 48_000.0, 64_000.0] {
            for seconds in (0..20).map(|step| 0.005 + 1.7e-6 * step as f32) {
                for hz in [100.0, 1000.0, 4000.0] {
                    let (gain_db, error) = response(&mut tuned(seconds, NO_LOSS, sample_rate), hz, seconds);
                    assert_within!(error, -0.01..0.01, "{seconds} s at {hz} of {sample_rate} Hz");
                    assert_within!(gain_db, -0.03..1e-4, "{seconds} s at {hz} of {sample_rate} Hz");
                }
            }
        }
    }

    #[test]
    fn it_loses_the_asked_nepers_a_second_in_the_bass_and_the_treble() {
        let seconds = 0.007_31;
        let db_per_neper = 20.0 * std::f64::consts::LOG10_E;
        for sample_rate in [48_000.0, 64_000.0] {
            for (hz, nepers) in [(50.0, 5.0), (2000.0, 7.0), (4000.0, 13.0)] {
                let mut line = tuned(seconds, LineLoss { steady: 5.0, treble: 8.0 }, sample_rate);
                let (gain_db, error) = response(&mut line, hz, seconds);
                assert_within!(-gain_db / db_per_neper / f64::from(seconds) / nepers, 0.95..1.05, "{hz} Hz");
                assert_within!(error, -0.03..0.03, "{hz} Hz");
            }
        }
    }

    #[test]
    fn a_delay_out_of_range_is_held_to_the_nearest_that_it_has() {
        for (asked, held) in [(1.0, LONGEST_SECONDS), (0.0, 17.0 / 48_000.0)] {
            assert_within!(response(&mut tuned(asked, NO_LOSS, 48_000.0), 20.0, held).1, -0.01..0.01);
        }
    }

    #[test]
    fn a_signal_comes_out_whole_round_the_ring_in_runs_of_any_length_and_a_reset_empties_it() {
        let input = Vec::from_iter((1..5000).map(|n| n as f32));
        for run_length in [1, 7, RUN] {
            let mut line = tuned(LONGEST_SECONDS, NO_LOSS, 48_000.0);
            let output = delayed(&mut line, &input, run_length);
            assert_eq!(output[480..], input[..input.len() - 480], "runs of {run_length}");
            line.reset();
            assert!(delayed(&mut line, &[0.0; 600], run_length).iter().all(|sample| sample.abs() < 1e-12));
        }
    }
}
