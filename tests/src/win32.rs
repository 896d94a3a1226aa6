//! A plugin's editor in a Win32 window.
//!
//! Like many hosts, this one repaints its windows whenever a plugin calls it. On Windows an editor draws on
//! the host's own thread, so that must never happen while the editor is drawing.
#![expect(unsafe_code, reason = "calls to Windows")]

use std::cell::Cell;
use std::ptr::null;

use anyhow::{Result, ensure};

use crate::Instance;

/// These are Windows' own constants, by their names in its headers.
const WS_POPUP_AND_VISIBLE: u32 = 0x9000_0000;
const GW_CHILD: u32 = 5;
const PM_REMOVE: u32 = 1;
const RDW_INVALIDATE_ALLCHILDREN_UPDATENOW: u32 = 0x1 | 0x80 | 0x100;
const WM_MOUSEMOVE: u32 = 0x200;
const WM_LBUTTONDOWN: u32 = 0x201;
const WM_LBUTTONUP: u32 = 0x202;

/// This has room for Windows' `MSG`, whose fields are not needed here.
type Message = [usize; 8];

#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended_style: u32,
        class: *const u8,
        title: *const u8,
        style: u32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        parent: isize,
        menu: isize,
        module: isize,
        data: *const u8,
    ) -> isize;
    safe fn DestroyWindow(window: isize) -> i32;
    safe fn GetWindow(window: isize, relation: u32) -> isize;
    safe fn GetFocus() -> isize;
    safe fn MoveWindow(window: isize, x: i32, y: i32, width: i32, height: i32, repaints: i32) -> i32;
    safe fn GetClientRect(window: isize, rect: &mut [i32; 4]) -> i32;
    safe fn RedrawWindow(window: isize, rect: Option<&[i32; 4]>, region: isize, flags: u32) -> i32;
    safe fn PeekMessageW(message: &mut Message, window: isize, first: u32, last: u32, flags: u32) -> i32;
    fn DispatchMessageW(message: &Message) -> isize;
    fn SendMessageW(window: isize, message: u32, buttons: usize, place: isize) -> isize;
}

thread_local! {
    /// This is the thread's open window, or 0.
    static FRAME: Cell<isize> = const { Cell::new(0) };
}

/// Has the open window and its editor drawn at once.
pub(crate) fn repaint() {
    if FRAME.get() != 0 {
        RedrawWindow(FRAME.get(), None, 0, RDW_INVALIDATE_ALLCHILDREN_UPDATENOW);
    }
}

/// Handles some of the messages that wait for this thread.
pub(crate) fn handle_messages() {
    /// A window that draws slowly would keep the queue full for ever.
    const MAX_MESSAGES: usize = 20;
    let mut message = Message::default();
    for _ in 0..MAX_MESSAGES {
        if PeekMessageW(&mut message, 0, 0, 0, PM_REMOVE) != 0 {
            // SAFETY: Windows has just given this message.
            unsafe { DispatchMessageW(&message) };
        }
    }
}

pub struct Win32Window {
    frame: isize,
}

impl Win32Window {
    pub fn open(plugin: &mut Instance) -> Result<Self> {
        // SAFETY: the class's name ends in a zero, and the other pointers may be null.
        let frame = unsafe {
            CreateWindowExA(
                0,
                c"STATIC".as_ptr().cast(),
                null(),
                WS_POPUP_AND_VISIBLE,
                0,
                0,
                1,
                1,
                0,
                0,
                0,
                null(),
            )
        };
        ensure!(frame != 0, "the host's window cannot open");
        let window = Self { frame };
        window.resize(plugin.open_editor(frame.cast_unsigned())?);
        FRAME.set(frame);
        Ok(window)
    }

    fn resize(&self, [width, height]: [u32; 2]) {
        MoveWindow(self.frame, 0, 0, width.cast_signed(), height.cast_signed(), 0);
    }

    fn editor(&self) -> isize {
        GetWindow(self.frame, GW_CHILD)
    }

    /// Returns the width and the height of the host's frame, and then of the editor in it.
    pub fn sizes(&self) -> [[i32; 2]; 2] {
        [self.frame, self.editor()].map(|window| {
            let mut rect = [0; 4];
            GetClientRect(window, &mut rect);
            let [_, _, right, bottom] = rect;
            [right, bottom]
        })
    }

    pub fn host_has_focus(&self) -> bool {
        GetFocus() == self.frame
    }

    /// Does what the plugin has asked of its host.
    pub fn serve(&self, plugin: &mut Instance) {
        plugin.serve();
        let agreed = plugin.journal().agreed_size.take();
        if let Some(size) = agreed {
            self.resize(size);
        }
    }

    /// Clicks at a place in the editor, once it has been drawn as it stands.
    pub fn click(&self, [x, y]: [i16; 2]) {
        // egui lays a new menu out in one frame, and shows it in the next.
        for _ in 0..3 {
            repaint();
        }
        let place = isize::from(y) << 16 | isize::from(x);
        for message in [WM_MOUSEMOVE, WM_LBUTTONDOWN, WM_LBUTTONUP] {
            // SAFETY: these messages carry no pointer.
            unsafe { SendMessageW(self.editor(), message, 0, place) };
        }
        repaint();
    }

    pub fn close(self, plugin: &mut Instance) -> Result<()> {
        FRAME.set(0);
        plugin.controller.close_editor()?;
        DestroyWindow(self.frame);
        Ok(())
    }
}
