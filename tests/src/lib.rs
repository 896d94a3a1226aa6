//! A small CLAP and VST3 host, for the demo and for the tests of the built bundles.
//!
//! It holds a plugin to the rules on threads and gestures: an [`Instance`] that has broken one panics when it
//! is dropped.

mod clap;
mod cue;
mod format;
mod instance;
mod journal;
mod state;
mod vst3;
mod window;

pub mod material;

pub use cue::{Cue, Message};
pub use format::{ParamInfo, SongTime};
pub use instance::Instance;
pub use journal::{Gesture, Journal};
pub use state::edit_state;
pub use window::{Window, with_display};

/// The names of the bundles.
pub const PLUGINS: [&str; 4] = ["Guzheng", "Gyil", "Gyil Gourd", "Warmth"];
