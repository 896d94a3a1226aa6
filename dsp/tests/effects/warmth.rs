//! Warmth on single notes, chords and noise: how far the centroid moves, and what else stays as it was.

use silkgourd_dsp::Effect;
use silkgourd_dsp::warmth::{Follow, Warmth, WarmthModel, WarmthPatch};
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::{RATE, noise, partials, sine, stray_db, through};

/// Returns a note with harmonics up to 12 kHz. Harmonic n has an amplitude that falls as n to the power of
/// `slope`, and decays by `decay` times (3 + n) nepers a second.
fn note(hz: f32, slope: f32, decay: f32) -> Sound {
    let numbers = (1..=(12_000.0 / hz) as i32).map(|n| n as f32);
    partials(
        2.0,
        RATE,
        &numbers.map(|n| (n * hz, 0.1 * n.powf(-slope), decay * (3.0 + n))).collect::<Vec<_>>(),
    )
}

fn chord() -> Sound {
    let notes = [196.0, 246.9, 293.7].map(|hz| note(hz, 1.8, 0.0));
    Sound::new(
        (0..notes[0].samples.len()).map(|n| notes.iter().map(|note| note.samples[n]).sum()).collect(),
        RATE,
    )
}

fn rumble() -> Sound {
    let mut white = noise();
    let mut low = 0.0;
    let noise = Sound::from_fn(2.0, RATE, |_| {
        low += 0.05 * (white() - low);
        low.into()
    });
    noise.band(60.0, 9000.0)
}

fn toned(input: &Sound, tone: f32) -> Sound {
    through::<Warmth>(input, |patch| patch.tone = tone)
}

fn toned_by_note(input: &Sound, tone: f32) -> Sound {
    through::<Warmth>(input, |patch| {
        patch.tone = tone;
        patch.follow = Follow::Note;
    })
}

/// Returns the octaves by which the centroid has moved.
fn octaves(output: &Sound, input: &Sound) -> f32 {
    (output.span(0.5, 1.9).centroid() / input.span(0.5, 1.9).centroid()).log2()
}

#[test]
fn the_centroid_moves_by_the_knob_s_fraction_of_an_octave_at_the_same_loudness() {
    for (input, name) in [
        (note(220.0, 1.5, 0.0), "dull"),
        (note(330.0, 1.0, 0.0), "bright"),
        (chord(), "chord"),
        (rumble(), "noise"),
    ] {
        let tones = [-100.0, -50.0, 25.0, 50.0, 75.0].into_iter();
        for (tone, output) in
            tones.flat_map(|tone| [toned, toned_by_note].map(|toned| (tone, toned(&input, tone))))
        {
            assert_within!(octaves(&output, &input) - 0.01 * tone, -0.12..0.12, "{name} at {tone} %");
            assert_within!(output.loudness_db() - input.loudness_db(), -1.0..1.0, "{name} at {tone} %");
        }
    }
}

#[test]
fn the_input_s_level_makes_no_difference() {
    let loud = note(220.0, 1.5, 0.0);
    let quiet = Sound::new(loud.samples.iter().map(|sample| sample / 128.0).collect(), RATE);
    let restored: Vec<f32> = toned(&quiet, 80.0).samples.iter().map(|sample| sample * 128.0).collect();
    assert_within!(difference_db(&restored, &toned(&loud, 80.0).samples), ..-50.0);
}

#[test]
fn without_matching_the_loudness_follows_the_tone() {
    let input = note(330.0, 1.0, 0.0);
    let output = through::<Warmth>(&input, |patch| {
        patch.tone = 75.0;
        patch.match_loudness = false;
    });
    assert_within!(output.loudness_db() - input.loudness_db(), 1.5..10.0);
}

#[test]
fn zero_is_bit_transparent_and_returns_to_it() {
    let input = rumble();
    assert!(toned(&input, 0.0) == input && toned(&input, 1e-5) == input);
    let mut warmth = Warmth::prepare(RATE);
    let mut patch = WarmthPatch::default();
    let mut output = note(220.0, 1.5, 0.0);
    let dry = output.clone();
    for (tone, half) in [70.0, 0.0].into_iter().zip(output.samples.chunks_mut(48_000)) {
        patch.tone = tone;
        warmth.set_patch(&patch);
        warmth.process(half, None);
    }
    assert!(output.span(1.4, 2.0) == dry.span(1.4, 2.0));
}

#[test]
fn a_pure_tone_brightens_by_new_harmonics_that_do_not_alias() {
    let input = sine(220.0);
    for toned in [toned, toned_by_note] {
        assert_within!(octaves(&toned(&input, 100.0), &input), 0.8..1.2);
        for hz in [1568.0, 3951.0] {
            assert_within!(stray_db(&toned(&sine(hz), 100.0), &[hz]), ..-70.0, "{hz} Hz");
        }
    }
    assert_within!(
        octaves(
            &through::<Warmth>(&input, |patch| {
                patch.tone = 100.0;
                patch.harmonics = 0.0;
            }),
            &input
        ),
        -0.02..0.02
    );
}

#[test]
fn under_note_two_notes_get_no_intermodulation() {
    for upper in [261.6, 311.1, 329.6] {
        let output =
            through::<Warmth>(&partials(2.0, RATE, &[(220.0, 0.12, 0.0), (upper, 0.12, 0.0)]), |patch| {
                patch.tone = 100.0;
                patch.harmonics = 100.0;
                patch.follow = Follow::Note;
            });
        assert_within!(stray_db(&output, &[220.0, upper]), ..-60.0, "{upper} Hz");
    }
}

#[test]
fn under_note_a_note_still_darkens_as_it_decays() {
    let input = note(220.0, 1.0, 0.35);
    let fall = |sound: &Sound| (sound.span(0.1, 0.4).centroid() / sound.span(1.5, 1.9).centroid()).log2();
    assert_within!(fall(&input), 1.0..);
    for tone in [-50.0, 50.0, 100.0] {
        assert_within!(fall(&toned_by_note(&input, tone)) / fall(&input), 0.7..1.3, "{tone} %");
    }
}

/// Returns three noise bursts, with a long silence before the last, which starts at 6 s.
fn beats() -> Sound {
    let burst: Vec<f32> = rumble()
        .samples
        .iter()
        .zip(0..24_000)
        .map(|(sample, n)| sample * (-n as f32 / 2400.0).exp())
        .collect();
    Sound::new([burst.clone(), burst.clone(), vec![0.0; 5 * 48_000], burst].concat(), RATE)
}

#[test]
fn attacks_are_not_smeared() {
    let input = beats();
    for tone in [-100.0, 100.0] {
        let output = toned(&input, tone);
        assert_eq!(
            output.samples[100_000..].iter().position(|&sample| sample != 0.0),
            Some(188_000),
            "{tone} %"
        );
        let punch = |sound: &Sound| sound.span(6.0, 6.015).level_db() - sound.span(6.015, 6.3).level_db();
        assert_within!(punch(&output) - punch(&input), -1.5..3.0, "{tone} %");
    }
}

#[test]
fn under_note_nothing_pumps_or_swells_after_silence() {
    let input = beats();
    for tone in [-100.0, 100.0] {
        let output = toned_by_note(&input, tone);
        for step in 0..8 {
            let gain = |start: f32| {
                let start = start + 0.03 * step as f32;
                output.span(start, start + 0.03).loudness_db() - input.span(start, start + 0.03).loudness_db()
            };
            assert_within!(gain(6.0), -2.0..2.0, "{tone} %, step {step}");
            assert_within!(gain(6.0) - gain(0.5), -1.0..1.0, "{tone} %, step {step}");
        }
    }
}

#[test]
fn a_panned_sound_stays_where_it_is() {
    let mut warmth = Warmth::prepare(RATE);
    let mut patch = WarmthPatch::default();
    let mut left = note(220.0, 2.0, 0.0).samples;
    let mut right: Vec<f32> = left.iter().map(|sample| -0.25 * sample).collect();
    patch.tone = 80.0;
    patch.harmonics = 0.0;
    warmth.set_patch(&patch);
    warmth.process(&mut left, Some(&mut right));
    assert_within!(
        difference_db(&right.iter().map(|sample| -4.0 * sample).collect::<Vec<_>>(), &left),
        ..-90.0
    );
    let [before, after] = warmth.read().centroids;
    assert_within!((after / before).log2(), 0.7..0.9);
    assert_within!((after / Sound::new(left, RATE).span(1.0, 2.0).centroid()).log2(), -0.05..0.05);
}

#[test]
fn the_displayed_spectrum_moves_as_the_sound_does() {
    let mut warmth = Warmth::prepare(RATE);
    let mut patch = WarmthPatch::default();
    let input = note(330.0, 1.0, 0.0);
    let mut output = input.clone();
    patch.tone = 100.0;
    patch.harmonics = 0.0;
    warmth.set_patch(&patch);
    warmth.process(&mut output.samples, None);
    let [before, after] = warmth.read().spectra;
    let band = (0..before.len()).max_by(|&a, &b| before[a].total_cmp(&before[b])).unwrap();
    let [dry, wet] = [input, output].map(|sound| sound.span(1.0, 2.0).spectrum().line(330.0).db);
    assert_within!(wet - dry, ..-3.0);
    assert_within!(10.0 * (after[band] / before[band]).log10() - (wet - dry), -2.5..2.5);
}

#[test]
fn the_paper_s_model_darkens_at_0_and_a_half_and_brightens_at_1() {
    // Enderby's medians for ten instruments are 0.91, 0.93 and 2.13.
    let input = note(262.0, 2.5, 0.0);
    let [dark, middle, bright] = [-100.0, 0.0, 100.0].map(|tone| {
        octaves(
            &through::<Warmth>(&input, |patch| {
                patch.tone = tone;
                patch.model = WarmthModel::Paper;
            }),
            &input,
        )
        .exp2()
    });
    assert_within!(dark, 0.55..0.95);
    assert_within!(middle - dark, 0.0..0.4);
    assert_within!(bright, 2.13 / 1.5..2.13 * 1.5);
}

/// Returns four strokes on a bar, half a second apart. The bar's loud overtone is no harmonic, and dies
/// before its fundamental.
fn strokes() -> Sound {
    let stroke = partials(0.5, RATE, &[(131.0, 0.1, 5.0), (1385.0, 0.15, 20.0), (2650.0, 0.05, 30.0)]);
    Sound::new(stroke.samples.repeat(4), RATE)
}

#[test]
fn under_note_a_bright_attack_on_a_dark_tail_keeps_its_loudness_and_ducks_nothing() {
    let input = strokes();
    for tone in [-50.0, 100.0] {
        let output = toned_by_note(&input, tone);
        for start in [1.0, 1.1, 1.2, 1.3, 1.4] {
            let [after, before] = [&output, &input].map(|sound| sound.span(start, start + 0.1).loudness_db());
            assert_within!(after - before, -1.5..1.5, "{tone} % at {start} s");
        }
    }
}

#[test]
fn new_harmonics_that_begin_late_make_no_second_attack() {
    for toned in [toned, toned_by_note] {
        let treble = toned(&strokes(), 100.0).band(1000.0, 8000.0);
        let levels: Vec<f32> = (0..18)
            .map(|step| 1.1 + 0.02 * step as f32)
            .map(|at| treble.span(at, at + 0.03).level_db())
            .collect();
        levels.windows(3).for_each(|levels| assert_within!(levels[2] - levels[0], ..3.0));
    }
}
