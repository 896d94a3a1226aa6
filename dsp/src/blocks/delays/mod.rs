//! Delays of whole and of fractional samples.

pub(crate) mod delay_line;
pub(crate) mod lane_delay;
pub(crate) mod thiran;
