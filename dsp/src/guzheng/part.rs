//! A user's own body or pluck, made ready away from the audio thread.

use super::body::LoadedBody;
use super::plucking::RecordedPluck;
use crate::blocks::units::ease;

/// The fade-out takes the last of this many equal sections of the longest length. The number is a choice.
const FADE_DIVISOR: f32 = 4.0;

/// Something to [`exchange`](super::Guzheng::exchange) for a part of the instrument. Making one and
/// dropping one both take time and memory, so neither belongs on the audio thread.
pub struct Part(pub(super) Piece);

pub(super) enum Piece {
    Body(Option<Box<LoadedBody>>),
    Pluck(Option<Box<RecordedPluck>>),
}

impl Part {
    /// Longer recordings are cut to these lengths, in seconds, with a fade.
    pub const LONGEST_BODY: f32 = 1.0;
    pub const LONGEST_PLUCK: f32 = 0.05;

    /// A body from the left and right sides of an impulse response at the instrument's sample rate, made as
    /// loud as the built-in one; or with `None` that one itself.
    pub fn body(response: Option<[&[f32]; 2]>, sample_rate: f32) -> Self {
        let prepare = |sides: [&[f32]; 2]| {
            let sides = sides.map(|side| faded(side, Self::LONGEST_BODY * sample_rate));
            Box::new(LoadedBody::prepare(sides, sample_rate))
        };
        Self(Piece::Body(response.map(prepare)))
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
        if sample.is_finite() { sample * ease(FADE_DIVISOR * (1.0 - n as f32 / longest)) } else { 0.0 }
    };
    samples.iter().take(longest as usize).enumerate().map(fade).collect()
}
