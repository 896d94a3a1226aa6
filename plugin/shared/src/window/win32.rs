//! Leaves the keyboard to the host on Windows, unless the window wants it.
//!
//! egui-baseview takes the focus at every click, and baseview 0.4.2 then swallows every key, even one that is
//! ignored.
#![expect(unsafe_code, reason = "calls to Windows")]

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

/// These are `WM_KEYDOWN`, `WM_KEYUP` and `VK_SPACE`.
const KEY_DOWN: u32 = 0x100;
const KEY_UP: u32 = 0x101;
const SPACE: usize = 0x20;
/// A key message's details hold Space's scan code, 0x39, and a repeat count of 1.
const SPACE_STROKE: isize = 0x39_0001;
/// These bits of the details mark a release.
const RELEASED: isize = 0b11 << 30;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetFocus() -> isize;
    safe fn GetParent(window: isize) -> isize;
    safe fn SetFocus(window: isize) -> isize;
    fn PostMessageW(window: isize, message: u32, key: usize, details: isize) -> i32;
}

/// Call after each frame. The host gets a copy of a Space that the window has had.
pub(super) fn follow_keys(window: &WindowContext, wants_keys: bool, was_space_pressed: bool) {
    let handle = window.platform_handle().window_handle().map(|handle| handle.as_raw());
    let Ok(RawWindowHandle::Win32(own)) = handle else { return };
    let own = own.hwnd.get();
    let host = GetParent(own);
    if host != 0 && was_space_pressed {
        for (message, details) in [(KEY_DOWN, SPACE_STROKE), (KEY_UP, SPACE_STROKE | RELEASED)] {
            // SAFETY: these two messages carry no pointer.
            unsafe { PostMessageW(host, message, SPACE, details) };
        }
    }
    // The click that opens a field has handed the focus back by the time that it ends.
    let [from, to] = if wants_keys { [host, own] } else { [own, host] };
    if host != 0 && GetFocus() == from {
        SetFocus(to);
    }
}
