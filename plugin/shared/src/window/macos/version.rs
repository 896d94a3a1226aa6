//! Refuses a window on macOS before 14.
//!
//! baseview 0.4.2 sends a view a message that earlier versions lack, which would end the host.
#![expect(unsafe_code, reason = "calls to Objective-C's runtime")]

use std::ffi::{c_char, c_void};

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> *const c_void;
    fn sel_registerName(name: *const c_char) -> *const c_void;
    fn class_getInstanceMethod(class: *const c_void, selector: *const c_void) -> *const c_void;
}

pub(crate) fn check_system() -> Result<(), &'static str> {
    // SAFETY: the names end in a zero, and a null class has no methods.
    let method = unsafe {
        let selector = sel_registerName(c"displayLinkWithTarget:selector:".as_ptr());
        class_getInstanceMethod(objc_getClass(c"NSView".as_ptr()), selector)
    };
    if method.is_null() { Err("it needs macOS 14 or later") } else { Ok(()) }
}
