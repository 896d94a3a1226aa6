//! A window on the screen, through baseview.
//!
//! `app` draws it, `embedded` is what a host's UI thread holds, and `exchange` lies between the two. The code
//! that draws leaves all but a wake-up to the UI thread. On Linux it has a thread of its own. On other
//! systems it does not even wake the host: egui-baseview holds `RefCell`s while it draws, so a host that
//! repainted would abort.

mod app;
mod canvas;
mod damage;
mod embedded;
mod exchange;
mod input;
#[cfg(target_os = "macos")]
mod macos;
mod native;
mod scale;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

pub(crate) use embedded::{EmbeddedWindow, HostFrame, Timer};
pub(crate) use exchange::{Edit, EditQueue, Exchange, MenuRequest};
pub(crate) use native::NativeWindow;
pub(crate) use scale::Scale;

/// What each system's folder provides.
pub(crate) mod system {
    #[cfg(target_os = "macos")]
    pub(crate) use super::macos::{check_system, screen_size, start_timer};
    #[cfg(windows)]
    pub(crate) use super::win32::{check_system, screen_size, start_timer};
    #[cfg(target_os = "linux")]
    pub(crate) use super::x11::{check_system, screen_size, start_timer};

    /// Returns whether a window may be offered to a host, which otherwise shows its generic view.
    pub(crate) fn can_open_windows() -> bool {
        check_system().inspect_err(|reason| nice_plug::nice_warn!("The window cannot open: {reason}")).is_ok()
    }
}

#[cfg(windows)]
pub(crate) use win32::keep_loaded;
