//! Restores the loudness of each note under the Note setting of Follow, and applies the [`LoudnessLimiter`]
//! under the other settings.
//!
//! The loudness is measured in the audio path, because a spectrum comes some 50 ms late. A bright attack
//! would get the gain of the dark tail before it, and its own tail would be ducked. The meters average power,
//! so an attack dominates them at once.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{f32x16, prelude::*};

use super::loudness_limiter::{LoudnessLimiter, Reading};
use super::shelf::MAX_MAKEUP;
use crate::blocks::filter::{OnePole, SvfCoefficients, SvfState};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{SUBNORMAL_GUARD, lerp, smoothing_coefficient};
use crate::blocks::vector::RUN;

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

/// The K-weighted power and the peak of a stereo signal.
#[derive(Clone)]
struct Meter {
    filters: [(OnePole, SvfState); 2],
    /// Each channel has this sum of squares in the run so far.
    energies: [f32; 2],
    /// These are the outputs of the average's first and second pole.
    quick_power: f32,
    smooth_power: f32,
    /// This is the largest magnitude in the run so far.
    peak: f32,
}

impl Meter {
    fn new(sample_rate: f32) -> Self {
        let filters = [(); 2].map(|()| (OnePole::new(K_HIGH_PASS_HZ, sample_rate), SvfState::default()));
        Self { filters, energies: [0.0; 2], quick_power: SILENT_POWER, smooth_power: SILENT_POWER, peak: 0.0 }
    }

    #[inline(always)]
    fn feed(&mut self, shelf: &SvfCoefficients, frame: [f32; 2]) {
        for (((high_pass, split), energy), sample) in
            self.filters.iter_mut().zip(&mut self.energies).zip(frame)
        {
            let bands = split.split(shelf, high_pass.high_pass(sample));
            let weighted = bands.low + K_SHELF_GAIN.sqrt() * bands.band + K_SHELF_GAIN * bands.high;
            self.peak = self.peak.max(sample.abs());
            *energy += (weighted.abs() + SUBNORMAL_GUARD).powi(2);
        }
    }

    /// Takes the run's energy into the average, and returns the run's peak and the first pole's power. The
    /// limiter needs that pole's quick response.
    fn end_run(&mut self, coefficient: f32) -> Reading {
        let [left, right] = std::mem::take(&mut self.energies);
        let power = (left + right) / RUN as f32 + SILENT_POWER;
        self.quick_power += coefficient * (power - self.quick_power);
        self.smooth_power += coefficient * (self.quick_power - self.smooth_power);
        Reading { power: self.quick_power, peak: std::mem::take(&mut self.peak).max(SILENT_POWER.sqrt()) }
    }
}

pub(crate) struct Loudness {
    sample_rate: f32,
    shelf: SvfCoefficients,
    power_coefficient: f32,
    gain_coefficient: f32,
    dry_meter: Meter,
    wet_meter: Meter,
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
            shelf: SvfCoefficients::new(K_SHELF_HZ, FRAC_1_SQRT_2, sample_rate),
            power_coefficient: smoothing_coefficient(RUN as f32 / sample_rate, AVERAGING_SECONDS),
            dry_meter: Meter::new(sample_rate),
            wet_meter: Meter::new(sample_rate),
            gain_coefficient: smoothing_coefficient(RUN as f32 / sample_rate, GAIN_SMOOTHING_SECONDS),
            limiter: LoudnessLimiter::prepare(RUN as f32 / sample_rate),
            matches_each_note: false,
            depth: Ramp::prepare(sample_rate),
            start_gain: 1.0,
            end_gain: 1.0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.dry_meter = Meter::new(self.sample_rate);
        self.wet_meter = Meter::new(self.sample_rate);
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
        let frames = |[left, right]: [f32x16<S>; 2]| left.to_array().into_iter().zip(right.to_array());
        let mut dry_meter = self.dry_meter.clone();
        let mut wet_meter = self.wet_meter.clone();
        for (dry, wet) in frames(*input).zip(frames(shaped)).take(length) {
            dry_meter.feed(&self.shelf, dry.into());
            wet_meter.feed(&self.shelf, wet.into());
        }
        let from = self.start_gain;
        let to = self.end_gain;
        let progress = f32x16::from_fn(simd, |n| (into_run + n + 1) as f32 / RUN as f32);
        let change = progress.mul_add(to - from, from - 1.0) * self.depth.run(simd, length);
        *added = [change.mul_add(shaped[0], added[0]), change.mul_add(shaped[1], added[1])];
        if into_run + length == RUN {
            let dry = dry_meter.end_run(self.power_coefficient);
            let wet = wet_meter.end_run(self.power_coefficient);
            self.start_gain = to;
            self.end_gain = if self.matches_each_note {
                self.matching_gain(to, dry_meter.smooth_power, wet_meter.smooth_power)
            } else {
                self.limiter.next_gain(to, dry, wet)
            };
        }
        self.dry_meter = dry_meter;
        self.wet_meter = wet_meter;
        if self.depth.is_off() {
            self.reset();
        }
    }
}
