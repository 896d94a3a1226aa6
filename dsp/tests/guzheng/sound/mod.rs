//! How the instrument sounds, and what the sound parameters and a user's recordings change.

mod character;
mod distance;
mod evenness;
mod halo;
mod knobs;
mod realism;
mod user_recordings;
