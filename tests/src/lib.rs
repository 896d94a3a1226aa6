//! A small CLAP host, for the demo and for the tests of the built bundles.

mod cue;
mod handlers;
mod instance;
mod state;
#[cfg(target_os = "linux")]
mod window;

pub mod material;

pub use cue::{Cue, Message};
pub use instance::{Instance, ParamInfo};
pub use state::edit_state;
#[cfg(target_os = "linux")]
pub use window::{Window, with_display};
