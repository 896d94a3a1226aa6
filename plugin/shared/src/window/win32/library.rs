//! Keeps the plugin's library loaded.
//!
//! Linux builds always stay loaded, and macOS does not unload a library that has thread-local data.
#![expect(unsafe_code, reason = "a call to Windows")]

use std::ffi::c_void;

/// These are `GET_MODULE_HANDLE_EX_FLAG_PIN` and `GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS`.
const PIN_BY_ADDRESS: u32 = 1 | 4;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
}

/// Call it before starting anything that may outlast the plugin.
pub(crate) fn keep_loaded() {
    // SAFETY: the address lies in this library, and there is room for the handle.
    unsafe { GetModuleHandleExW(PIN_BY_ADDRESS, keep_loaded as *const c_void, &mut std::ptr::null_mut()) };
}
