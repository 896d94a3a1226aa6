//! MIDI that both instruments must follow alike.

mod mpe;
mod parts;
mod rig;
