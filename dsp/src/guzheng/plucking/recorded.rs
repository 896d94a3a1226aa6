//! A recorded pluck as the string's excitation (Shi, chapter 4), in place of the modal one.

use super::partials::{MODES, Partials};
use crate::blocks::spectrum::{hann, power};

/// A modelled pluck of unit force leaves a wave with this RMS: the square root of p (1 - p), at the usual
/// pluck point p = 1/7.
const WAVE_LEVEL: f32 = 0.35;
/// Most of a recording goes into the horizontal polarisation, which fades slowly. This gain makes up for
/// that. Saved projects with a recorded pluck depend on it for their loudness.
const TRIM: f32 = 0.87;
/// On a note that the recording hardly excites, the recording's peak is limited to this many times the force.
const LOUDEST_PEAK: f32 = 2.0;

/// The levels are matched this many seconds into the note, when a bright recording has lost its treble.
const MATCHING_SECONDS: f32 = 0.12;

/// The FFT is at least this many times as long as the recording, so that a bin lies close to every partial.
/// The factor was chosen, not measured.
const ZERO_PADDING: usize = 8;
/// A recording under this many samples gets the FFT size of one that long. The length was chosen, not
/// measured.
const SHORTEST_ANALYSIS: usize = 64;

pub(crate) struct RecordedPluck {
    /// The recording is scaled to a peak of 1, and has no DC.
    pub samples: Box<[f32]>,
    /// The power spectrum of `samples`, in bins that are `bin_hz` apart.
    power: Box<[f32]>,
    bin_hz: f32,
    sample_rate: f32,
}

impl RecordedPluck {
    pub(crate) fn prepare(mut samples: Vec<f32>, sample_rate: f32) -> Self {
        // The loop would accumulate any DC, so the mean is removed under a window that leaves the ends alone.
        let sum = samples.iter().sum::<f32>();
        let length = samples.len() as f32;
        for (n, sample) in samples.iter_mut().enumerate() {
            *sample -= 2.0 * sum / length * hann(n as f32 / length);
        }
        let peak = samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
        for sample in &mut samples {
            *sample /= peak;
        }
        let size = (ZERO_PADDING * samples.len().max(SHORTEST_ANALYSIS)).next_power_of_two();
        Self {
            power: power(&samples, size).into(),
            samples: samples.into(),
            bin_hz: sample_rate / size as f32,
            sample_rate,
        }
    }

    /// Returns the gain at which the recording leaves `string` as loud as a modelled pluck of unit force
    /// does. A loop keeps only the power at its own partials, which for a pitched recording differs widely
    /// from note to note.
    pub(crate) fn gain_on(&self, string: &impl Partials) -> f32 {
        let fundamental_loss = string.loss_at(string.hz());
        let kept_at = |hz: f32| {
            let faded = (-2.0 * MATCHING_SECONDS * (string.loss_at(hz) - fundamental_loss)).exp();
            Some(self.power.get((hz / self.bin_hz).round() as usize)? * faded)
        };
        let kept: f32 = (1..=MODES).map_while(|number| kept_at(string.partial_hz(number as f32))).sum();
        TRIM * (WAVE_LEVEL * self.sample_rate / (string.hz() * (2.0 * kept).sqrt())).min(LOUDEST_PEAK)
    }
}
