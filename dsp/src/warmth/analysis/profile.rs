//! What has been learned of a track: its long-term spectrum, and that of the harmonics which can be made of
//! it.

use fearless_simd::{f32x16, prelude::*};

use super::analyser::{Bins, MOST_BINS, NO_POWER, SpectrumFrame};
use crate::blocks::curve::interpolate;
use crate::blocks::vector::{Aligned, LANES, total};

/// The average reaches back this many seconds of sound.
pub(crate) const MEMORY: f32 = 10.0;
/// The first sound's edge is not what the track is like, so it is forgotten within some multiple of these
/// seconds.
const FIRST_SECONDS: f32 = 0.3;

/// A frame under this fraction of the average's power, 25 dB down, is a pause. It counts for less by the
/// square.
const PAUSE: f32 = 3e-3;
/// An average under this power, which is a sound at -50 dBFS, was only the background if a frame is as far
/// above it as a pause is below.
const BACKGROUND: f32 = 4e-5;

/// Once there has been this many seconds of sound, a frame whose magnitudes add up to this many times the
/// highest so far is an outlier. It is ignored, unless such frames go on for this many seconds.
const OUTLIER_WARMUP_SECONDS: f32 = 1.0;
const OUTLIER: f32 = 2.0;
const OUTLIER_SECONDS: f32 = 0.4;

/// Before the spectra, [`Profile::numbers`] gives the bins' spacing, the seconds and the ceiling.
const HEADER: usize = 3;
pub(crate) const MOST_NUMBERS: usize = HEADER + 2 * MOST_BINS;
/// No number that has been learned comes near this, and sums of such numbers stay finite.
const LARGEST_NUMBER: f32 = 1e9;

pub(crate) struct Profile {
    bins: Bins,
    /// Of sound that has been learned from.
    pub seconds: f32,
    /// The highest sum of magnitudes of late.
    ceiling: f32,
    /// How long outliers have gone on, in seconds.
    outlying: f32,
    pub power: Aligned,
    /// The caller adds each frame's, times the weight that [`Self::learn`] returns.
    pub harmonics: Aligned,
}

impl Profile {
    pub(crate) fn prepare(bins: Bins) -> Self {
        let [power, harmonics] = [(); 2].map(|()| bins.table(|_| 0.0));
        Self { bins, seconds: 0.0, ceiling: 0.0, outlying: 0.0, power, harmonics }
    }

    /// Takes a frame into an average over `memory` seconds, and returns its weight in it.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(&mut self, simd: S, frame: SpectrumFrame, memory: f32) -> f32 {
        let level = total(simd, frame.power);
        let usual = total(simd, &self.power);
        if usual < BACKGROUND.min(PAUSE * level) {
            self.seconds = 0.0;
            self.ceiling = 0.0;
        }
        let mut magnitudes = f32x16::splat(simd, 0.0);
        for power in frame.power.chunks_exact(LANES) {
            magnitudes += f32x16::from_slice(simd, power).sqrt();
        }
        let magnitude = magnitudes.reduce_sum();
        if self.is_outlier(magnitude) {
            return 0.0;
        }

        let step = self.bins.hop_seconds * (level / (PAUSE * usual)).min(1.0).powi(2);
        self.ceiling = magnitude.max(self.ceiling * (1.0 - step / MEMORY));
        self.seconds += step;
        let reach = (self.seconds.powi(2) / (self.seconds + FIRST_SECONDS)).min(memory);
        let coefficient = (step / reach).min(1.0);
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
        if self.seconds > OUTLIER_WARMUP_SECONDS && magnitude > OUTLIER * self.ceiling {
            self.outlying += hop;
            self.outlying < OUTLIER_SECONDS
        } else {
            self.outlying *= 1.0 - hop / OUTLIER_WARMUP_SECONDS;
            false
        }
    }

    /// All of it, for [`Self::recall`]; nothing if there has been no sound.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f32> {
        let header: [f32; HEADER] = [self.bins.hz, self.seconds, self.ceiling];
        let all = header.into_iter().chain(self.power.iter().chain(self.harmonics.iter()).copied());
        (self.seconds > 0.0).then_some(all).into_iter().flatten()
    }

    /// Takes what [`Self::numbers`] gave at any sample rate. Anything else makes it forget.
    pub(crate) fn recall(&mut self, numbers: &[f32]) {
        self.seconds = 0.0;
        self.ceiling = 0.0;
        self.outlying = 0.0;
        self.power.fill(0.0);
        self.harmonics.fill(0.0);
        let is_sound = numbers.iter().all(|number| (0.0..=LARGEST_NUMBER).contains(number));
        let Some((&[bin_hz, seconds, ceiling], spectra @ [_, _, ..])) =
            numbers.split_first_chunk::<HEADER>().filter(|(header, _)| is_sound && header[0] >= 1.0)
        else {
            return;
        };
        let saved = spectra.split_at(spectra.len() / 2);
        for (spectrum, saved) in [(&mut self.power, saved.0), (&mut self.harmonics, saved.1)] {
            for (bin, power) in spectrum.iter_mut().enumerate() {
                let at = bin as f32 * (self.bins.hz / bin_hz);
                *power = if at < saved.len() as f32 { interpolate(saved, at) } else { 0.0 }.max(NO_POWER);
            }
        }
        self.seconds = seconds;
        self.ceiling = ceiling;
    }
}
