//! The Gyil through its public interface, measured in its output.

mod invariants;

use silkgourd_dsp::gyil::{Gyil, GyilPatch, GyilScale};
use silkgourd_dsp::midi::controller::{ALL_SOUND_OFF, BREATH, PAN, VOLUME};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Event, Playable};
use silkgourd_measure::{Sound, assert_within, hz, median, standard_deviation};

const RATE: f32 = 48_000.0;
/// The second mode of a uniform bar with free ends lies at this many times its fundamental.
const SECOND_MODE_RATIO: f32 = 2.756;

/// Sends one MIDI message, and returns the next `seconds` in mono.
fn render(gyil: &mut Gyil, message: [u8; 3], seconds: f32) -> Sound {
    let mut sides = [(); 2].map(|()| vec![f32::NAN; (seconds * RATE) as usize]);
    let [left, right] = &mut sides;
    gyil.handle(Event::from_midi(message).unwrap());
    gyil.process(left, right);
    Sound::mono(&sides, RATE)
}

/// Returns one second of a stroke on `key`, with this edit to the default patch.
fn stroke(key: u8, edit: impl FnOnce(&mut GyilPatch)) -> Sound {
    let mut gyil = Gyil::prepare(RATE);
    let mut patch = GyilPatch::default();
    edit(&mut patch);
    gyil.set_patch(&patch);
    render(&mut gyil, [0x90, key, 100], 1.0)
}

#[test]
fn every_bar_is_in_tune_and_buzzes() {
    for key in 40..=84 {
        let [buzzing, plain] = [50.0, 0.0].map(|buzz| stroke(key, |patch| patch.buzz = buzz));
        assert_within!(plain.span(0.1, 0.6).cents_from(key.into()), -3.0..3.0, "key {key}");
        let added =
            Sound::new(buzzing.samples.iter().zip(&plain.samples).map(|(a, b)| a - b).collect(), RATE);
        assert_within!(
            added.span(0.0, 0.15).level_db() - plain.span(0.0, 0.15).level_db(),
            -30.0..0.0,
            "key {key}"
        );
    }
}

#[test]
fn the_pentatonic_scale_plays_the_bar_at_or_below_each_key() {
    for (key, bar) in [(55, 55.0), (56, 55.0), (60, 59.0), (61, 59.0), (66, 64.0)] {
        assert_within!(
            stroke(key, |patch| patch.scale = GyilScale::Pentatonic).span(0.1, 0.6).cents_from(bar),
            -3.0..3.0,
            "key {key}"
        );
    }
}

#[test]
fn hardness_brightens_the_middle_leaves_out_the_second_mode_and_decay_scales_the_fall() {
    let [soft, hard] = [0.0, 100.0].map(|hardness| {
        stroke(55, |patch| {
            patch.hardness = hardness;
            patch.buzz = 0.0;
        })
        .span(0.0, 0.1)
        .centroid()
    });
    assert_within!(hard / soft, 1.3..6.0);
    let second = |position| {
        stroke(55, |patch| {
            patch.position = position;
            patch.buzz = 0.0;
        })
        .span(0.05, 0.3)
        .spectrum()
        .line_within(SECOND_MODE_RATIO * hz(55.0), 150.0)
        .db
    };
    assert_within!(second(50.0) - second(35.0), ..-20.0);
    let [short, long] = [50.0, 200.0].map(|decay| {
        let sound = stroke(55, |patch| patch.decay = decay);
        let [early, late] =
            [0.2, 0.5].map(|start| sound.span(start, start + 0.15).spectrum().line(hz(55.0)).db);
        early - late
    });
    assert_within!(short / long, 3.5..4.5);
}

#[test]
fn a_bar_rings_on_after_its_key_and_stops_at_all_sound_off() {
    let [released, stopped] = [[0x80, 48, 0], [0xb0, ALL_SOUND_OFF, 0]].map(|message| {
        let mut gyil = Gyil::prepare(RATE);
        render(&mut gyil, [0x90, 48, 100], 0.1);
        render(&mut gyil, message, 0.3).span(0.15, 0.3).level_db()
    });
    assert_within!(released - stroke(48, |_| ()).span(0.25, 0.4).level_db(), -0.1..0.1);
    assert_within!(stopped - released, ..-60.0);
}

#[test]
fn only_a_playing_channel_s_volume_sets_the_level() {
    let after = |volume: [u8; 3]| {
        let mut gyil = Gyil::prepare(RATE);
        render(&mut gyil, [0x90, 48, 100], 0.1);
        render(&mut gyil, volume, 0.3).span(0.15, 0.3).level_db()
            - stroke(48, |_| ()).span(0.25, 0.4).level_db()
    };
    assert_within!(after([0xb0, VOLUME, 64]), -12.0..-11.8);
    assert_within!(after([0xb5, VOLUME, 0]), -0.1..0.1);
}

#[test]
fn a_chord_keeps_every_note_while_all_the_other_bars_ring() {
    let mut gyil = Gyil::prepare(RATE);
    let mut patch = GyilPatch::default();
    patch.decay = 200.0;
    patch.buzz = 0.0;
    gyil.set_patch(&patch);
    for key in 40..55 {
        render(&mut gyil, [0x90, key, 127], 0.01);
    }
    gyil.handle(Event::from_midi([0x90, 62, 100]).unwrap());
    let spectrum = render(&mut gyil, [0x90, 66, 100], 0.6).span(0.1, 0.6).spectrum();
    let [low, high] = [62.0, 66.0].map(|key| spectrum.line_within(hz(key), 5.0).db);
    assert_within!(low - high, -6.0..9.0);
}

/// Sends `messages` on one sample, and returns each side of the next half second.
fn sides_after(gyil: &mut Gyil, messages: &[[u8; 3]]) -> [Sound; 2] {
    for &message in messages {
        gyil.handle(Event::from_midi(message).unwrap());
    }
    let [mut left, mut right] = [(); 2].map(|()| vec![f32::NAN; 24_000]);
    gyil.process(&mut left, &mut right);
    [left, right].map(|side| Sound::new(side, RATE))
}

fn sides(messages: &[[u8; 3]]) -> [Sound; 2] {
    sides_after(&mut Gyil::prepare(RATE), messages)
}

#[test]
fn a_loud_chord_stays_under_full_scale() {
    let chord: Vec<[u8; 3]> = (48..64).map(|key| [0x90, key, 127]).collect();
    let [left, right] = sides(&chord).map(|side| side.peak_db());
    assert_within!(left.max(right), -3.0..0.0);
}

#[test]
fn a_doubled_note_is_one_stroke_and_breath_softens_it() {
    let level = |messages: &[[u8; 3]]| sides(messages)[0].level_db();
    let hard = [0x90, 55, 114];
    let soft = [0x90, 55, 60];
    for double in [[hard, soft], [soft, hard], [hard, hard]] {
        assert_within!(level(&double) - level(&[hard]), -1.0..1.0, "{double:?}");
    }
    assert_within!(level(&[[0xb0, BREATH, 40], hard]) - level(&[hard]), -20.0..-8.0);
}

#[test]
fn a_stroke_on_another_channel_leaves_a_ringing_bar_s_level_and_place() {
    let [alone, joined] = [&[][..], &[[0xb1, PAN, 127], [0x91, 80, 1]]].map(|later| {
        let mut gyil = Gyil::prepare(RATE);
        let mut patch = GyilPatch::default();
        patch.decay = 200.0;
        gyil.set_patch(&patch);
        sides_after(&mut gyil, &[[0xb0, VOLUME, 50], [0xb0, PAN, 20], [0x90, 48, 110]]);
        sides_after(&mut gyil, later).map(|side| side.spectrum().line(hz(48.0)).db)
    });
    assert_within!(joined[0] - alone[0], -1.0..1.0);
    assert_within!(joined[1] - alone[1], -1.0..1.0);
    assert_within!(alone[0] - alone[1], 6.0..);
}

#[test]
fn two_bars_buzz_in_gourds_of_their_own() {
    for keys in [[55, 57], [60, 64], [45, 52]] {
        let spectrum = sides(&keys.map(|key| [0x90, key, 90]))[0].span(0.04, 0.3).spectrum();
        // Two bars in one gourd would intermodulate, which puts power between the harmonics of both.
        let is_off = |at: f32, key: u8| (at - hz(key.into()) * (at / hz(key.into())).round()).abs() > 15.0;
        let is_buzz = |at: f32| (1500.0..6000.0).contains(&at);
        let off = spectrum.share_db(|at| is_buzz(at) && keys.iter().all(|&key| is_off(at, key)));
        assert_within!(off - spectrum.share_db(is_buzz), ..-8.0, "{keys:?}");
    }
}

#[test]
fn a_roll_is_as_loud_at_any_tempo_and_does_not_clip() {
    for key in [38, 45, 60] {
        let rolls = [8.0, 9.2, 10.0, 11.0, 12.0, 13.7].map(|strokes: f32| {
            let mut gyil = Gyil::prepare(RATE);
            let roll = (0..24).flat_map(|_| render(&mut gyil, [0x90, key, 127], strokes.recip()).samples);
            Sound::new(roll.collect(), RATE).span(0.7, 1.7)
        });
        for roll in &rolls {
            assert_within!(roll.level_db() - rolls[0].level_db(), -3.0..3.0, "key {key}");
            assert_within!(roll.peak_db(), ..-3.0, "key {key}");
        }
    }
}

#[test]
fn bars_differ_from_each_other_and_not_from_themselves() {
    let overtone = |key: u8| {
        let sound = stroke(key, |patch| {
            patch.position = 35.0;
            patch.buzz = 0.0;
        });
        sound.span(0.02, 0.25).spectrum().line_within(SECOND_MODE_RATIO * hz(key.into()), 200.0).hz
            / hz(key.into())
    };
    let ratios = Vec::from_iter((45..60).map(overtone));
    assert_within!(ratios.iter().copied().fold(f32::MAX, f32::min), 2.4..2.68);
    assert_within!(ratios.iter().copied().fold(f32::MIN, f32::max), 2.83..3.0);
    assert_eq!(overtone(45), ratios[0]);
}

#[test]
fn the_knock_stands_over_the_treble_that_follows() {
    let knock = |key: u8| {
        let treble = stroke(key, |_| ()).band(3000.0, 16_000.0);
        treble.span(0.0, 0.005).level_db() - treble.span(0.02, 0.08).level_db()
    };
    assert_within!([45, 52, 57, 62, 67, 74].map(knock).iter().sum::<f32>() / 6.0, 7.0..16.0);
}

#[test]
fn the_bass_lies_to_the_left_and_the_treble_to_the_right_buzz_and_all() {
    for (key, leftward) in [(43, 8.0..20.0), (64, -1.0..1.0), (83, -20.0..-8.0)] {
        let [left, right] = sides(&[[0x90, key, 100]]);
        let [left_buzz, right_buzz] =
            [&left, &right].map(|side| side.band(3000.0, 9000.0).span(0.03, 0.2).level_db());
        assert_within!(left.level_db() - right.level_db(), leftward.clone(), "key {key}");
        assert_within!(left_buzz - right_buzz, leftward, "key {key}");
    }
}

#[test]
fn the_wheel_and_a_scala_scale_set_the_pitch() {
    let pitch = |sides: [Sound; 2], key: f32| sides[0].span(0.1, 0.5).cents_from(key);
    assert_within!(pitch(sides(&[[0xe0, 0, 96], [0x90, 55, 100]]), 56.0), -3.0..3.0);
    let mut gyil = Gyil::prepare(RATE);
    render(&mut gyil, [0x90, 48, 100], 0.05);
    assert_within!(pitch(sides_after(&mut gyil, &[[0xe0, 0, 0]]), 46.0), -3.0..3.0);

    let mut gyil = Gyil::prepare(RATE);
    gyil.set_tuning(Some(Tuning::new(Some("five equal steps\n1\n240.0\n"), None).unwrap()));
    assert_within!(pitch(sides_after(&mut gyil, &[[0x90, 58, 100]]), 55.2), -3.0..3.0);
}

/// Applies `measure` to the default sound of each bar in the range of two recorded balafons. The tests below
/// take their limits from those recordings.
fn on_every_bar(measure: impl Fn(&Sound) -> f32) -> Vec<f32> {
    (43..=86).map(|key| measure(&render(&mut Gyil::prepare(RATE), [0x90, key, 90], 0.4))).collect()
}

#[test]
fn a_stroke_has_woody_overtones() {
    let overtones = on_every_bar(|sound| {
        sound.band(1000.0, 2000.0).span(0.0, 0.25).level_db() - sound.span(0.0, 0.25).level_db()
    });
    assert_within!(median(&overtones), -12.5..-6.0);
}

#[test]
fn a_stroke_falls_by_about_20_db_in_a_quarter_of_a_second() {
    let falls = on_every_bar(|sound| sound.span(0.0, 0.05).level_db() - sound.span(0.25, 0.3).level_db());
    assert_within!(median(&falls), 18.0..21.0);
}

#[test]
fn some_gourds_buzz_far_more_than_others() {
    let buzz = on_every_bar(|sound| {
        sound.band(4000.0, 8000.0).span(0.04, 0.3).level_db() - sound.span(0.04, 0.3).level_db()
    });
    assert_within!(standard_deviation(&buzz), 5.0..9.0);
}

#[test]
fn a_faint_stroke_leaves_a_ringing_bar_as_loud_as_it_was() {
    for key in [40, 45, 50, 55] {
        let [alone, restruck] = [[0x80, key, 0], [0x90, key, 1]].map(|second| {
            let mut gyil = Gyil::prepare(RATE);
            render(&mut gyil, [0x90, key, 127], 0.04);
            render(&mut gyil, second, 0.1).level_db()
        });
        assert_within!(restruck - alone, -0.3..0.3, "key {key}");
    }
}
