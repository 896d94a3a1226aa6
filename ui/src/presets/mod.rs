//! The factory's presets and the user's, in the header.

mod bar;
mod dialog;
mod list;

pub(crate) use bar::PresetBar;
pub use list::{PresetId, PresetStore};
