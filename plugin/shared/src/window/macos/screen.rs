//! The size of the display under the pointer.
#![expect(unsafe_code, reason = "calls to Core Graphics")]

use std::ffi::c_void;

use egui::{Vec2, vec2};

/// This is Core Graphics' `CGPoint`.
#[repr(C)]
struct Point {
    x: f64,
    y: f64,
}

/// This is its `CGRect`.
#[repr(C)]
struct Rect {
    origin: Point,
    width: f64,
    height: f64,
}

#[link(name = "CoreGraphics", kind = "framework")]
unsafe extern "C" {
    fn CGEventCreate(source: *const c_void) -> *const c_void;
    fn CGEventGetLocation(event: *const c_void) -> Point;
    fn CGGetDisplaysWithPoint(point: Point, max_displays: u32, displays: &mut u32, count: &mut u32) -> i32;
    safe fn CGDisplayBounds(display: u32) -> Rect;
}

#[link(name = "CoreFoundation", kind = "framework")]
unsafe extern "C" {
    fn CFRelease(object: *const c_void);
}

/// Returns the size in points.
pub(crate) fn screen_size() -> Option<Vec2> {
    let mut display = 0;
    let mut count = 0;
    // SAFETY: a new event has the pointer's place, and is released once. There is room for one display.
    unsafe {
        let event = CGEventCreate(std::ptr::null());
        if event.is_null() {
            return None;
        }
        let pointer = CGEventGetLocation(event);
        CFRelease(event);
        CGGetDisplaysWithPoint(pointer, 1, &mut display, &mut count);
    }
    let bounds = (count > 0).then(|| CGDisplayBounds(display))?;
    Some(vec2(bounds.width as f32, bounds.height as f32))
}
