//! No edit is lost, whatever the host leaves undone.

use egui::vec2;
use silkgourd_measure::{assert_within, level_db};
use silkgourd_ui::look::theme::{GOLD, JADE};
use vst3::Steinberg::VirtualKeyCodes_::{KEY_BACK, KEY_RETURN, KEY_SPACE};

use super::session::{Session, on_a_screen};
use super::{SHIFT, WARMTHS};
use crate::{RATE, activate, activate_in, load};

/// Drags a knob up by so many points, waits until the host shows `value`, and lets go.
fn turn(session: &mut Session, knob: &str, points: f32, value: &str) {
    session.press(knob);
    session.point(session.rect(knob).center() - vec2(0.0, points));
    session.until_shown(knob, value);
    session.window.button(false).unwrap();
    session.catch_up();
}

#[test]
fn with_no_blocks_a_knob_and_a_preset_move_the_values_and_are_saved_and_the_host_hears_later() {
    on_a_screen(true, || {
        for name in ["Gyil Gourd.clap", "Gyil Gourd.vst3"] {
            let mut session = Session::open_stopped(activate(name));
            let defaults = session.values();
            session.click("Next preset");
            session.until(|session| session.values() != defaults);
            session.catch_up();
            turn(&mut session, "Buzz", 200.0, "100 %");
            let edited = session.values();
            let mut reopened = load(name);
            reopened.restore(&session.plugin.save().unwrap()).unwrap();
            let params = reopened.params().unwrap();
            assert_eq!(
                Vec::from_iter(params.iter().map(|param| reopened.shown(&param.name).unwrap())),
                edited
            );

            session.is_stopped = false;
            session.turn();
            assert_eq!(session.values(), edited, "{name}");
            let buzz = session.plugin.param("Buzz").unwrap();
            let mut gestures = session.plugin.journal().gestures.clone();
            gestures.retain(|gesture| gesture.id == buzz.id);
            assert_eq!(gestures.last().unwrap().values.last(), Some(&buzz.max), "{name}");
            session.close();
        }
    });
}

#[test]
fn a_plugin_that_is_not_active_tells_its_host_of_an_edit() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open_stopped(load(name));
            turn(&mut session, "Tone", 30.0, "30 %");
            session.until(|session| session.plugin.journal().gestures.len() == 1);
            session.close();
        }
    });
}

#[test]
fn an_edit_that_waits_for_a_block_does_not_undo_a_state_that_is_loaded_after_it() {
    on_a_screen(true, || {
        let mut session = Session::open_stopped(activate("Warmth.clap"));
        let state = session.plugin.save().unwrap();
        turn(&mut session, "Tone", 30.0, "30 %");
        session.plugin.restore(&state).unwrap();
        session.is_stopped = false;
        session.turn();
        assert_eq!(session.plugin.shown("Tone").unwrap(), "0 %");
        session.close();
    });
}

#[test]
fn a_clap_host_with_room_for_two_events_a_block_gets_a_whole_preset() {
    on_a_screen(true, || {
        let [roomy, cramped] = [None, Some(2)].map(|room| {
            let mut session =
                Session::open_stopped(activate_in("Gyil Gourd.clap", |quirks| quirks.max_replies = room));
            session.click("Next preset");
            session.until(|session| session.plugin.journal().is_dirty);
            let mut plugin = session.close();
            plugin.phrase(&[], 0.5, RATE).unwrap();
            plugin.journal().gestures.clone()
        });
        assert!(roomy.len() > 2);
        assert_eq!(cramped, roomy);
    });
}

#[test]
fn the_output_meter_falls_when_blocks_stop() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let shows_level =
                |session: &mut Session| session.colours(session.rect("Output meter")).contains(&JADE);
            let mut session = Session::open(activate(name));
            session.until(shows_level);
            session.is_stopped = true;
            session.until(|session| !shows_level(session));
            session.is_stopped = false;
            session.until(shows_level);
            session.close();
        }
    });
}

#[test]
fn a_clap_host_that_ignores_callbacks_gets_edits_and_with_a_timer_a_size_too() {
    on_a_screen(true, || {
        for has_timers in [false, true] {
            let mut session = Session::open(activate_in("Warmth.clap", |quirks| {
                quirks.ignores_callbacks = true;
                quirks.has_timers = has_timers;
            }));
            let usual = level_db(&session.plugin.phrase(&[], 0.5, RATE).unwrap()[0]);
            turn(&mut session, "Output", -50.0, "-9 dB");
            session.until(|session| session.plugin.journal().gestures.len() == 1);
            assert_within!(level_db(&session.plugin.phrase(&[], 0.5, RATE).unwrap()[0]) - usual, -9.5..-8.5);
            if has_timers {
                let size = session.window.size;
                session.choose("Zoom", "75 %");
                session.until(|session| session.window.size != size && session.plugin.journal().is_dirty);
            }
            session.close();
        }
    });
}

#[test]
fn shift_that_is_held_before_the_click_makes_a_drag_fine() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut session = Session::open(activate(name));
            session.window.hold_key(SHIFT, true).unwrap();
            session.press("Tone");
            session.point(session.rect("Tone").center() - vec2(0.0, 50.0));
            session.until(|session| session.plugin.shown("Tone").unwrap() != "0 %");
            assert_eq!(session.plugin.shown("Tone").unwrap(), "5 %", "{name}");
            session.window.button(false).unwrap();
            session.window.hold_key(SHIFT, false).unwrap();
            session.close();
        }
    });
}

#[test]
fn keys_that_a_vst3_host_offers_are_taken_while_the_window_wants_them_and_space_only_while_typing() {
    on_a_screen(true, || {
        let space = |session: &mut Session| session.plugin.offer_key(0, KEY_SPACE as i16).unwrap();
        let four = |session: &mut Session| session.plugin.offer_key(b'4'.into(), 0).unwrap();
        let mut session = Session::open(activate("Warmth.vst3"));
        assert!(!space(&mut session) && !four(&mut session));

        session.click("Tone value");
        session.until(four);
        assert!(four(&mut session) && four(&mut session));
        assert!(session.plugin.offer_key(0, KEY_BACK as i16).unwrap() && space(&mut session));
        assert!(session.plugin.offer_key(0, KEY_RETURN as i16).unwrap());
        session.until_shown("Tone", "44 %");
        session.until(|session| !space(session));

        session.click("Keyboard Control");
        session.until(|session| session.colours(session.rect("Keyboard Control")).contains(&GOLD));
        assert!(!space(&mut session));
        session.close();
    });
}
