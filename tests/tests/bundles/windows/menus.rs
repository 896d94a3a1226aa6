//! A right-click on a control.

use silkgourd_ui::look::theme::LACQUER_SHEEN;

use super::session::{Session, on_a_screen};
use super::{ENTER, FOUR, WARMTHS};
use crate::{activate, activate_in};

fn right_click(session: &mut Session, label: &str) {
    session.point(session.rect(label).center());
    session.window.right_click().unwrap();
}

#[test]
fn the_host_s_menu_opens_at_the_pointer_and_has_reset_and_type_a_value() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate_in(name, |quirks| quirks.has_menus = true));
            let field = session.rect("Tone value");
            let closed_field = session.colours(field);
            session.plugin.journal().menu_choice = Some("Type a Value");
            right_click(&mut session, "Tone");
            session.until(|session| {
                session.colours(field) != closed_field && !session.window.host_has_focus().unwrap()
            });
            session.window.key(FOUR).unwrap();
            session.window.key(ENTER).unwrap();
            session.until_shown("Tone", "4 %");

            let menu = session.plugin.journal().menus.remove(0);
            let knob = session.rect("Tone").center();
            assert_eq!(menu.id, session.plugin.param("Tone").unwrap().id, "{name}");
            assert_eq!(menu.position, [knob.x as i32, knob.y as i32], "{name}");
            assert_eq!(menu.labels, ["Reset", "Type a Value"], "{name}");

            session.plugin.journal().menu_choice = Some("Reset");
            right_click(&mut session, "Tone");
            session.until_shown("Tone", "0 %");
            session.close();
        }
    });
}

/// The VST3 host has the interface for menus, and then gives none.
#[test]
fn in_a_host_with_no_menu_the_window_shows_its_own() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            session.click("Bypass");
            session.until_shown("Bypass", "On");
            right_click(&mut session, "Bypass");
            session.layout.right_click("Bypass");
            let item = session.rect("Reset");
            session.until(|session| session.colours(item)[0] == LACQUER_SHEEN);
            session.click("Reset");
            session.until_shown("Bypass", "Off");
            session.close();
        }
    });
}
