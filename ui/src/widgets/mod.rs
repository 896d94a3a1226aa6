//! The controls. Those that show a parameter are methods of [`crate::panel::Panel`].

pub(crate) mod buttons;
mod dialog;
mod file_buttons;
mod handle;
pub(crate) mod help;
pub mod keys;
mod knob;
mod layout;
mod menu;
mod readout;

pub use buttons::{arrow_button, button, playable, sensitive, touch};
pub use dialog::dialog;
pub use file_buttons::{FileAction, file_button};
pub use help::Explained;
pub use layout::{GAP, ROW_HEIGHT};
