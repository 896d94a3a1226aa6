//! The wooden box: the soundboard that the strings feel, and how it radiates.

mod loaded;
mod radiation;
mod radiator;
mod soundboard;
mod wood;

pub(crate) use loaded::LoadedBody;
pub(crate) use radiator::Radiator;
pub(crate) use soundboard::{Admittance, Soundboard};
pub(crate) use wood::Wood;
