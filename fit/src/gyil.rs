//! Fits the Gyil to single strokes on two recorded balafons.

use std::ops::{Range, RangeInclusive};

use anyhow::Result;
use silkgourd_dsp::fitting::{self, GyilCalibration};

use crate::figure::{Figure, print_table, whole_range};
use crate::measures::{
    RATE, band_pass, distance, level, mean, median, mono, portrait, span, standard_deviation,
};
use crate::phrase::{click, treble};
use crate::recorded::{Recorded, by_instrument, range_of_means, select};
use crate::solver::Unknown::{Linear, Ratio};
use crate::solver::{Problem, Unknown};
use crate::{ScoreNote, play};

/// A portrait's time spans lie between these times, in seconds. See [`portrait`].
const PORTRAIT_TIMES: [f32; 6] = [0.0, 0.04, 0.1, 0.2, 0.35, 0.6];
/// Bars are compared a register at a time, so that one bar's own character counts neither for nor against it.
const REGISTERS: [RangeInclusive<u8>; 3] = [40..=56, 57..=68, 69..=86];
const ALL_KEYS: RangeInclusive<u8> = 40..=86;
/// The mallet's knock should stand this far over the treble that follows it. Balafon B has 10 dB, and two
/// further recorded instruments have 12 to 15.
const KNOCK_DB: RangeInclusive<f32> = 12.0..=15.0;

// Each tolerance is the error in dB that gives a residual of 1. They were chosen to weight the measures.

/// A portrait's cells get a wide tolerance, because they are many and far from independent.
const CELL_TOLERANCE: f32 = 3.0;
/// This applies to a measure's mean over one register.
const REGISTER_TOLERANCE: f32 = 1.0;
/// This applies to a statistic of all the bars.
const OVERALL_TOLERANCE: f32 = 0.08;

/// A stroke is rendered to the end of its portrait.
const STROKE_SECONDS: f32 = PORTRAIT_TIMES[PORTRAIT_TIMES.len() - 1];

// The bands and the times below must match those with which the recordings in `data/` were measured.

/// The overtones are measured in the octave above this frequency, over this time.
const OVERTONES_HZ: f32 = 1000.0;
const OVERTONES_SECONDS: Range<f32> = 0.0..0.25;
/// The fall is the change of level from the first of these spans to the second.
const FALL_EARLY_SECONDS: Range<f32> = 0.0..0.05;
const FALL_LATE_SECONDS: Range<f32> = 0.25..0.3;
/// The buzz is measured in the octave above this frequency, over this time.
const BUZZ_HZ: f32 = 4000.0;
const BUZZ_SECONDS: Range<f32> = 0.04..0.3;

/// The measures of one of our strokes, all in dB.
struct Stroke {
    key: u8,
    portrait: Vec<f32>,
    knock: f32,
    /// This is the level of the overtones' octave, relative to the whole sound.
    overtones: f32,
    /// This is the change of level as the stroke decays, and so is negative.
    fall: f32,
    /// This is the level of the buzz's octave, relative to the whole sound.
    buzz: f32,
}

impl Stroke {
    fn measure(key: u8, calibration: &'static GyilCalibration) -> Self {
        let sound = mono(&play(fitting::gyil(RATE, calibration), &[ScoreNote::single(key)], STROKE_SECONDS));
        let octave_level = |low: f32, seconds: Range<f32>| {
            let octave: Vec<f32> = band_pass(&sound, [[low, 2.0 * low]]).map(|[sample]| sample).collect();
            level(span(&octave, seconds.clone())) - level(span(&sound, seconds))
        };
        Self {
            key,
            portrait: portrait(&sound, &PORTRAIT_TIMES),
            knock: click(&treble(&sound), 0.0),
            overtones: octave_level(OVERTONES_HZ, OVERTONES_SECONDS),
            fall: level(span(&sound, FALL_LATE_SECONDS)) - level(span(&sound, FALL_EARLY_SECONDS)),
            buzz: octave_level(BUZZ_HZ, BUZZ_SECONDS),
        }
    }
}

/// The recorded strokes of each instrument, and one stroke of ours on the key nearest to each of them.
struct Comparison<'a> {
    ours: Vec<Stroke>,
    instruments: Vec<Vec<&'a Recorded>>,
}

impl<'a> Comparison<'a> {
    fn new(recorded: Vec<&'a Recorded>, calibration: &'static GyilCalibration) -> Self {
        let instruments = by_instrument(recorded);
        let ours =
            instruments.iter().flatten().map(|note| Stroke::measure(note.key(), calibration)).collect();
        Self { ours, instruments }
    }

    fn values(&self, keys: &RangeInclusive<u8>, measure: impl Fn(&Stroke) -> f32) -> Vec<f32> {
        self.ours.iter().filter(|stroke| keys.contains(&stroke.key)).map(measure).collect()
    }

    /// Returns a figure for each cell of each register's mean portrait.
    fn portrait_cells(&self) -> Vec<Figure> {
        let figure = |keys: &RangeInclusive<u8>, cell: usize| Figure {
            name: "portrait".to_owned(),
            ours: mean(&self.values(keys, |stroke| stroke.portrait[cell])),
            real: range_of_means(&self.instruments, keys, |note| note.numbers("portrait")[cell]),
            tolerance: CELL_TOLERANCE,
        };
        let cells = 0..self.ours[0].portrait.len();
        REGISTERS.iter().flat_map(|keys| cells.clone().map(move |cell| figure(keys, cell))).collect()
    }

    /// Returns the figures of all the measures but the portraits.
    fn figures(&self) -> Vec<Figure> {
        let figure = |name: String, ours, real| Figure { name, ours, real, tolerance: OVERALL_TOLERANCE };
        let each_instrument = |name: &str, statistic: fn(&[f32]) -> f32| {
            let values =
                |notes: &Vec<&Recorded>| notes.iter().map(|note| note.number(name)).collect::<Vec<_>>();
            whole_range(self.instruments.iter().map(|notes| statistic(&values(notes))))
        };
        let buzz_spread = standard_deviation(&self.values(&ALL_KEYS, |stroke| stroke.buzz));
        let mut figures = vec![
            figure("knock".to_owned(), mean(&self.values(&ALL_KEYS, |stroke| stroke.knock)), KNOCK_DB),
            figure(
                "buzz, from bar to bar".to_owned(),
                buzz_spread,
                each_instrument("buzz", standard_deviation),
            ),
        ];
        let mut add = |name: &str, measure: fn(&Stroke) -> f32| {
            figures.push(figure(
                name.to_owned(),
                median(&self.values(&ALL_KEYS, measure)),
                each_instrument(name, median),
            ));
            for keys in &REGISTERS {
                let real = range_of_means(&self.instruments, keys, |note| note.number(name));
                let name = format!("{name}, keys {} to {}", keys.start(), keys.end());
                let ours = mean(&self.values(keys, measure));
                figures.push(Figure { name, ours, real, tolerance: REGISTER_TOLERANCE });
            }
        };
        add("overtones", |stroke| stroke.overtones);
        add("fall", |stroke| stroke.fall);
        add("buzz", |stroke| stroke.buzz);
        figures
    }

    /// Returns the mean distance in dB of our portraits from the recorded ones, bar by bar.
    fn distance(&self) -> f32 {
        let pairs = self.ours.iter().zip(self.instruments.iter().flatten());
        mean(
            &pairs
                .map(|(ours, real)| distance(&ours.portrait, &real.numbers("portrait")))
                .collect::<Vec<_>>(),
        )
    }
}

pub(crate) struct GyilFit(Vec<Recorded>);

impl GyilFit {
    pub(crate) fn new() -> Result<Self> {
        Recorded::all(include_str!("../data/balafon.json")).map(Self)
    }
}

impl Problem for GyilFit {
    type Calibration = GyilCalibration;
    const START: GyilCalibration = GyilCalibration {
        decay: 6.9,
        decay_power: 0.75,
        overtone_decay_power: 0.8,
        overtone_centre: 1500.0,
        overtone_level: 6.5,
        overtone_falloff: 8.0,
        overtone_slope: -6.0,
        mallet_corner: 2500.0,
        mallet_power: 0.0,
        knock_level: -22.5,
        knock_decay: 30.0,
        knock_corner: 760.0,
        knock_slope: 0.0,
        tick_level: 2.5,
        tick_decay: 230.0,
        tick_corner: 1480.0,
        sensitivity: 24.0,
        membrane_level: 30.0,
        silk_scatter: 9.5,
        silk_slope: 1.5,
    };

    fn unknowns(calibration: &mut GyilCalibration) -> Vec<Unknown<'_>> {
        vec![
            Ratio(&mut calibration.decay, 0.03),
            Linear(&mut calibration.decay_power, 0.01),
            Linear(&mut calibration.overtone_decay_power, 0.02),
            Ratio(&mut calibration.overtone_centre, 0.05),
            Linear(&mut calibration.overtone_level, 1.0),
            Ratio(&mut calibration.overtone_falloff, 0.1),
            Linear(&mut calibration.overtone_slope, 0.5),
            Ratio(&mut calibration.mallet_corner, 0.3),
            Linear(&mut calibration.mallet_power, 0.1),
            Linear(&mut calibration.knock_level, 2.0),
            Ratio(&mut calibration.knock_decay, 0.3),
            Ratio(&mut calibration.knock_corner, 0.3),
            Linear(&mut calibration.knock_slope, 2.0),
            Linear(&mut calibration.tick_level, 3.0),
            Ratio(&mut calibration.tick_decay, 0.5),
            Ratio(&mut calibration.tick_corner, 0.3),
            Linear(&mut calibration.sensitivity, 0.5),
            Ratio(&mut calibration.membrane_level, 0.05),
            Ratio(&mut calibration.silk_scatter, 0.05),
            Linear(&mut calibration.silk_slope, 0.5),
        ]
    }

    fn residuals(&self, calibration: &'static GyilCalibration) -> Vec<f32> {
        let bars = Comparison::new(select(&self.0, false), calibration);
        bars.portrait_cells().iter().chain(&bars.figures()).map(Figure::residual).collect()
    }

    fn report(&self, calibration: &'static GyilCalibration) {
        for (title, left_out) in [("The bars in the fit, in dB:", false), ("The bars left out:", true)] {
            let bars = Comparison::new(select(&self.0, left_out), calibration);
            print_table(title, &bars.figures());
            println!("  The mean portrait distance is {:.2} dB.", bars.distance());
        }
    }
}
