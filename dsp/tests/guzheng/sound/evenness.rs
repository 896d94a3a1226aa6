//! No note is much weaker than its neighbours, dry or in the hall, in any Key or anywhere along a bend.

use silkgourd_measure::{Sound, assert_within, hz};

use crate::rig::{RATE, Score, highest};

/// Returns the fundamental's level in dB against the loudest of the first six partials.
fn fundamental(sound: &Sound, pitch: f32) -> f32 {
    let spectrum = sound.span(0.1, 0.6).spectrum();
    let partials = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|number| spectrum.line(number * hz(pitch)).db);
    partials[0] - highest(&partials)
}

/// A Room, and the most by which neighbouring notes may differ in it, in dB.
struct Limits {
    room: f32,
    loudness_step: f32,
    balance_step: f32,
    /// In either channel alone, the fundamental must reach this level against the loudest partial.
    one_sided_fundamental: f32,
}

const DRY: Limits = Limits { room: 0.0, loudness_step: 4.0, balance_step: 4.5, one_sided_fundamental: -10.0 };
/// A hall has peaks and dips of its own, which differ between the microphones. In three stereo performances
/// the balance steps by up to 6 dB among a dozen keys, and these tests try hundreds. Room 20 is the default.
const IN_THE_HALL: Limits =
    Limits { room: 20.0, loudness_step: 6.0, balance_step: 12.0, one_sided_fundamental: -14.0 };

/// Plays each pitch. Checks its tuning and its fundamental, and compares its loudness and its stereo balance
/// with those of the pitch before.
fn assert_even(notes: impl Iterator<Item = (f32, Score)>, limits: &Limits, context: &str) {
    let mut last: Option<(f32, f32)> = None;
    for (pitch, score) in notes {
        // Humanize would make the result depend on one pluck's random variation.
        let sides =
            score.with(|patch| patch.room = limits.room).with(|patch| patch.humanize = 0.0).stereo(1.4);
        let sound = Sound::mono(&sides.clone().map(|side| side.samples), RATE);
        assert_within!(sound.span(0.2, 1.4).cents_from(pitch), -6.0..6.0, "{pitch} {context}");
        if pitch >= 62.0 {
            assert_within!(fundamental(&sound, pitch), -7.0.., "{pitch} {context}");
            for side in &sides {
                assert_within!(fundamental(side, pitch), limits.one_sided_fundamental.., "{pitch} {context}");
            }
        }
        let [left, right] = sides.map(|side| side.span(0.05, 0.55).level_db());
        let loudness = sound.span(0.05, 0.45).loudness_db();
        let balance = left - right;
        if let Some((last_loudness, last_balance)) = last {
            assert_within!((loudness - last_loudness).abs(), ..limits.loudness_step, "{pitch} {context}");
            assert_within!((balance - last_balance).abs(), ..limits.balance_step, "{pitch} {context}");
        }
        last = Some((loudness, balance));
    }
}

#[test]
fn every_key_is_in_tune_has_its_fundamental_and_is_like_its_neighbours_in_all_twelve_keys() {
    for tonic in 0..12 {
        let note = |key: u8| (key.into(), Score::new().with(|patch| patch.key = tonic).on(0.0, key));
        for limits in [DRY, IN_THE_HALL] {
            assert_even((36..=96).map(note), &limits, &format!("in Key {tonic}, Room {}", limits.room));
        }
    }
}

#[test]
fn every_pitch_along_a_bend_is_in_tune_has_its_fundamental_and_is_like_its_neighbours() {
    for key in [62, 69, 74, 81] {
        let bent = |step: u8| {
            let wheel = silkgourd_dsp::Event::Wheel { channel: 0, position: f32::from(step) / 16.0 };
            (f32::from(key) + f32::from(step) / 8.0, Score::new().event(0.0, wheel).on(0.0, key))
        };
        for limits in [DRY, IN_THE_HALL] {
            assert_even((0..=16).map(bent), &limits, &format!("bent, Room {}", limits.room));
        }
    }
}
