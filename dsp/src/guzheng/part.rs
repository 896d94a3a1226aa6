//! A user's own body or pluck is prepared here, away from the audio thread.

use super::body::LoadedBody;
use super::host_rate::ModelRate;
use super::plucking::RecordedPluck;
use crate::blocks::filter::upsampler::decimate;
use crate::blocks::units::smoothstep;

/// The fade-out lasts for the longest allowed length divided by this. It was chosen, not measured.
const FADE_DIVISOR: f32 = 4.0;

/// Holds a body or a pluck to [`exchange`](super::Guzheng::exchange) for the instrument's own. Making a part
/// allocates and dropping it frees memory, so neither belongs on the audio thread.
pub struct Part(pub(super) PartKind);

/// In each variant, `None` stands for the built-in model.
pub(super) enum PartKind {
    Body(Option<Box<LoadedBody>>),
    Pluck(Option<Box<RecordedPluck>>),
}

impl Part {
    /// A body's impulse response is cut to this many seconds, with a fade.
    pub const LONGEST_BODY: f32 = 1.0;
    /// A recorded pluck is cut to this many seconds, with a fade.
    pub const LONGEST_PLUCK: f32 = 0.05;

    /// Makes a body from the left and right sides of an impulse response at the instrument's sample rate, as
    /// loud as the built-in body. `None` gives the built-in body itself.
    pub fn body(response: Option<[&[f32]; 2]>, sample_rate: f32) -> Self {
        let rate = ModelRate::for_host(sample_rate);
        let prepare = |sides: [&[f32]; 2]| {
            let sides = sides.map(|side| at_model_rate(side, Self::LONGEST_BODY, rate));
            Box::new(LoadedBody::prepare(sides, rate.hz))
        };
        Self(PartKind::Body(response.map(prepare)))
    }

    /// Makes a pluck from a recording at the instrument's sample rate, in which the pluck starts at the first
    /// sample. Its level is matched note by note. `None` gives the modelled pluck.
    pub fn pluck(recording: Option<&[f32]>, sample_rate: f32) -> Self {
        let rate = ModelRate::for_host(sample_rate);
        let prepare = |samples| {
            Box::new(RecordedPluck::prepare(at_model_rate(samples, Self::LONGEST_PLUCK, rate), rate.hz))
        };
        Self(PartKind::Pluck(recording.map(prepare)))
    }
}

/// Returns at most `longest_seconds` of the host's `samples`, at the model's rate.
fn at_model_rate(samples: &[f32], longest_seconds: f32, rate: ModelRate) -> Vec<f32> {
    let longest = longest_seconds * rate.hz;
    let mut lowered = decimate(&faded(samples, longest * rate.factor as f32), rate.factor);
    lowered.truncate(longest as usize);
    lowered
}

/// Returns at most `longest` samples, faded out over the last quarter of that length. A sample that is not
/// finite becomes 0.
fn faded(samples: &[f32], longest: f32) -> Vec<f32> {
    let fade = |(n, sample): (usize, &f32)| {
        if sample.is_finite() { sample * smoothstep(FADE_DIVISOR * (1.0 - n as f32 / longest)) } else { 0.0 }
    };
    samples.iter().take(longest as usize).enumerate().map(fade).collect()
}
