//! Leaves the keyboard to the host on Windows, unless the window wants it.
//!
//! egui-baseview takes the focus at every click, and baseview 0.4.2 then swallows every key, even one that is
//! ignored.
#![expect(unsafe_code, reason = "calls to Windows")]

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::lock;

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

/// What a frame has asked for.
struct Request {
    window: isize,
    wants_keys: bool,
    was_space_pressed: bool,
}

/// `SetFocus` runs the host's code, so a frame only notes what it wants, and the UI thread's timer does that.
#[derive(Default)]
pub(crate) struct Keyboard {
    request: Mutex<Option<Request>>,
    /// The last request that was carried out wanted the keys.
    wanted_keys: AtomicBool,
}

impl Keyboard {
    /// Call it after each frame.
    pub(crate) fn note_frame(&self, window: &WindowContext, wants_keys: bool, was_space_pressed: bool) {
        let handle = window.platform_handle().window_handle().map(|handle| handle.as_raw());
        let Ok(RawWindowHandle::Win32(own)) = handle else { return };
        let mut request = lock(&self.request);
        let has_earlier_space = request.as_ref().is_some_and(|earlier| earlier.was_space_pressed);
        *request = Some(Request {
            window: own.hwnd.get(),
            wants_keys,
            was_space_pressed: was_space_pressed || has_earlier_space,
        });
    }

    /// Call it outside a draw. The host gets a copy of a Space that the window has had.
    pub(crate) fn hand_over(&self) {
        let Some(Request { window, wants_keys, was_space_pressed }) = lock(&self.request).take() else {
            return;
        };
        let host = GetParent(window);
        if host == 0 {
            return;
        }
        if was_space_pressed {
            for (message, details) in [(KEY_DOWN, SPACE_STROKE), (KEY_UP, SPACE_STROKE | RELEASED)] {
                // SAFETY: these two messages carry no pointer.
                unsafe { PostMessageW(host, message, SPACE, details) };
            }
        }
        // The focus is taken from any window as ours comes to want it, and later only from the parent.
        let wanted_before = self.wanted_keys.swap(wants_keys, Relaxed);
        if wants_keys && (!wanted_before || GetFocus() == host) {
            SetFocus(window);
        } else if !wants_keys && GetFocus() == window {
            SetFocus(host);
        }
    }
}
