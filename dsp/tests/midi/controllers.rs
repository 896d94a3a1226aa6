//! Whose notes the pedals, the mode messages and the wheel act on, and the limits of what they do.

use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::midi::controller::{ALL_NOTES_OFF, BREATH, SOSTENUTO, SUSTAIN};
use silkgourd_dsp::{Event, Expression, Notes, Playable};
use silkgourd_measure::{assert_within, difference_db, hz};

use crate::rig::{Song, plain_guzheng, plain_gyil};

fn with_dampers() -> Song<Guzheng> {
    plain_guzheng().with(|patch| patch.release = 100.0)
}

/// Returns the level of `key` in dB against that of `other`, once a damped note has died.
fn late_level_over(song: &Song<Guzheng>, key: f32, other: f32) -> f32 {
    let spectrum = song.play(1.2).span(0.9, 1.2).spectrum();
    spectrum.line(hz(key)).db - spectrum.line(hz(other)).db
}

#[test]
fn the_sustain_pedal_holds_its_channel_s_notes_from_half_way_down() {
    let pedals = with_dampers().control(0.0, 0, SUSTAIN, 64).control(0.0, 1, SUSTAIN, 63);
    let duet = pedals.on(0.0, 0, 57).on(0.0, 1, 59).off(0.2, 0, 57).off(0.2, 1, 59);
    assert_within!(late_level_over(&duet, 57.0, 59.0), 40.0..);
}

#[test]
fn sostenuto_holds_the_keys_that_were_down_as_it_was_pressed() {
    let caught = with_dampers().on(0.0, 0, 57).control(0.1, 0, SOSTENUTO, 127).off(0.2, 0, 57);
    assert_within!(late_level_over(&caught.on(0.2, 0, 59).off(0.3, 0, 59), 57.0, 59.0), 40.0..);
}

#[test]
fn all_notes_off_lifts_only_its_own_channel_s_keys() {
    let duet = with_dampers().on(0.0, 0, 57).on(0.0, 1, 59).control(0.2, 1, ALL_NOTES_OFF, 0);
    assert_within!(late_level_over(&duet, 57.0, 59.0), 40.0..);
}

fn assert_wheel_bends_the_last_note<I: Playable>(song: Song<I>) {
    let released = song.on(0.0, 0, 57).off(0.1, 0, 57).on(0.2, 0, 66).off(0.3, 0, 66);
    released.wheel(0.4, 0, 1.0).assert_pitches(&[57.0, 68.0]);
}

#[test]
fn with_no_key_down_the_wheel_bends_only_the_last_note() {
    assert_wheel_bends_the_last_note(plain_guzheng());
    assert_wheel_bends_the_last_note(plain_gyil());
}

#[test]
fn a_breath_of_zero_counts_only_after_the_player_has_blown() {
    let note = plain_guzheng().on(0.2, 0, 62);
    let zeroed = note.clone().control(0.1, 0, BREATH, 0);
    assert_within!(difference_db(&zeroed.play(0.5).samples, &note.play(0.5).samples), ..-120.0);
    assert_within!(zeroed.control(0.0, 0, BREATH, 100).play(0.5).peak_db(), ..-100.0);
}

#[test]
fn a_note_expression_bends_down_and_pans_left() {
    let express = |kind, value| {
        plain_guzheng().on(0.0, 0, 62).event(0.0, Event::Expression { notes: Notes::key(0, 62), kind, value })
    };
    express(Expression::Pitch, -2.0).assert_pitches(&[60.0]);
    let [left, right] = express(Expression::Pan, -1.0).stereo(0.5).map(|side| side.level_db());
    assert_within!(left - right, 6.0..);
}
