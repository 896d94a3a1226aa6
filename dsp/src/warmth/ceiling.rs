//! Keeps Warmth from swelling under the Track and Hold settings of Follow.
//!
//! There the make-up gain belongs to the spectrum that has been learned, and can be 15 dB too high for a new
//! section. So the output has a budget of energy, which the input earns. It may borrow a little, so that an S
//! or a bright attack is left alone, and is turned down when it can borrow no more. The constants were chosen
//! on pairs of recordings, as those that hold each second under 3 dB and touch steady tracks least.

use crate::blocks::units::{lerp, smoothing_coefficient};

/// Over time the output may have this many times the input's power, which is 1.3 dB more.
const MAX_POWER_RATIO: f32 = 1.35;
/// The output may borrow the energy that the track usually has in this time.
const USUAL_LOAN_SECONDS: f32 = 0.33;
/// In a quiet passage it may borrow no more than the recent highest power gives in this time.
const RECENT_LOAN_SECONDS: f32 = 0.3;
/// The output may always have this fraction of the track's usual power, -25 dB, so that hiss in a pause is
/// steady.
const PAUSE_FRACTION: f32 = 3e-3;
/// What is left to borrow is spent over no less than this time.
const SPENDING_SECONDS: f32 = 0.03;
/// A bass drum's first cycle is over before its power has been measured. So while the make-up gain is a
/// boost, the output's peaks may be only this many times the input's recent peak, which is 6 dB more.
const MAX_PEAK_RATIO: f32 = 2.0;
/// The input's recent highest power and recent peak decay with this time constant.
const RECENT_SECONDS: f32 = 0.3;
/// The gain falls at once, and returns to 1 with this time constant.
const RELEASE_SECONDS: f32 = 0.025;

/// A measurement of a stereo signal. Both values are above 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// This is the K-weighted power of the last few milliseconds, summed over both channels.
    pub power: f32,
    /// This is the largest magnitude since the last reading.
    pub peak: f32,
}

pub(super) struct Ceiling {
    step_seconds: f32,
    recent_decay: f32,
    release_coefficient: f32,
    /// The track has this power on average, on the scale of a [`Reading`]. It is infinite until it is known.
    pub usual_power: f32,
    /// Brightening raises an attack's peak by its nature, so peaks are limited only while Warmth darkens.
    pub limits_peaks: bool,
    /// These are the input's highest recent values.
    recent: Reading,
    /// The output has borrowed this much energy, as a power times seconds.
    debt: f32,
}

impl Ceiling {
    /// `step_seconds` is the time from one call of [`Self::next_gain`] to the next.
    pub(super) fn prepare(step_seconds: f32) -> Self {
        Self {
            step_seconds,
            recent_decay: 1.0 - smoothing_coefficient(step_seconds, RECENT_SECONDS),
            release_coefficient: smoothing_coefficient(step_seconds, RELEASE_SECONDS),
            usual_power: f32::INFINITY,
            limits_peaks: false,
            recent: Reading::default(),
            debt: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.recent = Reading::default();
        self.debt = 0.0;
    }

    /// Returns the gain that is to follow `gain`. `wet` is measured before that gain.
    pub(super) fn next_gain(&mut self, gain: f32, dry: Reading, wet: Reading) -> f32 {
        self.recent.power = dry.power.max(self.recent_decay * self.recent.power);
        self.recent.peak = dry.peak.max(self.recent_decay * self.recent.peak);
        let earned_power = MAX_POWER_RATIO * dry.power + PAUSE_FRACTION * self.usual_power;
        let max_debt = (USUAL_LOAN_SECONDS * self.usual_power).min(RECENT_LOAN_SECONDS * self.recent.power);
        let borrowed = (gain * gain * wet.power - earned_power) * self.step_seconds;
        self.debt = (self.debt + borrowed).max(0.0);
        let allowed_power = earned_power + (max_debt - self.debt).max(0.0) / SPENDING_SECONDS;
        let gain_for_power = (allowed_power / wet.power).sqrt();
        let gain_for_peak =
            if self.limits_peaks { MAX_PEAK_RATIO * self.recent.peak / wet.peak } else { 1.0 };
        lerp(gain, 1.0, self.release_coefficient).min(gain_for_power).min(gain_for_peak)
    }
}
