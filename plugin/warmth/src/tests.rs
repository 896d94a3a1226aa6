//! The window, with no display, on this plugin's own state.

use egui::vec2;
use silkgourd_plugin::editor::rig::Rig;
use silkgourd_plugin::{Extras, Fields, numbers};

use super::*;

#[test]
fn every_parameter_has_a_control_and_an_idle_window_rests() {
    let mut window = Rig::<WarmthPlugin>::open(None);
    assert!(!window.wants_repaint());
    window.assert_reaches_every_parameter(&[]);
    window.assert_speaks_chinese(&[]);
}

#[test]
fn it_shows_that_it_is_learning_and_one_click_forgets() {
    let mut window = Rig::<WarmthPlugin>::open(None);
    let mut saved = Fields::from([("learned".to_owned(), numbers::to_text(&[1.0; 8]))]);
    window.params.extras.load(&saved);
    window.params.link.edit(|display| {
        display.learned = 0.4;
        display.is_learning = true;
    });
    window.wait();
    assert!(window.shows("Learning the track…"));
    window.click("Listen Again");
    saved.clear();
    window.params.extras.save(&mut saved);
    assert!(saved.is_empty() && window.was_marked_changed() && window.shows("Waiting for sound"));
}

#[test]
fn the_large_knob_sets_tone_and_a_switch_flips() {
    let mut window = Rig::<WarmthPlugin>::open(None);
    window.drag(window.rect("Tone").center(), vec2(0.0, 150.0));
    window.click("Bypass");
    assert_eq!(
        (window.patch().tone, window.patch().bypass, window.gestures()),
        (-100.0, true, vec!["tone", "bypass"])
    );
}
