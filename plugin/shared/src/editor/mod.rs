//! What a plugin needs to name its window, and the widgets for a view of its own.

#[cfg(feature = "rig")]
pub mod rig;
mod window;

pub use silkgourd_ui::look::language::{fill, tr};
pub use silkgourd_ui::look::{notes, shapes, wood};
pub use silkgourd_ui::widgets::{
    Explained, GAP, ROW_HEIGHT, arrow_button, button, playable, sensitive, touch,
};

pub use crate::desktop::{FileKind, ParamsOf};
#[allow(deprecated)]
pub use crate::released::{FileButtons, FilePicker, MARGIN, Panel, Play, View};
pub use window::Window;

/// Dark lacquer, warm wood and silk.
pub mod theme {
    pub use silkgourd_ui::look::theme::*;

    #[allow(deprecated)]
    pub use crate::released::cover;
}
