//! How a processor is driven: its life cycle, parameters, events and tunings.

pub(crate) mod channel;
pub(crate) mod effect;
pub(crate) mod event;
pub(crate) mod faders;
pub(crate) mod master;
pub mod param;
pub(crate) mod playable;
pub mod scala;
mod spelling;
pub mod text;
