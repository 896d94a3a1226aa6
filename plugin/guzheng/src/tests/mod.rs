//! The window, with no display, on this plugin's own state.

use egui::{Event, Modifiers, MouseWheelUnit, Vec2, vec2};
use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_files::audio::{Depth, PartKind, Writer};
use silkgourd_measure::{Sound, assert_within, difference_db};
use silkgourd_plugin::editor::rig::Rig;
use silkgourd_plugin::{Extras, Fields};
use silkgourd_ui::guzheng::{Gesture, PAGES};

mod habits;
mod techniques;

use super::*;

type Window = Rig<GuzhengPlugin>;

fn played(window: &Window) -> Vec<Gesture> {
    std::iter::from_fn(|| window.params.link.gestures.0.take()).collect()
}

/// A second of an instrument that has been given the files and gestures in `params`, and `key` if there is
/// one.
fn sound(params: &ParamsOf<GuzhengPlugin>, key: Option<u8>) -> Sound {
    let attachments = &params.extras;
    let mut guzheng = Guzheng::prepare(48_000.0);
    let mut sides = [vec![0.0; 48_000], vec![0.0; 48_000]];
    attachments.recordings.install(&mut guzheng, 48_000.0);
    guzheng.set_tuning(attachments.scala.take_change().flatten());
    params.link.gestures.deliver(&mut guzheng);
    if let Some(event) = key.and_then(|key| silkgourd_dsp::Event::from_midi([0x90, key, 80])) {
        guzheng.handle(event);
    }
    let [left, right] = &mut sides;
    guzheng.process(left, right);
    Sound::mono(&sides, 48_000.0)
}

#[test]
fn every_parameter_has_a_control_and_an_idle_window_rests() {
    let mut window = Window::open(None);
    assert!(!window.wants_repaint());
    window.assert_reaches_every_parameter(&PAGES.map(|(name, ..)| name));
    window.assert_speaks_chinese(&PAGES.map(|(name, ..)| name));
}

#[test]
fn a_knob_is_dragged_finely_wheeled_typed_into_and_reset_in_one_gesture_each() {
    let mut window = Window::open(None);
    let knob = window.rect("Tone").center();
    window.drag(knob, vec2(0.0, -80.0));
    assert_within!(window.patch().tone, 75.0..80.1);
    assert_eq!(window.gestures(), ["tone"]);

    let before = window.patch().tone;
    window.send(Event::ModifiersChanged(Modifiers::SHIFT));
    window.drag(knob, vec2(0.0, 80.0));
    window.send(Event::ModifiersChanged(Modifiers::NONE));
    assert_within!(before - window.patch().tone, 7.0..8.1);

    window.click("Tone value");
    assert!(window.wants_keys());
    window.enter("-12,5 %");
    assert_eq!((window.patch().tone, window.wants_keys()), (-12.5, false));

    window.send(Event::PointerMoved(knob));
    window.send(Event::MouseWheel {
        unit: MouseWheelUnit::Line,
        delta: vec2(0.0, 2.0),
        modifiers: Modifiers::NONE,
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
    });
    assert_within!(window.patch().tone, -4.6..-4.4);

    window.click("Tone");
    window.drag(knob, Vec2::ZERO);
    assert_eq!((window.patch().tone, window.gestures()), (0.0, vec!["tone"; 4]));
}

#[test]
fn a_typed_value_that_is_no_number_gives_a_message_and_changes_nothing() {
    let mut window = Window::open(None);
    window.click("Tension value");
    window.enter("taut");
    assert!(window.shows("it takes 50 to 200 %") && window.gestures().is_empty());
}

#[test]
fn the_window_says_why_an_unusable_sample_rate_is_silent() {
    let mut window = Window::open(None);
    for (sample_rate, is_told) in [(22_050.0, false), (8000.0, true)] {
        window.set_sample_rate(sample_rate);
        window.wait();
        assert_eq!(window.shows("It needs a sample rate from 22050 to 384000 Hz"), is_told);
    }
}

#[test]
fn a_click_plucks_the_string_under_it_and_a_swipe_each_one_that_it_crosses() {
    let mut window = Window::open(None);
    let middle = window.rect("Strings").center() + vec2(300.0, 0.0);
    window.drag(middle, Vec2::ZERO);
    assert_within!(sound(&window.params, None).span(0.3, 1.0).cents_from(62.0), -6.0..6.0);
    window.drag(middle, vec2(0.0, -125.0));
    let plucked = |gesture| if let Gesture::Touch(string, Some(_)) = gesture { Some(string) } else { None };
    assert_eq!(
        played(&window).into_iter().filter_map(plucked).collect::<Vec<_>>(),
        [10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0]
    );
}

#[test]
fn a_drag_beyond_a_bridge_bends_the_string_until_it_is_let_go() {
    let mut window = Window::open(None);
    window.drag(window.rect("Strings").center(), vec2(0.0, 36.0));
    let mut gestures = played(&window);
    assert_eq!(gestures.pop(), Some(Gesture::Press(10, 0.0)));
    gestures.into_iter().for_each(|gesture| window.params.link.gestures.send(gesture));
    assert_within!(sound(&window.params, None).span(0.3, 1.0).cents_from(64.0), -6.0..6.0);
}

#[test]
fn the_pluck_line_follows_the_pointer_and_plucks_nothing() {
    let mut window = Window::open(None);
    let start = window.rect("Pluck grip").center();
    window.drag(start, vec2(-120.0, 0.0));
    assert_within!(window.rect("Pluck grip").center().x - start.x, -121.0..-107.0);
    assert_within!(window.patch().pluck_point, 30.0..34.0);
    assert_eq!((window.gestures(), played(&window)), (vec!["pluck_point"], vec![]));
}

#[test]
fn a_double_click_resets_a_switch() {
    let mut window = Window::open(None);
    window.click("Chords tab");
    window.click("Legato");
    assert!(window.patch().legato);
    window.click("Legato");
    window.drag(window.rect("Legato").center(), Vec2::ZERO);
    assert!(!window.patch().legato);
}

#[test]
fn a_project_from_a_later_version_is_said_to_be_one() {
    use nice_plug::prelude::Params;

    let mut window = Window::open(None);
    for (format, is_told) in [("1", false), ("3", false), ("4", true)] {
        window.params.deserialize_fields(&Fields::from([("format".to_owned(), format.to_owned())]));
        window.wait();
        assert_eq!(window.shows("saved by a later version"), is_told);
    }
}

#[test]
fn a_preset_sets_the_sound_leaves_the_tuning_and_is_marked_once_edited() {
    let mut window = Window::open(None);
    window.click("Key");
    window.click("G");
    assert!(!window.shows("edited"));
    window.click("Next preset");
    assert_eq!((window.patch().room, window.patch().key), (0.0, 7));
    assert!(window.shows("Preset: Close and Dry") && !window.shows("edited"));
    window.drag(window.rect("Tension").center(), vec2(0.0, 30.0));
    assert!(window.shows("Close and Dry, edited"));
}

#[test]
fn saving_asks_before_it_replaces_and_a_damaged_preset_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open(Some(folder.path()));
    let file = || {
        std::fs::read_dir(folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect::<Vec<_>>()
            .remove(0)
    };
    window.click("Save preset");
    window.enter("高山/流水");
    let first = std::fs::read_to_string(file()).unwrap();
    window.drag(window.rect("Tension").center(), vec2(0.0, 30.0));
    window.click("Save preset");
    window.enter("高山/流水");
    assert_eq!(std::fs::read_to_string(file()).unwrap(), first);
    window.click("Replace");
    assert_ne!(std::fs::read_to_string(file()).unwrap(), first);

    window.click("Next preset");
    std::fs::write(file(), first.replace("tension = 100", "tension = 9000")).unwrap();
    window.gestures();
    window.click("Previous preset");
    assert!(window.shows("tension cannot be") && window.gestures().is_empty());
}

fn load(window: &mut Window, button: &str, path: &std::path::Path) {
    window.click(button);
    window.click_text_field();
    window.enter(path.to_str().unwrap());
}

#[test]
fn a_scala_file_retunes_and_a_bad_one_names_its_line_and_leaves_the_tuning() {
    let mut window = Window::open(None);
    let folder = tempfile::tempdir().unwrap();
    window.click("Tuning tab");
    for (name, text) in [("good.scl", "whole tones\n1\n200.0\n"), ("bad.scl", "broken\n1\nsharp\n")] {
        std::fs::write(folder.path().join(name), text).unwrap();
        load(&mut window, "Scala Scale", &folder.path().join(name));
        assert_eq!(window.was_marked_changed(), name == "good.scl");
    }
    assert!(window.shows("cannot load bad.scl: line 3"));
    assert_within!(sound(&window.params, Some(63)).span(0.3, 1.0).cents_from(66.0), -6.0..6.0);
}

#[test]
fn a_body_and_a_pluck_are_loaded_and_outlive_their_files_in_the_state() {
    let mut window = Window::open(None);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("knock.wav");
    let mut last = sound(&window.params, Some(57));
    let mut file = Writer::create(&path, 44_100, 1, Depth::Int24).unwrap();
    file.write(&[Sound::from_fn(2.0, 44_100.0, |time| {
        0.1 * (9e5 * time * time + 3000.0 * time).sin() * (-90.0 * time).exp()
    })
    .samples])
        .unwrap();
    file.finish().unwrap();
    for (tab, button) in [("String tab", "Your Own Pluck"), ("Body tab", "Your Own Body")] {
        window.click(tab);
        load(&mut window, button, &path);
        assert!(window.was_marked_changed(), "{button}");
        window.click(&format!("Remove {button}"));
        assert!(window.was_marked_changed(), "{button}");
        load(&mut window, button, &path);
        window.was_marked_changed();
        let now = sound(&window.params, Some(57));
        assert_within!(difference_db(&now.samples, &last.samples), -6.0.., "{button}");
        last = now;
    }
    let mut fields = Fields::new();
    window.send(Event::PointerMoved(window.rect("Pluck Point").center()));
    assert!(window.shows("Pluck Point (no effect just now)"));
    let reopened = ParamsOf::<GuzhengPlugin>::default();
    window.params.extras.save(&mut fields);
    drop(folder);
    reopened.extras.load(&fields);
    assert!(sound(&reopened, Some(57)) == last);
    assert_eq!(reopened.extras.recordings.name(PartKind::Body).as_deref(), Some("knock.wav"));
}

#[test]
fn the_bridges_slide_to_a_new_key_whose_strings_are_spelled_one_way() {
    let mut window = Window::open(None);
    window.click("String labels");
    for (key, sharp, flat) in [("F#", true, false), ("Eb", false, true)] {
        window.click("Key");
        window.click(key);
        let under_way = window.rect("Pluck grip");
        window.wait();
        assert_ne!(window.rect("Pluck grip"), under_way);
        let has = |sign| {
            window.texts().iter().any(|text| {
                text.chars().nth(1) == Some(sign) && text.chars().nth(2).is_some_and(char::is_numeric)
            })
        };
        assert_eq!((has('#'), has('b')), (sharp, flat), "{key}");
    }
}

#[test]
fn the_marked_keys_are_those_of_the_open_strings() {
    let mut patch = GuzhengPatch::default();
    let open = |patch: &GuzhengPatch| Vec::from_iter(patch.open_keys(None));
    assert_eq!((open(&patch).len(), &open(&patch)[..6]), (21, &[38, 40, 42, 45, 47, 50][..]));
    patch.octave = -1;
    assert_eq!(open(&patch)[0], 50);
}

#[test]
fn a_tap_within_one_frame_plays_and_a_hand_that_leaves_at_once_strums_nothing() {
    let mut window = Window::open(None);
    let key = window.rect("Piano").center();
    window.tap(key, key, false);
    assert_eq!(played(&window).len(), 2);
    let string = window.rect("Strings").center() + vec2(300.0, 0.0);
    window.send(Event::PointerMoved(string));
    window.press(string, true);
    window.tap(string, key, true);
    assert!(matches!(played(&window)[..], [Gesture::Touch(10, Some(_)), Gesture::Touch(10, None)]));
}

#[test]
fn a_better_key_is_offered_in_one_click_and_the_offer_then_goes() {
    let mut window = Window::open(None);
    let mut guzheng = Guzheng::prepare(48_000.0);
    for key in [60, 62, 64, 67, 69, 72, 67, 60] {
        guzheng.handle(silkgourd_dsp::Event::NoteOn { channel: 0, key, id: None, velocity: 0.5 });
    }
    assert!(!window.shows("Move the bridges to C"));
    window.params.link.readout.edit(|readout| *readout = guzheng.read());
    window.send(Event::PointerGone);
    window.click("Move the bridges to C");
    assert_eq!((window.patch().key, window.gestures()), (0, vec!["key"]));
    assert!(!window.shows("Move the bridges to C"));
}

#[test]
fn the_choice_of_note_names_over_numbered_notation_is_kept_with_the_project() {
    use nice_plug::prelude::Params;

    let mut window = Window::open(None);
    let has_text = |window: &Window, text: &str| window.texts().iter().any(|shown| shown == text);
    assert!(has_text(&window, "1 = D") && has_text(&window, "21") && !has_text(&window, "F#2"));
    window.click("String labels");
    assert!(window.was_marked_changed() && played(&window).is_empty());
    let mut reopened = Window::open(None);
    reopened.params.deserialize_fields(&window.params.serialize_fields());
    reopened.wait();
    assert!(has_text(&reopened, "F#2") && !has_text(&reopened, "1 = D"));
}

#[test]
fn every_factory_preset_says_what_it_is_for() {
    let purposes = silkgourd_files::preset::Preset::<GuzhengPatch>::factory_purposes();
    let mut window = Window::open(None);
    window.click("Preset: Concert Guzheng");
    let texts = window.texts();
    assert!(purposes.iter().all(|purpose| purpose.len() > 20 && texts.contains(purpose)));
}
