//! What holds for any settings and any playing.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use silkgourd_dsp::Playable;
use silkgourd_dsp::VectorPath;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch};
use silkgourd_dsp::midi::controller::{ALL_NOTES_OFF, ALL_SOUND_OFF, RESET_ALL};
use silkgourd_dsp::param::Patch;
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::rig::{BLOCK, MO_LI_HUA, RATE, Score, highest};

/// Returns a score with open, pressed and spare strings, a change of patch, a pause that is long enough for
/// the instrument to go to sleep, and a note after that.
fn busy() -> Score {
    let run = (0..40)
        .fold(Score::new(), |score, step| score.on(0.0113 * step as f32, 36 + step % 10 * 7 + step / 10));
    run.change(0.3, |patch| {
        patch.tension = 70.0;
        patch.decay = 25.0;
        patch.buzz = 40.0;
        patch.tone = -30.0;
    })
    .control(0.6, ALL_SOUND_OFF, 0)
    .on(0.6, 100)
    .on(4.5, 62)
}

/// The model runs at the first of these rates, and behind an upsampler at the others.
const RATES: [f32; 3] = [RATE, 88_200.0, 384_000.0];

#[test]
fn the_block_size_makes_no_difference() {
    for rate in RATES {
        let [usual, single, odd] =
            [4096, 1, 37].map(|block| busy().render(&mut Guzheng::prepare(rate), rate, block, 5.0).concat());
        assert_within!(difference_db(&single, &usual), ..-140.0, "{rate} Hz");
        assert_within!(difference_db(&odd, &usual), ..-140.0, "{rate} Hz");
    }
}

#[test]
fn reset_gives_the_same_bounce_twice() {
    for rate in RATES {
        let mut guzheng = Guzheng::prepare(rate);
        // At the high rates, the bounce ends within a sample of the model.
        let seconds = 0.5 + 1.5 / rate;
        let first = busy().render(&mut guzheng, rate, BLOCK, seconds);
        guzheng.reset();
        assert!(first == busy().render(&mut guzheng, rate, BLOCK, seconds), "{rate} Hz");
    }
}

#[test]
fn at_every_rate_a_note_comes_within_three_tenths_of_a_millisecond_of_the_reported_latency() {
    let onset_seconds = |rate: f32| {
        let mut guzheng = Guzheng::prepare(rate);
        let score = Score::plain().with(|patch| patch.lookahead = 33.3).on(0.1, 62);
        let sound = Sound::mono(&score.render(&mut guzheng, rate, BLOCK, 0.2), rate);
        let half_peak = 0.5 * 10_f32.powf(sound.peak_db() / 20.0);
        let onset = sound.samples.iter().position(|sample| sample.abs() > half_peak).unwrap();
        (onset as f32 - guzheng.latency_samples() as f32) / rate
    };
    for rate in [96_000.0, 384_000.0] {
        assert_within!(onset_seconds(rate) - onset_seconds(RATE), 0.0..3e-4, "{rate} Hz");
    }
}

#[test]
fn high_rates_keep_the_brighter_top_octave_that_a_model_at_the_full_rate_has() {
    let top_octave_db = |rate: f32| {
        let score = Score::new().tune(0.0, 0.3, &MO_LI_HUA);
        score.play_at(rate, 5.0).band(10_000.0, 20_000.0).level_db()
    };
    // A model at the full rate is brighter than one at 48 kHz by this many dB, on a recorded solo's notes.
    for (rate, brighter_db) in [(96_000.0, 2.1), (192_000.0, 3.0)] {
        assert_within!(top_octave_db(rate) - top_octave_db(RATE) - brighter_db, -1.0..1.0, "{rate} Hz");
    }
}

#[test]
fn every_vector_path_gives_the_same_sound() {
    let render = |path| busy().render(&mut Guzheng::prepare_on(RATE, path), RATE, BLOCK, 0.6).concat();
    for path in VectorPath::available() {
        assert_within!(difference_db(&render(path), &render(VectorPath::best())), ..-50.0, "{}", path.name());
    }
}

#[test]
fn the_tail_covers_the_sound_and_ends_in_exact_silence_with_no_subnormal() {
    let mut guzheng = Guzheng::prepare(RATE);
    assert_eq!(guzheng.tail_seconds(), 0.0);
    let score = Score::new().with(|patch| {
        patch.sympathy = 0.0;
        patch.room = 100.0;
    });
    score.clone().midi(0.0, [0x90, 38, 127]).on(0.0, 86).render(&mut guzheng, RATE, BLOCK, 0.1);
    let tail = guzheng.tail_seconds();
    let rest = Sound::mono(&score.render(&mut guzheng, RATE, BLOCK, tail + 10.0), RATE);
    assert_within!(rest.span(tail, tail + 1.0).peak_db(), ..-90.0);
    assert!(!rest.samples.iter().any(|sample| sample.is_subnormal()));
    assert_eq!((guzheng.tail_seconds(), rest.samples.last()), (0.0, Some(&0.0)));
}

/// Generates patches in which each parameter is at one end of its range or the other, or at its default.
fn corner() -> impl Strategy<Value = GuzhengPatch> {
    let choices = proptest::collection::vec(0..3_usize, GuzhengPatch::PARAMS.len());
    choices.prop_map(|choices| {
        // `from_fn` clamps each value to its range, and takes NaN as the default.
        let mut patch = GuzhengPatch::from_fn(|index| [f32::MIN, f32::MAX, f32::NAN][choices[index]]);
        patch.gain = 0.0;
        patch
    })
}

/// Generates a channel message and its time in the first second. Note-ons are the most common.
fn message() -> impl Strategy<Value = (f32, [u8; 3])> {
    let status = proptest::sample::select(&[0x90, 0x90, 0x90, 0x91, 0x80, 0xa0, 0xb0, 0xd0, 0xe0][..]);
    (0.0..1.0_f32, (status, 0..128_u8, 0..128_u8).prop_map(Into::into))
}

proptest! {
    #![proptest_config(Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..Config::default()
    })]

    #[test]
    fn any_playing_at_any_corner_stays_bounded_and_dies_away(
        (before, after) in (corner(), corner()),
        messages in proptest::collection::vec(message(), 1..120),
        rate in proptest::sample::select(&[22_050.0_f32, 44_100.0, 96_000.0][..]),
    ) {
        let score = Score::new().with(|patch| *patch = before).change(0.5, |patch| *patch = after);
        let score = messages.into_iter().fold(score, |score, (time, bytes)| score.midi(time, bytes));
        let score = (0..2).fold(score, |score, channel| {
            score.midi(1.0, [0xb0 + channel, RESET_ALL, 0]).midi(1.0, [0xb0 + channel, ALL_NOTES_OFF, 0])
        });
        // The limiter, and the reset after a sample that is not finite, would hide an explosion in the
        // output. So this watches the strings themselves, for their highest level in each second.
        let mut string_levels = [0.0_f32; 13];
        let sides = score.render_and_watch(&mut Guzheng::prepare(rate), rate, 64, 12.0, |guzheng, seconds| {
            let level = &mut string_levels[seconds as usize];
            *level = level.max(highest(&guzheng.read().levels));
        });
        // The hardest pluck's force is 1.
        assert_within!(highest(&string_levels), ..4.0);
        // The slowest string, in the bass at the longest Decay, loses over half a dB a second. A level under
        // 1e-5 counts as silence.
        assert_within!(string_levels[11], ..(0.56 * highest(&string_levels[..4])).max(1e-5));
        let sound = Sound::mono(&sides, rate);
        assert_within!(sound.peak_db(), ..0.0);
        let early_db = sound.span(0.0, 4.0).level_db();
        assert_within!(sound.span(11.0, 12.0).level_db(), ..(early_db - 5.0).max(-100.0));
    }
}
