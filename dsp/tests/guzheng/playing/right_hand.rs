//! What Right Hand adds to a plain melody. Its choices are random, so they are counted over many Takes.

use silkgourd_dsp::Metre;
use silkgourd_dsp::midi::controller::MOD_WHEEL;
use silkgourd_measure::{Sound, assert_within, difference_db, mean};

use crate::rig::{MO_LI_HUA, Score, fundamental, highest, lowest, plucks, strokes, switch, timed};

fn right_hand(score: Score, amount: f32) -> Score {
    score.with(|patch| patch.right_hand = amount).at_tempo(120.0)
}

#[test]
fn no_written_note_is_early_or_more_than_60_ms_late() {
    for (lookahead, beat) in [(0.0, 0.5), (40.0, 0.9), (100.0, 0.5)] {
        let score = right_hand(Score::staccato(), 100.0).with(|patch| patch.lookahead = lookahead);
        let score = score.at_tempo(60.0 / beat).tune(2.0, beat, &MO_LI_HUA);
        let mut lateness = Vec::new();
        for take in 1..=6 {
            let sound = score.on_take(take).play(2.2 + 16.0 * beat);
            let times = plucks(&sound);
            for (start, key, _) in timed(beat, &MO_LI_HUA) {
                let written = 2.0 + start + 1e-3 * lookahead;
                // The note itself is the last pluck of its figure.
                let last = times.iter().rfind(|&&time| time < written + 0.15).unwrap();
                lateness.push(last - written);
                let level = |start: f32| fundamental(&sound, key, start, start + 0.05);
                assert_within!(level(*last) - level(last - 0.06), 3.0.., "key {key} at {written} s");
            }
        }
        assert_within!(lowest(&lateness), -0.007.., "{lookahead} ms");
        assert_within!(highest(&lateness), 0.02..0.06, "{lookahead} ms");
    }
}

#[test]
fn a_phrase_opens_with_as_many_grace_notes_as_lookahead_has_room_for_and_most_runs_go_down() {
    for (lookahead, strings) in [(0.0, 1), (50.0, 2), (100.0, 3)] {
        let note =
            right_hand(Score::staccato(), 100.0).with(|patch| patch.lookahead = lookahead).on(0.25, 66);
        let sounds = Vec::from_iter((1..=30).map(|take| note.on_take(take).play(0.7)));
        let runs = Vec::from_iter(sounds.iter().filter(|sound| plucks(sound).len() == strings + 1));
        assert_within!(runs.len(), 22..=30, "{lookahead} ms");
        let is_downward = |sound: &Sound| fundamental(sound, 69, 0.2, 0.7) > fundamental(sound, 64, 0.2, 0.7);
        assert_within!(runs.iter().filter(|sound| is_downward(sound)).count(), 18.., "{lookahead} ms");
    }
}

#[test]
fn the_short_note_of_a_dotted_rhythm_gets_no_grace_note() {
    let dotted = [(66, 0.5), (69, 0.25), (66, 0.25), (71, 0.75), (66, 0.25), (64, 1.0)];
    let score = right_hand(Score::staccato(), 100.0).at_tempo(60.0).tune(0.0, 1.0, &dotted);
    for take in 1..=10 {
        assert_eq!(strokes(&score.on_take(take), 1.6, 1.95), 1);
    }
}

/// Returns the dB that Right Hand adds to each of twelve quarter notes on one key, as the mean of four Takes.
fn accents(score: &Score) -> Vec<f32> {
    let levels = |score: Score| {
        // A long Decay makes the level depend little on the timing.
        let sound = score.with(|patch| patch.decay = 400.0).play(6.0);
        Vec::from_iter(
            (0..12).map(|beat| 0.5 * beat as f32).map(|at| fundamental(&sound, 67, at + 0.1, at + 0.4)),
        )
    };
    let plain = levels(right_hand(score.clone(), 0.0));
    let takes = Vec::from_iter((1..=4).map(|take| levels(right_hand(score.on_take(take), 100.0))));
    (0..12).map(|beat| mean(&Vec::from_iter(takes.iter().map(|take| take[beat] - plain[beat])))).collect()
}

#[test]
fn flat_velocities_get_accents_on_the_bar_s_first_beat_and_a_swell_over_the_phrase() {
    for beats_in_bar in [3, 4] {
        let mut score = Score::plain().tune(0.0, 0.5, &[(67, 1.0); 12]);
        score.metre = Metre::new(beats_in_bar as u32, 4, 0.0).unwrap();
        let levels = accents(&score);
        for downbeat in [beats_in_bar, 2 * beats_in_bar] {
            let neighbours = 0.5 * (levels[downbeat - 1] + levels[downbeat + 1]);
            assert_within!(levels[downbeat] - neighbours, 1.0..3.0, "{beats_in_bar} beats: {levels:?}");
        }
        assert_within!(highest(&levels) - lowest(&levels), 3.0..7.0);
    }
}

#[test]
fn the_user_s_own_velocities_stay() {
    let note = |score: Score, beat: u8| {
        let at = 0.5 * f32::from(beat);
        score.midi(at, [0x90, 67, 60 + 4 * beat]).off(at + 0.49, 67)
    };
    let levels = accents(&(0..12).fold(Score::plain(), note));
    // The first note waits for its grace note, and so is measured earlier in its decay.
    for level in &levels[1..] {
        assert_within!(*level, -0.5..0.5, "{levels:?}");
    }
}

#[test]
fn strong_notes_get_the_octave_below_and_notes_between_the_beats_do_not() {
    let eighths = right_hand(Score::plain(), 100.0).with(|patch| patch.release = 100.0);
    let eighths = eighths.at_tempo(80.0).tune(0.0, 0.75, &[(74, 0.5); 16]);
    // A pinch plucks a note together with the octave below. They are counted for each eighth of a bar.
    let mut pinches = [0; 8];
    for take in 1..=20 {
        let sound = eighths.on_take(take).play(6.0);
        for (eighth, count) in pinches.iter_mut().enumerate() {
            let at = 3.0 + 0.375 * eighth as f32;
            let level = |key| fundamental(&sound, key, at + 0.15, at + 0.35);
            *count += usize::from(level(62) - level(74) > -15.0);
        }
    }
    assert_within!(pinches[0], 3..=12, "{pinches:?}");
    assert_eq!([pinches[1], pinches[3], pinches[5], pinches[7]], [0; 4]);
}

#[test]
fn a_very_long_note_turns_into_a_tremolo_until_its_key_comes_up_or_the_next_note_comes() {
    let long_note = right_hand(Score::staccato(), 100.0).tune(0.0, 0.5, &[(71, 1.0)]).on(0.5, 69);
    let takes = (1..=12).map(|take| long_note.on_take(take));
    let takes = Vec::from_iter(takes.filter(|take| strokes(take, 3.0, 4.0) >= 10));
    assert_within!(takes.len(), 5..=11);
    for take in takes {
        assert_eq!(strokes(&take, 0.7, 2.5), 0, "a whole note ends first");
        for ended in [take.clone().off(3.0, 69), take.clone().on(3.0, 50), take.midi(3.0, [0xe0, 0, 70])] {
            assert_eq!(strokes(&ended, 3.15, 4.0), 0);
        }
    }
}

#[test]
fn chords_fast_passages_and_shaped_notes_are_left_alone() {
    let opening = &MO_LI_HUA[..11];
    let a_fourth_up = Vec::from_iter(opening.iter().map(|&(key, beats)| (key + 5, beats)));
    let run = [62, 64, 66, 69, 71, 74, 76, 74, 71, 69, 66, 64].map(|key| (key, 0.125));
    let tune = |score: Score| score.tune(0.5, 0.5, opening);
    let scores = [
        ("chords", tune(Score::new()).tune(0.5, 0.5, &a_fourth_up)),
        ("a fast passage", Score::new().tune(0.5, 0.5, &[(50, 0.1)]).tune(0.5, 0.5, &run)),
        ("the wheel", tune(Score::new().midi(0.0, [0xe0, 0, 70]))),
        ("the mod wheel", tune(Score::new().control(0.0, MOD_WHEEL, 40))),
        ("harmonics", tune(Score::new().on(0.0, switch::HARMONIC))),
        ("an ornament", tune(Score::new().on(0.0, switch::QUICK_PRESS))),
    ];
    for (name, score) in scores {
        for lookahead in [0.0, 100.0] {
            let score = score.clone().with(|patch| patch.lookahead = lookahead);
            let [with, without] = [100.0, 0.0].map(|amount| right_hand(score.clone(), amount).play(4.5));
            assert_within!(
                difference_db(&with.samples, &without.samples),
                ..-120.0,
                "{name}, {lookahead} ms"
            );
        }
    }
}

#[test]
fn both_hands_keep_the_default_patch_about_as_loud() {
    let tune = Score::new().tune(0.5, 0.5, &MO_LI_HUA);
    let loudness = |amount| {
        right_hand(tune.clone(), amount).with(|patch| patch.left_hand = amount).play(9.0).loudness_db()
    };
    assert_within!(loudness(100.0) - loudness(0.0), -1.0..2.0);
}
