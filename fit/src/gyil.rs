//! What the Gyil is fitted to: single strokes on two recorded balafons.

use anyhow::Result;
use silkgourd_dsp::fitting::{self, GyilCalibration};

use crate::measures::{RATE, portrait};
use crate::recorded::{Recorded, keys_of, report_distances};
use crate::solver::Unknown::{Linear, Ratio};
use crate::solver::{Problem, Unknown};
use crate::{Note, play};

/// The edges of a portrait's spans, in seconds.
const TIMES: [f32; 6] = [0.0, 0.04, 0.1, 0.2, 0.35, 0.6];
/// The miss that counts as 1, in dB. A portrait's cells are many, and far from independent.
const CELL_TOLERANCE: f32 = 20.0;

pub(crate) struct GyilFit(Vec<Recorded>);

impl GyilFit {
    pub(crate) fn new() -> Result<Self> {
        Recorded::all(include_str!("../data/balafon.json")).map(Self)
    }
}

fn stroke(key: u8, calibration: &'static GyilCalibration) -> Vec<f32> {
    portrait(&play(fitting::gyil(RATE, calibration), &[Note::single(key)], 0.6), &TIMES)
}

impl Problem for GyilFit {
    type Calibration = GyilCalibration;
    const START: GyilCalibration = GyilCalibration {
        decay: 4.31,
        decay_power: 0.831,
        overtone_decay_power: 1.1,
        overtone_drop: 14.1,
        overtone_slope: -2.0,
        mallet_corner: 2050.0,
        mallet_power: 0.00575,
        knock_level: -20.6,
        knock_decay: 31.9,
        knock_corner: 841.0,
        sensitivity: 20.0,
        membrane_level: 32.3,
    };

    fn unknowns(calibration: &mut GyilCalibration) -> Vec<Unknown<'_>> {
        vec![
            Ratio(&mut calibration.decay, 0.15),
            Linear(&mut calibration.decay_power, 0.1),
            Linear(&mut calibration.overtone_decay_power, 0.1),
            Linear(&mut calibration.overtone_drop, 2.0),
            Linear(&mut calibration.overtone_slope, 1.0),
            Ratio(&mut calibration.mallet_corner, 0.3),
            Linear(&mut calibration.mallet_power, 0.1),
            Linear(&mut calibration.knock_level, 2.0),
            Ratio(&mut calibration.knock_decay, 0.3),
            Ratio(&mut calibration.knock_corner, 0.3),
            Linear(&mut calibration.sensitivity, 1.0),
            Ratio(&mut calibration.membrane_level, 0.2),
        ]
    }

    fn residuals(&self, calibration: &'static GyilCalibration) -> Vec<f32> {
        let keys = keys_of(&self.0);
        let fitted = self.0.iter().filter(|note| !note.is_left_out(&keys));
        let cells =
            fitted.flat_map(|note| stroke(note.key(), calibration).into_iter().zip(note.numbers("portrait")));
        cells.map(|(ours, real)| (ours - real) / CELL_TOLERANCE).collect()
    }

    fn report(&self, calibration: &'static GyilCalibration) {
        report_distances(&self.0, |key| stroke(key, calibration));
    }
}
