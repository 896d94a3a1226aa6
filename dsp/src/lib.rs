//! The sound of Silk & Gourd, with no host, window or file.
//!
//! Every processor has one life cycle. `prepare` builds it for a sample rate and is the only step that
//! allocates; `reset` returns it to silence; `process` renders a block of any length, and the output
//! does not depend on how the stream is cut into blocks.
//!
//! | Processor | Trait | Settings |
//! | --- | --- | --- |
//! | [`guzheng::Guzheng`] | [`Playable`] | [`guzheng::GuzhengPatch`] |
//! | [`gyil::Gyil`] | [`Playable`] | [`gyil::GyilPatch`] |
//! | [`gourd::Gourd`] | [`Effect`] | [`gourd::GourdPatch`] |
//! | [`warmth::Warmth`] | [`Effect`] | [`warmth::WarmthPatch`] |
//!
//! A patch is a plain struct, in the units that the windows display. An instrument takes [`Event`]s, each of
//! which acts from the next sample. To place an event inside a block, render the block in two pieces.
//!
//! ```
//! use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch};
//! use silkgourd_dsp::{Event, Playable};
//!
//! let mut guzheng = Guzheng::prepare(48_000.0);
//! let mut patch = GuzhengPatch::default();
//! patch.room = 40.0;
//! guzheng.set_patch(&patch);
//!
//! // D4 is plucked 100 samples into a block of one second.
//! let mut left = vec![0.0; 48_000];
//! let mut right = vec![0.0; 48_000];
//! guzheng.process(&mut left[..100], &mut right[..100]);
//! guzheng.handle(Event::NoteOn { channel: 0, key: 62, id: None, velocity: 0.7 });
//! guzheng.process(&mut left[100..], &mut right[100..]);
//!
//! assert!(left[..100].iter().all(|&sample| sample == 0.0));
//! let peak = left.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
//! assert!((-30.0..-10.0).contains(&(20.0 * peak.log10())));
//! ```
//!
//! The examples `render_note` and `process_buffer` are whole programs, for an instrument and for an effect.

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
