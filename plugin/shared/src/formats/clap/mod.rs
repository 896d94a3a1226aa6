//! CLAP.

mod editor;
mod entry;
mod host;
mod instance;
mod pages;
mod sysex;

pub use editor::Window;
pub use entry::{Entry, entry};
pub(crate) use host::ClapHost;
pub use pages::add_remote_pages;
