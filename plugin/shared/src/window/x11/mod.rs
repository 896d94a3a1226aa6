//! What a window needs of X11, and workarounds for what baseview 0.4.2 does there. Each has a file.

mod first_frame;
mod keyboard;
mod screen;
mod thread;

use std::error::Error;
use std::rc::Rc;
use std::time::Duration;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{RawDisplayHandle, RawWindowHandle};
use x11rb::xcb_ffi::XCBConnection;

pub(super) use first_frame::listen_for_frames;
pub(super) use keyboard::Keyboard;
pub(crate) use screen::screen_size;
pub(super) use thread::WindowThread;

/// A request to the X server returns nothing, but may fail.
type Outcome = Result<(), Box<dyn Error>>;

/// Nothing is known to be missing before a window is tried.
pub(crate) fn check_system() -> Result<(), &'static str> {
    Ok(())
}

/// Linux has no event loop but the host's, so there is no timer of the system's.
pub(crate) fn start_timer(_interval: Duration, _tick: Rc<dyn Fn()>) -> Option<super::Timer> {
    None
}

/// Calls `act` with the window's own connection and its id. X sends events to the connection that asks for
/// them.
fn with_connection(window: &WindowContext, act: impl FnOnce(&XCBConnection, u32) -> Outcome) -> Outcome {
    use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

    let handle = window.platform_handle();
    let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) =
        (handle.display_handle()?.as_raw(), handle.window_handle()?.as_raw())
    else {
        return Err("the window is not on XCB".into());
    };
    let pointer = display.connection.ok_or("the window has no connection")?.as_ptr();
    #[expect(unsafe_code, reason = "baseview hands out its connection only as a raw pointer")]
    // SAFETY: `handle` keeps the connection open while it is borrowed here, and this does not close it.
    let connection = unsafe { XCBConnection::from_raw_xcb_connection(pointer, false) }?;
    act(&connection, window.window.get())
}
