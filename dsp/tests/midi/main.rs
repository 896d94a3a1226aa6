//! MIDI that both instruments must follow alike.

mod controllers;
mod held_keys;
mod mpe;
mod parts;
mod rig;
mod tempo;
mod tuning;
mod untidy;
mod velocity;
