//! Distance, from close microphones to a seat in the hall.

use silkgourd_dsp::{Event, Notes};
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::rig::{RATE, Score, highest, lowest};

const DISTANCES: [f32; 4] = [0.0, 40.0, 70.0, 100.0];

fn melody() -> Score {
    let keys = [62, 69, 57, 66, 74, 64, 71, 59, 50, 76, 54, 62];
    keys.into_iter().zip(0..).fold(Score::new(), |score, (key, beat)| score.on(0.25 * beat as f32, key))
}

fn heard_from(distance: f32, room: f32) -> Score {
    melody().with(|patch| patch.distance = distance).with(|patch| patch.room = room)
}

fn both_sides(score: &Score) -> Sound {
    Sound::new(score.stereo(3.5).map(|side| side.samples).concat(), RATE)
}

/// Returns the level of the side signal over that of the mid, in dB.
fn width(score: &Score) -> f32 {
    let [left, right] = score.stereo(3.5);
    let side = left.samples.iter().zip(right.samples).map(|(left, right)| 0.5 * (left - right));
    Sound::new(side.collect(), RATE).level_db() - score.play(3.5).level_db()
}

#[test]
fn the_default_is_as_wide_as_recorded_performances() {
    assert_within!(width(&melody()), -11.0..-5.0);
}

#[test]
fn further_away_is_wider_and_wetter() {
    let widths = DISTANCES.map(|distance| width(&heard_from(distance, 20.0)));
    let tails = DISTANCES.map(|distance| {
        let sound = heard_from(distance, 20.0)
            .event(3.0, Event::Choke(Notes::default()))
            .with(|patch| patch.sympathy = 0.0)
            .play(3.6);
        sound.span(3.4, 3.6).level_db() - sound.span(0.0, 3.0).level_db()
    });
    for step in 1..DISTANCES.len() {
        assert_within!(widths[step] - widths[step - 1], 1.0.., "{widths:?}");
        assert_within!(tails[step] - tails[step - 1], 2.0.., "{tails:?}");
    }
}

#[test]
fn every_distance_is_as_loud_and_safe_in_mono() {
    for room in [20.0, 100.0] {
        let scores = DISTANCES.map(|distance| heard_from(distance, room));
        let loudness = scores.each_ref().map(|score| both_sides(score).loudness_db());
        assert_within!(highest(&loudness) - lowest(&loudness), ..1.5, "Room {room}");
        for score in &scores {
            assert_within!(both_sides(score).level_db() - score.play(3.5).level_db(), ..2.0, "Room {room}");
        }
    }
}

#[test]
fn no_key_of_the_default_loses_more_in_mono_than_a_recorded_one() {
    for key in 38..=86 {
        let score = Score::new().on(0.0, key);
        let [left, right] = score.stereo(0.5);
        let stereo = Sound::new([left.samples, right.samples].concat(), RATE);
        // The worst keys of three stereo performances lose 1.2, 2.0 and 3.1 dB.
        assert_within!(stereo.level_db() - score.play(0.5).level_db(), ..3.1, "key {key}");
    }
}

#[test]
fn with_no_room_distance_changes_nothing() {
    let [close, far] = [0.0, 100.0].map(|distance| both_sides(&heard_from(distance, 0.0)));
    assert_within!(difference_db(&far.samples, &close.samples), ..-120.0);
}
