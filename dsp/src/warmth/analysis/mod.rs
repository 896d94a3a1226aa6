//! What Warmth finds in its input: spectra, a pitch, the strongest partials and a long-term profile.

pub(super) mod analyser;
pub(super) mod partials;
pub(super) mod pitch;
pub(super) mod profile;
mod room_tone;
