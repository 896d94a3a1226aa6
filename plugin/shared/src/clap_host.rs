//! The calls that a plugin makes to its CLAP host.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{CStr, c_char};

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

/// The host of a plugin that has not been destroyed.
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

    /// For the main thread.
    pub(crate) fn mark_dirty(self) {
        // SAFETY: the table is that of the id, and its function takes the host.
        unsafe {
            let mark = self.extension::<clap_host_state>(CLAP_EXT_STATE).and_then(|state| state.mark_dirty);
            mark.inspect(|mark| mark(self.0));
        }
    }

    /// For the main thread, during activation.
    pub(crate) fn announce_latency(self) {
        // SAFETY: as in `mark_dirty`.
        unsafe {
            let changed =
                self.extension::<clap_host_latency>(CLAP_EXT_LATENCY).and_then(|latency| latency.changed);
            changed.inspect(|changed| changed(self.0));
        }
    }

    /// For any thread.
    pub(crate) fn request_restart(self) {
        // SAFETY: the host outlives the plugin.
        unsafe { (*self.0).request_restart.inspect(|restart| restart(self.0)) };
    }
}

/// Whether a string that the host has passed, or null, is `wanted`.
pub(crate) unsafe fn is_same_id(text: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: CLAP's strings end in a zero.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}
