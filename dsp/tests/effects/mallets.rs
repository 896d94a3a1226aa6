//! The Gyil Gourd on music: chords, ringing notes, and tracks of any level and place.

use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_measure::{Sound, assert_within, hz};

use crate::{RATE, noise, partials, stray_db, through};

/// Returns strokes on bars that decay by `decay` nepers a second. Each stroke is given as its time in
/// seconds, its key and its amplitude.
fn track(seconds: f32, decay: f32, strokes: &[(f32, f32, f32)]) -> Sound {
    let mut sound = partials(seconds, RATE, &[]);
    for &(start, key, amplitude) in strokes {
        let bar = partials(seconds, RATE, &[(hz(key), amplitude, decay)]);
        let later = sound.samples.iter_mut().skip((start * RATE) as usize);
        later.zip(bar.samples).for_each(|(sum, sample)| *sum += sample);
    }
    sound
}

fn minus(sound: &[f32], other: &[f32]) -> Sound {
    Sound::new(sound.iter().zip(other).map(|(one, other)| one - other).collect(), RATE)
}

/// Returns what the membranes add, which is the output minus the output at a Buzz of 0.
fn buzz(input: &Sound, edit: impl Fn(&mut GourdPatch)) -> Sound {
    let plain = through::<Gourd>(input, |patch| {
        edit(patch);
        patch.buzz = 0.0;
    });
    minus(&through::<Gourd>(input, edit).samples, &plain.samples)
}

#[test]
fn a_chord_buzzes_as_the_sum_of_its_notes() {
    for keys in [&[60.0, 62.0][..], &[48.0, 52.0], &[60.0, 64.0, 67.0], &[69.0, 72.0, 76.0, 79.0]] {
        let chord = track(2.0, 0.0, &Vec::from_iter(keys.iter().map(|&key| (0.0, key, 0.07))));
        let buzz = buzz(&chord, |patch| {
            patch.variation = 0.0;
            patch.sustain = 100.0;
        });
        assert_within!(stray_db(&buzz, &Vec::from_iter(keys.iter().copied().map(hz))), ..-8.0, "{keys:?}");
        assert_within!(buzz.level_db() - chord.level_db(), -30.0.., "{keys:?}");
    }
}

#[test]
fn sustain_sets_how_far_the_buzz_fades_while_the_bars_ring() {
    let pedalled = track(2.5, 0.7, &[(0.0, 60.0, 0.1), (0.5, 67.0, 0.1), (1.0, 64.0, 0.1), (1.5, 72.0, 0.1)]);
    let [usual, longer, longest] = [GourdPatch::default().sustain, 75.0, 100.0].map(|sustain| {
        let buzz = buzz(&pedalled, |patch| {
            patch.sustain = sustain;
            patch.variation = 0.0;
        });
        [0.5, 1.0, 1.5]
            .map(|at| buzz.span(at, at + 0.15).level_db() - buzz.span(at + 0.4, at + 0.5).level_db())
    });
    for stroke in 0..3 {
        assert_within!(usual[stroke], 15.0.., "stroke {stroke}");
        assert_within!(usual[stroke] - longer[stroke], 3.0.., "stroke {stroke}");
        assert_within!(longest[stroke], ..6.0, "stroke {stroke}");
    }
}

#[test]
fn the_buzz_starts_with_its_stroke() {
    for key in [53.0, 60.0, 72.0, 84.0] {
        let strokes = track(2.0, 5.0, &[(0.0, key, 0.25), (1.5, key, 0.25)]);
        let buzz = buzz(&strokes, |patch| patch.variation = 0.0).span(1.5, 1.7);
        let levels: Vec<f32> = buzz.samples.chunks(240).map(silkgourd_measure::level_db).collect();
        let loudest = levels.iter().copied().fold(f32::MIN, f32::max);
        let seconds = 0.005 * levels.iter().position(|&level| level > loudest - 10.0).unwrap() as f32;
        assert_within!(seconds, ..0.026, "key {key}");
    }
}

#[test]
fn every_stroke_of_a_roll_buzzes() {
    let strokes = Vec::from_iter((0..16).map(|stroke| (0.103 * stroke as f32, 64.0, 0.15)));
    let buzz = buzz(&track(2.0, 12.0, &strokes), |patch| patch.variation = 0.0);
    let level = |at: f32| buzz.span(at, at + 0.1).level_db();
    strokes.iter().for_each(|&(at, ..)| assert_within!(level(at) - level(0.0), -4.0..4.0, "at {at} s"));
}

#[test]
fn any_track_level_buzzes_alike_and_soft_strokes_among_loud_ones_stay_clean() {
    let [loud, quiet, faint] = [0.7, 0.03, 0.008].map(|peak| {
        let strokes = track(3.0, 6.0, &[(0.0, 65.0, peak), (1.0, 65.0, peak), (2.0, 65.0, 0.1 * peak)]);
        let buzz = buzz(&strokes, |_| ());
        [1.0, 2.0].map(|at| buzz.span(at, at + 0.5).level_db() - strokes.span(at, at + 0.5).level_db())
    });
    assert_within!(loud[0], -15.0..-5.0);
    for [hard, soft] in [quiet, faint] {
        assert_within!(hard - loud[0], -1.0..1.0);
        assert_within!(soft - hard, ..-15.0);
    }
}

#[test]
fn hiss_and_hum_never_buzz() {
    let mut noise = noise();
    let hiss = Sound::from_fn(12.0, RATE, |_| 0.02 * f64::from(noise()));
    for floor in [hiss, partials(12.0, RATE, &[(60.0, 0.003, 0.0), (120.0, 0.002, 0.0)])] {
        assert_within!(buzz(&floor, |_| ()).level_db() - floor.level_db(), ..-80.0);
    }
}

#[test]
fn the_buzz_stays_where_its_note_is() {
    let low = track(0.5, 4.0, &[(0.0, 57.0, 0.2)]);
    let high = track(0.5, 4.0, &[(0.0, 70.0, 0.2)]);
    let [buzzing, plain] = [50.0, 0.0].map(|buzz| {
        let [mut left, mut right] = [(1.0, 0.25), (0.25, 1.0)].map(|(of_low, of_high)| {
            Vec::from_iter(
                low.samples.iter().zip(&high.samples).map(|(low, high)| of_low * low + of_high * high),
            )
        });
        let mut gourd = Gourd::prepare(RATE);
        let mut patch = GourdPatch::default();
        patch.buzz = buzz;
        patch.variation = 0.0;
        gourd.set_patch(&patch);
        gourd.process(&mut left, Some(&mut right));
        [left, right]
    });
    let [left, right] = [0, 1].map(|side| minus(&buzzing[side], &plain[side]).span(0.03, 0.25).spectrum());
    for (harmonic, leftward) in [(9.0 * hz(57.0), 12.0), (5.0 * hz(70.0), -12.0)] {
        assert_within!(left.line(harmonic).db - right.line(harmonic).db - leftward, -2.0..2.0);
    }
}
