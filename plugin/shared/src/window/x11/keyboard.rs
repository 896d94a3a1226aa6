//! Leaves the keyboard to the host unless the window wants it.
//!
//! egui-baseview takes the input focus at every click, and on X11 baseview passes no key on to the host.

use nice_plug_egui::baseview::WindowContext;
use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{
    self, AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus,
};
use x11rb::xcb_ffi::XCBConnection;

use super::{Outcome, with_connection};

#[derive(Default)]
pub(crate) struct Keyboard {
    /// This tells whether the window wanted the keyboard in the last frame. It is `None` before the first.
    did_want_keys: Option<bool>,
}

impl Keyboard {
    /// Takes or returns the focus after a frame, and passes on a Space that was pressed in that frame. The
    /// focus is taken only as the window comes to want it, so the user can still click elsewhere.
    pub(crate) fn update_focus(
        &mut self,
        window: &WindowContext,
        wants_keys: bool,
        was_space_pressed: bool,
    ) -> Outcome {
        if was_space_pressed {
            with_connection(window, pass_space_on)?;
        }
        if self.did_want_keys.replace(wants_keys) != Some(wants_keys) {
            with_connection(window, |connection, window| listen_for_keys(connection, window, wants_keys))?;
            if wants_keys {
                window.focus()?;
            }
        }
        if !wants_keys && window.has_focus() {
            with_connection(window, give_focus_back)?;
        }
        Ok(())
    }
}

/// While the host has the focus, X gives keys to the window under the pointer if that listens for them.
fn listen_for_keys(connection: &XCBConnection, window: u32, listens: bool) -> Outcome {
    let keys = u32::from(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
    let others = u32::from(connection.get_window_attributes(window)?.reply()?.your_event_mask) & !keys;
    let mask = EventMask::from(if listens { others | keys } else { others });
    Ok(connection
        .change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(mask))?
        .check()?)
}

/// Returns the host's top-level window: the one that a window manager has marked, or else the outermost.
fn top_window(connection: &XCBConnection, window: u32) -> Result<u32, Box<dyn std::error::Error>> {
    let managed = connection.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    let mut top = window;
    loop {
        let family = connection.query_tree(top)?.reply()?;
        let mark = connection.get_property(false, top, managed, AtomEnum::ANY, 0, 0)?.reply()?;
        if mark.type_ != x11rb::NONE || family.parent == family.root {
            return Ok(top);
        }
        top = family.parent;
    }
}

/// The window has had the real key, so the host gets a copy.
fn pass_space_on(connection: &XCBConnection, window: u32) -> Outcome {
    /// Space has this key code on every PC keyboard.
    const SPACE: u8 = 65;
    let top = top_window(connection, window)?;
    let root = connection.query_tree(top)?.reply()?.root;
    if top == window {
        // An application has no host.
        return Ok(());
    }
    for response_type in [xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT] {
        let key = xproto::KeyPressEvent {
            response_type,
            detail: SPACE,
            root,
            event: top,
            same_screen: true,
            ..Default::default()
        };
        connection.send_event(false, top, EventMask::KEY_PRESS | EventMask::KEY_RELEASE, key)?.check()?;
    }
    Ok(())
}

fn give_focus_back(connection: &XCBConnection, window: u32) -> Outcome {
    let top = top_window(connection, window)?;
    if top != window && connection.get_input_focus()?.reply()?.focus == window {
        connection.set_input_focus(InputFocus::PARENT, top, CURRENT_TIME)?.check()?;
    }
    Ok(())
}
