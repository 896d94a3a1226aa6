//! What the Gyil is fitted to: single strokes on two recorded balafons.

use anyhow::Result;
use silkgourd_dsp::fitting::{self, GyilCalibration};

use crate::measures::{RATE, mean, portrait};
use crate::phrase::{click, treble};
use crate::recorded::{Recorded, keys_of, report_distances};
use crate::solver::Unknown::{Linear, Ratio};
use crate::solver::{Problem, Unknown};
use crate::{Note, play};

/// The edges of a portrait's spans, in seconds.
const TIMES: [f32; 6] = [0.0, 0.04, 0.1, 0.2, 0.35, 0.6];
/// The miss that counts as 1, in dB. A portrait's cells are many, and far from independent.
const CELL_TOLERANCE: f32 = 20.0;
/// How far the knock stands over the treble that follows it, in dB, and the miss of the strokes' mean that counts as
/// 1. Balafon B has 10 dB, and two further recorded instruments have 12 to 15.
const KNOCK: f32 = 13.0;
const KNOCK_TOLERANCE: f32 = 0.3;

pub(crate) struct GyilFit(Vec<Recorded>);

impl GyilFit {
    pub(crate) fn new() -> Result<Self> {
        Recorded::all(include_str!("../data/balafon.json")).map(Self)
    }
}

/// The portrait and the knock of a stroke.
fn stroke(key: u8, calibration: &'static GyilCalibration) -> (Vec<f32>, f32) {
    let sound = play(fitting::gyil(RATE, calibration), &[Note::single(key)], 0.6);
    (portrait(&sound, &TIMES), click(&treble(&sound), 0.0))
}

impl Problem for GyilFit {
    type Calibration = GyilCalibration;
    const START: GyilCalibration = GyilCalibration {
        decay: 3.97,
        decay_power: 0.818,
        overtone_decay_power: 1.11,
        overtone_drop: 14.7,
        overtone_slope: -2.26,
        mallet_corner: 2170.0,
        mallet_power: 0.00497,
        knock_level: -21.0,
        knock_decay: 27.6,
        knock_corner: 808.0,
        knock_slope: 2.0,
        tick_level: 3.28,
        tick_decay: 190.0,
        tick_corner: 1550.0,
        sensitivity: 20.3,
        membrane_level: 35.6,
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
            Linear(&mut calibration.knock_slope, 2.0),
            Linear(&mut calibration.tick_level, 3.0),
            Ratio(&mut calibration.tick_decay, 0.5),
            Ratio(&mut calibration.tick_corner, 0.3),
            Linear(&mut calibration.sensitivity, 1.0),
            Ratio(&mut calibration.membrane_level, 0.2),
        ]
    }

    fn residuals(&self, calibration: &'static GyilCalibration) -> Vec<f32> {
        let keys = keys_of(&self.0);
        let fitted = self.0.iter().filter(|note| !note.is_left_out(&keys));
        let (portraits, knocks): (Vec<_>, Vec<_>) =
            fitted.clone().map(|note| stroke(note.key(), calibration)).unzip();
        let cells = portraits.into_iter().flatten().zip(fitted.flat_map(|note| note.numbers("portrait")));
        let knock = (mean(&knocks) - KNOCK) / KNOCK_TOLERANCE;
        cells.map(|(ours, real)| (ours - real) / CELL_TOLERANCE).chain([knock]).collect()
    }

    fn report(&self, calibration: &'static GyilCalibration) {
        report_distances(&self.0, |key| stroke(key, calibration).0);
        let knocks: Vec<f32> = self.0.iter().map(|note| stroke(note.key(), calibration).1).collect();
        println!("The knock over the treble that follows: {:.1} dB", mean(&knocks));
    }
}
