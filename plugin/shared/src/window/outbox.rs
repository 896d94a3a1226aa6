//! What a window has to tell its host, kept in order until the host's UI thread comes for it.
//!
//! On X11 baseview runs a window on a thread of its own, from which a host must not be called.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::lock;

/// On Linux the window has a thread of its own. Elsewhere it runs on the host's UI thread.
pub(super) const HAS_OWN_THREAD: bool = cfg!(target_os = "linux");

/// A host, in one plugin format. All but `wake` are for its UI thread. Parameters go by their index, and
/// values are in the displayed unit.
pub(crate) trait HostConnection: Send + Sync {
    /// Has [`super::OpenWindow::serve`] called soon.
    fn wake(&self);

    /// Returns whether the host can still be called.
    fn is_listening(&self) -> bool {
        true
    }

    fn begin(&self, index: usize);
    fn set(&self, index: usize, value: f32);
    fn end(&self, index: usize);

    /// Says that something other than a parameter has changed, and the project needs saving.
    fn mark_changed(&self);
}

#[derive(Clone, Copy)]
pub(super) enum Edit {
    Begin(usize),
    Set(usize, f32),
    End(usize),
    MarkChanged,
}

pub(super) struct Outbox {
    connection: Box<dyn HostConnection>,
    /// This is set in an application, whose wrapper can be called from any thread.
    pub is_application: bool,
    edits: Mutex<VecDeque<Edit>>,
    wants_resize: AtomicBool,
}

impl Outbox {
    pub(super) fn new(connection: Box<dyn HostConnection>, is_application: bool) -> Self {
        Self { connection, is_application, edits: Mutex::default(), wants_resize: false.into() }
    }

    /// Returns whether what is posted has to wait for another thread.
    pub(super) fn has_to_wait(&self) -> bool {
        HAS_OWN_THREAD && !self.is_application
    }

    pub(super) fn post(&self, edit: Edit) {
        lock(&self.edits).push_back(edit);
        if self.has_to_wait() { self.connection.wake() } else { self.deliver() }
    }

    pub(super) fn post_resize(&self) {
        self.wants_resize.store(true, Relaxed);
        self.connection.wake();
    }

    pub(super) fn take_resize(&self) -> bool {
        self.wants_resize.swap(false, Relaxed)
    }

    /// Call it on the host's UI thread. The queue is not locked while the host runs.
    pub(super) fn deliver(&self) {
        let edits = std::iter::from_fn(|| lock(&self.edits).pop_front());
        for edit in edits.filter(|_| self.connection.is_listening()) {
            match edit {
                Edit::Begin(index) => self.connection.begin(index),
                Edit::Set(index, value) => self.connection.set(index, value),
                Edit::End(index) => self.connection.end(index),
                Edit::MarkChanged => self.connection.mark_changed(),
            }
        }
    }
}
