//! A recorded pluck as the string's excitation (Shi, chapter 4), in place of the modal one.

use super::partials::{MODES, Partials};

/// The RMS of the wave that a modelled pluck of unit force leaves: the root of p (1 - p), at p = 1/7.
const WAVE_LEVEL: f32 = 0.35;
/// Most of a recording goes into the horizontal polarisation, which fades slowly. This gain makes up for that, so
/// that a project with a recorded pluck is as loud as in the earlier releases.
const TRIM: f32 = 0.87;
/// On a note that the recording hardly excites, its own peak is held to this many times the force.
const LOUDEST_PEAK: f32 = 2.0;

/// The levels are matched this many seconds into the note, when a bright recording has lost its treble.
const JUDGED_AFTER: f32 = 0.12;

pub(crate) struct RecordedPluck {
    /// Scaled to a peak of 1, with no steady push.
    pub samples: Box<[f32]>,
    power: Box<[f32]>,
    bin_hz: f32,
    sample_rate: f32,
}

impl RecordedPluck {
    pub(crate) fn prepare(mut samples: Vec<f32>, sample_rate: f32) -> Self {
        // The loop would pile up any mean, so it is taken out under a window that leaves the ends alone.
        let sum = samples.iter().sum::<f32>();
        let length = samples.len() as f32;
        samples.iter_mut().enumerate().for_each(|(n, sample)| {
            *sample -= 2.0 * sum / length * crate::blocks::spectrum::hann(n as f32 / length)
        });
        let peak = samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
        samples.iter_mut().for_each(|sample| *sample /= peak);
        let size = (8 * samples.len().max(64)).next_power_of_two();
        Self {
            power: crate::blocks::spectrum::power(&samples, size).into(),
            samples: samples.into(),
            bin_hz: sample_rate / size as f32,
            sample_rate,
        }
    }

    /// The gain at which this leaves a string as loud as a modelled pluck of unit force does. A loop keeps
    /// only what lies at its own partials, which for a pitched recording differs widely from note to note.
    pub(crate) fn gain_on(&self, string: &impl Partials) -> f32 {
        let fundamental_loss = string.loss_at(string.hz());
        let kept_at = |hz: f32| {
            let faded = (-2.0 * JUDGED_AFTER * (string.loss_at(hz) - fundamental_loss)).exp();
            Some(self.power.get((hz / self.bin_hz).round() as usize)? * faded)
        };
        let kept: f32 = (1..=MODES).map_while(|number| kept_at(string.partial_hz(number as f32))).sum();
        TRIM * (WAVE_LEVEL * self.sample_rate / (string.hz() * (2.0 * kept).sqrt())).min(LOUDEST_PEAK)
    }
}
