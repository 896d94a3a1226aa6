//! The Guzheng through its public interface, measured in its output.

mod character;
mod controllers;
mod distance;
mod evenness;
mod foreign;
mod halo;
mod hands;
mod hands_yield;
mod invariants;
mod key_advice;
mod knobs;
mod left_hand;
mod notes;
mod parts;
mod realism;
mod resets;
mod rig;
mod right_hand;
mod takes;
mod techniques;
mod tuning;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
