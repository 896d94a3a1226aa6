//! How the built-in body radiates the force on its bridges.
//!
//! It rings with the soundboard's own modes. They are added in phase to the plate's direct sound, so they
//! lift some partials by a few dB and can never cancel one, at any pitch. A smooth curve does the rest.

use fearless_simd::{f32x16, prelude::*};

use super::Admittance;
use crate::blocks::filter::block::{BlockFilter, BlockState, Section};
use crate::blocks::filter::equaliser::Equaliser;
use crate::blocks::units::gain_from_db;
use crate::guzheng::calibration::Calibration;

/// The equaliser's lowest bell lies here. The calibration gives a gain for it and for each octave above.
const LOWEST_BELL_HZ: f32 = 140.0;
/// A mode with an admittance of 1 peaks at this gain, relative to the direct sound. Neighbouring keys then
/// differ by up to 3 dB.
const MODE_RADIATION: f32 = 0.4;

pub(crate) struct Radiation {
    board: Admittance,
    modes: BlockFilter<2>,
    /// The equaliser gives the body's smooth overall response.
    equaliser: Equaliser,
    gain: f32,
    /// Each filter has a state for the left side and one for the right.
    mode_states: BlockState<2, 2>,
    equaliser_states: BlockState<1, 2>,
}

impl Radiation {
    pub(crate) fn prepare(calibration: &Calibration, sample_rate: f32) -> Self {
        let board = Admittance::new(sample_rate);
        let radiated = |mode: Section| Section { band_gain: MODE_RADIATION * mode.band_gain, ..mode };
        let modes = BlockFilter::new(&Vec::from_iter(board.separate_modes().map(radiated)), 1.0);
        let Calibration { radiation_corner, radiation_bells, radiation_level, .. } = calibration;
        Self {
            board,
            modes,
            mode_states: Default::default(),
            equaliser_states: Default::default(),
            equaliser: Equaliser::prepare(*radiation_corner, LOWEST_BELL_HZ, radiation_bells, sample_rate),
            gain: gain_from_db(*radiation_level),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.mode_states = Default::default();
        self.equaliser_states = Default::default();
    }

    /// Silences the body, and aligns it with a stream that is already `samples` into a run.
    pub(crate) fn start_within_run(&mut self, samples: usize) {
        self.mode_states = BlockState::within_run(samples);
        self.equaliser_states = BlockState::within_run(samples);
    }

    /// Returns the magnitude of the whole body's frequency response at `hz`.
    pub(crate) fn gain_at(&self, hz: f32) -> f32 {
        self.gain
            * self.equaliser.gain_at(hz)
            * (1.0 + MODE_RADIATION * self.board.separate_modes_at(hz)).norm()
    }

    /// Processes the first `length` samples of a run.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, forces: [f32x16<S>; 2], length: usize) -> [f32x16<S>; 2] {
        let [left, right] = self.modes.process(&mut self.mode_states, forces, length);
        self.equaliser.filter.process(
            &mut self.equaliser_states,
            [left * self.gain, right * self.gain],
            length,
        )
    }
}
