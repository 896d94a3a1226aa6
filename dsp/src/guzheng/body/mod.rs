//! The wooden box: the soundboard that the strings feel, and how it radiates.

mod radiator;
mod response;
mod soundboard;

pub(crate) use radiator::Radiator;
pub(crate) use response::impulse_response;
pub(crate) use soundboard::{Admittance, Soundboard};
