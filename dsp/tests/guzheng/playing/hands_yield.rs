//! What Left Hand and Right Hand add gives way to whatever else the user does.

use silkgourd_dsp::guzheng::TremoloSync;
use silkgourd_dsp::midi::controller::{MOD_WHEEL, SUSTAIN, VOLUME};
use silkgourd_measure::{assert_within, difference_db};

use crate::rig::{Score, fundamental, plucks, strokes, switch};

const TAKES: std::ops::RangeInclusive<i32> = 1..=10;

fn both_hands(score: Score) -> Score {
    score.at_tempo(120.0).with(|patch| patch.left_hand = 100.0).with(|patch| patch.right_hand = 100.0)
}

/// A pinch, which adds the octave below a note, may partly cancel the held note's fundamental. So the limit
/// is loose, but a note that is lost is 80 dB down.
#[test]
fn a_key_that_is_still_down_outlasts_a_pinch_a_grace_note_and_a_slide() {
    for (held, start, tapped) in [(50, 2.0, 62), (69, 3.2, 66), (59, 0.3, 62)] {
        let score = Score::plain().with(|patch| patch.release = 100.0).with(|patch| patch.decay = 400.0);
        let score = score.on(0.0, held).on(start, tapped).off(start + 0.3, tapped);
        let level = |score: Score| fundamental(&score.play(start + 1.2), held, start + 0.8, start + 1.2);
        for take in TAKES {
            assert_within!(level(both_hands(score.on_take(take))) - level(score.clone()), -20.0.., "{held}");
        }
    }
}

#[test]
fn under_the_pedal_no_note_is_slid_away() {
    let broken_chord = Score::plain().control(0.0, SUSTAIN, 127).tune(0.0, 0.3, &[(59, 1.0), (62, 1.0)]);
    let level = |score: Score| fundamental(&score.play(0.9), 59, 0.6, 0.9);
    for take in TAKES {
        let played = broken_chord.on_take(take).with(|patch| patch.left_hand = 100.0);
        assert_within!(level(played) - level(broken_chord.clone()), -3.0..);
    }
}

#[test]
fn a_slur_ends_no_phrase_and_gets_no_grace_run() {
    let legato =
        both_hands(Score::staccato()).with(|patch| patch.legato = true).with(|patch| patch.decay = 200.0);
    let slurred = legato.clone().tune(0.0, 0.5, &[(69, 1.0), (66, 1.0), (64, 1.1)]).tune(
        1.5,
        0.5,
        &[(66, 1.0), (71, 1.0)],
    );
    let after_a_long_note = legato
        .with(|patch| patch.lookahead = 100.0)
        .tune(0.0, 0.25, &[(69, 1.0), (66, 1.0), (64, 4.2)])
        .on(1.5, 66);
    for take in TAKES {
        assert_eq!(strokes(&slurred.on_take(take), 1.9, 2.3), 1);
        assert_eq!(strokes(&after_a_long_note.on_take(take), 1.4, 1.9), 0);
    }
}

#[test]
fn with_lookahead_a_controller_or_a_key_switch_on_the_note_s_own_sample_keeps_its_grace_run_away() {
    for bytes in [[0xe0, 0, 70], [0xb0, MOD_WHEEL, 40], [0xd0, 60, 0], [0x95, switch::HARMONIC, 90]] {
        let ahead = Score::new().at_tempo(120.0).with(|patch| patch.lookahead = 100.0);
        for score in [ahead.clone().midi(0.2, bytes).on(0.2, 66), ahead.on(0.2, 66).midi(0.2, bytes)] {
            let [with, without] = [both_hands(score.clone()), score].map(|score| score.play(0.6));
            assert_within!(difference_db(&with.samples, &without.samples), ..-120.0, "{bytes:x?}");
        }
    }
}

#[test]
fn each_part_has_its_own_grace_run() {
    let alone = both_hands(Score::staccato()).with(|patch| patch.lookahead = 100.0).on(0.2, 66);
    let beside_a_muted_part = alone.clone().midi(0.0, [0xb1, VOLUME, 0]).midi(0.2, [0x91, 45, 90]);
    for take in TAKES {
        assert_eq!(
            strokes(&beside_a_muted_part.on_take(take), 0.0, 0.6),
            strokes(&alone.on_take(take), 0.0, 0.6)
        );
    }
}

#[test]
fn an_ornament_s_switch_just_after_its_note_takes_the_figures_back() {
    for switch in [switch::PRESS, switch::QUICK_PRESS, switch::VIBRATO] {
        let opening = both_hands(Score::staccato()).on(0.25, 66).on(0.252, switch);
        let step =
            both_hands(Score::plain()).tune(0.0, 0.75, &[(0, 0.6), (59, 0.4)]).on(0.75, 62).on(0.752, switch);
        for take in TAKES {
            assert_eq!(strokes(&opening.on_take(take), 0.27, 0.5), 0, "switch {switch}");
            assert_eq!(strokes(&step.on_take(take), 0.74, 0.8), 1, "switch {switch}");
        }
    }
}

#[test]
fn the_palm_stops_a_note_that_waits_for_its_grace_note() {
    let score = both_hands(Score::plain()).on(0.0, 66).on(0.03, switch::PALM);
    for take in TAKES {
        assert_within!(score.on_take(take).play(1.0).span(0.7, 1.0).level_db(), ..-90.0);
    }
}

#[test]
fn a_note_that_the_user_has_shaken_or_bent_gets_no_tremolo() {
    let note = both_hands(Score::staccato()).on(0.0, 69);
    assert_within!(TAKES.filter(|&take| strokes(&note.on_take(take), 2.0, 3.0) > 5).count(), 4..);
    for shaped in
        [note.clone().on(0.5, switch::VIBRATO), note.midi(0.5, [0xe0, 0, 70]).midi(0.7, [0xe0, 0, 64])]
    {
        for take in TAKES {
            assert_eq!(strokes(&shaped.on_take(take), 1.0, 3.0), 0);
        }
    }
}

#[test]
fn an_added_tremolo_follows_tremolo_sync_from_its_first_stroke() {
    let note =
        both_hands(Score::staccato()).with(|patch| patch.tremolo_sync = TremoloSync::Sixteenth).on(0.0, 69);
    let times = Vec::from_iter(
        TAKES.flat_map(|take| plucks(&note.on_take(take).play(3.0))).filter(|&time| time > 1.0),
    );
    assert_within!(times.len(), 20..);
    for time in times {
        assert_within!(time - 0.125 * (time / 0.125).round(), -0.007..0.007);
    }
}
