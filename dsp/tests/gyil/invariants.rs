//! What holds for any settings and any playing.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use silkgourd_dsp::gyil::{Gyil, GyilPatch};
use silkgourd_dsp::param::Patch;
use silkgourd_dsp::{Event, Playable};
use silkgourd_measure::{Sound, assert_within, difference_db};

/// A message comes at the start of one of so many steps, which together take a second.
const STEPS: usize = 100;

/// Generates patches in which each parameter is at one end of its range or the other, or at its default.
fn corner() -> impl Strategy<Value = GyilPatch> {
    proptest::collection::vec(0..3_usize, GyilPatch::PARAMS.len()).prop_map(|choices| {
        // `from_fn` clamps each value to its range, and takes NaN as the default.
        let mut patch = GyilPatch::from_fn(|index| [f32::MIN, f32::MAX, f32::NAN][choices[index]]);
        patch.gain = 0.0;
        patch
    })
}

/// Generates a channel message and its step. Most are notes.
fn message() -> impl Strategy<Value = (usize, [u8; 3])> {
    let status = proptest::sample::select(&[0x90, 0x90, 0x90, 0x91, 0x80, 0xb0, 0xe0][..]);
    (0..STEPS, (status, 0..128_u8, 0..128_u8).prop_map(Into::into))
}

#[derive(Debug)]
struct Performance {
    /// The second patch takes over after half a second.
    patches: [GyilPatch; 2],
    messages: Vec<(usize, [u8; 3])>,
    rate: f32,
}

fn performance() -> impl Strategy<Value = Performance> {
    let rate = proptest::sample::select(&[22_050.0_f32, 44_100.0, 96_000.0][..]);
    let parts = ([corner(), corner()], proptest::collection::vec(message(), 1..120), rate);
    parts.prop_map(|(patches, messages, rate)| Performance { patches, messages, rate })
}

impl Performance {
    /// Returns the sound, and the highest amplitude of any bar in each second.
    fn play(&self, seconds: usize, block: usize) -> (Sound, Vec<f32>) {
        let mut gyil = Gyil::prepare(self.rate);
        let step_length = self.rate as usize / STEPS;
        let mut sides = [(); 2].map(|()| vec![f32::NAN; seconds * STEPS * step_length]);
        let mut bar_levels = vec![0.0_f32; seconds];
        let [left, right] = &mut sides;
        for (step, (left, right)) in
            left.chunks_mut(step_length).zip(right.chunks_mut(step_length)).enumerate()
        {
            gyil.set_patch(&self.patches[usize::from(step >= STEPS / 2)]);
            for &(due, bytes) in &self.messages {
                if due == step
                    && let Some(event) = Event::from_midi(bytes)
                {
                    gyil.handle(event);
                }
            }
            for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
                gyil.process(left, right);
            }
            let highest = &mut bar_levels[step / STEPS];
            *highest = gyil.ringing_bars().map(|(_, level)| level).fold(*highest, f32::max);
        }
        (Sound::mono(&sides, self.rate), bar_levels)
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..Config::default()
    })]

    /// The limiter would hide an explosion in the output, so this watches the bars too.
    #[test]
    fn any_playing_at_any_corner_stays_bounded_and_dies_away(performance in performance()) {
        let (sound, bar_levels) = performance.play(8, 256);
        assert!(sound.samples.iter().all(|sample| sample.is_finite()));
        assert_within!(sound.peak_db(), ..0.0);
        // The hardest stroke has an amplitude of about 1 here.
        assert_within!(bar_levels[0], ..4.0);
        assert_within!(bar_levels[7], ..(0.5 * bar_levels[0].max(bar_levels[1])).max(1e-5));
        let early_db = sound.span(0.0, 2.0).level_db();
        assert_within!(sound.span(7.0, 7.9).level_db(), ..(early_db - 6.0).max(-100.0));
    }

    #[test]
    fn the_block_size_makes_no_difference(performance in performance()) {
        let [usual, odd] = [1024, 37].map(|block| performance.play(1, block).0);
        if usual.peak_db() > -100.0 {
            assert_within!(difference_db(&odd.samples, &usual.samples), ..-120.0);
        }
    }
}
