//! What a window needs of macOS, and workarounds for what baseview 0.4.2 does there. Each has a file.

mod screen;
mod timer;
mod version;

pub(crate) use screen::screen_size;
pub(crate) use timer::start_timer;
pub(crate) use version::check_system;
