//! Each editor in a real window, on a virtual screen, while audio runs.

mod edits;
mod menus;
mod session;
mod sizes;

use std::time::Duration;

use egui::vec2;
use silkgourd_host::{Instance, Window, edit_state};
use silkgourd_measure::{assert_within, level_db};
use silkgourd_ui::look::theme::GOLD;

use crate::{BUNDLES, RATE, activate};
use session::{Session, on_a_screen};

const WARMTHS: [&str; 2] = ["Warmth.clap", "Warmth.vst3"];

/// These are X11's key codes.
const ESCAPE: u8 = 9;
const FOUR: u8 = 13;
const ENTER: u8 = 36;
const SHIFT: u8 = 50;
const SPACE: u8 = 65;

#[test]
fn each_editor_steps_to_a_preset_zooms_with_its_frame_and_reopens_at_its_size() {
    on_a_screen(true, || {
        for name in BUNDLES {
            let mut session = Session::open(activate(name));
            let before = session.values();
            let small = session.window.size;
            session.click("Next preset");
            session.until(|session| session.values() != before && session.plugin.journal().is_dirty);
            assert!(!session.plugin.journal().gestures.is_empty(), "{name}");

            session.choose("Zoom", "125 %");
            let large = small.map(|pixels| pixels / 4 * 5);
            session.until(|session| session.window.size == large && session.is_filled());

            let mut reopened = activate(name);
            reopened.restore(&session.close().save().unwrap()).unwrap();
            let mut session = Session::open(reopened);
            assert_eq!(session.window.size, large, "{name}");
            session.choose("Zoom", "100 %");
            session.until(|session| session.window.size == small && session.is_filled());
            session.close();
        }
    });
}

#[test]
fn the_corner_resizes_the_window_down_to_three_quarters() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            let size = session.window.size;
            let corner = session.rect("Corner").center();
            session.press("Corner");
            for (pulled, percent) in [(1.5, 150), (1.1, 110), (0.4, 75)] {
                session.point(corner * pulled);
                let wanted = size.map(|pixels| (u32::from(pixels) * percent / 100) as u16);
                session.until(|session| session.window.size == wanted && session.is_filled());
            }
            session.window.button(false).unwrap();
            session.close();
        }
    });
}

#[test]
fn the_content_fits_a_frame_that_refuses_a_size_or_sets_its_own() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            let size = session.window.size;
            session.plugin.journal().refuses_sizes = true;
            session.choose("Zoom", "125 %");
            session.until(|session| session.plugin.journal().refused_sizes > 0);
            session.catch_up();
            assert!(session.is_filled(), "{name}");

            session
                .window
                .impose_size(&mut session.plugin, size.map(|pixels| u32::from(pixels) / 4 * 3))
                .unwrap();
            session.until(Session::is_filled);
            // The zoom button is still there, and asks again.
            session.plugin.journal().refuses_sizes = false;
            session.choose("Zoom", "125 %");
            session.until(|session| {
                session.window.size == size.map(|pixels| pixels / 4 * 5) && session.is_filled()
            });
            session.close();
        }
    });
}

#[test]
fn a_drag_is_one_gesture_in_order_and_ends_when_the_window_closes_under_it() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            let knob = session.rect("Tone").center();
            session.press("Tone");
            for points in [15.0, 30.0, 45.0] {
                session.point(knob - vec2(0.0, points));
                session.until(|session| session.plugin.shown("Tone").unwrap() == format!("{points} %"));
            }
            assert!(session.plugin.journal().in_hand.is_some(), "{name}");
            let mut plugin = session.close();

            let tone = plugin.param("Tone").unwrap().id;
            let gestures = plugin.journal().gestures.clone();
            let [drag] = gestures.as_slice() else { panic!("{name} made {gestures:?}") };
            assert!(
                drag.id == tone && drag.values.len() > 1 && drag.values.is_sorted(),
                "{name} made {drag:?}"
            );
            let session = Session::open(plugin);
            session.window.button(false).unwrap();
            session.close();
        }
    });
}

#[test]
fn keys_go_to_the_host_unless_the_window_wants_them_and_space_even_then() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            let press_space = |session: &mut Session| {
                session.until(|session| session.window.host_has_focus().unwrap());
                session.window.key(SPACE).unwrap();
                session.until(|session| !session.window.keys.is_empty());
                assert_eq!(std::mem::take(&mut session.window.keys), [SPACE], "{name}");
            };
            session.click("Tone");
            session.catch_up();
            press_space(&mut session);

            let field = session.rect("Tone value");
            let closed_field = session.colours(field);
            session.click("Tone value");
            session.until(|session| {
                session.colours(field) != closed_field && !session.window.host_has_focus().unwrap()
            });
            for key in [FOUR, FOUR, SPACE, ENTER] {
                session.window.key(key).unwrap();
            }
            session.until(|session| session.plugin.shown("Tone").unwrap() == "44 %");
            press_space(&mut session);

            session.click("Keyboard Control");
            session.until(|session| session.colours(session.rect("Keyboard Control")).contains(&GOLD));
            session.until(|session| !session.window.host_has_focus().unwrap());
            session.window.key(FOUR).unwrap();
            session.window.key(SPACE).unwrap();
            session.until(|session| session.window.keys == [SPACE]);
            session.window.key(ESCAPE).unwrap();
            session.until(|session| session.window.host_has_focus().unwrap());
            session.close();
        }
    });
}

#[test]
fn a_window_that_a_busy_host_maps_late_is_drawn() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut plugin = activate(name);
            let zoomed = edit_state(&plugin.save().unwrap(), |state| state["fields"]["zoom"] = "1.25".into());
            plugin.restore(&zoomed).unwrap();
            let window = Window::open(&mut plugin).unwrap();
            // This is the host's own delay, as it goes on loading its project.
            std::thread::sleep(Duration::from_millis(500));
            let mut session = Session::new(plugin, window);
            session.until(Session::is_filled);
            session.close();
        }
    });
}

#[test]
fn a_window_opens_and_closes_while_automation_plays_and_its_thread_has_ended_by_then() {
    // A thread has its parent's name, so the window's has this test's.
    let threads = || {
        let name = |folder: std::path::PathBuf| std::fs::read_to_string(folder.join("comm")).ok();
        let all = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        all.filter(|thread| name(thread.path()) == name("/proc/thread-self".into())).count()
    };
    on_a_screen(true, || {
        for name in ["Gyil.clap", "Gyil.vst3"] {
            let mut plugin = activate(name);
            let gain = plugin.param("Gain").unwrap();
            let open_and_close = |plugin: &mut Instance| {
                for turns in 0..8 {
                    let before = threads();
                    let mut window = Window::open(plugin).unwrap();
                    let while_open = threads();
                    for _ in 0..turns {
                        window.serve(plugin).unwrap();
                        std::thread::sleep(Duration::from_millis(20));
                    }
                    window.close(plugin).unwrap();
                    assert!(while_open > before && threads() < while_open, "{name}");
                }
            };
            plugin.while_automating(&gain, open_and_close).unwrap();
        }
    });
}

#[test]
fn with_no_opengl_the_host_survives_and_the_audio_goes_on() {
    on_a_screen(false, || {
        for name in BUNDLES {
            let mut plugin = activate(name);
            if let Ok(window) = Window::open(&mut plugin) {
                let mut session = Session::new(plugin, window);
                for _ in 0..4 {
                    session.turn();
                }
                plugin = session.close();
            }
            assert_within!(level_db(&plugin.phrase(&[], 0.5, RATE).unwrap()[0]), -45.0..-10.0, "{name}");
        }
    });
}
