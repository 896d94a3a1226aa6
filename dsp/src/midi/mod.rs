//! Both instruments follow MIDI through this module: events, channels, faders, held keys, the pitch wheel,
//! MPE and tuning messages.

pub mod controller;

pub(crate) mod channel;
pub(crate) mod channels;
pub(crate) mod event;
pub(crate) mod faders;
pub(crate) mod held_keys;
pub(crate) mod tuning;
pub(crate) mod velocity;
pub(crate) mod wheel;

pub use tuning::TuningChange;

pub(crate) const CHANNELS: usize = 16;
pub(crate) const KEYS: usize = 128;

/// A 7-bit MIDI value, such as a velocity or a controller's position, runs from 0 to this.
pub(crate) const MAX_7_BIT: f32 = 127.0;
