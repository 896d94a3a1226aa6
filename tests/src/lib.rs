//! A small CLAP and VST3 host, for the demo and for the tests of the built bundles.
//!
//! It holds a plugin to the rules on threads and gestures: an [`Instance`] that has broken one panics when it is
//! dropped.

mod clap;
mod cue;
mod format;
mod instance;
mod journal;
mod state;
mod vst3;
#[cfg(target_os = "linux")]
mod window;

pub mod material;

pub use cue::{Cue, Message};
pub use format::ParamInfo;
pub use instance::Instance;
pub use journal::{Gesture, Journal};
pub use state::edit_state;
#[cfg(target_os = "linux")]
pub use window::{Window, with_display};
