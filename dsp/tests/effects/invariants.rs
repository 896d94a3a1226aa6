//! What holds for every effect, at any setting.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use silkgourd_dsp::param::Patch;
use silkgourd_dsp::{Effect, VectorPath};
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::{RATE, noise, partials};

/// Sets the parameter with this `id`, if the patch has one.
fn set<P: Patch>(patch: P, id: &str, value: f32) -> P {
    P::PARAMS.iter().position(|param| param.id == id).map_or(patch, |index| patch.with(index, value))
}

/// Returns the default patch, but with Warmth's Tone away from 0, where that effect would do nothing.
fn active<P: Patch>() -> P {
    set(P::default(), "tone", 60.0)
}

fn phrase(rate: f32) -> Vec<f32> {
    let notes =
        [220.0, 349.0].map(|hz| partials(0.5, rate, &[(hz, 0.25, 3.0), (4.0 * hz, 0.03, 9.0)]).samples);
    notes.concat()
}

/// Returns the left channel's output followed by the right's, whose input is half as loud. It also asserts
/// that nothing is allocated.
fn render<E: Effect>(effect: &mut E, patch: &E::Patch, input: &[f32], block: usize) -> Vec<f32> {
    let mut left = input.to_vec();
    let mut right = input.iter().map(|sample| 0.5 * sample).collect::<Vec<_>>();
    assert_no_alloc::assert_no_alloc(|| {
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            effect.set_patch(patch);
            effect.process(left, Some(right));
        }
    });
    assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread allocated");
    [left, right].concat()
}

fn block_size_vector_path_and_reset_make_no_difference<E: Effect>() {
    let input = phrase(RATE);
    let mut effect = E::prepare(RATE);
    let usual = render(&mut effect, &active(), &input, 4096);
    for block in [1, 37] {
        effect.reset();
        effect.recall(&[]);
        assert_within!(
            difference_db(&render(&mut effect, &active(), &input, block), &usual),
            ..-140.0,
            "blocks of {block}"
        );
    }
    for path in VectorPath::available() {
        assert_within!(
            difference_db(&render(&mut E::prepare_on(RATE, path), &active(), &input, 256), &usual),
            ..-50.0,
            "{}",
            path.name()
        );
    }
}

fn no_mix_and_bypass_leave_every_bit_and_output_is_in_db<E: Effect>() {
    let input = phrase(RATE);
    let left = |patch| render(&mut E::prepare(RATE), &patch, &input, 256)[..input.len()].to_vec();
    assert!(left(set(active(), "mix", 0.0)) == input);
    assert!(left(set(set(active(), "bypass", 1.0), "output", 9.0)) == input);
    let [quieter, usual] =
        [-6.0, 0.0].map(|db| silkgourd_measure::level_db(&left(set(active(), "output", db))));
    assert_within!(quieter - usual, -6.01..-5.99);
}

fn nan_and_infinity_are_survived<E: Effect>() {
    let clean = partials(2.0, RATE, &[(220.0, 0.25, 0.0)]).samples;
    let mut damaged = clean.clone();
    damaged[1000..1004].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30]);
    let [clean, damaged] =
        [clean, damaged].map(|input| Sound::new(render(&mut E::prepare(RATE), &active(), &input, 256), RATE));
    assert!(damaged.samples.iter().all(|sample| sample.is_finite()));
    assert_within!(damaged.span(1.0, 1.9).level_db() - clean.span(1.0, 1.9).level_db(), -0.5..0.5);
}

fn any_corner_is_bounded_and_silent_after_its_tail<E: Effect>() {
    let corner = || proptest::collection::vec(0..3_usize, E::Patch::PARAMS.len());
    let rate = proptest::sample::select(&[22_050.0_f32, 44_100.0, 192_000.0][..]);
    let config = Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&(corner(), corner(), rate), |(first, second, rate)| {
        let mut effect = E::prepare(rate);
        let mut white = noise();
        let input: Vec<f32> = phrase(rate).iter().map(|sample| 3.0 * sample + 0.1 * white()).collect();
        // A patch clamps these three values to each parameter's minimum, maximum and default.
        let [first, second] = [first, second].map(|ends| {
            set(E::Patch::from_fn(|index| [f32::MIN, f32::MAX, f32::NAN][ends[index]]), "output", 0.0)
        });
        for patch in [first, second] {
            prop_assert!(Sound::new(render(&mut effect, &patch, &input, 256), rate).peak_db() < 36.0);
        }
        // The largest gourds ring for minutes, and are checked by the bound alone.
        if effect.tail_seconds() < 5.0 {
            let tail = vec![0.0; (effect.tail_seconds() * rate) as usize];
            render(&mut effect, &second, &tail, 256);
            prop_assert!(Sound::new(render(&mut effect, &second, &[0.0; 4096], 256), rate).peak_db() < -90.0);
        }
        Ok(())
    });
    result.unwrap();
}

fn damaged_learning_is_forgotten<E: Effect>() {
    let input = phrase(RATE);
    let mut effect = E::prepare(RATE);
    render(&mut effect, &active(), &input, 256);
    let learned: Vec<f32> = effect.learned().collect();
    assert!(learned.len() <= E::MOST_LEARNED);
    // A quieter phrase is what shows a learned level.
    let quiet = Vec::from_iter(input.iter().map(|sample| 0.1 * sample));
    let mut after_recalling = |numbers: &[f32]| {
        effect.reset();
        effect.recall(numbers);
        render(&mut effect, &active(), &quiet, 256)
    };
    let forgotten = after_recalling(&[]);
    assert!(after_recalling(&learned) != forgotten, "whole learning makes no difference");
    // The first few numbers each have a meaning of their own, and the rest are a spectrum.
    for index in (0..5).chain([learned.len() - 1]) {
        for damage in [f32::NAN, f32::INFINITY, -1e30, 1e30] {
            let mut damaged = learned.clone();
            damaged[index] = damage;
            assert!(after_recalling(&damaged) == forgotten, "{damage} at {index}");
        }
    }
    assert!(after_recalling(&learned[..1]) == forgotten, "cut short");
}

macro_rules! for_each_effect {
    ($($test:ident),*) => {
        mod gourd {
            $(#[test] fn $test() { super::$test::<silkgourd_dsp::gourd::Gourd>(); })*
        }
        mod warmth {
            $(#[test] fn $test() { super::$test::<silkgourd_dsp::warmth::Warmth>(); })*
        }
    };
}

for_each_effect!(
    block_size_vector_path_and_reset_make_no_difference,
    no_mix_and_bypass_leave_every_bit_and_output_is_in_db,
    nan_and_infinity_are_survived,
    damaged_learning_is_forgotten,
    any_corner_is_bounded_and_silent_after_its_tail
);
