//! What the plugins share: parameters and state, the glue to a host, and the window with its widgets.

pub mod editor;
#[doc(hidden)]
pub mod formats;
pub mod numbers;
#[cfg(feature = "standalone")]
pub mod standalone;

mod events;
mod history;
mod hosted_effect;
mod hosted_instrument;
mod identity;
mod inbox;
mod mailbox;
mod memory;
mod meters;
mod mts;
mod output_meter;
mod params;
mod released;
mod scala_files;

pub use events::EVENT_CAPACITY;
pub use hosted_effect::{HostedEffect, INSERT_LAYOUTS};
pub use hosted_instrument::{HostedInstrument, STEREO_OUT};
pub use mailbox::Mailbox;
pub use memory::Memory;
pub use meters::Meters;
pub use mts::{Tuner, master_tuning};
pub use params::{Extras, Fields, HostParams};
#[allow(deprecated)]
pub use released::{Insert, Stage};
pub use scala_files::ScalaFiles;

/// Locks a mutex whose contents a panic cannot leave half changed. Never for the audio thread.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
