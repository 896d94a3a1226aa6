//! What passes between the code that draws a window and the host's UI thread.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use silkgourd_ui::panel::{MenuItem, MenuOutcome};

use super::Scale;
use super::input::OfferedKeys;

/// A part of a gesture on the parameter with this index.
#[derive(Clone, Copy)]
pub(crate) enum Edit {
    Begin(usize),
    /// The value is normalised to the host's range of 0 to 1.
    Set(usize, f32),
    End(usize),
}

/// Keeps a window's edits until the host can be told of them. Each plugin format has its own.
pub(crate) trait EditQueue: Send + Sync {
    /// This is called while the window is drawn, and so must not call the host.
    fn push(&self, edit: Edit);

    /// Asks the host to come for what waits. Only a window that has a thread of its own calls this.
    fn wake_host(&self) {}
}

/// The window asks for the host's menu of one parameter.
#[derive(Clone)]
pub(crate) struct MenuRequest {
    pub index: usize,
    /// This is in the host's units, from the window's top left corner.
    pub position: [i32; 2],
    /// Our items come with their labels, since only the drawing thread knows the window's language.
    pub items: Vec<(MenuItem, &'static str)>,
}

#[derive(Default)]
pub(crate) struct Exchange {
    /// This is `None` in an application, which has no host.
    pub(super) edits: Option<Arc<dyn EditQueue>>,
    pub(super) scale: Arc<Scale>,
    pub(super) host_has_menus: bool,

    /// The window sets these, and the UI thread takes them.
    pub(super) needs_saving: AtomicBool,
    pub(super) wants_resize: AtomicBool,
    pub(super) menu_request: Mutex<Option<MenuRequest>>,
    #[cfg(windows)]
    pub(super) keyboard: super::win32::Keyboard,

    /// The UI thread sets these, and the window takes them.
    pub(super) menu_outcome: Mutex<Option<MenuOutcome>>,
    pub(super) offered_keys: Arc<OfferedKeys>,
}

impl Exchange {
    /// Has a host that is on another thread come for what the window has left here. A host on the window's
    /// own thread is left to its timer.
    pub(super) fn wake_host(&self) {
        if cfg!(target_os = "linux")
            && let Some(edits) = &self.edits
        {
            edits.wake_host();
        }
    }
}
