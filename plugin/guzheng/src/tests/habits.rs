//! What all four windows do alike, tried on this one.

use egui::Key;

use super::*;

fn turn(window: &mut Window, knob: &str, points: f32) {
    window.wait();
    window.drag(window.rect(knob).center(), vec2(0.0, -points));
}

#[test]
fn undo_brings_back_edits_that_a_preset_has_replaced_and_redo_goes_on_again() {
    let mut window = Window::open(None);
    let mut sounds = vec![window.patch()];
    for knob in ["Tension", "Nail"] {
        turn(&mut window, knob, 30.0);
        sounds.push(window.patch());
    }
    window.click("Next preset");
    let last = window.patch();
    for sound in sounds.iter().rev() {
        window.click("Undo");
        assert!(window.patch() == *sound && window.shows("Preset: Concert Guzheng"));
    }
    (0..3).for_each(|_| window.click("Redo"));
    assert!(window.patch() == last && window.shows("Preset: Close and Dry") && !window.shows("edited"));

    window.click("Undo");
    turn(&mut window, "Tone", 30.0);
    let branched = window.patch();
    window.click("Redo");
    assert_eq!(window.patch(), branched);
}

#[test]
fn a_and_b_keep_their_own_sounds_and_a_copy_can_be_undone() {
    let mut window = Window::open(None);
    turn(&mut window, "Tension", 30.0);
    let a = window.patch();
    window.click("Sound B");
    assert_eq!(window.patch(), a);
    window.click("Next preset");
    let b = window.patch();
    window.click("Sound A");
    assert!(window.patch() == a && window.shows("Concert Guzheng, edited"));
    window.click("Copy");
    window.click("Sound B");
    assert_eq!(window.patch(), a);
    window.click("Undo");
    assert!(window.patch() == b && window.shows("Preset: Close and Dry"));
}

#[test]
fn typing_replaces_the_offered_name_and_a_preset_of_ones_own_is_renamed_and_deleted() {
    let folder = tempfile::tempdir().unwrap();
    let names = || {
        Vec::from_iter(
            silkgourd_files::preset::Folder(folder.path().to_owned())
                .list::<GuzhengPatch>()
                .into_iter()
                .map(|(name, _)| name),
        )
    };
    let mut window = Window::open(Some(folder.path()));
    turn(&mut window, "Tension", 30.0);
    window.click("Save preset");
    window.enter("CON");
    assert_eq!(names(), ["CON"]);

    window.click("Preset: CON");
    assert!(window.shows("Techniques") && window.shows("Your Presets"));
    window.click("Rename");
    window.enter("渔舟唱晚");
    assert_eq!(names(), ["渔舟唱晚"]);
    for (answer, left) in [("Cancel", 1), ("Delete", 0)] {
        window.click("Preset: 渔舟唱晚");
        window.click("Delete");
        window.click(answer);
        assert_eq!(names().len(), left);
    }
    assert!(window.patch().tension > 110.0);
}

#[test]
fn the_keys_work_the_controls_only_when_asked_and_space_presses_nothing() {
    let mut window = Window::open(None);
    window.key(Key::Tab);
    assert!(!window.wants_keys());
    window.click("Keyboard Control");
    let reach = |window: &mut Window, label: &str| {
        let is_reached = (0..60).any(|_| {
            window.key(Key::Tab);
            window.has_focus(label)
        });
        assert!(is_reached, "{label}");
    };
    reach(&mut window, "Next preset");
    window.key(Key::Space);
    assert!(window.gestures().is_empty());
    reach(&mut window, "Nail");
    [Key::ArrowUp, Key::PageUp, Key::ArrowRight].into_iter().for_each(|key| window.key(key));
    assert_eq!(window.value("Nail"), "72 %");
    window.key(Key::Enter);
    window.enter("25");
    assert!(window.value("Nail") == "25 %" && window.has_focus("Nail"));
    window.key(Key::Delete);
    assert_eq!(window.value("Nail"), "60 %");
    window.key(Key::Escape);
    assert!(!window.wants_keys());
}

#[test]
fn the_help_line_explains_a_control_and_says_when_it_has_no_effect() {
    let mut window = Window::open(None);
    window.click("Body tab");
    window.send(Event::PointerMoved(window.rect("Asymmetry").center()));
    assert!(window.shows("Help: Asymmetry (no effect just now): From a hollow buzz"));
    turn(&mut window, "Buzz", 30.0);
    window.send(Event::PointerMoved(window.rect("Asymmetry").center()));
    assert!(window.shows("Help: Asymmetry: From a hollow buzz"));
}

#[test]
fn the_clip_light_stays_lit_after_one_sample_past_full_scale_until_it_is_clicked() {
    let mut window = Window::open(None);
    for (peak, is_lit) in [(-1.0, false), (-1.01, true), (0.0, true)] {
        let mut right = [0.0; 4800];
        right[100] = peak;
        assert!(window.params.meters.are_due_after(&[&mut [0.0; 4800], &mut right]));
        window.wait();
        assert_eq!(window.shows("Clip light, lit"), is_lit);
    }
    window.click("Clip light, lit");
    assert!(!window.shows("Clip light, lit"));
}

#[test]
fn our_own_file_picker_names_its_formats_and_says_when_a_folder_has_none() {
    let mut window = Window::open(None);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("notes.txt"), "").unwrap();
    load(&mut window, "Your Own Pluck", folder.path());
    assert!(window.shows("Formats: .wav") && window.shows("holds no file in these formats"));
}

#[test]
fn a_right_click_resets_a_control_or_types_a_value() {
    let mut window = Window::open(None);
    window.right_click("Tension");
    window.click("Type a Value");
    window.enter("70");
    assert_eq!(window.patch().tension, 70.0);
    window.right_click("Tension value");
    window.click("Reset");
    assert_eq!((window.patch().tension, window.gestures()), (100.0, vec!["tension", "tension"]));
    assert!(!window.shows("Reset"));
}

#[test]
fn the_strings_come_to_rest_when_blocks_stop_and_the_latched_technique_stays() {
    const PLUCK_SWITCH: u128 = 1 << 24;
    let mut window = Window::open(None);
    window.params.meters.are_due_after(&[&mut [0.5; 4800]]);
    window.params.meters.show(&window.params.link.readout, |readout| {
        readout.levels[3] = 0.5;
        readout.keys = PLUCK_SWITCH | 1 << 62;
    });
    for _ in 0..5 {
        window.wait();
    }
    let readout = window.params.link.readout.get();
    assert_eq!((readout.levels[3], readout.keys), (0.0, PLUCK_SWITCH));
    assert!(!window.wants_repaint());
}
