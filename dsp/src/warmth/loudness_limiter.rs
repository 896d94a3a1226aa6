//! Keeps Warmth from swelling under the Track and Hold settings of Follow.
//!
//! There the curve belongs to the spectrum that has been learned, and can be 15 dB too high for a new
//! section. The limiter holds the output's power to a ratio of the input's. It lets a short burst through,
//! such as a singer's sibilant or a bright attack, and counts the burst's excess energy until later sound has
//! stayed under the ratio by as much.

use crate::blocks::units::{lerp, smoothing_coefficient};

/// How far the output may exceed the input. The values were chosen on pairs of recordings, as those that hold
/// each second under 3 dB and touch steady tracks least.
pub(super) struct Limits {
    /// Over time the output may have this many times the input's power.
    power_ratio: f32,
    /// The output may always have this fraction of the track's usual power.
    floor_fraction: f32,
    /// A burst's excess is at most the energy that the input's recent highest power gives in this time.
    burst_seconds: f32,
    /// The recent highest power decays with this time constant.
    power_release_seconds: f32,
    /// The output's peaks may be this many times the input's recent peak.
    peak_ratio: f32,
}

impl Limits {
    /// Darkening swells through its make-up gain, on low notes of any length, so it gets little room for
    /// bursts. A bass drum's first cycle is over before its power has been measured, so peaks are limited
    /// too.
    pub(super) const DARKER: Self = Self {
        power_ratio: 1.6,
        floor_fraction: 0.0,
        burst_seconds: 0.03,
        power_release_seconds: 0.03,
        peak_ratio: 2.0,
    };
    /// Brightening lifts every sibilant and attack, and the hiss in a pause, and all of those must stay steady.
    pub(super) const BRIGHTER: Self = Self {
        power_ratio: 1.35,
        floor_fraction: 3e-3,
        burst_seconds: 0.3,
        power_release_seconds: 0.3,
        peak_ratio: f32::INFINITY,
    };
}

/// A burst's excess is also at most the energy that the track usually has in this time.
const USUAL_BURST_SECONDS: f32 = 0.33;
/// The gain falls over about this time as a burst nears its limit.
const KNEE_SECONDS: f32 = 0.03;
/// The input's recent peak decays with this time constant.
const PEAK_RELEASE_SECONDS: f32 = 0.3;
/// The gain returns to 1 with this time constant.
const RELEASE_SECONDS: f32 = 0.025;

/// A measurement of a stereo signal. Both values are above 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// This is the K-weighted power of the last few milliseconds, summed over both channels.
    pub power: f32,
    /// This is the largest magnitude since the last reading.
    pub peak: f32,
}

pub(super) struct LoudnessLimiter {
    step_seconds: f32,
    release_coefficient: f32,
    pub limits: &'static Limits,
    /// The track has this power on average, on the scale of a [`Reading`], if that has been learned.
    pub usual_power: Option<f32>,
    /// These are the input's highest recent values.
    recent: Reading,
    /// This is a power times seconds.
    excess_energy: f32,
}

impl LoudnessLimiter {
    /// `step_seconds` is the time from one call of [`Self::next_gain`] to the next.
    pub(super) fn prepare(step_seconds: f32) -> Self {
        Self {
            step_seconds,
            release_coefficient: smoothing_coefficient(step_seconds, RELEASE_SECONDS),
            limits: &Limits::BRIGHTER,
            usual_power: None,
            recent: Reading::default(),
            excess_energy: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.recent = Reading::default();
        self.excess_energy = 0.0;
    }

    /// Returns the gain that is to follow `gain`. `wet` is measured before that gain.
    #[inline(always)]
    pub(super) fn next_gain(&mut self, gain: f32, dry: Reading, wet: Reading) -> f32 {
        let Self { limits, step_seconds, .. } = *self;
        self.recent.power =
            dry.power.max(self.recent.power * (1.0 - step_seconds / limits.power_release_seconds));
        self.recent.peak = dry.peak.max(self.recent.peak * (1.0 - step_seconds / PEAK_RELEASE_SECONDS));
        let usual_power = self.usual_power.unwrap_or(self.recent.power);
        let steady_power = limits.power_ratio * dry.power + limits.floor_fraction * usual_power;
        let max_excess = (USUAL_BURST_SECONDS * usual_power).min(limits.burst_seconds * self.recent.power);
        let excess = (gain * gain * wet.power - steady_power) * step_seconds;
        self.excess_energy = (self.excess_energy + excess).max(0.0);
        let allowed_power = steady_power + (max_excess - self.excess_energy).max(0.0) / KNEE_SECONDS;
        let gain_for_power = (allowed_power / wet.power).sqrt();
        let gain_for_peak = limits.peak_ratio * self.recent.peak / wet.peak;
        lerp(gain, 1.0, self.release_coefficient).min(gain_for_power).min(gain_for_peak)
    }
}
