//! What the plugins share.

mod identity;
mod insert;
mod params;

pub use insert::{INSERT_LAYOUTS, Insert};
pub use params::{Extras, HostParams};
