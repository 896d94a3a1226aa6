//! Both effects on songs, whose sections differ and which hold bumps, pauses and bypassed stretches.

use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_dsp::warmth::{Follow, Warmth, WarmthPatch};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

use crate::{RATE, noise, partials, through};

fn joined(parts: &[&Sound]) -> Sound {
    Sound::new(parts.iter().flat_map(|part| part.samples.iter().copied()).collect(), RATE)
}

/// Returns two strokes a second on four bars in turn, which peak at `peak_db`.
fn strokes(seconds: usize, peak_db: f32) -> Sound {
    let amplitude = 10_f32.powf(peak_db / 20.0);
    let bars = [48.0, 55.0, 65.0, 59.0].map(|key| partials(0.5, RATE, &[(hz(key), amplitude, 10.0)]));
    joined(&Vec::from_iter(bars.iter().cycle().take(2 * seconds)))
}

/// Plays `sounds` in turn, with a stop of the transport after each, and returns the last one's output.
fn play(effect: &mut impl Effect, sounds: &[&Sound]) -> Sound {
    let mut output = Vec::new();
    for sound in sounds {
        output.clone_from(&sound.samples);
        effect.process(&mut output, None);
        effect.reset();
    }
    Sound::new(output, RATE)
}

/// Returns the level in dB of the buzz on `probe`, from an effect that has been through `history`.
fn buzz_after(probe: &Sound, history: impl FnOnce(&mut Gourd)) -> f32 {
    let mut gourd = Gourd::prepare(RATE);
    history(&mut gourd);
    play(&mut gourd, &[probe]).band(2000.0, 8000.0).level_db()
}

#[test]
fn microphone_bumps_leave_the_buzz_as_it_was() {
    let quiet = strokes(4, -26.0);
    let bump = partials(0.5, RATE, &[(90.0, 0.8, 30.0)]);
    let long = strokes(12, -26.0);
    let usual = buzz_after(&quiet, |gourd| _ = play(gourd, &[&long]));
    for (name, track) in [
        ("first", joined(&[&bump, &quiet])),
        ("last", joined(&[&long, &bump])),
        ("three", joined(&[&long, &bump, &bump, &bump, &quiet])),
    ] {
        assert_within!(buzz_after(&quiet, |gourd| _ = play(gourd, &[&track])) - usual, -1.0..1.0, "{name}");
    }
}

#[test]
fn a_verse_buzzes_the_same_in_a_loop_as_in_the_bounce_and_after_reopening() {
    let verse = strokes(12, -22.0);
    let chorus = strokes(8, -10.0);
    let probe = strokes(4, -22.0);
    for song in [joined(&[&verse, &chorus]), joined(&[&chorus, &verse, &chorus]), joined(&[&chorus, &verse])]
    {
        let mut gourd = Gourd::prepare(RATE);
        play(&mut gourd, &[&song]);
        let saved = Vec::from_iter(gourd.learned());
        let bounced = buzz_after(&probe, |gourd| gourd.recall(&saved));
        assert_within!(bounced - buzz_after(&probe, |_| ()), ..-3.0, "the verse is softer than the chorus");
        let looped = buzz_after(&probe, |gourd| {
            gourd.recall(&saved);
            play(gourd, &[&verse; 6]);
        });
        assert_within!(looped - bounced, -0.1..0.1);
    }
}

#[test]
fn a_track_that_is_turned_up_or_down_for_good_gets_its_buzz_back() {
    for (before_db, after_db, seconds) in [(-26.0, -8.0, 3), (-8.0, -26.0, 50)] {
        let probe = strokes(4, after_db);
        let changed = buzz_after(&probe, |gourd| {
            play(gourd, &[&strokes(12, before_db), &strokes(seconds, after_db)]);
        });
        assert_within!(changed - buzz_after(&probe, |_| ()), -1.5..1.5, "to {after_db} dBFS");
    }
}

#[test]
fn a_preview_keeps_the_level_of_the_chorus_through_a_long_soft_ending() {
    let chorus = strokes(12, -8.0);
    let [alone, with_ending] = [0, 60].map(|seconds| {
        buzz_after(&chorus.span(0.0, 1.5), |gourd| {
            gourd.preview(&mut joined(&[&chorus, &strokes(seconds, -28.0)]).samples, None);
            gourd.reset();
        })
    });
    assert_within!(with_ending - alone, -0.1..0.1);
}

#[test]
fn the_level_of_a_project_in_format_2_is_kept() {
    let mut gourd = Gourd::prepare(RATE);
    gourd.recall(&[0.1, 0.0, 0.0, 0.0]);
    play(&mut gourd, &[&strokes(4, -30.0)]);
    assert_within!(gourd.read().level.unwrap(), -20.01..-19.99);
}

/// Asserts that a loud, high passage changes nothing that the effect has learned, while it is `bypassed`.
fn assert_learns_nothing<E: Effect>(active: &E::Patch, bypassed: &E::Patch) {
    let track = strokes(4, -26.0);
    let other = partials(0.5, RATE, &[(1500.0, 0.8, 8.0)]);
    let [usual, after] = [0, 12].map(|count| {
        let mut effect = E::prepare(RATE);
        effect.set_patch(active);
        play(&mut effect, &[&track]);
        effect.set_patch(bypassed);
        play(&mut effect, &[&joined(&vec![&other; count])]);
        effect.set_patch(active);
        play(&mut effect, &[&track])
    });
    assert_within!(difference_db(&after.samples, &usual.samples), ..-100.0);
}

#[test]
fn neither_effect_learns_while_it_is_bypassed() {
    for learns_by_hand in [false, true] {
        let mut active = GourdPatch::default();
        active.auto_level = !learns_by_hand;
        active.learn = learns_by_hand;
        let mut bypassed = active;
        bypassed.bypass = true;
        assert_learns_nothing::<Gourd>(&active, &bypassed);
    }
    for follow in [Follow::Track, Follow::Hold] {
        let mut active = WarmthPatch::default();
        active.tone = -60.0;
        active.follow = follow;
        let mut bypassed = active;
        bypassed.bypass = true;
        assert_learns_nothing::<Warmth>(&active, &bypassed);
    }
}

#[test]
fn no_second_of_a_new_section_swells_by_3_db_and_no_bass_drum_peaks_far_over_the_input() {
    let repeated = |stroke: Sound| joined(&[&stroke; 24]);
    let high = repeated(partials(0.5, RATE, &[(1000.0, 0.2, 6.0), (4000.0, 0.05, 20.0)]));
    let low = repeated(partials(0.5, RATE, &[(80.0, 0.3, 8.0), (160.0, 0.1, 12.0)]));
    let treble = repeated(partials(0.5, RATE, &[(5000.0, 0.15, 6.0)]));
    let quiet = partials(4.0, RATE, &[(80.0, 0.01, 0.0)]);
    for (tone, first, second) in [(-100.0, &high, &low), (-100.0, &high, &quiet), (100.0, &low, &treble)] {
        for follow in [Follow::Track, Follow::Hold] {
            let input = joined(&[first, second]).span(0.0, 16.0);
            let output = through::<Warmth>(&input, |patch| {
                patch.tone = tone;
                patch.follow = follow;
            });
            for at in (44..60).map(|quarter| 0.25 * quarter as f32) {
                let [wet, dry] = [&output, &input].map(|sound| sound.span(at, at + 1.0));
                assert_within!(wet.loudness_db() - dry.loudness_db(), ..3.0, "{tone} % at {at} s");
            }
            if tone < 0.0 {
                assert_within!(output.peak_db() - input.peak_db(), ..7.0);
            }
        }
    }
}

#[test]
fn warmth_learns_nothing_from_room_tone_before_the_track_or_in_a_long_pause() {
    let mut white = noise();
    let room = Sound::from_fn(40.0, RATE, |_| white().into()).band(60.0, 8000.0);
    let gain = 10_f32.powf((-45.0 - room.level_db()) / 20.0);
    let room = Sound::new(room.samples.iter().map(|sample| gain * sample).collect(), RATE);
    let bar = partials(0.5, RATE, &[(300.0, 0.15, 6.0), (1200.0, 0.05, 10.0), (3000.0, 0.02, 15.0)]);
    let track = joined(&[&bar; 24]);
    let start = joined(&[&bar; 4]);
    for (name, plain, with_room) in [
        ("before", joined(&[&start]), joined(&[&room, &start])),
        ("pause", joined(&[&track, &start]), joined(&[&track, &room, &start])),
    ] {
        let [plain, with_room] = [plain, with_room].map(|input| {
            let end = input.samples.len() as f32 / RATE;
            through::<Warmth>(&input, |patch| patch.tone = -70.0).span(end - 1.0, end)
        });
        for hz in [300.0, 1200.0, 3000.0] {
            let change = with_room.spectrum().line(hz).db - plain.spectrum().line(hz).db;
            assert_within!(change, -1.0..1.0, "{name}, at {hz} Hz");
        }
    }
}

#[test]
fn new_harmonics_do_not_drown_the_treble_of_soft_notes_between_hard_ones() {
    // As on a piano, a soft note has much less treble than a hard one.
    let note = |key: f32, rolloff: f32| {
        let partial = |n: f32| (n * hz(key), 0.15 * n.powf(-rolloff), 2.0 + 0.3 * n);
        partials(0.5, RATE, &Vec::from_iter((1..=16).map(|n| partial(n as f32))))
    };
    let phrase = joined(&[&note(69.0, 1.8), &note(76.0, 3.5), &note(72.0, 1.8), &note(74.0, 3.0)]);
    let input = joined(&[&phrase; 6]);
    let output = through::<Warmth>(&input, |patch| patch.tone = 100.0);
    assert_within!((output.span(8.0, 12.0).centroid() / input.centroid()).log2(), 0.85..1.15);
    let [wet, dry] = [&output, &input].map(|sound| sound.band(4000.0, 8000.0));
    let gains = [10.0, 10.5, 11.0, 11.5]
        .map(|at| wet.span(at + 0.15, at + 0.4).level_db() - dry.span(at + 0.15, at + 0.4).level_db());
    let highest = gains.into_iter().fold(f32::MIN, f32::max);
    let lowest = gains.into_iter().fold(f32::MAX, f32::min);
    assert_within!(highest - lowest, ..6.0, "{gains:?}");
}
