//! CLAP.

mod edits;
mod entry;
mod events;
mod frame;
mod gui;
mod host;
mod instance;
mod menu;
mod note_names;
mod pages;

pub use crate::editor::Window;
pub use entry::{Entry, entry};
pub use pages::add_remote_pages;
