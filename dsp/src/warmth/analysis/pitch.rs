//! Decides whether a spectrum is one clear pitch, and finds that pitch.

use std::ops::RangeInclusive;

use super::analyser::{Bins, Peak, SpectrumFrame};
use crate::blocks::units::smoothstep;

/// Peaks count down to this fraction of the strongest one's power, -57 dB, so that cymbals over a bass note
/// are noticed.
const WEAKEST_PEAK: f32 = 2e-6;
/// The fundamental is the lowest peak within 25 dB of the strongest. A chord's common fundamental is not
/// there at all, so a chord never passes for one note.
const WEAKEST_FUNDAMENTAL: f32 = 3e-3;
/// A fundamental must lie in this range. Below it, a frame cannot resolve the harmonics, and a kick drum's
/// boom would pass for a note.
const PITCH_RANGE_HZ: RangeInclusive<f32> = 64.0..=4200.0;
/// A peak is a harmonic if it is within this fraction of the fundamental from a multiple of it.
const HARMONIC_TOLERANCE: f32 = 0.08;
/// The pitch begins to be clear when this fraction of the peaks' summed magnitude is harmonic. Noise scores
/// about a sixth, and two notes a fifth or a tritone apart score a half.
const MIN_HARMONIC_FRACTION: f32 = 0.8;
/// The pitch is fully clear from this fraction on.
const CLEAR_HARMONIC_FRACTION: f32 = 0.93;
/// A pitch that moves by more than this ratio between frames is a drum's, or a change of note.
const STEADY_RATIO: f32 = 1.035;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pitch {
    pub hz: f32,
    /// The fundamental's peak has this power in the spectrum.
    pub power: f32,
    /// This is the sum of all the peaks' magnitudes.
    pub magnitude: f32,
    /// This is the centroid of all the peaks, in Hz.
    pub centroid: f32,
    /// This runs from 0 for a chord or a noise to 1 for one steady note.
    pub clarity: f32,
}

impl Pitch {
    /// Returns the pitch of the next frame. If that has no fundamental, the frequency stays as it was.
    pub(crate) fn follow(self, SpectrumFrame { power, strongest }: SpectrumFrame, bins: Bins) -> Self {
        let mut fundamental = None;
        let mut harmonic_magnitude = 0.0;
        let mut total_magnitude = 0.0;
        let mut moment = 0.0;
        // Rumble under a fading note is not a new, lower note.
        let lowest = if self.clarity > 0.0 { self.hz / STEADY_RATIO } else { 0.0 };
        // Each harmonic refines the spacing, so that a small error does not grow along the series.
        let mut spacing = 0.0;
        for Peak { hz, power } in bins.peaks(power, WEAKEST_PEAK * strongest) {
            total_magnitude += power.sqrt();
            moment += hz * power.sqrt();
            if fundamental.is_none() && hz > lowest && power > WEAKEST_FUNDAMENTAL * strongest {
                fundamental = Some((hz, power));
                spacing = hz;
            }
            if fundamental.is_some() {
                let number = (hz / spacing + 0.5) as u32 as f32;
                if (hz / spacing - number).abs() < HARMONIC_TOLERANCE {
                    harmonic_magnitude += power.sqrt();
                    spacing = hz / number;
                }
            }
        }
        let Some((hz, power)) = fundamental.filter(|(hz, _)| PITCH_RANGE_HZ.contains(hz)) else {
            return Self { hz: self.hz, ..Self::default() };
        };
        let is_steady = hz < self.hz * STEADY_RATIO && self.hz < hz * STEADY_RATIO;
        let excess = harmonic_magnitude / total_magnitude - MIN_HARMONIC_FRACTION;
        let clarity = smoothstep(excess / (CLEAR_HARMONIC_FRACTION - MIN_HARMONIC_FRACTION));
        Self {
            hz,
            power,
            magnitude: total_magnitude,
            centroid: moment / total_magnitude,
            clarity: if is_steady { clarity } else { 0.0 },
        }
    }
}
