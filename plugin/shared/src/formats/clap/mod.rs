//! CLAP.

mod editor;
mod entry;
mod instance;
mod pages;
mod sysex;

pub use editor::Window;
pub use entry::{Entry, entry};
pub use pages::add_remote_pages;
