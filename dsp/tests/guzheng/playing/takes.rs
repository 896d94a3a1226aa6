//! The random choices of Humanize and the hands follow the song's position and the Take.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::midi::controller::ALL_SOUND_OFF;
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::rig::{BLOCK, MO_LI_HUA, RATE, Score};

/// One verse of the tune takes this long at 120 beats a minute.
const VERSE_SECONDS: f32 = 8.0;

/// The strings die soon, so that little of one verse rings into the next.
fn with_hands() -> Score {
    Score::new().with(|patch| {
        patch.left_hand = 80.0;
        patch.right_hand = 80.0;
        patch.decay = 50.0;
    })
}

/// Plays the tune in each of these `verses`, and returns the second half of verse 1. They count from 0.
fn end_of_second_verse(score: Score, verses: &[u8]) -> Sound {
    let score = verses
        .iter()
        .fold(score, |score, &verse| score.tune(f32::from(verse) * VERSE_SECONDS, 0.5, &MO_LI_HUA));
    score.play(2.0 * VERSE_SECONDS).span(1.5 * VERSE_SECONDS, 2.0 * VERSE_SECONDS)
}

fn difference(first: &Sound, second: &Sound) -> f32 {
    difference_db(&first.samples, &second.samples)
}

#[test]
fn a_passage_sounds_the_same_wherever_playback_starts() {
    for lookahead in [0.0, 100.0] {
        let score = with_hands().with(|patch| patch.lookahead = lookahead).at_tempo(120.0);
        let whole = end_of_second_verse(score.clone(), &[0, 1]);
        let mut second_verse = score.tune(0.0, 0.5, &MO_LI_HUA);
        second_verse.first_beat = 16.0;
        assert_within!(
            difference(&second_verse.play(VERSE_SECONDS).span(0.5 * VERSE_SECONDS, VERSE_SECONDS), &whole),
            ..-20.0,
            "{lookahead} ms"
        );
    }
}

#[test]
fn with_no_transport_choices_follow_the_count_of_notes() {
    let whole = end_of_second_verse(with_hands(), &[0, 1]);
    assert!(whole == end_of_second_verse(with_hands(), &[0, 1]));
    assert_within!(difference(&end_of_second_verse(with_hands(), &[1]), &whole), -10.0..);
}

#[test]
fn another_take_is_another_performance_and_as_loud() {
    for score in [Score::new(), Score::new().at_tempo(120.0), with_hands().at_tempo(120.0)] {
        let [first, second] =
            [1, 2].map(|take| end_of_second_verse(score.clone().with(|patch| patch.take = take), &[1]));
        assert_within!(difference(&first, &second), -12.0..);
        assert_within!(first.level_db() - second.level_db(), -1.5..1.5);
    }
}

#[test]
fn without_humanize_and_hands_all_takes_are_one() {
    let [first, second] =
        [1, 2].map(|take| end_of_second_verse(Score::plain().with(|patch| patch.take = take), &[1]));
    assert!(first == second);
}

#[test]
fn a_note_is_the_same_on_each_pass_of_a_loop_and_the_notes_of_a_chord_differ() {
    let mut guzheng = Guzheng::prepare(RATE);
    let note = Score::new().at_tempo(120.0).on(0.0, 62).control(0.5, ALL_SOUND_OFF, 0);
    let [first, second] = [(); 2].map(|()| Sound::mono(&note.render(&mut guzheng, RATE, BLOCK, 1.0), RATE));
    assert_within!(difference(&first, &second), ..-100.0);

    let beside_a_faint_note = Score::new().at_tempo(120.0).midi(0.0, [0x90, 86, 1]).on(0.0, 62).play(0.4);
    assert_within!(difference(&beside_a_faint_note, &first.span(0.0, 0.4)), -25.0..);
}
