//! A user's own body or pluck, made ready away from the audio thread.

use realfft::RealFftPlanner;

use super::body::impulse_response;
use super::plucking::RecordedPluck;
use crate::blocks::convolver::Convolver;

/// Something to [`exchange`](super::Guzheng::exchange) for a part of the instrument. Making one and
/// dropping one both take time and memory, so neither belongs on the audio thread.
pub struct Part(pub(super) Piece);

pub(super) enum Piece {
    Body(Option<Box<[Convolver; 2]>>),
    Pluck(Option<Box<RecordedPluck>>),
}

impl Part {
    /// Longer recordings are cut to these lengths, in seconds, with a fade.
    pub const LONGEST_BODY: f32 = 1.0;
    pub const LONGEST_PLUCK: f32 = 0.05;

    /// A body from the left and right sides of an impulse response at the instrument's sample rate, made as
    /// loud as the built-in one; or with `None` that one itself.
    pub fn body(response: Option<[&[f32]; 2]>, sample_rate: f32) -> Self {
        let mut planner = RealFftPlanner::new();
        let mut sides = impulse_response(sample_rate, &mut planner);
        if let Some(response) = response {
            let own = response.map(|side| faded(side, Self::LONGEST_BODY * sample_rate));
            let gain = (string_power(&sides, sample_rate)
                / string_power(&own, sample_rate).max(f32::MIN_POSITIVE))
            .sqrt()
            .min(1e6);
            sides = own.map(|side| side.iter().map(|tap| tap * gain).collect());
        }
        Self(Piece::Body(Some(Box::new(sides.map(|side| Convolver::prepare(&side, &mut planner))))))
    }

    /// A pluck that starts at its first sample, at the instrument's sample rate; or with `None` the modelled
    /// one. Its level is matched note by note.
    pub fn pluck(recording: Option<&[f32]>, sample_rate: f32) -> Self {
        let prepare = |samples| {
            Box::new(RecordedPluck::prepare(faded(samples, Self::LONGEST_PLUCK * sample_rate), sample_rate))
        };
        Self(Piece::Pluck(recording.map(prepare)))
    }
}

/// At most `longest` samples, fading over the last quarter of that. What is not a number becomes silence.
fn faded(samples: &[f32], longest: f32) -> Vec<f32> {
    let fade = |(n, sample): (usize, &f32)| {
        if sample.is_finite() {
            sample * crate::blocks::units::ease(4.0 * (1.0 - n as f32 / longest))
        } else {
            0.0
        }
    };
    samples.iter().take(longest as usize).enumerate().map(fade).collect()
}

/// The power that a response passes of a typical string's. Over this range in Hz that falls 3 dB an octave,
/// and twice as fast above the corner, where partials die sooner.
fn string_power(sides: &[Vec<f32>; 2], sample_rate: f32) -> f32 {
    const RANGE: std::ops::Range<f32> = 150.0..4000.0;
    const CORNER: f32 = 700.0;
    let size = ((Part::LONGEST_BODY * sample_rate) as usize).next_power_of_two();
    let bins =
        sides.iter().flat_map(|side| crate::blocks::spectrum::power(side, size).into_iter().enumerate());
    let weighed = bins
        .map(|(bin, power)| (bin as f32 * sample_rate / size as f32, power))
        .filter(|(hz, _)| RANGE.contains(hz));
    weighed.map(|(hz, power)| power / (hz * (1.0 + hz / CORNER))).sum()
}
