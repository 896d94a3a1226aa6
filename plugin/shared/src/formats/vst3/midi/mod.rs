//! Turns a VST3 block's events and hidden parameters back into the MIDI that the user played.

pub(super) mod events;
mod registered;
pub(super) mod repair;
pub(super) mod stop;
