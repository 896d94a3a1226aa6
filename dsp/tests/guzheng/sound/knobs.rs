//! What each sound parameter does.

use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::param::Patch;
use silkgourd_measure::{Sound, assert_within, cents, difference_db, hz};

use crate::rig::Score;

/// Plays key 50 at each of two values of one parameter.
fn at_both(values: [f32; 2], set: impl Fn(&mut GuzhengPatch, f32)) -> [Sound; 2] {
    values.map(|value| Score::plain().with(|patch| set(patch, value)).midi(0.0, [0x90, 50, 64]).play(1.5))
}

/// Returns how far the tenth partial lies above ten times the pitch, in cents.
fn stretch(sound: &Sound) -> f32 {
    cents(sound.span(0.2, 0.7).spectrum().line_within(10.1 * hz(50.0), 70.0).hz, 10.0 * hz(50.0))
}

fn centroid(sound: &Sound) -> f32 {
    sound.span(0.0, 0.4).spectrum().centroid()
}

#[test]
fn tension_changes_stiffness_and_tone_but_not_pitch() {
    let [slack, taut] = at_both([50.0, 200.0], |patch, value| patch.tension = value);
    assert_within!(stretch(&slack) - stretch(&taut), 25.0..70.0);
    assert_within!(centroid(&taut) / centroid(&slack), 1.05..2.0);
    for sound in [slack, taut] {
        assert_within!(sound.span(0.3, 1.3).cents_from(50.0), -3.0..3.0);
    }
}

#[test]
fn stiffness_stretches_the_partials_from_none_to_four_times_the_real_string() {
    let [none, most] = at_both([0.0, 400.0], |patch, value| patch.stiffness = value);
    assert_within!(stretch(&none), -4.0..4.0);
    assert_within!(stretch(&most), 35.0..60.0);
}

#[test]
fn plucking_at_a_quarter_leaves_out_the_fourth_partial() {
    let sounds = at_both([25.0, 14.0], |patch, value| patch.pluck_point = value);
    let [quarter, usual] = sounds.map(|sound| sound.span(0.05, 0.4).spectrum().line(4.0 * hz(50.0)).db);
    assert_within!(quarter - usual, ..-15.0);
}

#[test]
fn a_hard_nail_is_brighter_than_flesh() {
    let [flesh, pick] = at_both([0.0, 100.0], |patch, value| patch.nail = value);
    assert_within!(centroid(&pick) / centroid(&flesh), 1.5..4.0);
    assert_within!(pick.level_db() - flesh.level_db(), 0.0..8.0);
}

#[test]
fn decay_scales_the_time_that_a_note_takes_to_die() {
    let fall = |decay: f32| {
        let sound = Score::plain().with(|patch| patch.decay = decay).on(0.0, 62).play(0.04 * decay);
        sound.span(0.0, 0.01 * decay).level_db() - sound.span(0.02 * decay, 0.04 * decay).level_db()
    };
    assert_within!(fall(25.0) - fall(400.0), -5.0..5.0);
    assert_within!(fall(100.0), 15.0..40.0);
}

#[test]
fn damping_takes_the_treble_and_leaves_the_fundamental() {
    let [open, damped] =
        at_both([0.0, 100.0], |patch, value| patch.damping = value).map(|sound| sound.span(0.3, 0.6));
    assert_within!(damped.band(2000.0, 8000.0).level_db() - open.band(2000.0, 8000.0).level_db(), ..-20.0);
    assert_within!(damped.spectrum().line(hz(50.0)).db - open.spectrum().line(hz(50.0)).db, -1.0..1.0);
}

#[test]
fn the_body_changes_the_sound_but_hardly_the_level() {
    let chord = [45, 57, 62, 66, 74].into_iter().fold(Score::plain(), |score, key| score.on(0.0, key));
    let [bare, whole] = [0.0, 100.0].map(|body| chord.clone().with(|patch| patch.body = body).play(0.5));
    assert_within!(bare.level_db() - whole.level_db(), -3.0..3.0);
    assert_within!(difference_db(&bare.samples, &whole.samples), -3.0..);
}

#[test]
fn gain_is_in_db() {
    let [quiet, loud] = at_both([-20.0, 6.0], |patch, value| patch.gain = value);
    assert_within!(loud.level_db() - quiet.level_db(), 25.99..26.01);
}

#[test]
fn no_parameter_clicks_when_it_jumps_from_end_to_end() {
    let soft = Score::new().with(|patch| patch.nail = 0.0);
    for (index, param) in GuzhengPatch::PARAMS.iter().enumerate() {
        let (min, max) = param.limits();
        let set = |value| move |patch: &mut GuzhengPatch| *patch = patch.with(index, value);
        for (from, to) in [(min, max), (max, min)] {
            let chord = |value| {
                [38, 57, 66].into_iter().fold(soft.clone().with(set(value)), |score, key| score.on(0.0, key))
            };
            let treble = |score: Score, start: f32| {
                let sound = score.play(1.5);
                sound.band(9000.0, 20_000.0).span(start, start + 0.45).peak_db()
                    - sound.span(start - 0.05, start + 0.45).peak_db()
            };
            let after = treble(chord(to), 0.95);
            let [before, jumping] =
                [chord(from), chord(from).change(1.0, set(to))].map(|score| treble(score, 0.95));
            assert_within!(
                jumping,
                ..before.max(after).max(-66.0) + 6.0,
                "{} from {from} to {to}",
                param.name
            );
        }
    }
}

#[test]
fn buzz_adds_treble_and_asymmetry_changes_it() {
    let [clean, buzzing] = at_both([0.0, 100.0], |patch, value| patch.buzz = value)
        .map(|sound| sound.band(4000.0, 12_000.0).span(0.1, 0.4));
    assert_within!(buzzing.level_db() - clean.level_db(), 12.0..);
    let [even, uneven] = at_both([0.0, 100.0], |patch, value| {
        patch.buzz = 100.0;
        patch.asymmetry = value;
    });
    assert_within!(difference_db(&uneven.samples, &even.samples), -20.0..);
}

#[test]
fn tone_moves_the_centroid_by_its_fraction_of_an_octave() {
    let [dark, bright] = [-50.0, 50.0].map(|tone| {
        let phrase = [50, 57, 62, 69, 66, 64, 59, 62].into_iter().zip(0..);
        phrase
            .fold(Score::plain().with(|patch| patch.tone = tone), |score, (key, beat)| {
                score.on(0.3 * beat as f32, key)
            })
            .play(2.6)
            .centroid()
    });
    assert_within!((bright / dark).log2(), 0.8..1.2);
}

#[test]
fn tone_treats_a_note_alike_whatever_came_before_it() {
    let gain = |earlier: u8| {
        let [plain, toned] = [0.0, 70.0].map(|tone| {
            let score = Score::plain().with(|patch| patch.tone = tone).on(0.0, earlier).on(1.0, 62);
            score.play(1.4).span(1.0, 1.1).spectrum().line(hz(62.0)).db
        });
        toned - plain
    };
    assert_within!(gain(43) - gain(95), -0.1..0.1);
}
