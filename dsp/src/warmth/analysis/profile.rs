//! What has been learned of a track: its long-term spectrum, and the spectrum of the new harmonics that its
//! partials can give.

use fearless_simd::{f32x16, prelude::*};

use super::analyser::{Bins, MAX_BINS, NO_POWER, SpectrumFrame};
use super::room_tone::{self, FirstSound};
use crate::blocks::curve::interpolate;
use crate::blocks::vector::{Aligned, LANES, total};

/// The average has this time constant, counted over sound alone. A profile is full after this much sound.
pub(crate) const AVERAGING_SECONDS: f32 = 10.0;
/// The onset of the first sound is not typical of the track. The average is shortened at its start, so that
/// the onset is forgotten within a few times this long.
const ONSET_SECONDS: f32 = 0.3;

/// A frame under this fraction of the average's power, -25 dB, is a pause. Below that, its weight falls as
/// the square of its power.
const PAUSE_FRACTION: f32 = 3e-3;
/// An average under this power, which is a sound at -50 dBFS, may be background noise alone. Learning starts
/// again if a frame is 25 dB above such an average.
const BACKGROUND_POWER: f32 = 4e-5;

/// No frame counts as an outlier until there has been this much sound. The count of outlying time also decays
/// with this time constant.
const OUTLIER_WARMUP_SECONDS: f32 = 1.0;
/// A frame whose magnitudes add up to this many times the recent highest sum is an outlier, and is ignored.
const OUTLIER_RATIO: f32 = 2.0;
/// Outliers that go on for this long are a new sound, and are learned after all.
const OUTLIER_SECONDS: f32 = 0.4;

/// Before the spectra, [`Profile::numbers`] gives the bins' spacing, the seconds learned and the ceiling.
const HEADER: usize = 3;
/// Saved bins that are closer together than this are damaged. Real ones are about 12 Hz apart.
const MIN_BIN_HZ: f32 = 1.0;
pub(crate) const MAX_NUMBERS: usize = HEADER + 2 * MAX_BINS;
/// No number that has been learned comes near this, and sums of such numbers stay finite.
const LARGEST_NUMBER: f32 = 1e9;

pub(crate) struct Profile {
    bins: Bins,
    /// The profile has learned from this much sound. Pauses count for less.
    pub seconds: f32,
    /// This is the highest recent sum of a frame's magnitudes.
    ceiling: f32,
    /// Outliers have gone on for this long.
    outlying_seconds: f32,
    first_sound: FirstSound,
    pub power: Aligned,
    /// This is the power spectrum of the new harmonics. [`Self::learn`] only fades it; the caller adds each
    /// frame's harmonics, times the weight that it returns.
    pub harmonics: Aligned,
}

impl Profile {
    pub(crate) fn prepare(bins: Bins) -> Self {
        let power = bins.table(|_| 0.0);
        let harmonics = bins.table(|_| 0.0);
        Self {
            bins,
            seconds: 0.0,
            ceiling: 0.0,
            outlying_seconds: 0.0,
            first_sound: FirstSound { is_detected: false },
            power,
            harmonics,
        }
    }

    /// Takes a frame into an average over `averaging_seconds`, and returns the frame's weight in that
    /// average.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(&mut self, simd: S, frame: SpectrumFrame, averaging_seconds: f32) -> f32 {
        let frame_power = total(simd, frame.power);
        let average_power = total(simd, &self.power);
        let is_first_sound = self.first_sound.detect(frame_power, average_power);
        if is_first_sound || average_power < BACKGROUND_POWER.min(PAUSE_FRACTION * frame_power) {
            self.seconds = 0.0;
            self.ceiling = 0.0;
        }
        let mut magnitudes = f32x16::splat(simd, 0.0);
        for power in frame.power.chunks_exact(LANES) {
            magnitudes += f32x16::from_slice(simd, power).sqrt();
        }
        let magnitude = magnitudes.reduce_sum();
        if self.is_outlier(magnitude) || room_tone::is_pause(frame_power, average_power) {
            return 0.0;
        }

        let step = self.bins.hop_seconds * (frame_power / (PAUSE_FRACTION * average_power)).min(1.0).powi(2);
        self.ceiling = magnitude.max(self.ceiling * (1.0 - step / AVERAGING_SECONDS));
        self.seconds += step;
        let window_seconds = (self.seconds.powi(2) / (self.seconds + ONSET_SECONDS)).min(averaging_seconds);
        let coefficient = (step / window_seconds).min(1.0);
        for ((average, harmonics), power) in
            self.power.iter_mut().zip(self.harmonics.iter_mut()).zip(frame.power)
        {
            *average += coefficient * (power - *average);
            *harmonics += coefficient * (NO_POWER - *harmonics);
        }
        coefficient
    }

    fn is_outlier(&mut self, magnitude: f32) -> bool {
        let hop = self.bins.hop_seconds;
        if self.seconds > OUTLIER_WARMUP_SECONDS && magnitude > OUTLIER_RATIO * self.ceiling {
            self.outlying_seconds += hop;
            self.outlying_seconds < OUTLIER_SECONDS
        } else {
            self.outlying_seconds *= 1.0 - hop / OUTLIER_WARMUP_SECONDS;
            false
        }
    }

    /// Returns the state to save for [`Self::recall`], or nothing if there has been no sound.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f32> {
        let header: [f32; HEADER] = [self.bins.hz, self.seconds, self.ceiling];
        let all = header.into_iter().chain(self.power.iter().chain(self.harmonics.iter()).copied());
        (self.seconds > 0.0).then_some(all).into_iter().flatten()
    }

    /// Restores what [`Self::numbers`] gave at any sample rate. Any other input leaves the profile empty.
    pub(crate) fn recall(&mut self, numbers: &[f32]) {
        self.seconds = 0.0;
        self.ceiling = 0.0;
        self.outlying_seconds = 0.0;
        self.first_sound.is_detected = false;
        self.power.fill(0.0);
        self.harmonics.fill(0.0);
        let Some((&[bin_hz, seconds, ceiling], spectra)) = numbers.split_first_chunk::<HEADER>() else {
            return;
        };
        let are_in_range = numbers.iter().all(|number| (0.0..=LARGEST_NUMBER).contains(number));
        if !are_in_range || bin_hz < MIN_BIN_HZ || spectra.len() < 2 {
            return;
        }
        let (saved_power, saved_harmonics) = spectra.split_at(spectra.len() / 2);
        for (spectrum, saved) in [(&mut self.power, saved_power), (&mut self.harmonics, saved_harmonics)] {
            for (bin, power) in spectrum.iter_mut().enumerate() {
                let at = bin as f32 * (self.bins.hz / bin_hz);
                let resampled = if at < saved.len() as f32 { interpolate(saved, at) } else { 0.0 };
                *power = resampled.max(NO_POWER);
            }
        }
        self.seconds = seconds;
        self.ceiling = ceiling;
        self.first_sound.is_detected = true;
    }
}
