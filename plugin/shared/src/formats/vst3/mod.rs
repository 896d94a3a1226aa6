//! VST3.

mod component;
mod edits;
mod events;
mod factory;
mod forwarding;
mod latency;
mod registered;
mod repair;
mod stop;
mod view;

pub use factory::{enter, factory};
