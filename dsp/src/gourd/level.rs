//! How loud a track's hardest strokes are, as Auto Level and Learn find it.

use super::GourdPatch;
use crate::blocks::units::{db_from_gain, gain_from_db, lerp};
use crate::control::param::Patch;

/// Thresholds are reckoned against a stroke of this peak, in dBFS, at a Sensitivity of 0 dB.
pub(crate) const USUAL_PEAK: f32 = -12.0;
/// Learn ignores anything under this, in dBFS, so that hiss before the first stroke does not count.
const LEARNING_FLOOR: f32 = -54.0;

/// Auto Level takes a note for a stroke if it rises to this amplitude, -46 dBFS, and to this fraction of the track's
/// recent peak, which no band of a noise does. That peak has this time constant, in seconds.
const WEAKEST_STROKE: f32 = 0.005;
const LEAST_FRACTION: f32 = 0.3;
const PEAK_LAG: f32 = 0.1;
/// That peak must also stand this many times over its floor, as a steady noise's does not. The floor follows it down
/// at once, and up with this time constant in seconds.
const LEAST_RISE: f32 = 1.3;
const FLOOR_LAG: f32 = 0.08;
/// It comes down by this many dB a second, for this many seconds after each stroke, and so not in a pause.
const RELEASE: f32 = 0.4;
const STROKE_SECONDS: f32 = 1.0;
/// No amplitude in the effect is larger.
const LOUDEST: f32 = 64.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    /// The amplitude of the loudest note of late; 0 until there has been one.
    loudest: f32,
    /// The input's highest peak while Learn was on, and the Sensitivity that this stands in for until it is moved.
    learned_peak: f32,
    sensitivity: f32,
    is_learning: bool,
    is_automatic: bool,
    recent_peak: f32,
    floor: f32,
    /// What is left of [`STROKE_SECONDS`].
    stroke_seconds: f32,
}

impl Level {
    pub(super) const NUMBERS: usize = 4;

    pub(super) fn reset(&mut self) {
        self.recent_peak = 0.0;
        self.floor = 0.0;
        self.stroke_seconds = 0.0;
    }

    pub(super) fn set_patch(&mut self, patch: &GourdPatch) {
        if if patch.learn { !self.is_learning } else { (patch.sensitivity - self.sensitivity).abs() > 0.01 } {
            self.learned_peak = 0.0;
        }
        self.sensitivity = patch.sensitivity;
        self.is_learning = patch.learn;
        self.is_automatic = patch.auto_level;
    }

    /// Takes a tick of so many `seconds`: the input's `peak`, and the amplitude of the loudest note being `struck`.
    pub(super) fn step(&mut self, seconds: f32, peak: f32, struck: f32) {
        if self.is_learning {
            self.learned_peak = self.learned_peak.max(peak);
        }
        self.recent_peak = peak.max(self.recent_peak * (1.0 - seconds / PEAK_LAG)).max(WEAKEST_STROKE);
        self.floor = lerp(self.floor, self.recent_peak, seconds / FLOOR_LAG).min(self.recent_peak);
        if !self.is_automatic {
            return;
        }
        let is_new =
            self.recent_peak > LEAST_RISE * self.floor || self.loudest > 0.0 && struck > self.loudest;
        if is_new && struck > WEAKEST_STROKE.max(LEAST_FRACTION * self.recent_peak) {
            self.loudest = self.loudest.max(struck);
            self.stroke_seconds = STROKE_SECONDS;
        } else if self.stroke_seconds > 0.0 {
            self.loudest = (self.loudest * gain_from_db(-RELEASE * seconds)).max(WEAKEST_STROKE);
            self.stroke_seconds -= seconds;
        }
    }

    /// The Sensitivity in dB that Learn has found, if that is in use.
    pub(super) fn learned(&self) -> Option<f32> {
        let peak = db_from_gain(self.learned_peak);
        let sensitivity =
            || GourdPatch { sensitivity: USUAL_PEAK - peak, ..GourdPatch::default() }.clamped().sensitivity;
        (peak > LEARNING_FLOOR && !self.is_automatic).then(sensitivity)
    }

    /// The level in dBFS that Auto Level has found, if that is in use.
    pub(super) fn found(&self) -> Option<f32> {
        (self.is_automatic && self.loudest > 0.0).then(|| db_from_gain(self.loudest))
    }

    /// The gain from the track into the gourds.
    pub(super) fn drive(&self) -> f32 {
        gain_from_db(self.learned().unwrap_or(self.sensitivity) - self.found().unwrap_or(USUAL_PEAK))
    }

    /// All that it has found, for [`Self::recall`]; nothing if there has been no stroke.
    pub(super) fn numbers(&self) -> impl Iterator<Item = f32> {
        let all: [f32; Self::NUMBERS] =
            [self.loudest, self.learned_peak, self.sensitivity, self.is_learning.into()];
        (self.loudest + self.learned_peak > 0.0).then_some(all).into_iter().flatten()
    }

    /// Anything but what [`Self::numbers`] gave makes it forget.
    pub(super) fn recall(&mut self, numbers: &[f32]) {
        self.loudest = 0.0;
        self.learned_peak = 0.0;
        if let &[
            loudest @ (0.0 | WEAKEST_STROKE..=LOUDEST),
            learned_peak @ 0.0..=LOUDEST,
            sensitivity,
            is_learning @ (0.0 | 1.0),
        ] = numbers
            && sensitivity.abs() < LOUDEST
        {
            *self = Self { loudest, learned_peak, sensitivity, is_learning: is_learning == 1.0, ..*self };
        }
    }
}
