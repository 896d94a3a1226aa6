//! A small CLAP and VST3 host, for the demo and for the tests of the built bundles.
//!
//! It holds a plugin to the rules on threads and gestures: an [`Instance`] that has broken one panics when it
//! is dropped.

mod clap;
mod cue;
mod format;
mod instance;
mod journal;
#[cfg(target_os = "macos")]
mod macos;
mod quirks;
mod state;
mod vst3;
#[cfg(windows)]
mod win32;
mod window;

pub mod material;

pub use cue::{Cue, Message};
pub use format::{KeySwitchInfo, ParamInfo, SongTime};
pub use instance::Instance;
pub use journal::{Gesture, Journal, Menu};
pub use quirks::{HostQuirks, Resizing};
pub use state::edit_state;
#[cfg(windows)]
pub use win32::Win32Window;
pub use window::{Window, with_display, with_screen};

/// The names of the bundles.
pub const PLUGINS: [&str; 4] = ["Guzheng", "Gyil", "Gyil Gourd", "Warmth"];
