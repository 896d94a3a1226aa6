//! The sound of Silk & Gourd, with no host, window or file.
//!
//! Every processor has one life cycle. `prepare` builds it for a sample rate and is the only step that
//! allocates; `reset` returns it to silence; `process` renders a block of any length, and the output
//! does not depend on how the stream is cut into blocks.

pub mod additive;
pub mod gourd;
pub mod guzheng;
pub mod gyil;
pub mod morph;
pub mod param;
pub mod scala;
pub mod text;
pub mod warmth;

mod convolver;
mod curve;
mod delay_free;
mod echo;
mod effect;
mod event;
mod faders;
mod filter;
mod lane_delay;
mod playable;
mod ramp;
mod random;
mod room;
mod spectrum;
mod thiran;
mod units;
mod vector;

pub use effect::Effect;
pub use event::{Event, Expression, Notes};
pub use playable::Playable;
pub use vector::VectorPath;

/// The sample rates, in Hz, that the processors are built and tested for.
pub const SAMPLE_RATES: std::ops::RangeInclusive<f32> = 22_050.0..=384_000.0;
