//! VST3.

mod component;
mod edits;
mod events;
mod factory;
mod forwarding;
mod inbox;
mod latency;
mod registered;
mod repair;
mod view;
mod wheels;

pub use factory::{enter, factory};
pub(crate) use inbox::Inbox;
