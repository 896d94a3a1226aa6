//! MIDI that both instruments must follow alike.

mod held_keys;
mod mpe;
mod parts;
mod rig;
