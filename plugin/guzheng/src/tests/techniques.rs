//! The row of techniques, the piano, and what the window shows of the hands.

use silkgourd_dsp::guzheng::Technique;

use super::*;

/// Plays what the window has sent on `guzheng` for so many `seconds`, and then shows the window its readout.
fn run(window: &mut Window, guzheng: &mut Guzheng, seconds: f32) -> Sound {
    let mut sides = [(); 2].map(|()| vec![0.0; (48_000.0 * seconds) as usize]);
    guzheng.set_patch(&window.patch());
    window.params.link.gestures.deliver(guzheng);
    let [left, right] = &mut sides;
    guzheng.process(left, right);
    window.params.link.readout.edit(|readout| *readout = guzheng.read());
    window.send(Event::PointerGone);
    Sound::mono(&sides, 48_000.0)
}

fn strike(guzheng: &mut Guzheng, key: u8) {
    guzheng.handle(silkgourd_dsp::Event::NoteOn { channel: 0, key, id: None, velocity: 0.7 });
}

fn lift(guzheng: &mut Guzheng, key: u8) {
    guzheng.handle(silkgourd_dsp::Event::NoteOff(silkgourd_dsp::Notes::key(0, key)));
}

/// Clicks string 11, which is D4.
fn click_middle_string(window: &mut Window) {
    window.wait();
    window.drag(window.rect("Strings").center() + vec2(300.0, 0.0), Vec2::ZERO);
}

fn turn_key_switches_off(window: &mut Window) {
    window.click("MIDI tab");
    window.click("Key Switches");
}

fn paints(window: &Window, text: &str) -> usize {
    window.texts().iter().filter(|painted| *painted == text).count()
}

#[test]
fn a_click_on_slide_up_arms_the_next_note_only_and_a_second_click_disarms_it() {
    for has_key_switches in [true, false] {
        let mut window = Window::open(None);
        if !has_key_switches {
            turn_key_switches_off(&mut window);
        }
        let mut guzheng = Guzheng::prepare(48_000.0);
        for (clicks, last_key) in [(1, 64.0), (0, 62.0), (2, 62.0)] {
            for _ in 0..clicks {
                window.click("Slide up technique");
            }
            click_middle_string(&mut window);
            let sound = run(&mut window, &mut guzheng, 1.2);
            assert_within!(sound.span(0.7, 1.2).cents_from(last_key), -8.0..8.0, "{clicks} clicks");
        }
    }
}

#[test]
fn an_armed_slide_reaches_every_note_of_a_chord() {
    let mut window = Window::open(None);
    let mut guzheng = Guzheng::prepare(48_000.0);
    window.click("Slide up technique");
    run(&mut window, &mut guzheng, 0.01);
    strike(&mut guzheng, 57);
    run(&mut window, &mut guzheng, 0.01);
    strike(&mut guzheng, 74);
    assert_within!(run(&mut window, &mut guzheng, 1.2).span(0.7, 1.2).cents_from(76.0), -8.0..8.0);
}

#[test]
fn a_legato_slide_leaves_a_switch_armed_for_the_next_pluck() {
    let mut guzheng = Guzheng::prepare(48_000.0);
    let mut patch = silkgourd_dsp::guzheng::GuzhengPatch::default();
    patch.legato = true;
    guzheng.set_patch(&patch);
    strike(&mut guzheng, 62);
    guzheng.process(&mut [0.0; 9600], &mut [0.0; 9600]);
    guzheng.tap_switch(34, 0.7);
    strike(&mut guzheng, 64);
    guzheng.process(&mut [0.0; 9600], &mut [0.0; 9600]);
    assert_eq!(guzheng.read().armed_switch, Some(34));
}

#[test]
fn an_armed_vibrato_shakes_a_note_from_a_midi_key_and_is_named_at_the_finger() {
    let mut window = Window::open(None);
    let mut guzheng = Guzheng::prepare(48_000.0);
    window.click("Vibrato technique");
    run(&mut window, &mut guzheng, 0.01);
    assert_eq!(guzheng.read().armed_switch, Some(34));
    strike(&mut guzheng, 74);
    let sound = run(&mut window, &mut guzheng, 1.0);
    let cents = Vec::from_iter(
        (20..48).map(|step| sound.span(0.02 * step as f32, 0.02 * step as f32 + 0.04).cents_from(74.0)),
    );
    let depth =
        cents.iter().copied().fold(f32::MIN, f32::max) - cents.iter().copied().fold(f32::MAX, f32::min);
    assert_within!(depth, 25.0..70.0);
    assert_eq!((paints(&window, "Vibrato"), guzheng.read().armed_switch), (2, None));
}

#[test]
fn a_knock_sounds_with_the_key_switches_off_and_the_buttons_then_show_no_keys() {
    let mut window = Window::open(None);
    assert_eq!(paints(&window, "Key 21"), 1);
    turn_key_switches_off(&mut window);
    window.click("Knock technique");
    let sound = run(&mut window, &mut Guzheng::prepare(48_000.0), 0.6);
    // A note on key 21 would ring on.
    assert_within!(sound.span(0.0, 0.05).level_db(), -50.0..);
    assert_within!(sound.span(0.5, 0.6).level_db() - sound.span(0.0, 0.05).level_db(), ..-15.0);
    assert_eq!(paints(&window, "Key 21"), 0);
}

#[test]
fn a_latching_technique_becomes_the_parameter_from_its_button_or_its_key_on_the_piano() {
    let mut window = Window::open(None);
    window.click("Tremolo technique");
    assert_eq!((window.patch().technique, window.gestures()), (Technique::Tremolo, vec!["technique"]));
    // Key 24 is the third of the piano's 52 white keys.
    window.wait();
    window.drag(window.rect("Piano").lerp_inside(vec2(2.5 / 52.0, 0.9)), Vec2::ZERO);
    assert_eq!(window.patch().technique, Technique::Pluck);
}

#[test]
fn a_sweep_down_the_piano_into_the_switches_changes_no_technique() {
    let mut window = Window::open(None);
    window.wait();
    // The sweep ends on key 26, Tremolo, which is the fourth white key.
    let piano = window.rect("Piano");
    window.drag(piano.lerp_inside(vec2(20.5 / 52.0, 0.9)), vec2(-17.0 / 52.0 * piano.width(), 0.0));
    assert_eq!(window.patch().technique, Technique::Pluck);
}

#[test]
fn a_technique_that_a_key_has_latched_is_named_and_one_click_returns_from_it() {
    let mut window = Window::open(None);
    let mut guzheng = Guzheng::prepare(48_000.0);
    assert!(!window.shows("latched by"));
    strike(&mut guzheng, 26);
    lift(&mut guzheng, 26);
    run(&mut window, &mut guzheng, 0.01);
    window.click("Tremolo is latched by key 26");
    run(&mut window, &mut guzheng, 0.01);
    assert!(!window.shows("latched by") && guzheng.read().keys >> 24 & 1 == 1);
}

#[test]
fn the_figures_that_the_two_hands_add_are_named_while_they_are_played() {
    let mut window = Window::open(None);
    let mut guzheng = Guzheng::prepare(48_000.0);
    for hand in ["Left Hand", "Right Hand"] {
        window.wait();
        window.drag(window.rect(hand).center(), vec2(0.0, -250.0));
    }
    // Right Hand pinches octaves mostly on the first beats of bars.
    guzheng.set_tempo(120.0);
    guzheng.set_beat(Some(0.0));
    // Vibrato and Tremolo are the names of buttons too.
    let mut unseen =
        vec![("Vibrato", 1), ("Slide", 0), ("Tremolo", 1), ("Grace notes", 0), ("Octave pinch", 0)];
    let phrase = [(71, 5), (74, 5), (71, 5), (74, 5), (69, 5), (71, 5), (74, 30)];
    for (key, tenths) in phrase.into_iter().cycle().take(6 * phrase.len()) {
        guzheng.set_patch(&window.patch());
        strike(&mut guzheng, key);
        for _ in 0..tenths {
            run(&mut window, &mut guzheng, 0.1);
            unseen.retain(|&(name, buttons)| paints(&window, name) == buttons);
        }
        lift(&mut guzheng, key);
        if tenths > 5 {
            run(&mut window, &mut guzheng, 2.0);
        }
    }
    assert!(unseen.is_empty(), "{unseen:?}");
}

#[test]
fn the_nail_of_a_tremolo_changes_sides_with_each_stroke() {
    let mut guzheng = Guzheng::prepare(48_000.0);
    strike(&mut guzheng, 26);
    strike(&mut guzheng, 62);
    let mut sides = Vec::from_iter((0..24).map(|_| {
        guzheng.process(&mut [0.0; 2000], &mut [0.0; 2000]);
        guzheng.read().plucks[10].signum()
    }));
    sides.dedup();
    // The default rate is 11.6 strokes a second.
    assert_within!(sides.len() as f32, 10.0..14.0);
}
