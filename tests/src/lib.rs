//! A small CLAP host, for the demo and for the tests of the built bundles.

mod cue;
mod instance;

pub use cue::{Cue, Message};
pub use instance::{Instance, ParamInfo};
