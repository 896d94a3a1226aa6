//! Raises a sample rate by a power of two with a polyphase low-pass filter, and lowers it with the same
//! filter.
//!
//! The filter is a windowed sinc that has been made minimum-phase. It therefore delays the sound by about
//! four samples of the lower rate, where the symmetric sinc would take 32.

use std::f32::consts::{PI, TAU};

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;
use realfft::RealFftPlanner;

use crate::blocks::spectrum::blackman_harris;
use crate::blocks::vector::{RUN, load_run};

/// The filter lasts for this many samples of the lower rate.
const TAPS: usize = 64;
/// The filter is 6 dB down at this fraction of the lower rate. With so many taps, no higher cutoff keeps
/// every image under -90 dB.
const CUTOFF: f32 = 0.44;
/// The cepstrum is this many times as long as the filter, so that little of it wraps round.
const CEPSTRUM_PADDING: usize = 64;
/// The filter's gain counts as at least this, -120 dB, because its zeros have no logarithm.
const LEAST_GAIN: f32 = 1e-6;

/// Returns the low-pass filter's taps at the higher rate, which is `factor` times the lower. They add up to
/// 1.
fn low_pass(factor: usize) -> Vec<f32> {
    let length = TAPS * factor;
    let windowed_sinc = |index: usize| {
        let position = (index as f32 + 0.5) / length as f32;
        // The length is even, so no tap lies on the sinc's centre, where this would divide by 0.
        let time = (position - 0.5) * TAPS as f32;
        blackman_harris(position) * (TAU * CUTOFF * time).sin() / (PI * time * factor as f32)
    };
    minimum_phase(&Vec::from_iter((0..length).map(windowed_sinc)))
}

/// Returns the filter that has the gains of `taps` and the least delay. The method folds the real cepstrum
/// onto its causal half (Oppenheim and Schafer, Discrete-Time Signal Processing, chapter 13).
fn minimum_phase(taps: &[f32]) -> Vec<f32> {
    let size = CEPSTRUM_PADDING * taps.len();
    let mut planner = RealFftPlanner::<f32>::new();
    let forward = planner.plan_fft_forward(size);
    let inverse = planner.plan_fft_inverse(size);
    let map_spectrum = |mut signal: Vec<f32>, map: fn(Complex32) -> Complex32| {
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut signal, &mut spectrum).expect("the lengths are the plan's own");
        for bin in &mut spectrum {
            *bin = map(*bin) / size as f32;
        }
        inverse.process(&mut spectrum, &mut signal).expect("both maps keep a real bin real");
        signal
    };
    let mut padded = taps.to_vec();
    padded.resize(size, 0.0);
    let mut cepstrum = map_spectrum(padded, |bin| bin.norm().max(LEAST_GAIN).ln().into());
    cepstrum[1..size / 2].iter_mut().for_each(|value| *value *= 2.0);
    cepstrum[size / 2 + 1..].fill(0.0);
    let mut response = map_spectrum(cepstrum, Complex32::exp);
    response.truncate(taps.len());
    response
}

/// Returns `samples` at a rate that is `factor` times lower. This allocates.
pub(crate) fn decimate(samples: &[f32], factor: usize) -> Vec<f32> {
    if factor == 1 || samples.is_empty() {
        return samples.to_vec();
    }
    let taps = low_pass(factor);
    let filtered = |time: usize| {
        let tap_times_sample = |(age, tap): (usize, &f32)| Some(tap * samples.get(time.checked_sub(age)?)?);
        taps.iter().enumerate().filter_map(tap_times_sample).sum()
    };
    (0..samples.len() + taps.len()).step_by(factor).map(filtered).collect()
}

/// Upsamples one channel. The output is the same to the last bit however the input is cut up.
#[derive(Clone)]
pub(crate) struct Upsampler {
    /// Each input sample gives one output sample for each phase. The phases are worked out in pairs, which
    /// share their loads of the input. Each pair has its taps with the oldest input's first.
    phase_pairs: Vec<[[f32; 2]; TAPS]>,
    /// This holds the latest `TAPS - 1` samples of input, and room for the next run.
    history: [f32; TAPS - 1 + RUN],
}

impl Upsampler {
    /// Allocates the filter. The `factor` must be 2 or a higher power of two. The input is also
    /// emphasised by (1 + e) / (1 + e z⁻¹), where e is `emphasis`, from 0 for none to 0.5. That lifts the
    /// treble at no further cost.
    pub(crate) fn prepare(factor: usize, emphasis: f32) -> Self {
        let mut taps = low_pass(factor);
        for index in 0..taps.len() {
            let earlier = index.checked_sub(factor).map_or(0.0, |earlier| taps[earlier]);
            taps[index] = (1.0 + emphasis) * taps[index] - emphasis * earlier;
        }
        let tap = |phase: usize, index: usize| factor as f32 * taps[(TAPS - 1 - index) * factor + phase];
        let pair = |first: usize| std::array::from_fn(|index| [tap(first, index), tap(first + 1, index)]);
        Self { phase_pairs: (0..factor).step_by(2).map(pair).collect(), history: [0.0; _] }
    }

    pub(crate) fn reset(&mut self) {
        self.history.fill(0.0);
    }

    /// Fills `output`, which must be `factor` times as long as `input`.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, input: &[f32], output: &mut [f32]) {
        let factor = 2 * self.phase_pairs.len();
        for (input, output) in input.chunks(RUN).zip(output.chunks_mut(factor * RUN)) {
            load_run(simd, input).store_slice(&mut self.history[TAPS - 1..]);
            if self.history.iter().all(|&sample| sample == 0.0) {
                output.fill(0.0);
                continue;
            }
            for (pair, taps) in self.phase_pairs.iter().enumerate() {
                let [first, second] = self.convolve(simd, taps);
                for (sample, phases) in output.chunks_exact_mut(factor).enumerate() {
                    phases[2 * pair..][..2].copy_from_slice(&[first[sample], second[sample]]);
                }
            }
            self.history.copy_within(input.len().., 0);
        }
    }

    /// Returns a run of output for each of two phases.
    #[inline(always)]
    fn convolve<S: Simd>(&self, simd: S, taps: &[[f32; 2]; TAPS]) -> [[f32; RUN]; 2] {
        // Each phase has two sums that take the taps in turn, so that neither has to wait for its last step.
        let mut sums = [[f32x16::splat(simd, 0.0); 2]; 2];
        for (step, taps) in taps.as_chunks::<2>().0.iter().enumerate() {
            for (turn, [first, second]) in taps.iter().enumerate() {
                let input = f32x16::from_slice(simd, &self.history[2 * step + turn..][..RUN]);
                sums[0][turn] = input.mul_add(*first, sums[0][turn]);
                sums[1][turn] = input.mul_add(*second, sums[1][turn]);
            }
        }
        [(sums[0][0] + sums[0][1]).to_array(), (sums[1][0] + sums[1][1]).to_array()]
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;
    use silkgourd_measure::{Sound, assert_within};

    use super::*;
    use crate::VectorPath;
    use crate::blocks::random::Random;
    use crate::blocks::vector::dispatch;

    const LOWER_RATE: f64 = 44_100.0;
    const FACTORS: [usize; 3] = [2, 4, 8];

    fn upsampled(input: &[f32], mut upsampler: Upsampler, piece_length: usize, path: VectorPath) -> Vec<f32> {
        let factor = 2 * upsampler.phase_pairs.len();
        let mut output = vec![0.0; factor * input.len()];
        let pieces = input.chunks(piece_length).zip(output.chunks_mut(factor * piece_length));
        dispatch!(path.level, simd => for (input, output) in pieces {
            upsampler.process(simd, input, output);
        });
        output
    }

    /// Returns the upsampler's complex gain as a function of the frequency in Hz.
    fn response(factor: usize, emphasis: f32) -> impl Fn(f64) -> Complex64 {
        let mut impulse = [0.0; 2 * TAPS];
        impulse[0] = 1.0;
        let output = upsampled(&impulse, Upsampler::prepare(factor, emphasis), RUN, VectorPath::best());
        move |hz| {
            let radians = std::f64::consts::TAU * hz / (LOWER_RATE * factor as f64);
            let term = |(time, &sample): (usize, &f32)| {
                Complex64::from_polar(f64::from(sample) / factor as f64, -radians * time as f64)
            };
            output.iter().enumerate().map(term).sum()
        }
    }

    /// Returns each factor with the least and the most emphasis.
    fn settings() -> impl Iterator<Item = (usize, f32)> {
        FACTORS.into_iter().flat_map(|factor| [(factor, 0.0), (factor, 0.5)])
    }

    #[test]
    fn it_gives_only_the_emphasis_up_to_17_khz_and_every_image_is_90_db_under_its_tone() {
        for (factor, emphasis) in settings() {
            let response = response(factor, emphasis);
            for hz in (0..factor as u32 * 22_050).step_by(50).map(f64::from) {
                let delayed = f64::from(emphasis) * Complex64::cis(-std::f64::consts::TAU * hz / LOWER_RATE);
                let emphasised = (1.0 + f64::from(emphasis)) / (1.0 + delayed).norm();
                let gain_db = 20.0 * (response(hz).norm() / emphasised).log10();
                if hz <= 17_000.0 {
                    assert_within!(gain_db, -0.05..0.05, "at {hz} Hz, by {factor}");
                } else if hz >= 0.5 * LOWER_RATE {
                    assert_within!(gain_db, ..-90.0, "at {hz} Hz, by {factor}");
                }
            }
        }
    }

    #[test]
    fn its_group_delay_is_under_three_tenths_of_a_millisecond_to_16_khz() {
        for (factor, emphasis) in settings() {
            let response = response(factor, emphasis);
            for hz in (0..=16_000).step_by(500).map(f64::from) {
                let seconds = (response(hz) / response(hz + 1.0)).arg() / std::f64::consts::TAU;
                assert_within!(seconds, 0.0..3e-4, "at {hz} Hz, by {factor}");
            }
        }
    }

    #[test]
    fn it_gives_the_same_samples_however_the_input_is_cut() {
        let mut random = Random::new(1);
        // The bursts of noise have silences between them that are longer than the filter.
        let input = Vec::from_iter((0..2000).map(|time| if time % 300 < 90 { random.signed() } else { 0.0 }));
        for path in VectorPath::available() {
            let in_pieces = |length| upsampled(&input, Upsampler::prepare(4, 0.4), length, path);
            let whole = in_pieces(input.len());
            assert!(in_pieces(1) == whole && in_pieces(23) == whole);
        }
    }

    #[test]
    fn decimating_keeps_a_tone_that_the_lower_rate_can_hold_and_removes_one_that_it_cannot() {
        let change_db = |hz: f64| {
            let tone = Sound::from_fn(0.2, 192_000.0, |time| (std::f64::consts::TAU * hz * time).sin());
            Sound::new(decimate(&tone.samples, 4), 48_000.0).span(0.05, 0.15).level_db() - tone.level_db()
        };
        assert_within!(change_db(15_000.0), -0.05..0.05);
        assert_within!(change_db(30_000.0), ..-90.0);
    }
}
