//! The afterlengths, which are the lengths of string beyond the bridges.

use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::midi::controller::SUSTAIN;
use silkgourd_measure::{Sound, assert_within, cents};

use crate::rig::{RATE, Score, switch};

/// Returns the start of a sweep across the afterlengths, before it has reached the second one. It goes from
/// the bass up, at 22 a second.
fn lowest_afterlength(score: Score, rate: f32) -> Sound {
    score.with(|patch| patch.body = 0.0).on(0.1, switch::SWEEP).play_at(rate, 0.145).span(0.1, 0.145)
}

/// Returns an afterlength's pitch in Hz, from the three periods between its first pulse and its fourth.
fn pitch(sound: &Sound) -> f32 {
    let top = sound.samples.iter().copied().fold(0.0, f32::max);
    let rises =
        sound.samples.windows(2).zip(0..).filter(|(pair, _)| pair[0] < 0.4 * top && pair[1] >= 0.4 * top);
    let times: Vec<f32> = rises.map(|(_, sample)| sample as f32 / sound.rate).collect();
    3.0 / (times[3] - times[0])
}

#[test]
fn the_late_sound_is_the_same_at_any_sample_rate() {
    for key in [69, 74, 79] {
        let score = Score::new().with(|patch| patch.humanize = 0.0).on(0.0, key);
        let [usual, others @ ..] =
            [RATE, 44_100.0, 96_000.0].map(|rate| score.play_at(rate, 1.7).span(1.3, 1.7).level_db());
        for level in others {
            assert_within!(level - usual, -1.5..1.5, "key {key}");
        }
    }
}

#[test]
fn an_afterlength_follows_its_bridge_and_the_hand_that_presses_its_string() {
    let open = pitch(&lowest_afterlength(Score::plain(), RATE));
    // Key Eb raises the lowest string a semitone by moving its bridge 5 cm. The afterlength grows from 55 to
    // 60 cm.
    let moved = pitch(&lowest_afterlength(Score::plain().with(|patch| patch.key = 3), RATE));
    assert_within!(cents(moved, open), -170.0..-130.0);
    let pressed = pitch(&lowest_afterlength(Score::plain().midi(0.0, [0x90, 39, 1]), RATE));
    assert_within!(cents(pressed, open), 85.0..115.0);
}

#[test]
fn the_afterlengths_ring_as_long_as_decay_says() {
    let fall = |decay: f32| {
        let sound = Score::plain()
            .with(|patch| patch.decay = decay)
            .on(0.0, switch::SWEEP)
            .play(2.2)
            .band(100.0, 1000.0);
        sound.span(1.0, 1.2).level_db() - sound.span(2.0, 2.2).level_db()
    };
    assert_within!(fall(50.0) / fall(200.0), 3.0..5.0);
}

#[test]
fn release_stops_all_that_rings_after_an_open_or_a_pressed_note_unless_the_pedal_is_down() {
    let dry_and_short = |patch: &mut GuzhengPatch| {
        patch.release = 100.0;
        patch.room = 0.0;
    };
    for key in [62, 63, 65, 75] {
        let remaining_db = |score: Score| {
            let sound = score.with(dry_and_short).on(0.0, key).off(0.3, key).play(1.0);
            sound.span(0.7, 1.0).level_db() - sound.span(0.1, 0.3).level_db()
        };
        assert_within!(remaining_db(Score::new()), ..-80.0, "key {key}");
        assert_within!(remaining_db(Score::new().control(0.0, SUSTAIN, 127)), -25.0.., "key {key}");
    }
}
