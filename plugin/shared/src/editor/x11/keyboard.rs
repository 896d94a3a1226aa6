//! Leaves the keyboard to the host unless text is being typed.
//!
//! egui-baseview takes the input focus at every click, and on X11 baseview passes no key on to the host.

use nice_plug_egui::baseview::WindowContext;
use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus};
use x11rb::xcb_ffi::XCBConnection;

use super::{Outcome, with_connection};

#[derive(Default)]
pub(crate) struct Keyboard {
    /// `None` before the first frame.
    was_typing: Option<bool>,
}

impl Keyboard {
    /// Call after each frame. The focus is taken only as typing begins, so the user can still click elsewhere.
    pub(crate) fn follow(&mut self, window: &WindowContext, is_typing: bool) -> Outcome {
        if self.was_typing.replace(is_typing) != Some(is_typing) {
            with_connection(window, |connection, window| listen_for_keys(connection, window, is_typing))?;
            if is_typing {
                window.focus()?;
            }
        }
        if !is_typing && window.has_focus() {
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

/// To the host's top-level window: the one that a window manager has marked, or else the outermost.
fn give_focus_back(connection: &XCBConnection, window: u32) -> Outcome {
    let managed = connection.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    let mut top = window;
    loop {
        let family = connection.query_tree(top)?.reply()?;
        let mark = connection.get_property(false, top, managed, AtomEnum::ANY, 0, 0)?.reply()?;
        if mark.type_ != x11rb::NONE || family.parent == family.root {
            break;
        }
        top = family.parent;
    }
    if top != window && connection.get_input_focus()?.reply()?.focus == window {
        connection.set_input_focus(InputFocus::PARENT, top, CURRENT_TIME)?.check()?;
    }
    Ok(())
}
