//! What hosts other than the plainest need of a plugin, with no window open.

use silkgourd_dsp::guzheng::key_switch_name;
use silkgourd_host::{Instance, edit_state};
use silkgourd_measure::{assert_within, difference_db, level_db};
use vst3::Steinberg::Vst::KeyswitchTypeIDs_::{
    kKeyRangeTypeID, kNoteOnKeyswitchTypeID, kOnTheFlyKeyswitchTypeID,
};

use crate::{BUNDLES, RATE, activate, activate_in, load};

const GUZHENGS: [&str; 2] = ["Guzheng.clap", "Guzheng.vst3"];

/// Loads the plugin's own state again, with one parameter changed.
fn load_with_value(plugin: &mut Instance, id: &str, value: serde_json::Value) {
    let state = edit_state(&plugin.save().unwrap(), |state| state["params"][id] = value);
    plugin.restore(&state).unwrap();
}

#[test]
fn a_value_from_a_vst3_host_s_slider_is_read_back_and_saved_while_no_blocks_come() {
    let mut gourd = activate("Gyil Gourd.vst3");
    let usual = level_db(&gourd.phrase(&[], 0.5, RATE).unwrap()[0]);
    gourd.set_on_controller("Output", "-12").unwrap();
    assert_eq!(gourd.shown("Output").unwrap(), "-12 dB");
    let mut reopened = activate("Gyil Gourd.vst3");
    reopened.restore(&gourd.save().unwrap()).unwrap();
    assert_within!(level_db(&reopened.phrase(&[], 0.5, RATE).unwrap()[0]) - usual, -13.0..-11.0);
}

#[test]
fn a_late_copy_of_automation_on_the_vst3_controller_does_not_change_the_sound() {
    let [plain, with_copy] = [false, true].map(|sends_copy| {
        let mut warmth = activate("Warmth.vst3");
        let down = [(0, warmth.setting("Output", "-12").unwrap())];
        warmth.phrase(&down, 0.2, RATE).unwrap();
        if sends_copy {
            warmth.set_on_controller("Output", "-3").unwrap();
            // An autosave comes just then.
            warmth.save().unwrap();
        }
        let sound = warmth.phrase(&[], 0.2, RATE).unwrap().concat();
        let up = [(0, warmth.setting("Output", "3").unwrap())];
        warmth.phrase(&up, 0.1, RATE).unwrap();
        assert_eq!(warmth.shown("Output").unwrap(), "3 dB");
        sound
    });
    assert_within!(difference_db(&with_copy, &plain), ..-140.0);
}

#[test]
fn a_state_with_another_lookahead_tells_a_vst3_host_once() {
    for has_timers in [false, true] {
        let mut guzheng = activate_in("Guzheng.vst3", |quirks| quirks.has_timers = has_timers);
        assert_eq!(guzheng.latency().unwrap(), 0);
        load_with_value(&mut guzheng, "lookahead", serde_json::json!({"f32": 80.0}));
        guzheng.serve_until(|journal| journal.latency_changes > 0).unwrap();
        assert_eq!(guzheng.latency().unwrap(), 3840);
        load_with_value(&mut guzheng, "lookahead", serde_json::json!({"f32": 80.0}));
        guzheng.serve();
        assert_eq!(guzheng.journal().latency_changes, 1, "with timers: {has_timers}");
    }
}

#[test]
fn a_state_with_another_lookahead_tells_a_clap_host_with_the_next_block() {
    let mut guzheng = activate("Guzheng.clap");
    load_with_value(&mut guzheng, "lookahead", serde_json::json!({"f32": 80.0}));
    guzheng.play(&[], 1000).unwrap();
    assert_eq!(guzheng.journal().latency_changes, 1);
}

/// The host fails the test if it is called while it loads the state.
#[test]
fn ardour_is_not_called_while_it_loads_a_state_and_with_a_run_loop_hears_afterwards() {
    for has_timers in [false, true] {
        let mut guzheng = activate_in("Guzheng.vst3", |quirks| {
            quirks.name = "Ardour";
            quirks.has_timers = has_timers;
        });
        guzheng.latency().unwrap();
        load_with_value(&mut guzheng, "lookahead", serde_json::json!({"f32": 80.0}));
        if has_timers {
            guzheng.serve_until(|journal| journal.latency_changes == 1).unwrap();
        }
        assert_eq!(guzheng.latency().unwrap(), 3840);
    }
}

#[test]
fn a_vst3_output_is_not_left_marked_as_silent() {
    for name in BUNDLES.into_iter().filter(|name| name.ends_with("vst3")) {
        let mut plugin = activate_in(name, |quirks| quirks.marks_outputs_silent = true);
        assert_within!(level_db(&plugin.phrase(&[], 0.2, RATE).unwrap()[0]), -50.0..-10.0, "{name}");
    }
}

#[test]
fn an_instrument_takes_a_layout_with_no_list_of_inputs() {
    for name in &BUNDLES[..4] {
        let mut plugin = load(name);
        plugin.select_layout(0, 2).unwrap();
        plugin.activate(RATE).unwrap();
        assert_within!(level_db(&plugin.phrase(&[], 0.2, RATE).unwrap()[1]), -50.0..-10.0, "{name}");
    }
}

#[test]
fn the_parameter_after_the_last_is_refused() {
    for name in BUNDLES {
        assert!(!load(name).describes_too_many_params().unwrap(), "{name}");
    }
}

#[test]
fn the_key_switches_have_names_for_as_long_as_they_are_on() {
    let names = Vec::from_iter((0..128).filter_map(|key| Some((key, key_switch_name(key)?.to_owned()))));
    assert_eq!(names.len(), 15);
    for name in GUZHENGS {
        let mut guzheng = activate_in(name, |quirks| quirks.has_timers = true);
        assert_eq!(guzheng.key_names().unwrap(), names, "{name}");

        guzheng.set_by_hand("Key Switches", "Off").unwrap();
        guzheng.serve_until(|journal| journal.key_name_changes == 1).unwrap();
        assert_eq!(guzheng.key_names().unwrap(), [], "{name}");

        load_with_value(&mut guzheng, "key_switches", serde_json::json!({"bool": true}));
        guzheng.serve_until(|journal| journal.key_name_changes == 2).unwrap();
        assert_eq!(guzheng.key_names().unwrap(), names, "{name}");
    }
    for name in &BUNDLES[2..] {
        assert_eq!(load(name).key_names().unwrap(), [], "{name}");
    }
}

#[test]
fn a_vst3_host_hears_of_the_key_switches_when_its_block_comes_before_its_controller() {
    let mut guzheng = activate("Guzheng.vst3");
    guzheng.key_switches().unwrap();
    let off = guzheng.setting("Key Switches", "Off").unwrap();
    guzheng.play(&[(0, off)], 1).unwrap();
    guzheng.set_on_controller("Key Switches", "Off").unwrap();
    assert_eq!(guzheng.journal().key_switch_changes, 1);
}

#[test]
fn a_vst3_host_is_told_how_long_each_key_switch_acts() {
    let switches = load("Guzheng.vst3").key_switches().unwrap();
    assert_eq!(Vec::from_iter(switches.iter().map(|switch| switch.key)), Vec::from_iter(21..=35));
    for (title, kind) in [
        ("Tremolo", kNoteOnKeyswitchTypeID),
        ("Slide up", kKeyRangeTypeID),
        ("Palm", kOnTheFlyKeyswitchTypeID),
    ] {
        assert!(switches.iter().any(|switch| switch.title == title && switch.kind == kind), "{title}");
    }
    assert_eq!(load("Gyil.vst3").key_switches().unwrap(), []);
}
