//! How the built-in body radiates the force on its bridges.
//!
//! It rings with the soundboard's own modes. They are added in phase to the plate's direct sound, so they
//! lift some partials by a few dB and can never cancel one, at any pitch. A smooth curve does the rest.

use fearless_simd::{f32x16, prelude::*};

use super::Admittance;
use crate::blocks::equaliser::Equaliser;
use crate::blocks::filter::LaneBandPasses;
use crate::blocks::units::gain_from_db;
use crate::blocks::vector::{Lanes, RUN, load_all, store_all, sum_each};
use crate::guzheng::calibration::Calibration;

/// The equaliser's lowest bell lies here. The calibration gives a gain for it and for each octave above.
const LOWEST_BELL_HZ: f32 = 140.0;
/// A mode with an admittance of 1 peaks at this gain, relative to the direct sound. Neighbouring keys then
/// differ by up to 3 dB.
const MODE_RADIATION: f32 = 0.4;

pub(crate) struct Radiation {
    board: Admittance,
    modes: LaneBandPasses,
    weights: Lanes,
    /// The states of the mode filters, for the left side and for the right.
    states: [[Lanes; 2]; 2],
    /// The equaliser gives the body's smooth overall response.
    equaliser: Equaliser,
    gain: f32,
}

impl Radiation {
    pub(crate) fn prepare(calibration: &Calibration, sample_rate: f32) -> Self {
        let board = Admittance::new(sample_rate);
        let (modes, weights) = board.separate_modes();
        let Calibration { radiation_corner, radiation_bells, radiation_level, .. } = calibration;
        Self {
            board,
            modes,
            weights: Lanes(weights.map(|weight| MODE_RADIATION * weight)),
            states: Default::default(),
            equaliser: Equaliser::prepare(*radiation_corner, LOWEST_BELL_HZ, radiation_bells, sample_rate),
            gain: gain_from_db(*radiation_level),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.states = Default::default();
        self.equaliser.reset();
    }

    /// Returns the magnitude of the whole body's frequency response at `hz`.
    pub(crate) fn gain_at(&self, hz: f32) -> f32 {
        self.gain
            * self.equaliser.gain_at(hz)
            * (1.0 + MODE_RADIATION * self.board.separate_modes_at(hz)).norm()
    }

    /// Processes the first `length` samples of a run.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        forces: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let mut states = [load_all(simd, &self.states[0]), load_all(simd, &self.states[1])];
        let mut rows = [[f32x16::splat(simd, 0.0); RUN]; 2];
        for sample in 0..length.min(RUN) {
            for side in 0..2 {
                let ring = self.modes.step(&mut states[side], f32x16::splat(simd, forces[side][sample]));
                rows[side][sample] = ring * self.weights.load(simd);
            }
        }
        let mut sides = forces;
        for side in 0..2 {
            store_all(&mut self.states[side], states[side]);
            sides[side] = (forces[side] + sum_each(&rows[side])) * self.gain;
        }
        self.equaliser.process(sides, length)
    }
}
