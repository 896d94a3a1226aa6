use silkgourd_host::{Cue, Instance, Message};
use silkgourd_measure::{Sound, assert_within};

use crate::{RATE, activate, load, sample};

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
fn the_tail_is_reported_while_a_string_rings() {
    let mut guzheng = activate("Guzheng");
    play(&mut guzheng, &[note(0, 62)], 0.1);
    assert_within!(guzheng.tail().unwrap() as f32 / RATE, 10.0..90.0);
    play(&mut guzheng, &[(0, Message::Midi([0xb0, 120, 0]))], 0.1);
    assert_eq!(guzheng.tail().unwrap(), 0);
}

#[test]
fn a_saved_state_carries_a_format_version_and_gives_the_same_sound() {
    let mut original = activate("Guzheng");
    let settings = [("Tension", "60 %"), ("Pluck Point", "33"), ("Octave", "-1"), ("Gain", "-4.5 dB")];
    let cues = settings.map(|(name, text)| (0, original.setting(name, text).unwrap()));
    play(&mut original, &cues, 0.01);
    let state = original.save().unwrap();
    let json: serde_json::Value = serde_json::from_slice(&state[8..]).unwrap();
    assert_eq!(json["fields"]["format"], "1");

    let mut copy = load("Guzheng");
    copy.restore(&state).unwrap();
    copy.activate(RATE).unwrap();
    assert_eq!(copy.shown("Gain").unwrap(), "-4.5 dB");
    let [original, copy] = [original, copy].map(|mut guzheng| play(&mut guzheng, &[note(0, 69)], 1.0));
    assert_within!(copy.span(0.3, 1.0).cents_from(57.0), -5.0..5.0);
    assert!(original == copy);
}
