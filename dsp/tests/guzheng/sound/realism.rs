//! What sets a guzheng apart from a clean waveguide.

use silkgourd_dsp::midi::controller::ALL_SOUND_OFF;
use silkgourd_dsp::{Event, Notes};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

use crate::rig::{OPEN_KEYS, Score};

/// Returns the level of one partial in dB, every 50 ms.
fn envelope(sound: &Sound, hz: f32) -> Vec<f32> {
    let starts = (1..).map(|step| 0.05 * step as f32).take_while(|start| start + 0.1 < sound.seconds());
    starts.map(|start| sound.span(start, start + 0.1).spectrum().line(hz).db).collect()
}

#[test]
fn a_note_falls_fast_at_first_and_then_slowly() {
    for key in [64, 74, 83] {
        let sound = Score::new().on(0.0, key).play(3.0);
        let level = |start: f32, length: f32| sound.span(start, start + length).level_db();
        let first = (level(0.0, 0.1) - level(0.3, 0.1)) / 0.3;
        let later = level(1.0, 1.0) - level(2.0, 1.0);
        assert_within!(first / later, 1.5..8.0, "key {key}");
    }
}

#[test]
fn partials_beat_and_not_in_step() {
    let sound = Score::new().on(0.0, 57).play(2.0);
    // A dip is how far a partial lies under the mean of its levels a quarter of a second before and after.
    // This finds each partial's deepest dip.
    let dips = [2.0, 3.0, 4.0, 5.0, 6.0].map(|number| {
        let levels = envelope(&sound, number * hz(57.0));
        let depths = levels.windows(11).map(|around| 0.5 * (around[0] + around[10]) - around[5]);
        depths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    });
    let times: std::collections::BTreeSet<_> =
        dips.iter().filter(|(_, db)| *db > 3.0).map(|(at, _)| at).collect();
    assert_within!(times.len(), 3.., "{dips:?}");
}

#[test]
fn d4_and_a4_ring_on_after_d3_is_damped_and_an_unrelated_string_does_not() {
    let after = |sympathy: f32| {
        let score = Score::plain().with(|patch| patch.sympathy = sympathy).on(0.0, 50);
        score.event(0.5, Event::Choke(Notes::key(0, 50))).play(1.6)
    };
    let coupled = after(50.0);
    let alone = after(0.0);
    let before = coupled.span(0.1, 0.5).spectrum();
    let [coupled, alone] = [coupled, alone].map(|sound| sound.span(1.0, 1.6).spectrum());
    for key in [62.0, 69.0] {
        let sympathetic = coupled.line(hz(key)).db;
        assert_within!(sympathetic - before.line(hz(key)).db, -35.0..-6.0, "key {key}");
        assert_within!(sympathetic - coupled.line_within(hz(64.0), 10.0).db, 15.0.., "key {key} over E4");
        assert_within!(sympathetic - alone.line(hz(key)).db, 40.0.., "key {key} over no sympathy");
    }
}

#[test]
fn a_halo_rings_under_a_treble_note_and_follows_sympathy() {
    let [none, usual] = [0.0, 50.0].map(|sympathy| {
        let sound = Score::plain().with(|patch| patch.sympathy = sympathy).on(0.0, 86).play(1.0);
        sound.span(0.4, 1.0).spectrum().share_db(|hz| (300.0..1100.0).contains(&hz))
    });
    assert_within!(usual, -35.0..-8.0);
    assert_within!(none, ..-50.0);
}

#[test]
fn the_attack_is_broadband_and_soon_gone() {
    let sound = Score::plain().on(0.0, 86).play(0.3);
    // The bands lie below the fundamental, and between the first two partials.
    for (low, high) in [(200.0, 500.0), (1550.0, 1950.0)] {
        let padded = Sound::new([vec![0.0; 960], sound.samples.clone()].concat(), sound.rate);
        let fraction_db =
            |start: f32| padded.span(start, start + 0.05).spectrum().share_db(|hz| (low..high).contains(&hz));
        assert_within!(fraction_db(0.0), -40.0..-5.0, "{low} Hz");
        assert_within!(fraction_db(0.0) - fraction_db(0.2), 12.0.., "{low} Hz");
    }
}

#[test]
fn humanize_varies_plucks_and_zero_repeats_them_exactly() {
    let repeat = |humanize: f32| {
        let sound = Score::new()
            .with(|patch| patch.humanize = humanize)
            .on(0.0, 62)
            .control(0.5, ALL_SOUND_OFF, 0)
            .on(0.75, 62)
            .play(1.25);
        let [first, second] = [0.0, 0.75].map(|start| sound.span(start, start + 0.4));
        (difference_db(&second.samples, &first.samples), second.level_db() - first.level_db())
    };
    let (exact_difference, _) = repeat(0.0);
    assert_within!(exact_difference, ..-140.0);
    let (varied_difference, level_change) = repeat(35.0);
    assert_within!(varied_difference, -25.0..);
    assert_within!(level_change, -3.0..3.0);
}

#[test]
fn the_bass_is_on_the_left_and_the_treble_on_the_right_and_mono_loses_little() {
    let right_over_left = |keys: &[u8]| {
        let [left, right] = keys.iter().fold(Score::new(), |score, &key| score.on(0.0, key)).stereo(1.0);
        right.level_db() - left.level_db()
    };
    assert_within!(right_over_left(&OPEN_KEYS[..5]), -10.0..-1.5);
    assert_within!(right_over_left(&OPEN_KEYS[16..]), 1.5..10.0);
    for key in OPEN_KEYS {
        let score = Score::new().on(0.0, key);
        let both = Sound::new(score.stereo(0.5).map(|side| side.samples).concat(), crate::rig::RATE);
        assert_within!(score.play(0.5).level_db() - both.level_db(), -3.0..0.0, "key {key}");
    }
}

#[test]
fn the_room_outlasts_a_stopped_note() {
    let [dry, usual, most] = [0.0, 20.0, 100.0].map(|room| {
        let sound = Score::plain()
            .with(|patch| patch.room = room)
            .on(0.0, 69)
            .event(0.2, Event::Choke(Notes::default()))
            .play(0.7);
        sound.span(0.5, 0.7).level_db() - sound.span(0.0, 0.2).level_db()
    });
    assert_within!(dry, ..-60.0);
    assert_within!(usual, -48.0..-28.0);
    assert_within!(most - usual, 10.0..18.0);
}

#[test]
fn the_strings_are_even_and_a_hard_glissando_does_not_clip() {
    let levels = OPEN_KEYS.map(|key| Score::new().on(0.0, key).play(0.4).level_db());
    assert_within!(
        levels.into_iter().fold(f32::MIN, f32::max) - levels.into_iter().fold(f32::MAX, f32::min),
        ..9.0
    );
    let there_and_back = OPEN_KEYS.into_iter().chain(OPEN_KEYS.into_iter().rev()).zip(0..);
    let glissando = there_and_back
        .fold(Score::new(), |score, (key, step)| score.midi(0.03 * step as f32, [0x90, key, 127]));
    for side in glissando.stereo(2.0) {
        assert_within!(side.peak_db(), -9.0..0.0);
    }
}
