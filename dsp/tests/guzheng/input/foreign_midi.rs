//! MIDI from notation programs, keyboard players and files for other instruments.

use silkgourd_dsp::midi::controller::{BREATH, PAN, SOSTENUTO, SUSTAIN, VOLUME};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

use crate::rig::{Score, plucks, rpn, switch};

fn with_dampers() -> Score {
    Score::plain().with(|patch| patch.release = 100.0)
}

/// Returns the level in dB of a key's fundamental from 1 to 1.5 s.
fn late_level(score: Score, key: u8) -> f32 {
    score.play(1.5).span(1.0, 1.5).spectrum().line_within(hz(key.into()), 15.0).db
}

#[test]
fn a_key_switch_counts_for_a_note_up_to_3_ms_before_it() {
    let strokes =
        |delay: f32| plucks(&Score::plain().on(0.1, 69).on(0.1 + delay, switch::TREMOLO).play(1.0)).len();
    assert_within!(strokes(0.003), 10..=11);
    assert_eq!(strokes(0.02), 1);
    let [in_time, late] =
        [0.0, 0.003].map(|delay| Score::plain().on(0.1, 57).on(0.1 + delay, switch::HARMONIC).play(0.8));
    let fundamental = |sound: Sound| sound.span(0.2, 0.8).spectrum().line(hz(57.0)).db;
    assert_within!(fundamental(late) - fundamental(in_time), ..3.0);
    let slide = Score::plain().on(0.1, 62).on(0.103, switch::SLIDE_UP).play(1.5);
    assert_within!(slide.span(0.7, 1.5).cents_from(64.0), -5.0..5.0);
}

#[test]
fn a_doubled_note_is_as_loud_as_the_louder_of_the_two() {
    let level = |strokes: &[(f32, u8)]| {
        let score = strokes
            .iter()
            .fold(Score::plain(), |score, &(at, velocity)| score.midi(at, [0x90, 62, velocity]));
        score.play(0.5).level_db()
    };
    for double in [[(0.0, 114), (0.0, 30)], [(0.0, 30), (0.0, 114)], [(0.0, 114), (0.005, 30)]] {
        assert_within!(level(&double) - level(&[(0.0, 114)]), -1.0..1.0, "{double:?}");
    }
}

#[test]
fn the_end_of_one_note_leaves_the_next_on_its_key_sounding() {
    let overlapping = with_dampers().on(0.0, 62).on(0.4, 62).off(0.5, 62);
    let held = late_level(with_dampers().on(0.4, 62), 62);
    assert_within!(late_level(overlapping.clone(), 62) - held, -1.0..1.0);
    assert_within!(late_level(overlapping.off(0.6, 62), 62) - held, ..-40.0);
}

#[test]
fn two_notes_of_one_string_both_ring_under_the_pedal() {
    for (first, second) in [(67, 66), (66, 67)] {
        let alone = with_dampers().control(0.0, SUSTAIN, 127).on(0.0, first).off(0.2, first);
        let both = alone.clone().on(0.5, second).off(0.7, second);
        assert_within!(late_level(both.clone(), first) - late_level(alone, first), -2.0..2.0, "key {first}");
        assert_within!(
            late_level(both.clone(), second) - late_level(both, first),
            -10.0..20.0,
            "key {second}"
        );
    }
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let score = with_dampers().on(0.0, 62).control(0.1, SOSTENUTO, 127).on(0.2, 71).off(0.3, 62).off(0.3, 71);
    let [low, high] = [62, 71].map(|key| late_level(with_dampers().on(0.0, key), key));
    assert_within!(late_level(score.clone(), 62) - low, -1.0..1.0);
    assert_within!(late_level(score.clone(), 71) - high, ..-30.0);
    assert_within!(late_level(score.control(0.5, SOSTENUTO, 0), 62) - low, ..-40.0);
}

#[test]
fn breath_sets_the_level_of_the_notes_to_come() {
    let [soft, loud] =
        [40, 127].map(|breath| Score::plain().control(0.0, BREATH, breath).on(0.1, 62).play(0.6));
    assert_within!(loud.level_db() - soft.level_db(), 8.0..20.0);
}

#[test]
fn no_chord_passes_full_scale_and_ordinary_playing_is_untouched() {
    let chord = |velocity| {
        (0..3).fold(Score::new(), |score, stroke| {
            (48..80).fold(score, |score, key| score.midi(0.2 * stroke as f32, [0x90, key, velocity]))
        })
    };
    for side in chord(127).stereo(1.0) {
        assert_within!(side.peak_db(), -6.0..0.0);
    }
    let triad = |volume| {
        [57, 62, 66]
            .into_iter()
            .fold(Score::plain().control(0.0, VOLUME, volume), |score, key| score.on(0.1, key))
    };
    let [whole, quiet] = [127, 32].map(|volume| triad(volume).play(0.5));
    let scaled: Vec<f32> = quiet.samples.iter().map(|sample| sample * (127.0_f32 / 32.0).powi(2)).collect();
    assert_within!(difference_db(&scaled, &whole.samples), ..-80.0);
}

#[test]
fn a_note_that_is_released_while_bent_comes_back_with_the_wheel_and_no_further() {
    let bent = Score::plain().on(0.0, 57).midi(0.1, [0xe0, 127, 127]).off(0.2, 57).on(0.3, 78);
    let back = bent.midi(0.4, [0xe0, 0, 64]);
    for score in [back.clone(), back.midi(0.5, [0xe0, 0, 0])] {
        assert_within!(score.play(1.6).span(0.8, 1.6).cents_from(57.0), -5.0..5.0);
    }
}

#[test]
fn a_note_on_another_channel_leaves_a_ringing_note_s_level_and_place() {
    let quiet = Score::plain().control(0.0, VOLUME, 40).control(0.0, PAN, 20).on(0.1, 57);
    let joined = quiet.clone().midi(0.0, [0xb1, PAN, 127]).midi(0.5, [0x91, 86, 1]);
    for (alone, joined) in quiet.stereo(4.0).iter().zip(joined.stereo(4.0)) {
        for start in [0.5, 1.0, 3.0] {
            let [alone, joined] =
                [alone, &joined].map(|side| side.span(start, start + 0.4).spectrum().line(hz(57.0)).db);
            assert_within!(joined - alone, -1.0..1.0, "at {start} s");
        }
    }
}

#[test]
fn each_channel_s_notes_have_its_own_volume_and_pan() {
    let left = Score::plain().control(0.0, PAN, 0).on(0.1, 57);
    let right = |score: Score| {
        score.midi(0.0, [0xb1, PAN, 127]).midi(0.0, [0xb1, VOLUME, 64]).midi(0.3, [0x91, 71, 90])
    };
    let lines = |score: Score, key: f32| {
        score.stereo(1.0).map(|side| side.span(0.4, 1.0).spectrum().line(hz(key)).db)
    };
    let [low_left, low_right] = lines(right(left.clone()), 57.0);
    let [high_left, high_right] = lines(right(left), 71.0);
    let [_, high_alone_right] = lines(right(Score::plain()), 71.0);
    assert_within!(low_left - low_right, 20.0..);
    assert_within!(high_right - high_left, 20.0..);
    assert_within!(high_right - high_alone_right, -1.0..1.0);
}

#[test]
fn under_mpe_the_master_channel_bends_by_bend_range() {
    let wide = Score::plain().with(|patch| patch.bend_range = 5);
    let configured = wide.clone().registered(0, rpn::MPE_ZONE, 15);
    for zone in [wide.with(|patch| patch.mpe = true), configured] {
        let sound = zone.midi(0.0, [0x91, 57, 90]).midi(0.1, [0xe0, 127, 127]).play(1.2);
        assert_within!(sound.span(0.4, 1.2).cents_from(62.0), -5.0..5.0);
    }
}
