//! What the plugins share.

mod params;

pub use params::HostParams;

pub const VENDOR: &str = "Silk & Gourd";
