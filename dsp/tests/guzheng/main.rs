//! The Guzheng through its public interface, measured in its output.

mod input;
mod invariants;
mod playing;
mod rig;
mod sound;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
