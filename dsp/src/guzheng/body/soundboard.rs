//! The one soundboard that every string drives and feels.
//!
//! Its admittance is a sum of band-passes with positive weights, so its real part is never negative, and
//! the strings meet it in a lossless junction solved within the sample. It can therefore only take energy,
//! whatever the tuning and however many strings are on it.

use fearless_simd::prelude::*;
use num_complex::Complex32;

use crate::blocks::filter::{LaneBands, SvfCoefficients, TwoPole, prewarp};
use crate::blocks::random::Random;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{LANES, Lanes, load_all, store_all};

/// Where its modes overlap, a plate's admittance is flat and real. One very broad band-pass stands for
/// that. It is level from about 450 Hz, where the recordings'
/// decay begins to quicken.
const PLATE_HZ: f32 = 2200.0;
const PLATE_Q: f32 = 0.2;
const PLATE_WEIGHT: f32 = 0.7;
/// The separate modes, which give each partial its own decay and its own beat: the range in Hz, and a Q
/// and weight that bring the mean real part to about 1.
const MODE_RANGE: [f32; 2] = [170.0, 2600.0];
const MODE_Q: f32 = 16.0;
const MODE_WEIGHT: f32 = 0.9;
const SEED: u64 = 2;

#[derive(Clone, Copy)]
struct Mode {
    resonance: SvfCoefficients,
    weight: f32,
}

/// The board's velocity for a unit force.
pub(crate) struct Admittance {
    sample_rate: f32,
    /// The plate first.
    modes: [Mode; LANES],
}

impl Admittance {
    pub(crate) fn new(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        let modes = std::array::from_fn(|mode| {
            let place = (mode as f32 - 1.0 + 0.4 * random.signed()) / (LANES - 2) as f32;
            let hz = MODE_RANGE[0] * (MODE_RANGE[1] / MODE_RANGE[0]).powf(place);
            if mode == 0 {
                Mode { resonance: SvfCoefficients::new(PLATE_HZ, PLATE_Q, sample_rate), weight: PLATE_WEIGHT }
            } else {
                Mode {
                    resonance: SvfCoefficients::new(hz, MODE_Q, sample_rate),
                    weight: MODE_WEIGHT * (0.5 + random.unit()),
                }
            }
        });
        Self { sample_rate, modes }
    }

    pub(crate) fn at(&self, hz: f32) -> Complex32 {
        self.sum(&self.modes, hz)
    }

    /// The fraction of it that is not the plate's.
    pub(crate) fn of_separate_modes(&self, hz: f32) -> Complex32 {
        self.sum(&self.modes[1..], hz)
    }

    fn sum(&self, modes: &[Mode], hz: f32) -> Complex32 {
        let prewarped = prewarp(hz, self.sample_rate);
        modes.iter().map(|mode| mode.weight * mode.resonance.band_response(prewarped)).sum()
    }

    /// Their filters and weights. The plate's lane has none.
    pub(crate) fn separate_modes(&self) -> (LaneBands, Lanes) {
        let weight = |lane: usize| if lane == 0 { 0.0 } else { self.modes[lane].weight };
        (LaneBands::new(|lane| self.modes[lane].resonance), Lanes::from_fn(weight))
    }
}

pub(crate) struct Soundboard {
    /// Each band-pass has two states. One sample on, each is a weighted sum of both and of the force.
    steps: [[Lanes; 3]; 2],
    /// What each state adds to the velocity one sample later, if there is no force in between.
    outlets: [Lanes; 2],
    /// The velocity that a unit force causes within the same sample, and one sample later.
    immediate: f32,
    next: f32,
    states: [Lanes; 2],
    /// The velocity that the board would have at the coming sample with no force on it.
    coasting: f32,
}

impl Soundboard {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let modes = Admittance::new(sample_rate).modes;
        // Each weight is what the filter does with one state, or the force, set to 1 and the rest to 0.
        let probe = |mode: usize, cause: usize| {
            let [first, second, force] = std::array::from_fn(|index| f32::from(index == cause));
            let Mode { resonance, weight } = &modes[mode];
            let mut filter = TwoPole([first, second]);
            let now = weight * filter.split(resonance, force).band;
            (now, filter.0, weight * filter.split(resonance, 0.0).band)
        };
        Self {
            steps: [0, 1]
                .map(|state| [0, 1, 2].map(|cause| Lanes::from_fn(|mode| probe(mode, cause).1[state]))),
            outlets: [0, 1].map(|state| Lanes::from_fn(|mode| probe(mode, state).2)),
            immediate: (0..LANES).map(|mode| probe(mode, 2).0).sum(),
            next: (0..LANES).map(|mode| probe(mode, 2).2).sum(),
            states: [Lanes::ZERO; 2],
            coasting: 0.0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.states = [Lanes::ZERO; 2];
        self.coasting = 0.0;
    }

    /// Turns the forces of the arriving waves into the bridge's velocities. `load` is the strings' summed
    /// impedance, which pushes back on the board as it moves.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, load: f32, samples: &mut [f32]) {
        let steps = [load_all(simd, &self.steps[0]), load_all(simd, &self.steps[1])];
        let outlets = load_all(simd, &self.outlets);
        let mut states = load_all(simd, &self.states);
        let junction = (1.0 + 0.5 * load * self.immediate).recip();
        let mut coasting = self.coasting;
        let next = self.next;
        let immediate = self.immediate;
        for sample in samples {
            let force = junction * (*sample + SUBNORMAL_GUARD) - (0.5 * load * junction) * coasting;
            *sample = immediate * force + coasting;
            // Taken from the old states, so that the slow sum over the lanes need not wait for the force.
            let [first, second] = states;
            coasting = outlets[0].mul_add(first, outlets[1] * second).reduce_sum() + next * force;
            for (state, step) in states.iter_mut().zip(&steps) {
                *state =
                    step[2].mul_add(force, step[0].mul_add(first, step[1].mul_add(second, SUBNORMAL_GUARD)));
            }
        }
        store_all(&mut self.states, states);
        self.coasting = coasting;
    }
}
