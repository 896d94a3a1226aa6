//! The strings.
//!
//! A `wire` gives a string's `physics`, which is `design`ed into the coefficients of its `waveguides`. A `single`
//! string keeps those up to date under the hands, and the `set` holds all of them.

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
pub(crate) use loss::{MUTE, least_loss};
pub(crate) use physics::Setup;
pub(crate) use set::{GROUPS, STRINGS, StringSet};
pub(crate) use tuning::{StringTuning, is_in_scale};
pub use wire::OPEN_STRINGS;
pub(crate) use wire::{Wire, span};
