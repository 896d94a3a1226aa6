//! The effect of Enderby and Stables as published (their figure 4 and equation 3), aliasing and all.

use crate::blocks::filter::{SvfCoefficients, SvfState};

/// The band-pass that isolates the fundamental has this Q. The paper gives none; this value takes the second
/// harmonic 16 dB down.
const FUNDAMENTAL_Q: f32 = 4.0;
/// The band-pass is tuned here until a pitch has been found. The value was chosen, not measured.
const FALLBACK_PITCH_HZ: f32 = 220.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct PaperFilters {
    centroid: SvfCoefficients,
    fundamental: SvfCoefficients,
}

impl PaperFilters {
    pub(crate) fn new(centroid: f32, pitch: f32, sample_rate: f32) -> Self {
        Self {
            centroid: SvfCoefficients::new(centroid, std::f32::consts::FRAC_1_SQRT_2, sample_rate),
            fundamental: SvfCoefficients::new(
                if pitch > 0.0 { pitch } else { FALLBACK_PITCH_HZ },
                FUNDAMENTAL_Q,
                sample_rate,
            ),
        }
    }
}

/// Returns the gain of the high band, p³, where p runs from 0 to 1 over the travel of Tone. The low band's
/// gain is 1 minus that.
pub(crate) fn high_band_gain(tone_percent: f32) -> f32 {
    (0.5 + tone_percent / 200.0).powi(3)
}

/// The states of one channel's filters.
#[derive(Clone, Default)]
pub(crate) struct Paper {
    low_pass: SvfState,
    band_pass: SvfState,
    high_pass: SvfState,
}

impl Paper {
    /// Returns the low and the high band: the input below its centroid, and the rectified fundamental above
    /// it.
    #[inline(always)]
    pub(crate) fn bands(&mut self, filters: &PaperFilters, sample: f32) -> [f32; 2] {
        let rectified = self.band_pass.split(&filters.fundamental, sample).band.abs();
        let low = self.low_pass.split(&filters.centroid, sample).low;
        let high = self.high_pass.split(&filters.centroid, rectified).high;
        [low, high]
    }
}
