//! What the plugins share.

mod params;

pub use params::{Extras, HostParams};

pub const VENDOR: &str = "Silk & Gourd";
