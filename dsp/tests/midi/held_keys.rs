//! Overlapping notes on one key, and note-offs that get lost.

use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_measure::assert_within;

use crate::rig::{Song, plain_guzheng, plain_gyil, strokes, tremolo};

/// The time of the last stroke in the first three seconds.
fn last_stroke(song: &Song<Guzheng>) -> f32 {
    strokes(&song.play(3.0)).pop().unwrap()
}

#[test]
fn the_next_clean_note_ends_a_tremolo_whose_note_off_was_lost() {
    let lost = tremolo().on(0.0, 0, 69).on(0.3, 0, 69).off(0.5, 0, 69);
    assert_within!(last_stroke(&lost.on(1.0, 0, 69).off(1.3, 0, 69)), 1.2..1.31);
}

#[test]
fn two_taps_free_a_key_however_many_note_offs_were_lost() {
    for lost in [1, 2, 300] {
        let stuck = (0..lost).fold(tremolo(), |song, index| song.on(0.002 * index as f32, 0, 69));
        let tapped = stuck.on(1.0, 0, 69).off(1.1, 0, 69).on(1.5, 0, 69).off(1.6, 0, 69);
        assert_within!(last_stroke(&tapped), 1.5..1.61, "{lost} lost");
    }
}

#[test]
fn each_note_of_a_legato_run_on_one_key_lasts_to_its_own_end() {
    let run = (0..5).fold(tremolo(), |song, index| {
        let start = 0.5 * index as f32;
        song.on(start, 0, 69).off(start + 0.53, 0, 69)
    });
    let times = strokes(&run.play(3.0));
    assert_within!(times.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f32::max), ..0.1);
    assert_within!(times[times.len() - 1], 2.43..2.54);
}

#[test]
fn the_wheel_follows_overlapping_notes_and_lets_go_of_a_healed_key() {
    fn check<I: silkgourd_dsp::Playable>(song: Song<I>) {
        let overlapping = song.on(0.0, 0, 57).on(0.05, 0, 57).off(0.1, 0, 57);
        overlapping.clone().on(0.4, 0, 66).wheel(0.45, 0, 1.0).assert_pitches(&[59.0, 68.0]);
        let healed = overlapping.on(0.2, 0, 57).off(0.3, 0, 57);
        healed.on(0.4, 0, 66).wheel(0.45, 0, 1.0).assert_pitches(&[57.0, 68.0]);
    }
    check(plain_guzheng());
    check(plain_gyil());
}
