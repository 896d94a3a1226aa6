//! The event loop of a host on macOS.
#![expect(unsafe_code, reason = "a call to macOS")]

use std::ffi::c_void;

#[link(name = "CoreFoundation", kind = "framework")]
unsafe extern "C" {
    static kCFRunLoopDefaultMode: *const c_void;
    fn CFRunLoopRunInMode(mode: *const c_void, seconds: f64, returns_after_source: u8) -> i32;
}

/// Fires this thread's timers that are due.
pub(crate) fn run_loop_once() {
    // SAFETY: the mode is a constant of the system's.
    unsafe { CFRunLoopRunInMode(kCFRunLoopDefaultMode, 0.0, 0) };
}
