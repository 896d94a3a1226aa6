//! The gain from a track into the gourds, as Sensitivity, Auto Level and Learn set it.

use super::GourdPatch;
use super::usual_level::{HeardLevels, UsualLevel};
use crate::blocks::units::{db_from_gain, gain_from_db, lerp};
use crate::control::param::Patch;

/// At a Sensitivity of 0 dB and without Auto Level, a stroke that peaks at this level in dBFS drives the
/// gourds with an amplitude of 1.
pub(crate) const REFERENCE_PEAK_DB: f32 = -12.0;
/// Learn ignores anything under this level in dBFS, so that hiss before the first stroke does not count.
const LEARNING_FLOOR_DB: f32 = -54.0;
/// A larger change of Sensitivity counts as a move of the knob, and drops what Learn has found. The value is
/// a choice, well under the 0.1 dB that is displayed.
const SENSITIVITY_TOLERANCE_DB: f32 = 0.01;

/// Auto Level counts a note as a stroke only if it rises to this amplitude, -46 dBFS.
const WEAKEST_STROKE: f32 = 0.005;
/// The note must also reach this fraction of the track's recent peak, which no narrow band of a noise does.
const MIN_PEAK_FRACTION: f32 = 0.3;
/// The recent peak decays with this time constant.
const PEAK_RELEASE_SECONDS: f32 = 0.1;
/// The recent peak must be this many times its floor, which a steady noise's peak is not. A note that is
/// louder than the level found so far is exempt.
const MIN_RISE: f32 = 1.3;
/// The floor follows the recent peak down at once, and up with this time constant.
const FLOOR_RISE_SECONDS: f32 = 0.08;

/// No amplitude in the effect is larger than this, so a saved one that is larger must be damaged.
const LARGEST_AMPLITUDE: f32 = 64.0;
/// A saved Sensitivity this far from 0 lies well outside the knob's range, and must be damaged too.
const LARGEST_SENSITIVITY_DB: f32 = 64.0;

#[derive(Clone, Copy, Default)]
pub(super) struct LevelDetector {
    pub usual_level: UsualLevel,
    /// This is the input's highest peak while Learn was on. It overrides Sensitivity until that knob is
    /// moved.
    learned_peak: f32,
    sensitivity: f32,
    is_learning: bool,
    is_automatic: bool,
    is_bypassed: bool,
    recent_peak: f32,
    floor: f32,
}

impl LevelDetector {
    pub(super) const SAVED_NUMBERS: usize = 5;

    pub(super) fn reset(&mut self) {
        self.recent_peak = 0.0;
        self.floor = 0.0;
        self.usual_level.stop();
    }

    pub(super) fn set_patch(&mut self, patch: &GourdPatch) {
        let starts_learning = patch.learn && !self.is_learning;
        let is_set_by_hand =
            !patch.learn && (patch.sensitivity - self.sensitivity).abs() > SENSITIVITY_TOLERANCE_DB;
        if starts_learning || is_set_by_hand {
            self.learned_peak = 0.0;
        }
        self.sensitivity = patch.sensitivity;
        self.is_learning = patch.learn;
        self.is_automatic = patch.auto_level;
        self.is_bypassed = patch.bypass;
    }

    /// Advances by a tick of so many `seconds`. `peak` is the input's highest sample in that tick, and
    /// `struck` is the amplitude of the loudest note that is being struck.
    pub(super) fn step(&mut self, seconds: f32, peak: f32, struck: f32) {
        if self.is_learning && !self.is_bypassed {
            self.learned_peak = self.learned_peak.max(peak);
        }
        self.recent_peak =
            peak.max(self.recent_peak * (1.0 - seconds / PEAK_RELEASE_SECONDS)).max(WEAKEST_STROKE);
        self.floor = lerp(self.floor, self.recent_peak, seconds / FLOOR_RISE_SECONDS).min(self.recent_peak);
        if !self.is_automatic || self.is_bypassed {
            return;
        }
        let is_onset = self.recent_peak > MIN_RISE * self.floor;
        let is_louder = self.usual_level.heard.is_some_and(|heard| struck > heard.loudest);
        let is_strong = struck > WEAKEST_STROKE.max(MIN_PEAK_FRACTION * self.recent_peak);
        let is_stroke = is_strong && (is_onset || is_louder);
        self.usual_level.step(seconds, is_stroke.then_some(struck));
    }

    /// Returns the Sensitivity in dB that Learn has found, if that is in use.
    pub(super) fn learned(&self) -> Option<f32> {
        let peak = db_from_gain(self.learned_peak);
        let sensitivity = || {
            GourdPatch { sensitivity: REFERENCE_PEAK_DB - peak, ..GourdPatch::default() }
                .clamped()
                .sensitivity
        };
        (peak > LEARNING_FLOOR_DB && !self.is_automatic).then(sensitivity)
    }

    /// Returns the level in dBFS that Auto Level has found, if that is in use.
    pub(super) fn auto_level_db(&self) -> Option<f32> {
        self.usual_level.heard.filter(|_| self.is_automatic).map(|heard| db_from_gain(heard.loudest))
    }

    /// Returns the gain from the track into the gourds.
    pub(super) fn drive(&self) -> f32 {
        gain_from_db(
            self.learned().unwrap_or(self.sensitivity) - self.auto_level_db().unwrap_or(REFERENCE_PEAK_DB),
        )
    }

    /// Returns the state to save for [`Self::recall`], or nothing if no level has been found.
    pub(super) fn numbers(&self) -> impl Iterator<Item = f32> {
        let heard = self.usual_level.heard;
        let loudest = heard.map_or(0.0, |heard| heard.loudest);
        let softest = heard.map_or(0.0, |heard| heard.softest);
        let all: [f32; Self::SAVED_NUMBERS] =
            [loudest, self.learned_peak, self.sensitivity, self.is_learning.into(), softest];
        (loudest + self.learned_peak > 0.0).then_some(all).into_iter().flatten()
    }

    /// Restores what [`Self::numbers`] gave. Any other input clears the levels that have been found.
    pub(super) fn recall(&mut self, numbers: &[f32]) {
        self.usual_level = UsualLevel::default();
        self.learned_peak = 0.0;
        let Some((&[loudest, learned_peak, sensitivity, is_learning], rest)) = numbers.split_first_chunk()
        else {
            return;
        };
        // Format 2 saved no softest passage.
        let softest = rest.first().copied().unwrap_or(loudest);
        let is_level = |amplitude| matches!(amplitude, 0.0 | WEAKEST_STROKE..=LARGEST_AMPLITUDE);
        let is_valid = numbers.len() <= Self::SAVED_NUMBERS
            && is_level(loudest)
            && is_level(softest)
            && (0.0..=LARGEST_AMPLITUDE).contains(&learned_peak)
            && sensitivity.abs() < LARGEST_SENSITIVITY_DB
            && matches!(is_learning, 0.0 | 1.0);
        if !is_valid {
            return;
        }
        if loudest > 0.0 {
            self.usual_level = UsualLevel::recalled(HeardLevels { loudest, softest });
        }
        self.learned_peak = learned_peak;
        self.sensitivity = sensitivity;
        self.is_learning = is_learning == 1.0;
    }
}
