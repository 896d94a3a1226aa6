//! The strings.
//!
//! `wire` holds each string's dimensions, from which `physics` derives its pitch, stiffness and losses.
//! `design` turns those into the filter coefficients that `waveguides` runs. `single` keeps one string's
//! coefficients up to date as it is played, and `set` holds all the strings.

mod afterlengths;
mod design;
mod dispersion;
mod loss;
mod physics;
mod set;
mod single;
#[cfg(test)]
mod tests;
mod tuning;
mod waveguides;
mod wire;

pub(crate) use afterlengths::Afterlengths;
pub(crate) use loss::{MUTE_DAMPING, least_loss};
pub(crate) use physics::Setup;
pub(crate) use set::{GROUPS, STRINGS, StringSet};
pub(crate) use tuning::{StringTuning, is_in_scale};
pub use wire::OPEN_STRINGS;
pub(crate) use wire::{Wire, span};
