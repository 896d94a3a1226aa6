//! The window, with no display, on this plugin's own state.

use egui::{Vec2, vec2};
use silkgourd_dsp::Event;
use silkgourd_plugin::editor::rig::Rig;
use silkgourd_ui::gyil::TABS;

use super::*;

#[test]
fn every_parameter_has_a_control_and_an_idle_window_rests() {
    let mut window = Rig::<GyilPlugin>::open(None);
    assert!(!window.wants_repaint());
    window.assert_reaches_every_parameter(&TABS);
    window.assert_speaks_chinese(&TABS);
}

#[test]
fn a_click_strikes_its_bar_once_and_the_line_sets_the_position() {
    let mut window = Rig::<GyilPlugin>::open(None);
    window.drag(window.rect("Row of bars").center(), Vec2::ZERO);
    assert!(matches!(
        [(); 3].map(|()| window.params.link.strokes.take()),
        [Some(Event::NoteOn { key: 60, .. }), Some(Event::NoteOff(_)), None]
    ));
    window.drag(window.rect("Position line").center(), vec2(0.0, -120.0));
    assert_eq!((window.patch().position, window.gestures()), (5.0, vec!["position"]));
}

#[test]
fn every_bar_can_be_reached_and_has_its_name() {
    let mut window = Rig::<GyilPlugin>::open(None);
    for (label, side, key, name) in
        [("Show lower bars", 0.01, 24, "C1"), ("Show higher bars", 0.99, 108, "C8")]
    {
        while window.shows(label) {
            window.click(label);
        }
        window.drag(window.rect("Row of bars").lerp_inside(vec2(side, 0.5)), Vec2::ZERO);
        let strokes: Vec<_> = window.params.link.strokes.take_all().collect();
        assert!(matches!(strokes[0], Event::NoteOn { key: struck, .. } if struck == key), "{strokes:?}");
        assert!(window.texts().contains(&name.to_owned()));
    }
}

#[test]
fn the_letter_keys_play_only_with_no_host() {
    let mut window = Rig::<GyilPlugin>::open(None);
    for (is_alone, expected) in [(false, &[][..]), (true, &[60, 62, 73])] {
        window.set_alone(is_alone);
        [egui::Key::A, egui::Key::S, egui::Key::X, egui::Key::W].into_iter().for_each(|key| window.key(key));
        let key = |event| if let Event::NoteOn { key, .. } = event { Some(key) } else { None };
        assert_eq!(Vec::from_iter(window.params.link.strokes.take_all().filter_map(key)), expected);
    }
}
