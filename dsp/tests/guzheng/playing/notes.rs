//! Which string sounds, when, and at what pitch.

use silkgourd_measure::{assert_within, hz};

use crate::rig::{RATE, Score};

#[test]
fn every_key_from_36_to_96_is_within_3_cents() {
    for rate in [22_050.0, RATE] {
        for key in 36..=96 {
            let sound = Score::plain().midi(0.0, [0x90, key, 64]).play_at(rate, 1.3);
            assert_within!(sound.span(0.3, 1.3).cents_from(key.into()), -3.0..3.0, "key {key} at {rate} Hz");
        }
    }
}

#[test]
fn pitch_and_level_hold_from_22_to_384_khz() {
    for key in [38, 61, 86] {
        let score = Score::plain().on(0.0, key);
        let usual = score.play(0.8).span(0.2, 0.8);
        for rate in [22_050.0, 44_100.0, 96_000.0, 384_000.0] {
            let sound = score.play_at(rate, 0.8).span(0.2, 0.8);
            assert_within!(
                sound.cents_from(key.into()) - usual.cents_from(key.into()),
                -1.0..1.0,
                "key {key} at {rate} Hz"
            );
            assert_within!(sound.level_db() - usual.level_db(), -1.0..1.0, "key {key} at {rate} Hz");
        }
    }
}

#[test]
fn octave_reaches_past_both_ends_of_the_real_instrument() {
    // The lowest notes are measured on their fourth partial: the body hardly radiates 16 Hz.
    for (key, octave, measured, seconds) in
        [(36, -2, 36.0, 2.0), (38, -1, 50.0, 2.0), (86, 1, 98.0, 0.4), (96, 2, 120.0, 0.2)]
    {
        let sound =
            Score::plain().with(|patch| patch.octave = octave).midi(0.0, [0x90, key, 50]).play(seconds);
        assert_within!(
            sound.span(0.05, seconds).cents_from(measured),
            -6.0..6.0,
            "key {key}, octave {octave}"
        );
        assert_within!(sound.peak_db(), -45.0..-12.0, "key {key}, octave {octave}");
    }
}

#[test]
fn a_note_starts_on_its_own_sample() {
    for start in [0, 1, 15, 127, 1001] {
        let sound = Score::new().on(start as f32 / RATE, 62).play(0.1);
        assert_eq!(sound.samples.iter().position(|sample| sample.abs() > 1e-9), Some(start));
    }
}

#[test]
fn a_string_rings_on_after_its_key_is_released() {
    let held = Score::plain().on(0.0, 62);
    let [held, released] =
        [held.clone(), held.off(0.1, 62)].map(|score| score.play(1.0).span(0.5, 1.0).level_db());
    assert_within!(released - held, -0.1..0.1);
}

#[test]
fn a_second_pluck_replaces_the_first_on_the_same_string() {
    let again = Score::plain().on(0.0, 62).off(0.1, 62).on(0.3, 63).play(1.2).span(0.7, 1.2).spectrum();
    assert_within!(again.line_within(hz(62.0), 10.0).db - again.line(hz(63.0)).db, ..-50.0);
    let [once, twice] =
        [Score::plain(), Score::plain().on(0.0, 50)].map(|score| score.on(0.2, 50).play(1.0).span(0.6, 1.0));
    assert_within!(twice.level_db() - once.level_db(), -0.5..0.5);
}

#[test]
fn catching_a_ringing_string_makes_no_click() {
    // The second pluck is too soft to hide a click, and a soft nail leaves the treble empty.
    for (key, next) in [(38, 38), (38, 39), (62, 63)] {
        let score = Score::plain().with(|patch| patch.nail = 0.0).on(0.0, key).off(0.1, key);
        let sound = score.midi(0.7, [0x90, next, 1]).play(1.0);
        let treble = sound.band(5000.0, 20_000.0).span(0.68, 0.8).peak_db();
        assert_within!(treble - sound.span(0.6, 0.7).peak_db(), ..-50.0, "key {key}, then {next}");
    }
}

#[test]
fn no_chord_loses_a_note() {
    let keys = 60..84;
    let chord = keys
        .clone()
        .fold(Score::plain(), |score, key| score.on(0.0, key))
        .play(0.8)
        .span(0.1, 0.8)
        .spectrum();
    // Above the first octave a key's fundamental coincides with a lower key's second partial.
    for key in keys.take(12) {
        let alone = Score::plain().on(0.0, key).play(0.8).span(0.1, 0.8).spectrum();
        assert_within!(chord.line(hz(key.into())).db - alone.line(hz(key.into())).db, -1.0..1.0, "key {key}");
    }
}

#[test]
fn a_hard_pluck_starts_sharp_and_settles() {
    let glide = |velocity| {
        let sound = Score::plain().midi(0.0, [0x90, 45, velocity]).play(2.2);
        sound.span(0.02, 0.22).cents_from(69.0) - sound.span(1.2, 2.2).cents_from(69.0)
    };
    assert_within!(glide(127) - glide(20), 4.0..25.0);
}

#[test]
fn velocity_changes_tone_as_well_as_level() {
    let [soft, hard] = [25, 127].map(|velocity| Score::plain().midi(0.0, [0x90, 57, velocity]).play(0.3));
    assert_within!(hard.level_db() - soft.level_db(), 16.0..36.0);
    assert_within!(hard.spectrum().centroid() / soft.spectrum().centroid(), 1.15..2.5);
}
