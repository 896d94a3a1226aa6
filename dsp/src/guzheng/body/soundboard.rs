//! The one soundboard, which every string drives and which moves every string's bridge.
//!
//! Its admittance is a sum of band-passes with positive weights, so its real part is never negative, and
//! the strings meet it in a lossless junction solved within the sample. It can therefore only take energy,
//! whatever the tuning and however many strings are on it.

use std::ops::Range;

use fearless_simd::prelude::*;
use num_complex::Complex32;

use crate::blocks::filter::{LaneBandPasses, SvfCoefficients, SvfState, prewarp};
use crate::blocks::random::Random;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{LANES, Lanes, load_all, store_all};

/// Where its modes overlap, a plate's admittance is flat and real. One very broad band-pass, with this
/// centre, Q and weight, stands for that. It is level from about 450 Hz, where the recordings' decay begins
/// to quicken.
const PLATE_HZ: f32 = 2200.0;
const PLATE_Q: f32 = 0.2;
const PLATE_WEIGHT: f32 = 0.7;
/// The separate modes are spread evenly in pitch over this range. They give each partial its own decay and
/// its own beat.
const MODE_RANGE_HZ: Range<f32> = 170.0..2600.0;
/// This Q and this mean weight bring the mean real part of the admittance to about 1.
const MODE_Q: f32 = 16.0;
const MODE_WEIGHT: f32 = 0.9;
/// Each mode is moved at random by up to this fraction of the step to its neighbour. The amount was chosen,
/// not measured.
const MODE_JITTER: f32 = 0.4;
/// The seed fixes the modes' frequencies and weights, so that every instance has the same board.
const SEED: u64 = 2;

/// A mode's filter is linear in three values: its two states, at indices 0 and 1, and the force, at this
/// index.
const FORCE: usize = 2;

#[derive(Clone, Copy)]
struct Mode {
    coefficients: SvfCoefficients,
    weight: f32,
}

/// The board's velocity for a unit force, as a function of frequency.
pub(crate) struct Admittance {
    sample_rate: f32,
    /// The plate's broad band-pass comes first, and the separate modes follow.
    modes: [Mode; LANES],
}

impl Admittance {
    pub(crate) fn new(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        let modes = std::array::from_fn(|mode| {
            let place = (mode as f32 - 1.0 + MODE_JITTER * random.signed()) / (LANES - 2) as f32;
            let hz = MODE_RANGE_HZ.start * (MODE_RANGE_HZ.end / MODE_RANGE_HZ.start).powf(place);
            if mode == 0 {
                Mode {
                    coefficients: SvfCoefficients::new(PLATE_HZ, PLATE_Q, sample_rate),
                    weight: PLATE_WEIGHT,
                }
            } else {
                Mode {
                    coefficients: SvfCoefficients::new(hz, MODE_Q, sample_rate),
                    // The weights lie within half of their mean, either way.
                    weight: MODE_WEIGHT * (0.5 + random.unit()),
                }
            }
        });
        Self { sample_rate, modes }
    }

    pub(crate) fn at(&self, hz: f32) -> Complex32 {
        self.sum(&self.modes, hz)
    }

    /// Returns the admittance of the separate modes alone, without the plate's.
    pub(crate) fn separate_modes_at(&self, hz: f32) -> Complex32 {
        self.sum(&self.modes[1..], hz)
    }

    fn sum(&self, modes: &[Mode], hz: f32) -> Complex32 {
        let prewarped = prewarp(hz, self.sample_rate);
        modes.iter().map(|mode| mode.weight * mode.coefficients.band_response(prewarped)).sum()
    }

    /// Returns the modes' filters and weights, a mode to a lane. The plate's lane has a weight of 0.
    pub(crate) fn separate_modes(&self) -> (LaneBandPasses, Lanes) {
        let weight = |lane: usize| if lane == 0 { 0.0 } else { self.modes[lane].weight };
        (LaneBandPasses::new(|lane| self.modes[lane].coefficients), Lanes::from_fn(weight))
    }
}

/// What one mode's filter does when one of its states, or the force, is 1 and the other two are 0.
struct UnitResponse {
    /// The mode's velocity in that sample.
    velocity: f32,
    /// The filter's states after that sample.
    states: [f32; 2],
    /// The mode's velocity in the following sample, which has no force.
    next_velocity: f32,
}

/// The admittance as a running filter in state-space form, with a mode in each lane.
pub(crate) struct Soundboard {
    /// Each band-pass has two states. One sample later, each state is the sum of both states and the force,
    /// with these weights.
    transitions: [[Lanes; 3]; 2],
    /// Each state adds to the velocity one sample later with this weight, if there is no force in between.
    output_weights: [Lanes; 2],
    /// A unit force causes this velocity within the same sample.
    feedthrough: f32,
    /// A unit force causes this velocity one sample later.
    delayed_feedthrough: f32,
    states: [Lanes; 2],
    /// The velocity that the board would have at the coming sample with no force on it.
    free_velocity: f32,
}

impl Soundboard {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let modes = Admittance::new(sample_rate).modes;
        // Each weight is what the filter does with one state, or the force, set to 1 and the rest to 0.
        let probe = |mode: usize, input: usize| {
            let [first, second, force] = std::array::from_fn(|index| f32::from(index == input));
            let Mode { coefficients, weight } = &modes[mode];
            let mut filter = SvfState([first, second]);
            let velocity = weight * filter.split(coefficients, force).band;
            let states = filter.0;
            let next_velocity = weight * filter.split(coefficients, 0.0).band;
            UnitResponse { velocity, states, next_velocity }
        };
        Self {
            transitions: [0, 1].map(|state| {
                [0, 1, FORCE].map(|input| Lanes::from_fn(|mode| probe(mode, input).states[state]))
            }),
            output_weights: [0, 1].map(|state| Lanes::from_fn(|mode| probe(mode, state).next_velocity)),
            feedthrough: (0..LANES).map(|mode| probe(mode, FORCE).velocity).sum(),
            delayed_feedthrough: (0..LANES).map(|mode| probe(mode, FORCE).next_velocity).sum(),
            states: [Lanes::ZERO; 2],
            free_velocity: 0.0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.states = [Lanes::ZERO; 2];
        self.free_velocity = 0.0;
    }

    /// Turns the forces of the arriving waves into the bridge's velocities. `load` is the strings' summed
    /// impedance, which pushes back on the board as it moves.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, load: f32, samples: &mut [f32]) {
        let transitions = [load_all(simd, &self.transitions[0]), load_all(simd, &self.transitions[1])];
        let output_weights = load_all(simd, &self.output_weights);
        let mut states = load_all(simd, &self.states);
        let junction = (1.0 + 0.5 * load * self.feedthrough).recip();
        let mut free_velocity = self.free_velocity;
        let delayed_feedthrough = self.delayed_feedthrough;
        let feedthrough = self.feedthrough;
        for sample in samples {
            let force = junction * (*sample + SUBNORMAL_GUARD) - (0.5 * load * junction) * free_velocity;
            *sample = feedthrough * force + free_velocity;
            // The next free velocity comes from the old states, so that the slow sum over the lanes need not
            // wait for the force.
            let [first, second] = states;
            free_velocity = output_weights[0].mul_add(first, output_weights[1] * second).reduce_sum()
                + delayed_feedthrough * force;
            for (state, [from_first, from_second, from_force]) in states.iter_mut().zip(&transitions) {
                let unforced = from_first.mul_add(first, from_second.mul_add(second, SUBNORMAL_GUARD));
                *state = from_force.mul_add(force, unforced);
            }
        }
        store_all(&mut self.states, states);
        self.free_velocity = free_velocity;
    }
}
