//! General signal-processing blocks and arithmetic. Nothing here depends on a particular instrument or
//! effect.

pub(crate) mod bits;
pub(crate) mod convolver;
pub(crate) mod curve;
pub(crate) mod delay_free;
pub(crate) mod delays;
pub(crate) mod elementary;
pub(crate) mod filter;
pub(crate) mod limiter;
pub(crate) mod phasors;
pub(crate) mod ramp;
pub(crate) mod random;
pub(crate) mod room;
pub(crate) mod spectrum;
pub(crate) mod units;
pub(crate) mod vector;
pub(crate) mod voices;
