//! A window gets the size that the user chooses, in every kind of host, and fits its screen.

use silkgourd_host::{HostQuirks, Resizing, Window, edit_state};

use silkgourd_ui::look::theme::SILK;

use super::WARMTHS;
use super::session::{Session, on_a_screen, on_a_screen_of};
use crate::{activate, activate_in};

/// Waits until the host's frame has this size, and the content fills it.
#[track_caller]
fn until_sized(session: &mut Session, size: [u16; 2]) {
    session.until(|session| session.window.size == size && session.is_filled());
}

#[test]
fn zoom_works_in_vst3_hosts_that_read_the_size_while_they_resize() {
    on_a_screen(true, || {
        for resizing in [Resizing::UnlessCurrent, Resizing::ToReportedSize] {
            let mut session = Session::open(activate_in("Warmth.vst3", |quirks| quirks.resizing = resizing));
            session.choose("Zoom", "125 %");
            until_sized(&mut session, [1125, 775]);
            session.close();
        }
    });
}

#[test]
fn a_saved_zoom_is_fitted_to_a_small_screen_and_kept_and_the_corner_stops_there() {
    on_a_screen_of([1920, 1200], true, || {
        for name in WARMTHS {
            let mut plugin = activate(name);
            let zoomed = edit_state(&plugin.save().unwrap(), |state| state["fields"]["zoom"] = "2".into());
            plugin.restore(&zoomed).unwrap();
            let window = Window::open(&mut plugin).unwrap();
            let largest = [1575, 1085];
            assert_eq!(window.size, largest, "{name}");
            let mut session = Session::new(plugin, window);
            until_sized(&mut session, largest);
            edit_state(&session.plugin.save().unwrap(), |state| assert_eq!(state["fields"]["zoom"], "2"));

            session.click("Zoom");
            let is_offered =
                |session: &mut Session, zoom| session.colours(session.rect(zoom)).contains(&SILK);
            session.until(|session| is_offered(session, "150 %"));
            assert!(!is_offered(&mut session, "200 %"), "{name}");
            session.click("Zoom");
            session.catch_up();

            session.press("Corner");
            session.point(egui::pos2(892.0, 612.0));
            until_sized(&mut session, [900, 620]);
            session.point(egui::pos2(1919.0, 1199.0));
            until_sized(&mut session, largest);
            session.window.button(false).unwrap();
            session.close();
        }
    });
}

#[test]
fn a_host_s_scale_factor_resizes_an_open_window_and_zoom_counts_from_it() {
    on_a_screen(true, || {
        Window::set_screen_dpi(96).unwrap();
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            session.plugin.scale_editor(2.0).unwrap();
            until_sized(&mut session, [1800, 1240]);
            session.press("Corner");
            session.point(session.rect("Corner").center() * 0.8);
            until_sized(&mut session, [1440, 992]);
            session.window.button(false).unwrap();
            session.close();
        }
    });
}

/// A plugin's first window does not know the screen's scale before it opens.
fn grows_to_a_scaled_screen(name: &str, choose: impl FnOnce(&mut HostQuirks)) {
    on_a_screen(true, || {
        Window::set_screen_dpi(144).unwrap();
        let mut session = Session::open(activate_in(name, choose));
        until_sized(&mut session, [1350, 930]);
        assert_eq!(session.plugin.journal().refused_sizes, 0);
        session.close();
    });
}

#[test]
fn a_host_that_refuses_sizes_while_it_opens_the_window_is_asked_afterwards() {
    grows_to_a_scaled_screen("Warmth.vst3", |quirks| quirks.refuses_sizes_while_opening = true);
    grows_to_a_scaled_screen("Warmth.clap", |quirks| quirks.refuses_sizes_while_opening = true);
}

#[test]
fn a_host_that_skips_the_current_size_still_grows_on_a_scaled_screen() {
    grows_to_a_scaled_screen("Warmth.vst3", |quirks| quirks.resizing = Resizing::UnlessCurrent);
}
