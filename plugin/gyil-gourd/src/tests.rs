//! The window, with no display, on this plugin's own state.

use egui::vec2;
use silkgourd_dsp::Effect;
use silkgourd_plugin::editor::rig::Rig;
use silkgourd_plugin::{Extras, Fields, numbers};
use silkgourd_ui::gourd::PAGES;

use super::*;

#[test]
fn every_parameter_has_a_control_and_an_idle_window_rests() {
    let mut window = Rig::<GourdPlugin>::open(None);
    assert!(!window.wants_repaint());
    window.click("Auto Level");
    window.assert_reaches_every_parameter(&PAGES.map(|(name, _)| name));
    window.assert_speaks_chinese(&PAGES.map(|(name, _)| name));
}

#[test]
fn the_pictures_are_controls() {
    let mut window = Rig::<GourdPlugin>::open(None);
    window.drag(window.rect("Strokes").center(), vec2(0.0, -400.0));
    window.click("Membrane 5");
    assert_eq!((window.patch().sensitivity, window.patch().membranes), (36.0, 5));
    assert_eq!(window.gestures(), ["sensitivity", "membranes"]);
}

#[test]
fn learn_writes_what_it_found_into_sensitivity_and_ends() {
    let mut window = Rig::<GourdPlugin>::open(None);
    window.click("Auto Level");
    window.click("Learn");
    window.params.link.edit(|display| display.learned = Some(9.5));
    window.wait();
    assert_eq!((window.patch().learn, window.patch().sensitivity), (true, 0.0));
    (0..4).for_each(|_| window.wait());
    assert_eq!((window.patch().learn, window.patch().sensitivity), (false, 9.5));
}

#[test]
fn what_learn_found_while_the_window_was_closed_shows_in_sensitivity() {
    let mut window = Rig::<GourdPlugin>::open(None);
    window.click("Auto Level");
    window.params.link.edit(|display| display.learned = Some(9.5));
    window.wait();
    assert_eq!(window.patch().sensitivity, 9.5);
}

#[test]
fn one_click_forgets_the_level() {
    let mut window = Rig::<GourdPlugin>::open(None);
    let mut saved = Fields::from([("learned".to_owned(), numbers::to_text(&[1.0; 4]))]);
    window.params.extras.load(&saved);
    window.click("Listen Again");
    saved.clear();
    window.params.extras.save(&mut saved);
    assert!(saved.is_empty() && window.was_marked_changed());
}

#[test]
fn loud_strokes_show_as_buzzing_and_soft_ones_as_clean_and_the_picture_waits_through_a_silence() {
    let mut window = Rig::<GourdPlugin>::open(None);
    let mut gourd = Gourd::prepare(48_000.0);
    for peak in [0.25, 0.25, 0.006, 0.25, 0.006].into_iter().chain([0.0; 10]) {
        let bar = |sample: usize| peak * (0.058 * sample as f32).sin() * (-2e-4 * sample as f32).exp();
        for frame in Vec::from_iter((0..48_000).map(bar)).chunks_mut(2000) {
            gourd.process(frame, None);
            window.params.meters.show(&window.params.link, |display| display.update(&gourd.read()));
        }
    }
    window.wait();
    assert!(window.shows("Strokes that buzz: 3 of 5"), "{:?}", window.texts());
}

#[test]
fn soft_strokes_count_as_clean_while_a_loud_note_still_buzzes() {
    let mut window = Rig::<GourdPlugin>::open(None);
    let mut track = vec![0.0; 240_000];
    // Each second has a loud low stroke, and then two soft high ones.
    for second in 0..4 {
        for (offset, radians, peak) in [(0, 0.03, 0.25), (9600, 0.058, 0.01), (24_000, 0.08, 0.01)] {
            for (age, sample) in track[48_000 * second + offset..].iter_mut().enumerate() {
                *sample += peak * (radians * age as f32).sin() * (-6e-5 * age as f32).exp();
            }
        }
    }
    let mut gourd = Gourd::prepare(48_000.0);
    for frame in track.chunks_mut(2000) {
        gourd.process(frame, None);
        window.params.meters.show(&window.params.link, |display| display.update(&gourd.read()));
    }
    window.wait();
    assert!(window.shows("Strokes that buzz: 4 of 12"), "{:?}", window.texts());
}

#[test]
fn a_handle_in_the_picture_takes_a_typed_value_while_its_knob_is_on_another_tab() {
    let mut window = Rig::<GourdPlugin>::open(None);
    assert!(!window.shows("Resonance value"));
    window.right_click("Gourd");
    window.click("Type a Value");
    window.enter("250");
    assert_eq!((window.patch().resonance, window.gestures()), (250.0, vec!["resonance"]));
}
