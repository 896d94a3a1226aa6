//! The calls that a plugin makes to its CLAP host.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{CStr, c_char};

use clap_sys::ext::context_menu::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::note_name::{CLAP_EXT_NOTE_NAME, clap_host_note_name};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support};
use clap_sys::host::clap_host;
use clap_sys::id::clap_id;

/// A pointer to the host. It is valid until the plugin is destroyed. Its methods are for the main thread,
/// unless they say otherwise, and do nothing if the host lacks the extension.
#[derive(Clone, Copy)]
pub(super) struct ClapHost(pub *const clap_host);

// SAFETY: the host's table never changes, and each method says which threads may call it.
unsafe impl Send for ClapHost {}

/// Calls a function of the extension that has this id and this type of table. It gives `None` if there is
/// none.
macro_rules! call {
    ($host:expr, $id:ident: $table:ty, $function:ident($($argument:expr),*)) => {
        // SAFETY: the table is that of the id, and each of its functions takes the host first.
        unsafe {
            let function = $host.extension::<$table>($id).and_then(|table| table.$function);
            function.map(|function| function($host.0, $($argument),*))
        }
    };
}

impl ClapHost {
    /// `T` must be the table of the extension `id`.
    unsafe fn extension<T: Copy>(self, id: &CStr) -> Option<T> {
        // SAFETY: a host and its extensions outlive the plugin.
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// Says that the project needs saving.
    pub(super) fn mark_dirty(self) {
        call!(self, CLAP_EXT_STATE: clap_host_state, mark_dirty());
    }

    /// Says that the latency has changed. Call it only during activation.
    pub(super) fn announce_latency(self) {
        call!(self, CLAP_EXT_LATENCY: clap_host_latency, changed());
    }

    pub(super) fn announce_note_names(self) {
        call!(self, CLAP_EXT_NOTE_NAME: clap_host_note_name, changed());
    }

    /// Asks for a block or a flush, in which edits can be sent. Any thread but the audio thread may call it.
    pub(super) fn request_flush(self) {
        call!(self, CLAP_EXT_PARAMS: clap_host_params, request_flush());
    }

    /// Returns whether the host agrees.
    pub(super) fn request_resize(self, width: u32, height: u32) -> bool {
        call!(self, CLAP_EXT_GUI: clap_host_gui, request_resize(width, height)) == Some(true)
    }

    /// Returns the timer's id, if the host has started one.
    pub(super) fn register_timer(self, milliseconds: u32) -> Option<clap_id> {
        let mut id = 0;
        let is_running = call!(
            self,
            CLAP_EXT_TIMER_SUPPORT: clap_host_timer_support,
            register_timer(milliseconds, &mut id)
        )?;
        is_running.then_some(id)
    }

    pub(super) fn unregister_timer(self, id: clap_id) {
        call!(self, CLAP_EXT_TIMER_SUPPORT: clap_host_timer_support, unregister_timer(id));
    }

    pub(super) fn can_show_menu(self) -> bool {
        call!(self, CLAP_EXT_CONTEXT_MENU: clap_host_context_menu, can_popup()) == Some(true)
    }

    /// Shows a parameter's menu at a position in the window. Returns whether the host does.
    pub(super) fn show_menu(self, id: clap_id, [x, y]: [i32; 2]) -> bool {
        let target = clap_context_menu_target { kind: CLAP_CONTEXT_MENU_TARGET_KIND_PARAM, id };
        call!(self, CLAP_EXT_CONTEXT_MENU: clap_host_context_menu, popup(&target, 0, x, y)) == Some(true)
    }

    /// Asks to be deactivated and activated again. Any thread may call it.
    pub(super) fn request_restart(self) {
        // SAFETY: the host outlives the plugin.
        unsafe {
            if let Some(request_restart) = (*self.0).request_restart {
                request_restart(self.0);
            }
        }
    }

    /// Asks for a call on the main thread. Any thread may call it.
    pub(super) fn request_callback(self) {
        // SAFETY: the host outlives the plugin.
        unsafe {
            if let Some(request_callback) = (*self.0).request_callback {
                request_callback(self.0);
            }
        }
    }
}

/// Returns whether a string that the host has passed is `wanted`. It may be null.
pub(super) unsafe fn is_same_id(text: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: CLAP's strings end in a zero.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}
