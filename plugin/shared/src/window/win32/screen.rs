//! The size of the monitor under the pointer.
#![expect(unsafe_code, reason = "calls to Windows")]

use egui::{Vec2, vec2};

const MONITOR_DEFAULTTONEAREST: u32 = 2;

#[repr(C)]
#[derive(Default)]
struct Point {
    x: i32,
    y: i32,
}

/// This is Windows' `MONITORINFO`. A rectangle has its left, top, right and bottom.
#[repr(C)]
#[derive(Default)]
struct MonitorInfo {
    own_size: u32,
    whole: [i32; 4],
    work_area: [i32; 4],
    flags: u32,
}

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetCursorPos(pointer: &mut Point) -> i32;
    safe fn MonitorFromPoint(pointer: Point, flags: u32) -> isize;
    fn GetMonitorInfoW(monitor: isize, info: &mut MonitorInfo) -> i32;
}

/// Returns the size in pixels.
pub(crate) fn screen_size() -> Option<Vec2> {
    // If the pointer cannot be found, the origin stands for the main monitor.
    let mut pointer = Point::default();
    GetCursorPos(&mut pointer);
    let mut info = MonitorInfo { own_size: size_of::<MonitorInfo>() as u32, ..MonitorInfo::default() };
    // SAFETY: `own_size` says how much room there is.
    let is_known =
        unsafe { GetMonitorInfoW(MonitorFromPoint(pointer, MONITOR_DEFAULTTONEAREST), &mut info) } != 0;
    let [left, top, right, bottom] = info.whole;
    is_known.then(|| vec2((right - left) as f32, (bottom - top) as f32))
}
