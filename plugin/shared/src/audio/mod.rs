//! What runs on the audio thread.

pub(crate) mod events;
pub(crate) mod host_audio;
pub(crate) mod hosted_effect;
pub(crate) mod hosted_instrument;
pub(crate) mod inbox;
pub(crate) mod meters;
