//! A window on the screen, through baseview, and its way to its host.

mod app;
mod canvas;
mod damage;
mod link;
mod open;
mod outbox;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

pub(crate) use link::EditorLink;
pub(crate) use open::{AskForSize, OpenWindow};
pub(crate) use outbox::HostConnection;
