//! What a window needs of Windows, and workarounds for what baseview 0.4.2 does there. Each has a file.

mod keyboard;
mod library;
mod screen;
mod timer;

pub(super) use keyboard::Keyboard;
pub(crate) use library::keep_loaded;
pub(crate) use screen::screen_size;
pub(crate) use timer::start_timer;

/// Nothing is known to be missing before a window is tried.
pub(crate) fn check_system() -> Result<(), &'static str> {
    Ok(())
}
