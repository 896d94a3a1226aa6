//! What Left Hand adds to plain notes. Its choices are random, so they are counted over many Takes.

use silkgourd_dsp::midi::controller::MOD_WHEEL;
use silkgourd_measure::{Sound, assert_within, difference_db, hz, median, standard_deviation};

use crate::rig::{MO_LI_HUA, Score, highest, lowest, pitch_track, plucks, switch, timed};

fn left_hand(amount: f32) -> Score {
    Score::plain().with(|patch| patch.left_hand = amount)
}

/// Returns the cents that the pitch spans between two times.
fn movement(sound: &Sound, key: u8, start: f32, end: f32) -> f32 {
    let track = pitch_track(sound, key, start, end);
    highest(&track) - lowest(&track)
}

/// Returns the time in seconds and the height in cents of each crest of a note's vibrato.
fn crests(sound: &Sound, key: u8) -> Vec<(f32, f32)> {
    let track = pitch_track(sound, key, 0.04, sound.seconds() - 0.03);
    let is_crest = |around: &[f32]| around[4] == highest(around) && around[4] - lowest(around) > 7.0;
    // The track starts at 40 ms, so the middle of the first window lies at the eighth step of 10 ms.
    let around_each = track.windows(9).zip(8..);
    around_each
        .filter(|(around, _)| is_crest(around))
        .map(|(around, step)| (0.01 * step as f32, around[4]))
        .collect()
}

/// Returns the Takes, of the first 40, in which the `key` of `score` gets a vibrato.
fn vibrato_takes(score: &Score, key: u8) -> Vec<Score> {
    let takes = (1..=40).map(|take| score.on_take(take));
    takes.filter(|take| movement(&take.play(0.65), key, 0.15, 0.6) > 12.0).collect()
}

fn soft_note(score: Score, key: u8) -> Score {
    score.midi(0.0, [0x90, key, 60])
}

#[test]
fn a_vibrato_starts_early_swells_fades_and_differs_from_note_to_note() {
    let takes = vibrato_takes(&soft_note(left_hand(100.0), 57), 57);
    assert_within!(takes.len(), 16..=32);
    let mut first_crests = Vec::new();
    let mut depths = Vec::new();
    let mut swells = Vec::new();
    for take in takes {
        let sound = take.play(2.6);
        let (times, heights): (Vec<f32>, Vec<f32>) = crests(&sound, 57).into_iter().unzip();
        first_crests.push(times[0]);
        depths.push(highest(&heights));
        swells.push(highest(&heights) / heights[0]);
        assert_within!(movement(&sound, 57, 2.25, 2.55), ..8.0);
    }
    assert_within!(median(&first_crests), 0.15..0.25);
    assert_within!(median(&depths), 25.0..48.0);
    assert_within!(standard_deviation(&depths), 6.0..);
    assert_within!(median(&swells), 1.1..);
}

#[test]
fn vibrato_rate_sets_the_pace_of_the_hand_s_own_vibrato() {
    for rate in [5.0, 7.0, 9.0] {
        let note = soft_note(left_hand(100.0).with(|patch| patch.vibrato_rate = rate), 57);
        let periods = |take: &Score| {
            let crests = crests(&take.play(0.9), 57);
            Vec::from_iter(crests.windows(2).map(|pair| pair[1].0 - pair[0].0))
        };
        let periods = Vec::from_iter(vibrato_takes(&note, 57).iter().flat_map(periods));
        assert_within!(median(&periods) * rate, 0.9..1.1, "{rate} Hz");
        assert_within!(standard_deviation(&periods) * rate, 0.05..0.25, "{rate} Hz");
    }
}

#[test]
fn a_vibrato_ends_with_its_key_and_yields_to_the_wheel() {
    let takes = vibrato_takes(&soft_note(left_hand(100.0), 57), 57);
    assert_within!(takes.len(), 10..);
    for take in takes {
        for ended in [take.clone().off(0.3, 57), take.midi(0.3, [0xe0, 0, 65])] {
            assert_within!(movement(&ended.play(0.8), 57, 0.42, 0.75), ..8.0);
        }
    }
}

#[test]
fn vibrato_is_rare_in_the_bass_usual_on_a_pressed_note_and_absent_at_zero() {
    let count = |amount, key| {
        let [plain, note] = [0.0, amount].map(|amount| soft_note(left_hand(amount), key));
        (1..=40).filter(|&take| note.on_take(take).play(0.5) != plain.play(0.5)).count()
    };
    assert_within!(count(100.0, 52), 1..=7);
    assert_within!(count(60.0, 61), 28..);
    assert_eq!(vibrato_takes(&soft_note(left_hand(0.0), 61), 61).len(), 0);
}

#[test]
fn only_the_top_of_a_chord_gets_vibrato() {
    let chord = soft_note(soft_note(left_hand(100.0), 66), 57);
    // Vibrato spreads a partial over the spectrum, which lowers its peak.
    let has_vibrato = |sound: &Sound, partial: f32| {
        let level = |sound: &Sound| sound.span(0.15, 0.9).spectrum().line(partial).db;
        level(&chord.clone().with(|patch| patch.left_hand = 0.0).play(1.0)) - level(sound) > 1.5
    };
    let sounds = Vec::from_iter((1..=20).map(|take| chord.on_take(take).play(1.0)));
    assert_within!(sounds.iter().filter(|sound| has_vibrato(sound, 4.0 * hz(66.0))).count(), 6..);
    assert_eq!(sounds.iter().filter(|sound| has_vibrato(sound, 4.0 * hz(57.0))).count(), 0);
}

/// Adds two notes 0.3 s apart, of which the first is held for `held` seconds.
fn step(score: Score, from: u8, to: u8, held: f32) -> Score {
    score.on(0.0, from).off(held, from).on(0.3, to)
}

/// Returns the Takes, of the first 40, in which the second note of a [`step`] has no pluck.
fn slid_takes(score: &Score) -> Vec<Score> {
    let takes = (1..=40).map(|take| score.on_take(take));
    takes.filter(|take| plucks(&take.play(0.5)).iter().all(|&time| time < 0.2)).collect()
}

#[test]
fn a_slide_holds_the_first_note_and_presses_its_string_to_the_second_in_place_of_a_pluck() {
    for (from, to, counts) in [(59, 62, 24..=39), (62, 64, 9..=24), (64, 62, 3..=15), (66, 67, 30..=39)] {
        let takes =
            slid_takes(&step(left_hand(100.0).with(|patch| patch.vibrato_depth = 10.0), from, to, 0.29));
        assert_within!(takes.len(), counts, "{from} to {to}");
        for take in takes {
            let sound = take.play(1.0);
            assert_within!(sound.span(0.15, 0.3).cents_from(from.into()), -8.0..12.0, "{from} to {to}");
            assert_within!(sound.span(0.55, 1.0).cents_from(to.into()), -8.0..12.0, "{from} to {to}");
        }
    }
}

#[test]
fn a_slide_goes_up_in_about_an_eighth_of_a_second() {
    let seconds_on_the_way = |take: &Score| {
        let track = pitch_track(&take.play(0.7), 62, 0.28, 0.55);
        0.01 * track.iter().filter(|cents| (12.0..188.0).contains(*cents)).count() as f32
    };
    let takes = slid_takes(&step(left_hand(100.0).with(|patch| patch.vibrato_depth = 10.0), 62, 64, 0.29));
    assert_within!(median(&Vec::from_iter(takes.iter().map(seconds_on_the_way))), 0.08..0.16);
}

#[test]
fn leaps_detached_notes_accents_chords_and_shaped_notes_are_plucked() {
    let hand = left_hand(100.0);
    let scores = [
        ("a leap", step(hand.clone(), 59, 64, 0.29)),
        ("two strings", step(hand.clone(), 61, 63, 0.29)),
        ("detached", step(hand.clone(), 59, 62, 0.1)),
        ("an accent", hand.clone().on(0.0, 59).midi(0.3, [0x90, 62, 120])),
        ("a chord before", step(hand.clone(), 59, 62, 0.29).on(0.0, 50)),
        ("the mod wheel", step(hand.clone(), 59, 62, 0.29).control(0.0, MOD_WHEEL, 30)),
        ("at 0", step(left_hand(0.0), 59, 62, 0.29)),
    ];
    for (name, score) in scores {
        assert_eq!(slid_takes(&score).len(), 0, "{name}");
    }
}

#[test]
fn with_lookahead_no_nail_lands_for_a_note_that_is_slid() {
    for take in &slid_takes(&step(left_hand(100.0), 66, 67, 0.29))[..5] {
        let live = take.play(0.8);
        let with_lookahead = take.clone().with(|patch| patch.lookahead = 100.0).play(0.9);
        assert_within!(with_lookahead.span(0.6, 0.9).level_db() - live.span(0.5, 0.8).level_db(), -1.0..1.0);
    }
}

#[test]
fn about_a_tenth_of_a_folk_tune_s_notes_are_slid_on_the_default_patch() {
    let beat = 0.6;
    let tune =
        Score::new().with(|patch| patch.left_hand = 70.0).at_tempo(60.0 / beat).tune(0.0, beat, &MO_LI_HUA);
    let notes = timed(beat, &MO_LI_HUA);
    let slid_notes = |take| {
        let treble = tune.on_take(take).play(16.0 * beat).band(3000.0, 9000.0);
        let rise =
            |time: f32| treble.span(time, time + 0.02).level_db() - treble.span(time - 0.02, time).level_db();
        notes[1..].iter().filter(|&&(time, ..)| rise(time) < 4.0).count()
    };
    let fraction = (1..=10).map(slid_notes).sum::<usize>() as f32 / (10 * notes.len()) as f32;
    assert_within!(fraction, 0.06..0.18);
}

#[test]
fn a_note_that_the_user_shapes_is_left_alone() {
    let pressed = |amount| left_hand(amount).on(0.0, switch::PRESS).tune(0.1, 0.6, &MO_LI_HUA[..7]).play(2.6);
    assert_within!(difference_db(&pressed(100.0).samples, &pressed(0.0).samples), ..-120.0);
}
