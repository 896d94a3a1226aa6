//! The sound of Silk & Gourd, with no host, window or file.
//!
//! Every processor has one life cycle. `prepare` builds it for a sample rate and is the only step that
//! allocates; `reset` returns it to silence; `process` renders a block of any length, and the output
//! does not depend on how the stream is cut into blocks.

pub mod gourd;
pub mod guzheng;
pub mod gyil;
pub mod midi;
pub mod warmth;

#[doc(hidden)]
pub mod fitting;

mod blocks;
mod control;
mod offline;

pub use blocks::vector::VectorPath;
pub use control::effect::Effect;
pub use control::metre::Metre;
pub use control::playable::Playable;
pub use control::{param, scala, text};
pub use midi::event::{Event, Expression, Notes};
pub use offline::{additive, morph};

/// The sample rates, in Hz, that the processors are built and tested for.
pub const SAMPLE_RATES: std::ops::RangeInclusive<f32> = 22_050.0..=384_000.0;
