//! The Guzheng's pitch, timing, latency and state, in a host.

use clack_host::events::event_types::NoteExpressionType;
use clack_host::events::{Match, Pckn};
use silkgourd_host::{Cue, Instance, Message};
use silkgourd_measure::{Sound, assert_within, hz};

use crate::{RATE, activate, edit_state, load, sample};

fn note(at: usize, key: u8) -> Cue {
    (at, Message::Midi([0x90, key, 64]))
}

fn play(guzheng: &mut Instance, cues: &[Cue], seconds: f32) -> Sound {
    Sound::mono(&guzheng.play(cues, sample(seconds)).unwrap(), RATE)
}

#[test]
fn a_note_sounds_at_its_pitch() {
    for key in [45, 61, 81] {
        let sound = play(&mut activate("Guzheng"), &[note(0, key)], 1.3);
        assert_within!(sound.span(0.3, 1.3).cents_from(key.into()), -4.0..4.0, "key {key}");
    }
}

#[test]
fn a_note_starts_on_its_sample_with_no_latency() {
    for at in [0, 100, 255, 256, 1001] {
        let mut guzheng = activate("Guzheng");
        let sound = play(&mut guzheng, &[note(at, 62)], 0.1);
        assert_eq!(sound.samples.iter().position(|sample| sample.abs() > 1e-9), Some(at));
        assert_eq!(guzheng.latency().unwrap(), 0);
    }
}

#[test]
fn lookahead_is_reported_as_latency_which_is_when_the_pluck_comes_and_is_saved() {
    for name in ["Guzheng.clap", "Guzheng.vst3"] {
        let mut guzheng = activate(name);
        assert_eq!(guzheng.latency().unwrap(), 0);
        guzheng.set_by_hand("Lookahead", "80").unwrap();
        assert_eq!((guzheng.latency().unwrap(), guzheng.journal().latency_changes), (3840, 1), "{name}");
        let sound = play(&mut guzheng, &[note(0, 62)], 0.2);
        let [before, after] = [0.07, 0.082].map(|start| sound.span(start, start + 0.01).level_db());
        assert_within!(after - before, 30.0.., "{name}");

        let mut reopened = load(name);
        reopened.restore(&guzheng.save().unwrap()).unwrap();
        reopened.activate(96_000.0).unwrap();
        assert_eq!(reopened.latency().unwrap(), 7680, "{name}");
    }
}

#[test]
fn the_reported_tail_follows_decay_from_the_moment_that_a_project_is_loaded() {
    for name in ["Guzheng.clap", "Guzheng.vst3"] {
        let mut guzheng = activate(name);
        let usual = guzheng.tail().unwrap() as f32 / RATE;
        assert_within!(usual, 10.0..90.0, "{name}");
        let short = edit_state(&guzheng.save().unwrap(), |state| state["params"]["decay"]["f32"] = 25.into());
        guzheng.restore(&short).unwrap();
        assert_within!(guzheng.tail().unwrap() as f32 / RATE / usual, 0.25..0.35, "{name}");
    }
}

#[test]
fn a_saved_state_carries_a_format_version_and_gives_the_same_sound() {
    let mut original = activate("Guzheng");
    let settings = [("Tension", "60 %"), ("Pluck Point", "33"), ("Octave", "-1"), ("Gain", "-4.5 dB")];
    let cues = settings.map(|(name, text)| (0, original.setting(name, text).unwrap()));
    play(&mut original, &cues, 0.01);
    let state = original.save().unwrap();
    let json: serde_json::Value = serde_json::from_slice(&state[8..]).unwrap();
    assert_eq!(json["fields"]["format"], "3");

    let mut copy = load("Guzheng");
    copy.restore(&state).unwrap();
    copy.activate(RATE).unwrap();
    assert_eq!(copy.shown("Gain").unwrap(), "-4.5 dB");
    let [original, copy] = [original, copy].map(|mut guzheng| play(&mut guzheng, &[note(0, 69)], 1.0));
    assert_within!(copy.span(0.3, 1.0).cents_from(57.0), -5.0..5.0);
    assert!(original == copy);
}

#[test]
fn a_scala_tuning_lives_in_the_state_and_goes_with_it() {
    let mut guzheng = activate("Guzheng");
    let untuned = guzheng.save().unwrap();
    let tuned = edit_state(&untuned, |state| state["fields"]["scl"] = "whole tones\n1\n200.0\n".into());
    guzheng.restore(&tuned).unwrap();
    let saved = guzheng.save().unwrap();
    let mut reopened = load("Guzheng");
    reopened.restore(&saved).unwrap();
    reopened.activate(RATE).unwrap();
    for guzheng in [&mut guzheng, &mut reopened] {
        assert_within!(play(guzheng, &[note(0, 63)], 1.0).span(0.2, 1.0).cents_from(66.0), -5.0..5.0);
    }
    guzheng.restore(&untuned).unwrap();
    guzheng.reset().unwrap();
    assert_within!(play(&mut guzheng, &[note(0, 63)], 1.0).span(0.2, 1.0).cents_from(63.0), -5.0..5.0);
}

#[test]
fn a_held_note_keeps_its_expression_across_two_sweeps_and_a_wildcard_ends_it() {
    ["Guzheng.clap", "Guzheng.vst3"].map(activate).into_iter().for_each(hold_a_note_across_two_sweeps);
}

fn hold_a_note_across_two_sweeps(mut guzheng: Instance) {
    let held = Pckn::new(0_u16, 0_u16, 95_u16, 7_u32);
    let mut cues =
        vec![(0, guzheng.setting("Release", "100").unwrap()), (0, guzheng.setting("Decay", "400").unwrap())];
    cues.push((0, Message::NoteOn(held, 0.9)));
    for (step, key) in (0..42).zip((38..59).cycle()) {
        let at = 100 + 200 * step;
        let note = Pckn::new(0_u16, 0_u16, key as u16, 100 + step as u32);
        cues.extend([(at, Message::NoteOn(note, 0.1)), (at + 100, Message::NoteOff(note))]);
    }
    let by_id = Pckn::new(Match::All, Match::All, Match::All, 7_u32);
    cues.push((sample(0.2), Message::Expression(by_id, NoteExpressionType::Tuning, 1.0)));
    cues.push((sample(0.8), Message::NoteOff(Pckn::match_all())));
    let sound = play(&mut guzheng, &cues, 1.5);
    assert_within!(sound.span(0.3, 0.8).cents_from(96.0), -5.0..5.0);
    let [before, after] = [0.6, 1.3].map(|start| sound.span(start, start + 0.2).spectrum().line(hz(96.0)).db);
    assert_within!(after - before, ..-30.0);
}

#[test]
fn stopping_the_transport_ends_a_tremolo() {
    let mut guzheng = activate("Guzheng");
    guzheng.is_playing = true;
    let no_swell = (0, guzheng.setting("Humanize", "0").unwrap());
    let during = play(&mut guzheng, &[no_swell, note(0, 26), note(0, 74)], 2.0);
    guzheng.is_playing = false;
    assert_within!(during.span(1.5, 2.0).level_db() - during.span(0.5, 1.0).level_db(), -3.0..3.0);
    assert_within!(play(&mut guzheng, &[], 2.0).span(1.5, 2.0).level_db() - during.level_db(), ..-15.0);
}
