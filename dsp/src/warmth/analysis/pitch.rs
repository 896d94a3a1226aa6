//! Whether a spectrum is one clear pitch, and which.

use std::ops::RangeInclusive;

use super::analyser::{Bins, Peak, SpectrumFrame};
use crate::blocks::units::ease;

/// Peaks count down to this fraction of the strongest one's power, 57 dB, so that cymbals over a bass note
/// are noticed.
const WEAKEST_PEAK: f32 = 2e-6;
/// The fundamental is the lowest peak within 25 dB of the strongest. A chord's common fundamental is not
/// there at all, so a chord never passes for one note.
const WEAKEST_FUNDAMENTAL: f32 = 3e-3;
/// In Hz. Any lower, a frame cannot part the harmonics, and a kick drum's boom would pass for a note.
const PITCH_RANGE: RangeInclusive<f32> = 64.0..=4200.0;
/// A peak is a harmonic if it is within this fraction of the fundamental from a multiple of it.
const HARMONIC_REACH: f32 = 0.08;
/// The fraction of the peaks' summed magnitude that must be harmonic for the pitch to begin to be clear, and
/// to be quite clear. Noise scores about a sixth, and a fifth or a tritone a half.
const CLEAR_FRACTIONS: [f32; 2] = [0.8, 0.93];
/// A pitch that moves by more than this ratio between frames is a drum's, or a change of note.
const STEADY_RATIO: f32 = 1.035;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pitch {
    pub hz: f32,
    /// The fundamental's, as in the spectrum.
    pub power: f32,
    /// Of all the peaks: their summed magnitude, and their centroid in Hz.
    pub magnitude: f32,
    pub centroid: f32,
    /// 0 for a chord or a noise, 1 for one steady note.
    pub clarity: f32,
}

impl Pitch {
    /// The pitch of the next frame. With no fundamental, the frequency stays as it was.
    pub(crate) fn follow(self, SpectrumFrame { power, strongest }: SpectrumFrame, bins: Bins) -> Self {
        let mut fundamental = None;
        let mut harmonic = 0.0;
        let mut all = 0.0;
        let mut moment = 0.0;
        // Rumble under a fading note is not a new, lower note.
        let lowest = if self.clarity > 0.0 { self.hz / STEADY_RATIO } else { 0.0 };
        // Each harmonic refines the spacing, so that a small error does not grow along the series.
        let mut spacing = 0.0;
        for Peak { hz, power } in bins.peaks(power, WEAKEST_PEAK * strongest) {
            all += power.sqrt();
            moment += hz * power.sqrt();
            if fundamental.is_none() && hz > lowest && power > WEAKEST_FUNDAMENTAL * strongest {
                fundamental = Some((hz, power));
                spacing = hz;
            }
            if fundamental.is_some() {
                let number = (hz / spacing + 0.5) as u32 as f32;
                if (hz / spacing - number).abs() < HARMONIC_REACH {
                    harmonic += power.sqrt();
                    spacing = hz / number;
                }
            }
        }
        let Some((hz, power)) = fundamental.filter(|(hz, _)| PITCH_RANGE.contains(hz)) else {
            return Self { hz: self.hz, ..Self::default() };
        };
        let is_steady = hz < self.hz * STEADY_RATIO && self.hz < hz * STEADY_RATIO;
        let clarity = ease((harmonic / all - CLEAR_FRACTIONS[0]) / (CLEAR_FRACTIONS[1] - CLEAR_FRACTIONS[0]));
        Self {
            hz,
            power,
            magnitude: all,
            centroid: moment / all,
            clarity: if is_steady { clarity } else { 0.0 },
        }
    }
}
