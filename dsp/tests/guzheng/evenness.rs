//! No note lies in a hole of the default sound, in any Key or anywhere along a bend.

use silkgourd_measure::{Sound, assert_within, hz};

use crate::rig::{RATE, Score, highest};

/// The fundamental against the loudest of the first six partials, in dB.
fn fundamental(sound: &Sound, pitch: f32) -> f32 {
    let spectrum = sound.span(0.1, 0.6).spectrum();
    let partials = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|number| spectrum.line(number * hz(pitch)).db);
    partials[0] - highest(&partials)
}

/// Plays each pitch, and holds it to its own limits and to the level and the place of the one before.
fn assert_even(notes: impl Iterator<Item = (f32, Score)>, context: &str) {
    let mut last: Option<[f32; 2]> = None;
    for (pitch, score) in notes {
        let sides = score.stereo(1.4);
        let sound = Sound::mono(&sides.clone().map(|side| side.samples), RATE);
        assert_within!(sound.span(0.2, 1.4).cents_from(pitch), -6.0..6.0, "{pitch} {context}");
        if pitch >= 62.0 {
            assert_within!(fundamental(&sound, pitch), -7.0.., "{pitch} {context}");
            sides
                .iter()
                .for_each(|side| assert_within!(fundamental(side, pitch), -10.0.., "{pitch} {context}"));
        }
        let [left, right] = sides.map(|side| side.span(0.05, 0.55).level_db());
        let (loudness, balance) = (sound.span(0.05, 0.45).loudness_db(), left - right);
        if let Some([last_loudness, last_balance]) = last.replace([loudness, balance]) {
            assert_within!(loudness - last_loudness, -4.5..4.5, "{pitch} {context}");
            assert_within!(balance - last_balance, -4.0..4.0, "{pitch} {context}");
        }
    }
}

#[test]
fn every_key_is_in_tune_has_its_fundamental_and_is_like_its_neighbours_in_all_twelve_keys() {
    for tonic in 0..12 {
        let note = |key: u8| (key.into(), Score::new().with(|patch| patch.key = tonic).on(0.0, key));
        assert_even((36..=96).map(note), &format!("in Key {tonic}"));
    }
}

#[test]
fn so_is_every_pitch_along_a_bend() {
    for key in [62, 69, 74, 81] {
        let bent = |step: u8| {
            let wheel = silkgourd_dsp::Event::Wheel { channel: 0, position: f32::from(step) / 16.0 };
            (f32::from(key) + f32::from(step) / 8.0, Score::new().event(0.0, wheel).on(0.0, key))
        };
        assert_even((0..=16).map(bent), "bent");
    }
}
