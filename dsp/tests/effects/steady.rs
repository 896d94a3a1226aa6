//! Warmth on whole tracks: what it learns, and that it then holds still.

use silkgourd_dsp::Effect;
use silkgourd_dsp::warmth::{Follow, Warmth, WarmthPatch};
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::{RATE, noise, partials, stray_db, through};

fn hiss(seconds: f32, amplitude: f32, rate: f32) -> Sound {
    let mut white = noise();
    Sound::from_fn(seconds, rate, |_| (amplitude * white()).into())
}

/// Returns a sound like speech. Each second has a vowel on 140 Hz, and then an S.
fn syllables(seconds: usize, rate: f32) -> Sound {
    let harmonics: Vec<_> = (1..40).map(|n| (140.0 * n as f32, 0.1 * (n as f32).powf(-1.5), 0.0)).collect();
    let vowel = partials(1.0, rate, &harmonics);
    let ess = hiss(1.0, 0.1, rate).band(4000.0, 9000.0);
    let gate = |time: f32, start: f32, end: f32| (100.0 * (time - start).min(end - time)).clamp(0.0, 1.0);
    let one = vowel.samples.iter().zip(&ess.samples).zip(0..).map(|((vowel, ess), n)| {
        vowel * gate(n as f32 / rate, 0.02, 0.7) + ess * gate(n as f32 / rate, 0.75, 0.9)
    });
    Sound::new(one.collect::<Vec<_>>().repeat(seconds), rate)
}

fn warmth(rate: f32, tone: f32, follow: Follow) -> Warmth {
    let mut warmth = Warmth::prepare(rate);
    let mut patch = WarmthPatch::default();
    patch.tone = tone;
    patch.follow = follow;
    warmth.set_patch(&patch);
    warmth
}

fn play(warmth: &mut Warmth, input: &Sound) -> Sound {
    let mut output = input.clone();
    warmth.process(&mut output.samples, None);
    output
}

/// Returns the gains in dB from 4 to 5.5 kHz, of the vowel and of the S, in the second that starts at `at`.
fn treble_gains(output: &Sound, input: &Sound, at: f32) -> [f32; 2] {
    let [wet, dry] = [output, input].map(|sound| sound.span(at, at + 1.0).band(4000.0, 5500.0));
    [(0.05, 0.3), (0.77, 0.88)]
        .map(|(start, end)| wet.span(start, end).level_db() - dry.span(start, end).level_db())
}

/// Plays one more second, and returns the vowel's gains in dB in the treble and at its fundamental.
fn next_gains(warmth: &mut Warmth, rate: f32) -> [f32; 2] {
    let input = syllables(1, rate);
    let output = play(warmth, &input);
    let [wet, dry] = [&output, &input].map(|sound| sound.span(0.03, 0.3).band(100.0, 200.0).level_db());
    [treble_gains(&output, &input, 0.0)[0], wet - dry]
}

#[track_caller]
fn assert_alike(gains: [f32; 2], others: [f32; 2], db: f32) {
    gains.iter().zip(others).for_each(|(gain, other)| assert_within!(gain - other, -db..db));
}

#[test]
fn an_s_gets_the_same_gain_as_a_vowel_and_the_track_moves_as_a_whole() {
    let input = syllables(10, RATE);
    for tone in [-100.0, -50.0, 50.0] {
        let output = through::<Warmth>(&input, |patch| patch.tone = tone);
        let [vowel, ess] = treble_gains(&output, &input, 9.0);
        assert_within!(ess - vowel, -1.5..1.5, "{tone} %");
        let [wet, dry] = [&output, &input].map(|sound| sound.span(6.0, 10.0));
        assert_within!((wet.centroid() / dry.centroid()).log2() - 0.01 * tone, -0.06..0.06, "{tone} %");
        assert_within!(wet.loudness_db() - dry.loudness_db(), -0.4..0.4, "{tone} %");
    }
}

#[test]
fn what_was_learned_outlasts_a_reset_and_a_change_of_sample_rate() {
    let mut first = warmth(RATE, -70.0, Follow::Track);
    play(&mut first, &syllables(10, RATE));
    let learned = first.learned().collect::<Vec<_>>();
    let usual = next_gains(&mut first, RATE);
    first.reset();
    assert_alike(next_gains(&mut first, RATE), usual, 0.3);
    for rate in [32_000.0, 44_100.0, 192_000.0] {
        let mut reopened = warmth(rate, -70.0, Follow::Track);
        reopened.recall(&learned);
        assert_alike(next_gains(&mut reopened, rate), usual, 1.0);
    }
    first.recall(&[]);
    first.reset();
    assert_alike(
        next_gains(&mut first, RATE),
        next_gains(&mut warmth(RATE, -70.0, Follow::Track), RATE),
        0.01,
    );
}

#[test]
fn a_bang_and_a_long_hissing_pause_teach_it_nothing_but_a_new_sound_does() {
    let mut warmth = warmth(RATE, -50.0, Follow::Track);
    play(&mut warmth, &syllables(10, RATE));
    let usual = next_gains(&mut warmth, RATE);
    for interruption in [hiss(0.1, 1.0, RATE), hiss(60.0, 0.001, RATE)] {
        play(&mut warmth, &interruption);
        play(&mut warmth, &hiss(0.2, 0.0, RATE));
        assert_alike(next_gains(&mut warmth, RATE), usual, 0.4);
    }
    let louder = hiss(3.0, 1.0, RATE);
    let shift = play(&mut warmth, &louder).span(2.0, 3.0).centroid() / louder.centroid();
    assert_within!(shift.log2(), -0.6..-0.4);
}

#[test]
fn room_tone_before_the_first_word_is_dropped_at_once() {
    let mut plain = warmth(RATE, 50.0, Follow::Track);
    let mut late = warmth(RATE, 50.0, Follow::Track);
    play(&mut late, &hiss(12.0, 0.001, RATE));
    let [plain, late] =
        [&mut plain, &mut late].map(|warmth| play(warmth, &syllables(1, RATE)).span(0.15, 0.7));
    assert_within!(late.loudness_db() - plain.loudness_db(), -0.5..0.5);
}

#[test]
fn hold_learns_once_if_it_has_nothing_and_then_keeps_its_curve() {
    let mut warmth = warmth(RATE, -50.0, Follow::Hold);
    play(&mut warmth, &syllables(3, RATE));
    assert!(warmth.read().is_learning);
    play(&mut warmth, &syllables(10, RATE));
    assert!(!warmth.read().is_learning);
    let held = next_gains(&mut warmth, RATE);
    play(&mut warmth, &hiss(10.0, 0.3, RATE));
    assert_alike(next_gains(&mut warmth, RATE), held, 0.05);
    // The curve's 19th band lies around 74 Hz, and its 79th around 4.7 kHz.
    let curve = warmth.read().curve;
    assert_alike([curve[78], curve[18]], held, 0.7);
}

#[test]
fn tone_acts_at_once_and_a_sweep_makes_no_zipper_noise() {
    let input = partials(4.0, RATE, &[(200.0, 0.2, 0.0), (1100.0, 0.05, 0.0), (5000.0, 0.05, 0.0)]);
    let mut warmth = Warmth::prepare(RATE);
    let mut patch = WarmthPatch::default();
    let mut output = input;
    for (block, index) in output.samples.chunks_mut(48).zip(0..) {
        // A block lasts 1 ms. Tone sweeps from 0 to -80 % between 2 and 2.8 s, and jumps to -20 % at 3 s.
        patch.tone = if index < 3000 { (-0.1 * (index - 2000).max(0) as f32).max(-80.0) } else { -20.0 };
        warmth.set_patch(&patch);
        warmth.process(block, None);
    }
    let sweep = output.span(2.2, 2.7).band(4000.0, 6000.0).spectrum();
    assert_within!(sweep.share_db(|hz| (30.0..500.0).contains(&(hz - 5000.0).abs())), ..-55.0);
    let treble = output.band(4000.0, 6000.0);
    assert_within!(treble.span(3.06, 3.08).level_db() - treble.span(3.5, 3.9).level_db(), -0.5..0.5);
}

#[test]
fn every_note_of_a_dull_chord_gets_steady_harmonics_of_its_own() {
    for notes in [[220.0, 277.2, 349.2], [261.6, 370.0, 622.3]] {
        let input = partials(2.0, RATE, &notes.map(|hz| (hz, 0.1, 0.0)));
        let output = through::<Warmth>(&input, |patch| patch.tone = 100.0);
        assert_within!((output.span(1.0, 2.0).centroid() / input.centroid()).log2(), 0.8..1.2);
        assert_within!(stray_db(&output, &notes), ..-35.0, "{notes:?}");
        for hz in notes {
            let [early, late] = [1.0, 1.5].map(|at| output.span(at, at + 0.4).spectrum().line(3.0 * hz).db);
            assert_within!(late - input.spectrum().line(hz).db, -35.0..0.0, "{hz} Hz");
            assert_within!(late - early, -1.0..1.0, "{hz} Hz");
        }
    }
}

#[test]
fn harmonics_stay_on_a_voice_that_glides() {
    let input = Sound::from_fn(3.0, RATE, |time| {
        let turns = 160.0 * time + 3.0 * (std::f64::consts::TAU * 1.5 * time).sin();
        (1..4).map(|n| 0.1 / f64::from(n) * (std::f64::consts::TAU * f64::from(n) * turns).sin()).sum()
    });
    let output = through::<Warmth>(&input, |patch| patch.tone = 100.0);
    let new = output.band(800.0, 5000.0);
    for at in (20..58).map(|step| 0.05 * step as f32) {
        assert_within!(new.span(at, at + 0.05).level_db() - input.level_db(), -22.0..-4.0, "at {at} s");
    }
}

#[test]
fn a_preview_makes_the_first_second_like_the_last() {
    let input = syllables(12, RATE);
    let mut warmth = warmth(RATE, -70.0, Follow::Track);
    let wanted = input.clone().samples.chunks_mut(4800).position(|block| !warmth.preview(block, None));
    assert_within!(0.1 * wanted.unwrap() as f32, 10.0..12.0);
    warmth.reset();
    let output = play(&mut warmth, &input);
    assert_within!(difference_db(&output.span(0.0, 1.0).samples, &output.span(11.0, 12.0).samples), ..-30.0);
}
