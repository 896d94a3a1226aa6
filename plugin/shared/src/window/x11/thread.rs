//! Ends a window's thread before its host goes on.
//!
//! baseview joins the thread only if it answers one more request after it has been told to stop, which it
//! seldom does. A host that then quits pulls OpenGL from under it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use nice_plug_egui::baseview;

/// A thread that takes longer than this hangs in a driver, and the host is not kept waiting with it.
const LONGEST_EXIT: Duration = Duration::from_secs(10);

/// baseview keeps the thread's handle to itself. So this watches the thread's folder in `/proc`, which
/// disappears when the thread has ended.
#[derive(Clone, Default)]
pub(crate) struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    /// Call on the window's thread.
    pub(crate) fn note_current(&self) {
        if let Ok(folder) = std::fs::canonicalize("/proc/thread-self") {
            self.0.get_or_init(|| folder);
        }
    }

    pub(crate) fn close_and_join(&self, window: baseview::Window) {
        // An event loop forgets an order to stop that comes before it has started. Once it has answered this,
        // with whatever result, it has started.
        _ = window.hide();
        // baseview passes on a panic of the window's thread, which has been logged and must not end the host.
        _ = catch_unwind(AssertUnwindSafe(|| drop(window)));
        let start = Instant::now();
        while self.0.get().is_some_and(|folder| folder.exists()) && start.elapsed() < LONGEST_EXIT {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
