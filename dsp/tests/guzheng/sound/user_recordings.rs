//! A user's own body and pluck.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, Part};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

use crate::rig::{BLOCK, OPEN_KEYS, RATE, Score, switch};

/// Plays one second of `score` on an instrument that has this body or pluck.
fn play_with(mut part: Part, score: &Score) -> Sound {
    let mut guzheng = Guzheng::prepare(RATE);
    assert!(guzheng.exchange(&mut part));
    Sound::mono(&score.render(&mut guzheng, RATE, BLOCK, 1.0), RATE)
}

/// Returns a falling chirp that starts at this peak and dies away. It stands in for a user's recording.
fn knock(peak: f64) -> Vec<f32> {
    Sound::from_fn(0.2, RATE, |time| peak * (300.0 * (1.0 + 150.0 * time).ln()).sin() * (-60.0 * time).exp())
        .samples
}

fn chord() -> Score {
    [45, 52, 57, 62, 66, 74].into_iter().fold(Score::plain(), |score, key| score.on(0.0, key))
}

#[test]
fn a_body_is_convolved_in_at_the_built_in_one_s_loudness_whatever_its_own() {
    let bare = chord().with(|patch| patch.body = 0.0).play(1.0);
    let impulse = play_with(Part::body(Some([&[1e-3], &[1e-3]]), RATE), &chord());
    assert_within!(impulse.centroid() / bare.centroid(), 0.98..1.02);
    // The match holds for the instrument as a whole, so every string is played.
    let run = OPEN_KEYS
        .into_iter()
        .zip(0..)
        .fold(Score::plain(), |score, (key, step)| score.on(0.04 * step as f32, key));
    for peak in [0.001, 1.0] {
        let sound = play_with(Part::body(Some([&knock(peak); 2]), RATE), &run);
        assert_within!(sound.loudness_db() - run.play(1.0).loudness_db(), -3.0..3.0);
    }
    assert_within!(
        difference_db(&play_with(Part::body(None, RATE), &chord()).samples, &chord().play(1.0).samples),
        ..-120.0
    );
}

#[test]
fn a_body_is_exchanged_under_a_ringing_note_without_a_click() {
    let mut guzheng = Guzheng::prepare(RATE);
    let score = Score::plain().with(|patch| patch.nail = 0.0);
    let before = score.clone().on(0.0, 50).render(&mut guzheng, RATE, BLOCK, 0.8001);
    let mut part = Part::body(Some([&knock(1.0); 2]), RATE);
    assert!(assert_no_alloc::assert_no_alloc(|| guzheng.exchange(&mut part)));
    let after = score.render(&mut guzheng, RATE, BLOCK, 0.5);
    let sound = Sound::new([&before[0][..], &after[0]].concat(), RATE);
    assert_within!(
        sound.band(6000.0, 20_000.0).span(0.75, 1.2).peak_db() - sound.span(0.75, 1.2).peak_db(),
        ..-70.0
    );
    assert_within!(sound.span(0.9, 1.3).cents_from(50.0), -5.0..5.0);
}

#[test]
fn a_recorded_pluck_sounds_each_string_in_tune_and_about_as_loud_as_the_modelled_one() {
    for key in [38, 50, 61, 74, 86] {
        let score = Score::plain().with(|patch| patch.body = 0.0).on(0.0, key);
        let recorded = play_with(Part::pluck(Some(&knock(0.01)), RATE), &score);
        let modelled = score.play(1.0);
        assert_within!(
            recorded.span(0.1, 0.4).level_db() - modelled.span(0.1, 0.4).level_db(),
            -12.0..4.0,
            "key {key}"
        );
        let second = recorded.span(0.2, 1.0).spectrum().line(2.0 * hz(key.into())).hz;
        assert_within!(silkgourd_measure::cents(second, 2.0 * hz(key.into())), -6.0..6.0, "key {key}");
        assert_within!(difference_db(&recorded.samples, &modelled.samples), -6.0.., "key {key}");
    }
}

#[test]
fn with_a_recorded_pluck_a_harmonic_is_still_an_octave_up_and_the_pluck_point_leaves_the_level() {
    let play = |score: Score| play_with(Part::pluck(Some(&knock(0.01)), RATE), &score.on(0.0, 57));
    let harmonic = play(Score::plain().on(0.0, switch::HARMONIC)).span(0.1, 0.7).spectrum();
    assert_within!(harmonic.line(hz(57.0)).db - harmonic.line(hz(69.0)).db, ..-20.0);
    let near_the_end = play(Score::plain().with(|patch| patch.pluck_point = 2.0));
    assert_within!(near_the_end.level_db() - play(Score::plain()).level_db(), -0.1..0.1);
}

#[test]
fn a_body_that_is_one_low_thump_does_not_blast_the_note_that_it_is_tuned_to() {
    // The thump is at 73.4 Hz, the pitch of key 38.
    let thump =
        Sound::from_fn(1.0, RATE, |time| (std::f64::consts::TAU * 73.4 * time).sin() * (-9.0 * time).exp());
    let sound =
        play_with(Part::body(Some([&thump.samples; 2]), RATE), &Score::new().midi(0.0, [0x90, 38, 127]));
    assert_within!(sound.peak_db(), -24.0..-1.0);
}

#[test]
fn a_body_with_an_offset_passes_none_on() {
    let offset: Vec<f32> = knock(1.0).iter().map(|tap| tap + 0.2).collect();
    let sound = play_with(Part::body(Some([&offset; 2]), RATE), &Score::plain().on(0.0, 62)).span(0.05, 0.15);
    let mean = sound.samples.iter().sum::<f32>() / sound.samples.len() as f32;
    assert_within!(20.0 * mean.abs().log10(), ..-70.0);
}
