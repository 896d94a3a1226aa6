//! How the instrument follows its host: controllers, tunings, resets, and the Key that it advises.

mod controllers;
mod foreign_midi;
mod key_advice;
mod resets;
mod tuning;
