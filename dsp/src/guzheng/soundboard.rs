//! The one soundboard that every string drives and feels.
//!
//! Its admittance is a sum of band-passes with positive weights, so its real part is never negative, and
//! the strings meet it in a lossless junction solved within the sample. It can therefore only take energy,
//! whatever the tuning and however many strings are on it.

use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;

use crate::filter::{Resonance, prewarp};
use crate::random::Random;
use crate::units::SUBNORMAL_GUARD;
use crate::vector::{LANES, Lanes};

/// Where its modes overlap, a plate's admittance is flat and real. One very broad band-pass stands for
/// that: the centre in Hz, the Q and the weight. It is level from about 450 Hz, where the recordings'
/// decay begins to quicken.
const PLATE: (f32, f32, f32) = (2200.0, 0.2, 0.7);
/// The separate modes, which give each partial its own decay and its own beat: the range in Hz, and a Q
/// and weight that bring the mean real part to about 1.
const MODE_RANGE: [f32; 2] = [170.0, 2600.0];
const MODE_Q: f32 = 16.0;
const MODE_WEIGHT: f32 = 0.9;
const SEED: u64 = 2;

pub struct Soundboard {
    sample_rate: f32,
    modes: [(Resonance, f32); LANES],
    g: Lanes,
    solved: Lanes,
    /// Each band-pass's weight times its damping.
    outlets: Lanes,
    /// The velocity that a unit force causes within the same sample.
    immediate: f32,
    states: [Lanes; 2],
}

impl Soundboard {
    pub fn prepare(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        let modes: [(Resonance, f32); LANES] = std::array::from_fn(|mode| {
            let place = (mode as f32 - 1.0 + 0.4 * random.signed()) / (LANES - 2) as f32;
            let hz = MODE_RANGE[0] * (MODE_RANGE[1] / MODE_RANGE[0]).powf(place);
            let (hz, q, weight) =
                if mode == 0 { PLATE } else { (hz, MODE_Q, MODE_WEIGHT * (0.5 + random.unit())) };
            (Resonance::new(hz, q, sample_rate), weight)
        });
        let g = Lanes::from_fn(|mode| modes[mode].0.g);
        let solved = Lanes::from_fn(|mode| modes[mode].0.solved);
        let outlets = Lanes::from_fn(|mode| modes[mode].0.damping * modes[mode].1);
        let immediate = (0..LANES).map(|mode| outlets[mode] * solved[mode] * g[mode]).sum();
        Self { sample_rate, modes, g, solved, outlets, immediate, states: [Lanes::ZERO; 2] }
    }

    pub fn reset(&mut self) {
        self.states = [Lanes::ZERO; 2];
    }

    pub fn admittance(&self, hz: f32) -> Complex32 {
        let prewarped = prewarp(hz, self.sample_rate);
        self.modes.iter().map(|(mode, weight)| weight * mode.band_response(prewarped)).sum()
    }

    /// Turns the forces of the arriving waves into the bridge's velocities. `load` is the strings' summed
    /// impedance, which pushes back on the board as it moves.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, load: f32, samples: &mut [f32]) {
        let (g, solved, outlets) = (self.g.load(simd), self.solved.load(simd), self.outlets.load(simd));
        let (mut first, mut second) = (self.states[0].load(simd), self.states[1].load(simd));
        let junction = (1.0 + 0.5 * load * self.immediate).recip();
        for sample in samples {
            let unforced = solved * (first - g * second);
            let velocity = junction * (self.immediate * *sample + (outlets * unforced).reduce_sum());
            let band = (solved * g).mul_add(*sample - 0.5 * load * velocity, unforced);
            first = band.mul_sub(2.0, first - SUBNORMAL_GUARD);
            second = (g * 2.0).mul_add(band, second);
            *sample = velocity;
        }
        self.states[0].store(first);
        self.states[1].store(second);
    }
}
