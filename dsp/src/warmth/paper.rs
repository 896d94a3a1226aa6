//! The effect of Enderby and Stables as published (their figure 4 and equation 3), aliasing and all.

use crate::blocks::filter::{SvfCoefficients, TwoPole};

/// The band-pass that isolates the fundamental. The paper gives no Q; this one takes the second harmonic
/// 16 dB down.
const FUNDAMENTAL_Q: f32 = 4.0;
/// Until a pitch has been found, in Hz.
const USUAL_PITCH: f32 = 220.0;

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
                if pitch > 0.0 { pitch } else { USUAL_PITCH },
                FUNDAMENTAL_Q,
                sample_rate,
            ),
        }
    }
}

/// The gains of the low and the high band, for a Tone whose travel is the paper's p from 0 to 1.
pub(crate) fn gains(tone_percent: f32) -> [f32; 2] {
    let high = (0.5 + tone_percent / 200.0).powi(3);
    [1.0 - high, high]
}

/// One channel's state.
#[derive(Clone, Default)]
pub(crate) struct Paper([TwoPole; 3]);

impl Paper {
    /// The input below its centroid, and the rectified fundamental above it.
    #[inline(always)]
    pub(crate) fn bands(&mut self, filters: &PaperFilters, sample: f32) -> [f32; 2] {
        let [low_pass, band_pass, high_pass] = &mut self.0;
        let rectified = band_pass.split(&filters.fundamental, sample).band.abs();
        [low_pass.split(&filters.centroid, sample).low, high_pass.split(&filters.centroid, rectified).high]
    }
}
