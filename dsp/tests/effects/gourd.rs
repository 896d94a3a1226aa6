//! The Gyil Gourd on single strokes and steady tones: the buzz's spectrum and length, and the feedback loop.

use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Arrangement, Gourd, GourdModel, GourdPatch, Shape};
use silkgourd_measure::{Sound, assert_within, cents, hz, median};

use crate::{RATE, partials, sine, stray_db, through};

fn stroke(hz: f32, peak: f32) -> Sound {
    partials(1.5, RATE, &[(hz, peak, 4.0)])
}

fn buzzed(input: &Sound) -> Sound {
    through::<Gourd>(input, |_| ())
}

/// Returns the level from 4 to 8 kHz against the whole sound's, in dB, from 40 to 300 ms.
fn brightness(sound: &Sound) -> f32 {
    sound.band(4000.0, 8000.0).span(0.04, 0.3).level_db() - sound.span(0.04, 0.3).level_db()
}

/// Returns the level in dB from 3 to 10 kHz, where the buzz lies, for each 20 ms.
fn buzz_levels(sound: &Sound) -> Vec<f32> {
    sound.band(3000.0, 10_000.0).samples.chunks(960).map(silkgourd_measure::level_db).collect()
}

/// Sets up one of the paper's gourds, with nothing else heard.
fn one_gourd(patch: &mut GourdPatch) {
    patch.model = GourdModel::Paper;
    patch.arrangement = Arrangement::Single;
    patch.bar_level = 0.0;
    patch.membrane_level = 0.0;
    patch.gourd_level = 100.0;
    patch.resonance = 2000.0;
    patch.mouth = 3.0;
    patch.sustain = 100.0;
    patch.auto_level = false;
}

#[test]
fn every_semitone_buzzes_as_brightly_as_a_balafon_and_hardly_changes_level() {
    for key in 41..=84 {
        let dry = stroke(hz(key as f32), 0.25);
        let wet = buzzed(&dry);
        assert_within!(brightness(&wet), -35.0..-20.0, "key {key}");
        assert_within!(wet.level_db() - dry.level_db(), -2.0..2.0, "key {key}");
    }
}

#[test]
fn a_row_buzzes_on_every_note_where_one_gourd_does_not_and_keeps_a_chord_apart() {
    let single = |input: &Sound| {
        through::<Gourd>(input, |patch| {
            patch.arrangement = Arrangement::Single;
            patch.variation = 0.0;
            patch.sustain = 100.0;
        })
    };
    assert_within!(brightness(&single(&stroke(98.0, 0.25))), ..-60.0);
    let notes = [262.0, 523.0 * 1.26];
    let chord = partials(2.0, RATE, &notes.map(|hz| (hz, 0.25, 0.0)));
    let row = through::<Gourd>(&chord, |patch| {
        patch.variation = 0.0;
        patch.sustain = 100.0;
    });
    let [row, single] = [row, single(&chord)].map(|sound| stray_db(&sound.band(2000.0, 12_000.0), &notes));
    assert_within!(row - single, ..-10.0);
}

#[test]
fn the_paper_s_model_is_darker() {
    let dry = stroke(220.0, 0.25);
    let paper = brightness(&through::<Gourd>(&dry, |patch| patch.model = GourdModel::Paper));
    assert_within!(brightness(&buzzed(&dry)) - paper, 15.0..50.0);
}

#[test]
fn without_auto_level_quiet_notes_stay_clean_until_sensitivity_or_learn_meets_them() {
    let quiet = stroke(220.0, 0.25 / 20.0);
    let by_hand = |input: &Sound, sensitivity: f32| {
        brightness(&through::<Gourd>(input, |patch| {
            patch.auto_level = false;
            patch.sensitivity = sensitivity;
        }))
    };
    assert_within!(by_hand(&quiet, 0.0), ..-80.0);
    let usual = by_hand(&stroke(220.0, 0.25), 0.0);
    assert_within!(by_hand(&quiet, 26.0) - usual, -0.5..0.5);

    let mut gourd = Gourd::prepare(RATE);
    let mut patch = GourdPatch::default();
    let mut learned = quiet;
    patch.learn = true;
    patch.auto_level = false;
    gourd.set_patch(&patch);
    gourd.process(&mut learned.samples, None);
    assert_within!(gourd.read().learned.unwrap(), 25.5..26.5);
    assert_within!(brightness(&learned) - usual, -3.0..3.0);
}

#[test]
fn the_buzz_lasts_a_little_longer_than_a_usual_balafon_s() {
    let seconds = [48.0, 53.0, 57.0, 62.0, 66.0].map(|key| {
        let levels = buzz_levels(&buzzed(&stroke(hz(key), 0.25)).span(0.0, 1.4));
        // The first level holds the stroke's own click, and the last ones the end of the span.
        let loudest = levels[1..60].iter().copied().fold(f32::MIN, f32::max);
        0.02 * levels[..60].iter().rposition(|&level| level > loudest - 20.0).unwrap() as f32
    });
    // The medians of two recorded balafons are 0.28 and 0.30 s.
    assert_within!(median(&seconds), 0.3..0.4, "{seconds:?}");
}

#[test]
fn the_buzz_ends_in_steps_before_the_note_does() {
    let slow = partials(3.0, RATE, &[(440.0, 0.25, 1.0)]);
    let end = |membranes| {
        let levels = buzz_levels(
            &through::<Gourd>(&slow, |patch| {
                patch.variation = 0.0;
                patch.sustain = 100.0;
                patch.membranes = membranes;
            })
            .span(0.0, 2.9),
        );
        0.02 * levels[..140].iter().rposition(|&level| level > -90.0).unwrap() as f32
    };
    let ends = [1, 2, 3].map(end);
    assert_within!(ends[0], 0.6..1.5);
    assert_within!(ends[1] - ends[0], 0.2..1.0);
    assert_within!(ends[2] - ends[1], 0.2..1.0);
}

#[test]
fn variation_makes_equal_strokes_differ() {
    let strokes = Sound::new(stroke(220.0, 0.25).samples.repeat(9), RATE);
    let [none, usual] = [0.0, 50.0].map(|variation| {
        let buzz = through::<Gourd>(&strokes, |patch| patch.variation = variation).band(3000.0, 10_000.0);
        let levels: Vec<f32> =
            (1..9).map(|n| buzz.span(1.5 * n as f32 + 0.04, 1.5 * n as f32 + 0.3).level_db()).collect();
        levels.iter().copied().fold(f32::MIN, f32::max) - levels.iter().copied().fold(f32::MAX, f32::min)
    });
    assert_within!(none, ..0.2);
    assert_within!(usual, 2.0..10.0);
}

#[test]
fn asymmetry_brings_in_the_even_harmonics() {
    let [none, usual] = [0.0, 60.0].map(|asymmetry| {
        let spectrum = through::<Gourd>(&sine(220.0), |patch| {
            patch.variation = 0.0;
            patch.sustain = 100.0;
            patch.asymmetry = asymmetry;
        })
        .span(1.0, 1.9)
        .spectrum();
        (2..10)
            .map(|n| {
                spectrum.line_within(440.0 * n as f32, 5.0).db
                    - spectrum.line_within(440.0 * n as f32 + 220.0, 5.0).db
            })
            .sum::<f32>()
            / 8.0
    });
    assert_within!(none, ..-40.0);
    assert_within!(usual, -6.0..6.0);
}

#[test]
fn no_shape_or_model_aliases_or_leaves_dc() {
    for shape in [Shape::Clip, Shape::Fold, Shape::FoldThenClip] {
        for model in [GourdModel::Natural, GourdModel::Paper] {
            let sound = through::<Gourd>(&sine(1046.5), |patch| {
                patch.variation = 0.0;
                patch.sustain = 100.0;
                patch.shape = shape;
                patch.model = model;
            });
            assert_within!(stray_db(&sound, &[1046.5]), ..-60.0, "{shape:?}, {model:?}");
            assert_within!(
                sound.band(0.001, 10.0).span(0.8, 1.2).level_db(),
                ..-80.0,
                "{shape:?}, {model:?}"
            );
        }
    }
}

#[test]
fn the_three_shapes_are_the_paper_s() {
    let mut patch = GourdPatch::default();
    patch.membranes = 1;
    patch.age = 20.0;
    patch.asymmetry = 0.0;
    for (shape, at_half, at_one) in
        [(Shape::Clip, 0.2, 0.2), (Shape::Fold, -0.1, -0.6), (Shape::FoldThenClip, -0.1, -0.2)]
    {
        patch.shape = shape;
        for (pressure, expected) in [(0.15, 0.15), (0.5, at_half), (1.0, at_one), (-0.5, -at_half)] {
            assert_within!(patch.displacement(pressure) - expected, -1e-6..1e-6, "{shape:?} at {pressure}");
        }
    }
}

#[test]
fn the_resonance_with_feedback_is_the_same_at_44_1_and_192_khz() {
    // Feedback of 0.9 makes a Q of 3 into one of 30, which falls 1.82 dB a millisecond at 2 kHz.
    let [low, high] = [44_100.0, 192_000.0].map(|rate| {
        let burst = Sound::from_fn(0.06, rate, |time| {
            if time < 0.01 { 0.01 * (std::f64::consts::TAU * 2000.0 * time).sin() } else { 0.0 }
        });
        let ring = through::<Gourd>(&burst, |patch| {
            one_gourd(patch);
            patch.feedback = 90.0;
        });
        let fall = ring.span(0.012, 0.022).level_db() - ring.span(0.032, 0.042).level_db();
        (ring.span(0.012, 0.032).spectrum().line_within(2000.0, 600.0).hz, fall / 20.0)
    });
    for (hz, fall) in [low, high] {
        assert_within!(cents(hz, 2000.0), -3.0..3.0);
        assert_within!(fall, 1.77..1.86);
    }
}

#[test]
fn a_buzzing_loop_gives_the_same_level_at_44_1_and_192_khz_even_where_it_takes_newton_s_method() {
    for (resonance, mouth) in [(500.0, 3.0), (5000.0, 0.4)] {
        let [low, high] = [44_100.0, 192_000.0].map(|rate| {
            let sound = through::<Gourd>(&partials(0.3, rate, &[(resonance, 1.0, 0.0)]), |patch| {
                one_gourd(patch);
                patch.resonance = resonance;
                patch.mouth = mouth;
                patch.feedback = 90.0;
            });
            sound.span(0.1, 0.3).spectrum().line(resonance).db
        });
        assert_within!(low - high, -0.3..0.3, "{resonance} Hz");
        assert_within!(low, -22.0..-8.0, "{resonance} Hz");
    }
}
