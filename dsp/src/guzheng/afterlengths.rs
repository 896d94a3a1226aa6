//! The 21 untuned lengths of string beyond the bridges, which ring on under every note.

use fearless_simd::prelude::*;

use super::calibration::{AFTERLENGTH_CORNER, AFTERLENGTH_COUPLING, AFTERLENGTH_LOSSES};
use super::stringing::{OPEN_STRINGS, afterlength_hz, along};
use crate::filter::LossShelf;
use crate::lane_delay::{LaneDelay, WINDOW};
use crate::units::{SUBNORMAL_GUARD, pan_gains};
use crate::vector::{LANES, Lanes};

/// How far to the sides the outermost lengths sound: wider than the strings, so that they surround them.
const SPREAD: f32 = 0.9;

/// Plain loops with whole delays: nobody tunes these lengths, and nothing returns from them.
struct Group {
    line: LaneDelay,
    delays: Vec<usize>,
    gains: Lanes,
    cuts: Lanes,
    inlets: Lanes,
    pans: [Lanes; 2],
    shelf_states: Lanes,
    window: [Lanes; WINDOW],
}

pub struct Afterlengths {
    groups: [Group; OPEN_STRINGS.div_ceil(LANES)],
    shelf: LossShelf,
}

impl Afterlengths {
    pub fn prepare(sample_rate: f32) -> Self {
        let shelf = LossShelf::new(AFTERLENGTH_CORNER, sample_rate);
        let group = |group: usize| {
            let strings = group * LANES..OPEN_STRINGS.min((group + 1) * LANES);
            let per_string = |value: &dyn Fn(usize) -> f32| {
                Lanes::from_fn(|lane| strings.clone().nth(lane).map_or(0.0, value))
            };
            let delays: Vec<_> =
                strings.clone().map(|string| (sample_rate / afterlength_hz(string)) as usize).collect();
            Group {
                line: LaneDelay::prepare(delays.iter().copied().max().unwrap_or(0)),
                delays,
                gains: per_string(&|string| (-AFTERLENGTH_LOSSES[0] / afterlength_hz(string)).exp()),
                cuts: per_string(&|string| shelf.cut(AFTERLENGTH_LOSSES[1] / afterlength_hz(string))),
                // A length pulls the bridge against the motion that set it going, hence the sign.
                inlets: per_string(&|string| -AFTERLENGTH_COUPLING / afterlength_hz(string)),
                pans: [0, 1].map(|side| {
                    per_string(&|string| pan_gains(SPREAD * (2.0 * along(string as f32) - 1.0))[side])
                }),
                shelf_states: Lanes::ZERO,
                window: Default::default(),
            }
        };
        Self { groups: std::array::from_fn(group), shelf }
    }

    pub fn reset(&mut self) {
        for group in &mut self.groups {
            group.line.reset();
            group.shelf_states = Lanes::ZERO;
        }
    }

    /// Drives the lengths with at most a run of the bridges' `velocities`, and adds their sound to the
    /// last two of `sums`, lane by lane.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        velocities: &[f32],
        sums: &mut [[fearless_simd::f32x16<S>; 3]],
    ) {
        for group in &mut self.groups {
            group.line.read(&group.delays, &mut group.window);
            let mut state = group.shelf_states.load(simd);
            for ((row, &velocity), [_, left, right]) in group.window.iter().zip(velocities).zip(&mut *sums) {
                let treble = row.load(simd) - state;
                state = treble.mul_add(self.shelf.share, state);
                let wave = (row.load(simd) - group.cuts.load(simd) * treble) * group.gains.load(simd);
                let leaving = group.inlets.load(simd).mul_add(velocity, wave + SUBNORMAL_GUARD);
                group.line.write(Lanes(leaving.to_array()));
                *left = wave.mul_add(group.pans[0].load(simd), *left);
                *right = wave.mul_add(group.pans[1].load(simd), *right);
            }
            group.shelf_states.store(state);
        }
    }
}
