//! Tools for whole recordings. They allocate, so they are not for the audio thread.

pub mod additive;
pub mod morph;
