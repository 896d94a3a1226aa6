//! The nail's contact, and a hand's tremolo and glissando.

use silkgourd_dsp::guzheng::TremoloSync;
use silkgourd_dsp::midi::controller::{ALL_SOUND_OFF, BREATH, EXPRESSION};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

use crate::rig::{Score, highest, lowest, plucks, switch};

fn treble(sound: &Sound, start: f32, end: f32) -> f32 {
    sound.band(3000.0, 9000.0).span(start, end).level_db()
}

fn looking_ahead(score: Score) -> Score {
    score.with(|patch| patch.lookahead = 100.0)
}

#[test]
fn with_lookahead_the_nail_lands_before_the_note_and_damps_the_string() {
    let again = |score: Score| looking_ahead(score).on(0.0, 57).off(0.5, 57).play(1.2);
    let [touched, left_alone] = [Score::plain().on(1.0, 57), Score::plain()].map(again);
    assert_within!(
        difference_db(&touched.span(0.0, 1.02).samples, &left_alone.span(0.0, 1.02).samples),
        ..-120.0
    );
    assert_within!(treble(&touched, 1.03, 1.045) - treble(&left_alone, 1.03, 1.045), 6.0..);
    assert_within!(touched.span(1.08, 1.1).level_db() - left_alone.span(1.08, 1.1).level_db(), -30.0..-12.0);
}

#[test]
fn the_buzz_under_the_nail_is_in_proportion_to_the_ringing() {
    // The second stroke is too soft to tick.
    let [soft, hard] = [50, 127].map(|velocity| {
        let score = looking_ahead(Score::plain()).midi(0.0, [0x90, 57, velocity]).off(0.5, 57);
        let sound = score.midi(1.2, [0x90, 57, 1]).play(1.3);
        let buzz = sound.band(5000.0, 9000.0).span(1.23, 1.25).level_db();
        assert_within!(buzz - sound.band(5000.0, 9000.0).span(1.15, 1.2).level_db(), 10.0..);
        buzz - sound.span(1.15, 1.2).level_db()
    });
    assert_within!(hard - soft, -2.5..2.5);
}

#[test]
fn lookahead_delays_automation_with_the_notes() {
    let sound = looking_ahead(Score::plain()).on(0.0, 57).change(0.3, |patch| patch.gain = -30.0).play(0.6);
    let level = |start: f32| sound.span(start, start + 0.04).level_db();
    assert_within!(level(0.36) - level(0.26), -5.0..1.0);
    assert_within!(level(0.46) - level(0.36), -35.0..-27.0);
}

#[test]
fn a_tremolo_is_a_shimmer_and_no_train_of_clicks() {
    for key in [62, 74] {
        let sound = Score::new().on(0.0, switch::TREMOLO).on(0.0, key).play(2.0).band(3000.0, 9000.0);
        let contrast = |stroke: &[f32]| {
            // These are the levels over 3.3 ms, taken every millisecond.
            let mut levels: Vec<f32> =
                stroke.windows(160).step_by(48).map(silkgourd_measure::level_db).collect();
            levels.sort_by(f32::total_cmp);
            levels[levels.len() - 1] - levels[levels.len() / 2]
        };
        // One stroke lasts 4138 samples, at the default of 11.6 strokes a second.
        let contrasts: Vec<f32> = sound.span(0.3, 2.0).samples.chunks_exact(4138).map(contrast).collect();
        assert_within!(contrasts.iter().sum::<f32>() / contrasts.len() as f32, 2.5..8.0, "key {key}");
    }
}

#[test]
fn a_tremolo_s_timing_strays_with_humanize_unless_it_is_tied_to_the_tempo() {
    let spread = |humanize, sync| {
        let score = Score::staccato().with(|patch| {
            patch.humanize = humanize;
            patch.tremolo_sync = sync;
        });
        let clicks = plucks(&score.on(0.0, switch::TREMOLO).on(0.0, 69).on(0.004, 74).play(3.0));
        // A click shortly before another is the nail landing on the ringing string, and no stroke.
        let is_stroke = |pair: &&[f32]| pair[1] - pair[0] > 0.035;
        let strokes = Vec::from_iter(clicks.windows(2).filter(is_stroke).map(|pair| pair[0]));
        // These are the gaps from each stroke to the next in the same direction.
        let gaps = Vec::from_iter(strokes[3..].windows(3).map(|three| three[2] - three[0]));
        highest(&gaps) - lowest(&gaps)
    };
    assert_within!(spread(35.0, TremoloSync::Free), 0.02..0.1);
    assert_within!(spread(0.0, TremoloSync::Free), ..0.005);
    assert_within!(spread(35.0, TremoloSync::Sixteenth), ..0.005);
}

#[test]
fn a_tremolo_eases_in_and_swells_in_level_and_tone_with_expression_or_breath() {
    let steady = Score::plain().on(0.0, switch::TREMOLO).on(0.0, 69).play(1.0);
    // This compares the tenth stroke with the second, which goes in the same direction.
    assert_within!(steady.span(0.79, 0.84).level_db() - steady.span(0.1, 0.15).level_db(), 3.0..6.0);
    for (number, swell) in [(EXPRESSION, 19.0..24.0), (BREATH, 9.0..14.0)] {
        let score = Score::plain().control(0.0, number, 40).on(0.0, switch::TREMOLO).on(0.0, 69);
        let sound = score.control(1.5, number, 127).play(3.0);
        let [quiet, loud] = [0.7, 2.2].map(|start| sound.span(start, start + 0.8));
        assert_within!(loud.level_db() - quiet.level_db(), swell, "CC {number}");
        assert_within!(loud.centroid() / quiet.centroid(), 1.08..1.6, "CC {number}");
    }
}

#[test]
fn a_glissando_swells_and_no_two_are_alike() {
    let sweep = |score: Score| score.on(0.0, switch::GLISSANDO_DOWN).on(0.0, 86);
    let first_stroke = |key, at: f32| {
        let level =
            |sound: Sound, at: f32| sound.span(at + 0.005, at + 0.04).spectrum().line(hz(f32::from(key))).db;
        level(sweep(Score::plain()).play(1.2), at) - level(Score::plain().on(0.0, key).play(0.1), 0.0)
    };
    let strokes = plucks(&sweep(Score::staccato()).play(1.2));
    assert_within!(first_stroke(71, strokes[6]) - first_stroke(83, strokes[1]), 1.5..7.0);

    let twice = sweep(Score::staccato().with(|patch| patch.humanize = 35.0))
        .control(1.4, ALL_SOUND_OFF, 0)
        .on(1.5, 86)
        .play(3.0);
    let [first, second] = [0.0, 1.5].map(|start| *plucks(&twice.span(start, start + 1.3)).last().unwrap());
    assert_within!((first - second).abs(), 0.005..0.25);
}
