//! How a processor is driven: its life cycle, parameters and tunings.

pub(crate) mod dry_wet;
pub(crate) mod effect;
pub(crate) mod master;
pub(crate) mod metre;
pub mod param;
pub(crate) mod playable;
pub mod scala;
mod spelling;
pub mod text;
pub(crate) mod tunings;
