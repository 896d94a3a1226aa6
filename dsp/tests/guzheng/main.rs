//! The Guzheng through its public interface, measured in its output.

mod invariants;
mod knobs;
mod notes;
mod realism;
mod rig;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
