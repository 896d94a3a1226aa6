//! Restores the loudness of each note under the Note setting of Follow, and applies the [`LoudnessLimiter`]
//! under the other settings.
//!
//! The loudness is measured in the audio path, because a spectrum comes some 50 ms late. A bright attack
//! would get the gain of the dark tail before it, and its own tail would be ducked. The meters average power,
//! so an attack dominates them at once.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{f32x4, f32x16, prelude::*};

use super::loudness_limiter::{LoudnessLimiter, Reading};
use super::shelf::MAX_MAKEUP;
use crate::blocks::filter::{SvfCoefficients, prewarp};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{SUBNORMAL_GUARD, lerp, smoothing_coefficient};
use crate::blocks::vector::{RUN, TILE, transpose_tile};

/// The K-weighting of ITU-R BS.1770 has a high shelf with this corner and this gain, which is 4 dB.
const K_SHELF_HZ: f32 = 1682.0;
const K_SHELF_GAIN: f32 = 1.585;
/// A one-pole high-pass with this cutoff is within 0.3 dB of the standard's high-pass from 50 Hz up.
const K_HIGH_PASS_HZ: f32 = 57.0;

/// Power is averaged by two poles of this time constant, which does not outlast a mallet's overtones.
const AVERAGING_SECONDS: f32 = 0.006;
/// The beats in a chord make the measured gain ripple by up to this fraction.
const RIPPLE_FRACTION: f32 = 0.03;
/// The gain follows changes within that ripple with about this time constant, so as not to modulate the
/// chord. For a larger change, the speed grows as the square of the change.
const GAIN_SMOOTHING_SECONDS: f32 = 0.05;
/// This mean square, -200 dB, is added in both meters, so that the gain returns to 1 in silence.
const SILENT_POWER: f32 = 1e-20;

/// Returns the K-weighting's power gain at `hz`.
pub(super) fn weight(hz: f32) -> f32 {
    let above = (hz / K_SHELF_HZ).powi(4);
    let high_pass = hz * hz / (hz * hz + K_HIGH_PASS_HZ * K_HIGH_PASS_HZ);
    high_pass * (1.0 + K_SHELF_GAIN.powi(2) * above) / (1.0 + above)
}

/// This many channels are metered: two dry ones and two wet ones.
const METERED: usize = 4;

/// The K-weighted power and the peak of the dry and the wet signal. Four lanes hold the dry signal's left and
/// right channel, and then the wet signal's.
struct Meters {
    shelf: SvfCoefficients,
    high_pass_coefficient: f32,
    high_pass_states: [f32; METERED],
    shelf_states: [[f32; METERED]; 2],
    /// Each lane has this sum of squares, and this largest magnitude, in the run so far.
    energies: [f32; METERED],
    peaks: [f32; METERED],
}

impl Meters {
    fn new(sample_rate: f32) -> Self {
        let g = prewarp(K_HIGH_PASS_HZ, sample_rate);
        Self {
            shelf: SvfCoefficients::new(K_SHELF_HZ, FRAC_1_SQRT_2, sample_rate),
            high_pass_coefficient: g / (1.0 + g),
            high_pass_states: [0.0; METERED],
            shelf_states: [[0.0; METERED]; 2],
            energies: [0.0; METERED],
            peaks: [0.0; METERED],
        }
    }

    /// Takes the first `length` samples of the four `runs`. The filters are those of `OnePole` and
    /// `SvfState`.
    #[inline(always)]
    fn feed<S: Simd>(&mut self, simd: S, runs: [&[f32]; METERED], length: usize) {
        let mut frames = [f32x4::splat(simd, 0.0); RUN];
        for (frames, time) in frames.as_chunks_mut().0.iter_mut().zip((0..RUN).step_by(TILE)) {
            let [a, b, c, d] = runs;
            *frames = transpose_tile(simd, [&a[time..], &b[time..], &c[time..], &d[time..]]);
        }
        let SvfCoefficients { g, damping, normaliser } = self.shelf;
        let mut high_pass_state = f32x4::load_array(simd, self.high_pass_states);
        let mut first = f32x4::load_array(simd, self.shelf_states[0]);
        let mut second = f32x4::load_array(simd, self.shelf_states[1]);
        let mut energies = f32x4::load_array(simd, self.energies);
        let mut peaks = f32x4::load_array(simd, self.peaks);
        for &frame in frames.iter().take(length) {
            let change = frame + SUBNORMAL_GUARD - high_pass_state;
            high_pass_state = change.mul_add(2.0 * self.high_pass_coefficient, high_pass_state);
            let passed = change.mul_add(1.0 - self.high_pass_coefficient, SUBNORMAL_GUARD);
            let band = second.mul_add(-normaliser * g, first.mul_add(normaliser, passed * (normaliser * g)));
            let low = band.mul_add(g, second);
            first = band.mul_sub(2.0, first - SUBNORMAL_GUARD);
            second = band.mul_add(2.0 * g, second);
            // The high-pass output is the input less the other two.
            let band_gain = (K_SHELF_GAIN.sqrt() - K_SHELF_GAIN) * damping;
            let weighted = low.mul_add(1.0 - K_SHELF_GAIN, band.mul_add(band_gain, passed * K_SHELF_GAIN));
            let magnitude = weighted.abs() + SUBNORMAL_GUARD;
            energies = magnitude.mul_add(magnitude, energies);
            peaks = peaks.max(frame.abs());
        }
        self.high_pass_states = high_pass_state.to_array();
        self.shelf_states = [first.to_array(), second.to_array()];
        self.energies = energies.to_array();
        self.peaks = peaks.to_array();
    }

    /// Returns the run's mean power and peak for the dry and then the wet signal, and starts the next run.
    #[inline(always)]
    fn end_run(&mut self) -> [Reading; 2] {
        let energies = std::mem::take(&mut self.energies);
        let peaks = std::mem::take(&mut self.peaks);
        [0, 2].map(|left| Reading {
            power: (energies[left] + energies[left + 1]) / RUN as f32 + SILENT_POWER,
            peak: peaks[left].max(peaks[left + 1]).max(SILENT_POWER.sqrt()),
        })
    }
}

/// A power after the first and after the second of two equal poles.
#[derive(Clone, Copy)]
struct Average {
    quick: f32,
    smooth: f32,
}

impl Average {
    const SILENT: Self = Self { quick: SILENT_POWER, smooth: SILENT_POWER };

    fn add(&mut self, power: f32, coefficient: f32) {
        self.quick += coefficient * (power - self.quick);
        self.smooth += coefficient * (self.quick - self.smooth);
    }
}

pub(crate) struct Loudness {
    sample_rate: f32,
    power_coefficient: f32,
    gain_coefficient: f32,
    meters: Meters,
    dry_power: Average,
    wet_power: Average,
    pub(super) limiter: LoudnessLimiter,
    /// If this is set, each note is made as loud as it was. If not, only the limiter acts.
    pub matches_each_note: bool,
    /// This fades the correction in, from 0 for none to 1 for all of it.
    pub depth: Ramp,
    /// The gain moves in a straight line between these two values over each run.
    start_gain: f32,
    end_gain: f32,
}

impl Loudness {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            power_coefficient: smoothing_coefficient(RUN as f32 / sample_rate, AVERAGING_SECONDS),
            meters: Meters::new(sample_rate),
            dry_power: Average::SILENT,
            wet_power: Average::SILENT,
            gain_coefficient: smoothing_coefficient(RUN as f32 / sample_rate, GAIN_SMOOTHING_SECONDS),
            limiter: LoudnessLimiter::prepare(RUN as f32 / sample_rate),
            matches_each_note: false,
            depth: Ramp::prepare(sample_rate),
            start_gain: 1.0,
            end_gain: 1.0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.meters = Meters::new(self.sample_rate);
        self.dry_power = Average::SILENT;
        self.wet_power = Average::SILENT;
        self.limiter.reset();
        self.start_gain = 1.0;
        self.end_gain = 1.0;
    }

    pub(crate) fn gain(&self) -> f32 {
        self.end_gain
    }

    /// Returns the gain that is to follow `gain`, on its way to making `wet_power` equal `dry_power`.
    fn matching_gain(&self, gain: f32, dry_power: f32, wet_power: f32) -> f32 {
        let wanted = (dry_power / wet_power).sqrt().min(MAX_MAKEUP);
        let speed_factor = 1.0 + (2.0 * (wanted - gain) / (wanted + gain) / RIPPLE_FRACTION).powi(2);
        lerp(gain, wanted, (self.gain_coefficient * speed_factor).min(1.0))
    }

    /// Changes what is `added` to `input` so that their sum has the right loudness. Both are `length`
    /// samples, starting `into_run` samples into a run.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        input: &[f32x16<S>; 2],
        added: &mut [f32x16<S>; 2],
        into_run: usize,
        length: usize,
    ) {
        if self.depth.is_off() {
            return;
        }
        let shaped = [input[0] + added[0], input[1] + added[1]];
        let runs = [input[0].as_slice(), input[1].as_slice(), shaped[0].as_slice(), shaped[1].as_slice()];
        self.meters.feed(simd, runs, length);
        let from = self.start_gain;
        let to = self.end_gain;
        let progress = f32x16::from_fn(simd, |n| (into_run + n + 1) as i32 as f32 / RUN as f32);
        let change = progress.mul_add(to - from, from - 1.0) * self.depth.run(simd, length);
        *added = [change.mul_add(shaped[0], added[0]), change.mul_add(shaped[1], added[1])];
        if into_run + length == RUN {
            let [dry, wet] = self.meters.end_run();
            self.dry_power.add(dry.power, self.power_coefficient);
            self.wet_power.add(wet.power, self.power_coefficient);
            self.start_gain = to;
            self.end_gain = if self.matches_each_note {
                self.matching_gain(to, self.dry_power.smooth, self.wet_power.smooth)
            } else {
                // The limiter needs the first pole's quick response.
                let dry = Reading { power: self.dry_power.quick, ..dry };
                let wet = Reading { power: self.wet_power.quick, ..wet };
                self.limiter.next_gain(to, dry, wet)
            };
        }
        if self.depth.is_off() {
            self.reset();
        }
    }
}
