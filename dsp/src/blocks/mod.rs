//! Signal blocks and arithmetic that know no instrument.

pub(crate) mod convolver;
pub(crate) mod curve;
pub(crate) mod delay_free;
pub(crate) mod delay_line;
pub(crate) mod equaliser;
pub(crate) mod filter;
pub(crate) mod lane_delay;
pub(crate) mod limiter;
pub(crate) mod phasors;
pub(crate) mod ramp;
pub(crate) mod random;
pub(crate) mod room;
pub(crate) mod spectrum;
pub(crate) mod thiran;
pub(crate) mod units;
pub(crate) mod vector;
pub(crate) mod voices;
