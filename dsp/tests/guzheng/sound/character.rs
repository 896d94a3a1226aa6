//! What makes it one real instrument, and not the average of several. The limits are those of recordings.

use silkgourd_dsp::guzheng::Technique;
use silkgourd_measure::{Sound, assert_within, hz, mean, median, standard_deviation};

use crate::rig::{OPEN_KEYS, Score, highest, lowest, switch};

fn dry() -> Score {
    Score::new().with(|patch| patch.room = 0.0)
}

/// Returns the levels in dB of partials 1 to 6 of a note at `pitch` that is plucked at `start`.
fn partial_levels(sound: &Sound, start: f32, pitch: f32) -> Vec<f32> {
    let spectrum = sound.span(start + 0.02, start + 0.17).spectrum();
    (1..=6).map(|number| spectrum.line(number as f32 * hz(pitch)).db).collect()
}

/// Returns how far each value lies over the mean of its two neighbours.
fn bumps(values: &[f32]) -> Vec<f32> {
    values.windows(3).map(|three| three[1] - 0.5 * (three[0] + three[2])).collect()
}

/// Returns how far two spectra differ in shape, in dB.
fn shape_difference(first: &[f32], second: &[f32]) -> f32 {
    standard_deviation(&Vec::from_iter(first.iter().zip(second).map(|(first, second)| first - second)))
}

fn correlation(first: &[f32], second: &[f32]) -> f32 {
    let products = Vec::from_iter(first.iter().zip(second).map(|(first, second)| first * second));
    (mean(&products) - mean(first) * mean(second)) / (standard_deviation(first) * standard_deviation(second))
}

#[test]
fn the_halo_is_a_dark_ring_and_no_hiss() {
    let hiss = |key: u8| {
        let spectrum = dry().on(0.0, key).play(0.2).span(0.04, 0.16).spectrum();
        spectrum.floor_db(1600.0, 3200.0) - spectrum.floor_db(400.0, 800.0)
    };
    assert_within!(median(&Vec::from_iter(OPEN_KEYS[10..].iter().copied().map(hiss))), -20.0..-9.0);
}

#[test]
fn each_string_has_a_ragged_spectrum_of_its_own() {
    let levels = |&key: &u8| {
        partial_levels(&dry().with(|patch| patch.humanize = 0.0).on(0.0, key).play(0.2), 0.0, key.into())
    };
    let strings = Vec::from_iter(OPEN_KEYS[8..20].iter().map(levels));
    let ragged = Vec::from_iter(strings.iter().map(|levels| standard_deviation(&bumps(levels))));
    let unlike = Vec::from_iter(strings.windows(2).map(|pair| shape_difference(&pair[0], &pair[1])));
    assert_within!(median(&ragged), 3.0..8.0);
    assert_within!(median(&unlike), 3.5..9.0);
}

#[test]
fn a_pressed_a_bent_and_a_spare_string_keep_the_open_string_s_character() {
    let bare = || Score::plain().with(|patch| patch.body = 0.0);
    let levels = |score: Score, pitch: u8| partial_levels(&score.play(0.2), 0.0, pitch.into());
    for key in [54, 59, 66, 71] {
        let open = levels(bare().on(0.0, key), key);
        let pressed = levels(bare().on(0.0, key + 2), key + 2);
        let bent = levels(bare().midi(0.0, [0xe0, 127, 127]).on(0.0, key), key + 2);
        // A silent note holds the open string, so the next one is played on a spare.
        let spare = levels(bare().midi(0.0, [0x90, key, 1]).on(0.0, key + 2), key + 2);
        for (name, levels) in [("pressed", pressed), ("bent", bent), ("spare", spare)] {
            assert_within!(shape_difference(&levels, &open), ..2.0, "key {key}, {name}");
        }
        let next_string = levels(bare().on(0.0, key + 3), key + 3);
        assert_within!(shape_difference(&next_string, &open), 2.5.., "key {key}");
    }
}

#[test]
fn the_strings_stay_level_at_any_pluck_point() {
    for point in [5.0, 14.0, 33.0, 50.0] {
        let score = || Score::plain().with(|patch| patch.pluck_point = point);
        let loudness = OPEN_KEYS.map(|key| score().on(0.0, key).play(0.4).loudness_db());
        assert_within!(lowest(&bumps(&loudness)), -3.0.., "at {point} %");
    }
}

#[test]
fn two_plucks_of_one_key_differ_in_their_partials() {
    let sound = (0..60).fold(Score::new(), |score, beat| score.on(0.6 * beat as f32, 66)).play(36.0);
    let plucks = Vec::from_iter((0..60).map(|beat| partial_levels(&sound, 0.6 * beat as f32, 66.0)));
    let differences = Vec::from_iter(plucks.windows(2).map(|pair| shape_difference(&pair[0], &pair[1])));
    assert_within!(median(&differences), 3.0..8.0);
}

#[test]
fn the_partials_of_a_bass_string_do_not_dip_in_order() {
    let neighbour_correlation = |&key: &u8| {
        let sound = dry().on(0.0, key).play(1.0);
        let spectra = Vec::from_iter(
            (1..30).map(|step| sound.span(0.03 * step as f32, 0.03 * step as f32 + 0.07).spectrum()),
        );
        let beats = |number: u8| {
            let levels = Vec::from_iter(
                spectra.iter().map(|spectrum| spectrum.line(f32::from(number) * hz(key.into())).db),
            );
            Vec::from_iter(levels.windows(2).map(|pair| pair[1] - pair[0]))
        };
        mean(&Vec::from_iter((3..14).map(|number| correlation(&beats(number), &beats(number + 1)))))
    };
    assert_within!(mean(&Vec::from_iter(OPEN_KEYS[..7].iter().map(neighbour_correlation))), -0.12..0.12);
}

#[test]
fn a_beat_never_pulls_the_fundamental_out_of_tune() {
    for key in 36..=72 {
        let sound = Score::plain().on(0.0, key).play(2.4);
        for start in [0.4, 0.8, 1.2, 1.6] {
            assert_within!(
                sound.span(start, start + 0.8).cents_from(key.into()),
                -4.0..4.0,
                "key {key} at {start} s"
            );
        }
    }
}

#[test]
fn the_noise_of_nail_and_wood_grows_with_velocity_and_with_nail() {
    // The highest string leaves room for the noise under its fundamental, and between its partials.
    let noise = |velocity: u8, nail: f32| {
        let score = Score::plain().with(|patch| patch.nail = nail);
        let sound = score.midi(0.0, [0x90, 86, velocity]).play(0.1).span(0.005, 0.05);
        let is_between = |at: f32| (at / hz(86.0) - (at / hz(86.0)).round().max(1.0)).abs() > 0.2;
        sound.spectrum().share_db(is_between)
    };
    assert_within!(noise(127, 60.0) - noise(20, 60.0), 7.0..14.0);
    assert_within!(noise(90, 100.0) - noise(90, 0.0), 10.0..24.0);
}

#[test]
fn a_hand_takes_the_treble_first_and_the_fundamental_last() {
    for key in [45, 57, 66] {
        let ringing =
            dry().with(|patch| patch.release = 100.0).with(|patch| patch.humanize = 0.0).on(0.0, key);
        for (name, damped) in
            [("Release", ringing.clone().off(0.1, key)), ("Palm", ringing.clone().on(0.1, switch::PALM))]
        {
            let [ringing, damped] =
                [&ringing, &damped].map(|score| score.play(0.3).span(0.14, 0.2).spectrum());
            let loss = |at: f32| ringing.line_within(at, 150.0).db - damped.line_within(at, 150.0).db;
            assert_within!(loss(hz(key.into())), 6.0..25.0, "{name}, key {key}");
            assert_within!(loss(2200.0) - loss(hz(key.into())), 15.0.., "{name}, key {key}");
        }
    }
}

#[test]
fn a_tremolo_swells_and_fades_unless_humanize_is_off() {
    let swell = |humanize: f32| {
        let score = Score::new().with(|patch| patch.humanize = humanize);
        let sound = score.with(|patch| patch.technique = Technique::Tremolo).on(0.0, 69).play(4.0);
        let levels = Vec::from_iter(
            (1..11).map(|step| sound.span(0.35 * step as f32, 0.35 * (step + 1) as f32).level_db()),
        );
        highest(&levels) - lowest(&levels)
    };
    assert_within!(swell(35.0), 9.0..16.0);
    assert_within!(swell(0.0), ..2.0);
}

#[test]
fn a_harmonic_is_pure() {
    let second_partial = |&key: &u8| {
        let sound = dry().with(|patch| patch.technique = Technique::Harmonic).on(0.0, key).play(0.5);
        let spectrum = sound.span(0.05, 0.5).spectrum();
        spectrum.line(4.0 * hz(key.into())).db - spectrum.line(2.0 * hz(key.into())).db
    };
    let levels = Vec::from_iter(OPEN_KEYS[3..].iter().map(second_partial));
    assert_within!(median(&levels), -20.0..-14.0);
    assert_within!(highest(&levels), ..-9.0);
}

#[test]
fn harmonics_are_level_with_plucks_with_or_without_the_body() {
    for body in [0.0, 100.0] {
        for key in [38, 42, 47, 52] {
            let [pluck, harmonic] = [Technique::Pluck, Technique::Harmonic].map(|technique| {
                let score = Score::plain().with(|patch| patch.body = body);
                score.with(|patch| patch.technique = technique).on(0.0, key).play(0.4).loudness_db()
            });
            assert_within!(harmonic - pluck, -8.0..0.0, "key {key}, Body {body}");
        }
    }
}
