//! The calls that a plugin makes to its CLAP host.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{CStr, c_char};

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

/// A pointer to the host. It is valid until the plugin is destroyed.
#[derive(Clone, Copy)]
pub(crate) struct ClapHost(pub(crate) *const clap_host);

// SAFETY: the host's table never changes, and each method says which threads may call it.
unsafe impl Send for ClapHost {}

impl ClapHost {
    /// `T` must be the table of the extension `id`.
    unsafe fn extension<T: Copy>(self, id: &CStr) -> Option<T> {
        // SAFETY: a host and its extensions outlive the plugin, whose `destroy` takes this pointer away.
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// Says that the project needs saving. Call it on the main thread.
    pub(crate) fn mark_dirty(self) {
        // SAFETY: the table is that of the id, and its function takes the host.
        unsafe {
            if let Some(state) = self.extension::<clap_host_state>(CLAP_EXT_STATE)
                && let Some(mark_dirty) = state.mark_dirty
            {
                mark_dirty(self.0);
            }
        }
    }

    /// Says that the latency has changed. Call it on the main thread, during activation.
    pub(crate) fn announce_latency(self) {
        // SAFETY: as in `mark_dirty`.
        unsafe {
            if let Some(latency) = self.extension::<clap_host_latency>(CLAP_EXT_LATENCY)
                && let Some(changed) = latency.changed
            {
                changed(self.0);
            }
        }
    }

    /// Asks to be deactivated and activated again. Any thread may call it.
    pub(crate) fn request_restart(self) {
        // SAFETY: the host outlives the plugin.
        unsafe {
            if let Some(request_restart) = (*self.0).request_restart {
                request_restart(self.0);
            }
        }
    }
}

/// Returns whether a string that the host has passed is `wanted`. It may be null.
pub(crate) unsafe fn is_same_id(text: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: CLAP's strings end in a zero.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}
