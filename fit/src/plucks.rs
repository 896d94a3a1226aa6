//! Single plucks of the Guzheng's open strings, beside those of two recorded instruments.
//!
//! Strings are compared a register at a time. One string's own peaks and dips then count neither for nor
//! against it.

use std::ops::{Range, RangeInclusive};

use realfft::RealFftPlanner;
use silkgourd_dsp::Playable;
use silkgourd_dsp::fitting::{self, GuzhengCalibration};
use silkgourd_dsp::guzheng::GuzhengPatch;

use crate::character::{self, HISS_KEYS, RAGGED_KEYS};
use crate::figure::{Figure, whole_range};
use crate::measures::{
    BANDS, RATE, band_edge, band_pass, db, distance, hz, interquartile_mean, level, mean, mono, portrait,
    span,
};
use crate::partials::{Partial, partials_and_halo};
use crate::recorded::{Recorded, by_instrument, range_of_means};
use crate::{ScoreNote, play};

/// A portrait's time spans lie between these times, in seconds. See [`portrait`].
const PORTRAIT_TIMES: [f32; 7] = [0.0, 0.03, 0.1, 0.25, 0.5, 1.0, 1.8];
const REGISTERS: [RangeInclusive<u8>; 4] = [38..=49, 50..=61, 62..=73, 74..=86];
/// Under these keys the partials leave too little room for a floor portrait.
const FLOOR_REGISTERS: [RangeInclusive<u8>; 3] = [57..=66, 67..=76, 77..=86];
/// Above these keys a string has too few partials for [`character::sweep`].
const SWEEP_KEYS: RangeInclusive<u8> = 38..=71;
/// Decay times are pooled in the octaves above these frequencies in Hz.
const T60_OCTAVES: [f32; 5] = [250.0, 500.0, 1000.0, 2000.0, 4000.0];
/// A pluck is rendered for this long, which covers its portrait.
const PLUCK_SECONDS: f32 = 1.82;
/// A pluck with no room is rendered for this long, which covers the beats that [`character::sweep`] compares.
const DRY_PLUCK_SECONDS: f32 = 0.9;

/// A dry pluck should be this loud over the span below. Music is then as loud as in the earlier releases,
/// which projects rely on.
const TARGET_LOUDNESS_DB: f32 = -33.3;
const LOUDNESS_SECONDS: Range<f32> = 0.05..0.45;
/// From this key up, a recorded fundamental seldom lies further under the loudest partial than the level
/// below.
const LOWEST_STRONG_KEY: u8 = 62;
const WEAKEST_FUNDAMENTAL_DB: f32 = -3.0;

/// A portrait distance up to this counts as no error. The two recorded instruments are 9 dB apart, and their
/// mean is 4.5 dB from each, so a much lower distance is the mark of an average.
const ACCEPTED_DISTANCE_DB: f32 = 7.6;

// Each tolerance is the error that gives a residual of 1, in dB unless its comment says otherwise. They are
// choices, which weight the measures.

/// A portrait's cells get a wide tolerance, because they are many and far from independent.
const CELL_TOLERANCE: f32 = 3.0;
const DISTANCE_TOLERANCE: f32 = 0.03;
const LOUDNESS_TOLERANCE: f32 = 0.7;
const FUNDAMENTAL_TOLERANCE: f32 = 0.5;
const HALO_TOLERANCE: f32 = 0.7;
const HALO_FALL_TOLERANCE: f32 = 0.3;
const BEATING_TOLERANCE: f32 = 0.25;
/// Beat speed is in dB a second.
const BEAT_SPEED_TOLERANCE: f32 = 5.0;
const HISS_TOLERANCE: f32 = 0.4;
const RAGGED_TOLERANCE: f32 = 0.15;
/// Sweep is a correlation, and has no unit.
const SWEEP_TOLERANCE: f32 = 0.02;
/// T60 is compared by its base-2 logarithm, so 1 would be a factor of two.
const T60_TOLERANCE: f32 = 0.15;

/// The measures of one of our plucks.
pub(crate) struct Pluck {
    key: u8,
    // The next four are measured with the default room, since the recordings have their rooms too.
    portrait: Vec<f32>,
    floor: Vec<f32>,
    partials: Vec<Partial>,
    halo: f32,
    // The rest are measured with no room, which could fake raggedness.
    dry_partials: Vec<Partial>,
    ragged: f32,
    hiss: f32,
    loudness: f32,
}

impl Pluck {
    /// Plucks `key` with Humanize at 0, and measures it.
    fn measure(key: u8, calibration: &'static GuzhengCalibration, planner: &mut RealFftPlanner<f32>) -> Self {
        let pluck = |room: f32, seconds: f32| {
            let mut patch = GuzhengPatch::default();
            patch.humanize = 0.0;
            patch.room = room;
            let mut guzheng = fitting::guzheng(RATE, calibration);
            guzheng.set_patch(&patch);
            mono(&play(guzheng, &[ScoreNote::single(key)], seconds))
        };
        let sound = pluck(GuzhengPatch::default().room, PLUCK_SECONDS);
        let dry = pluck(0.0, DRY_PLUCK_SECONDS);
        let (partials, halo) = partials_and_halo(&sound, key, planner);
        Self {
            key,
            portrait: portrait(&sound, &PORTRAIT_TIMES),
            floor: character::floor_portrait(&sound, key, planner),
            partials,
            halo,
            dry_partials: partials_and_halo(&dry, key, planner).0,
            ragged: character::ragged(&character::partial_levels(&dry, 0.0, key, planner)),
            hiss: character::hiss(&dry, 0.0, planner),
            loudness: loudness(span(&dry, LOUDNESS_SECONDS)),
        }
    }

    fn mean_of_first_six(&self, measure: fn(&Partial) -> f32) -> f32 {
        mean(&self.partials[..6].iter().map(measure).collect::<Vec<_>>())
    }

    /// Returns two residuals: for missing the target loudness, and for a fundamental that is too weak.
    pub(crate) fn evenness_residuals(&self) -> [f32; 2] {
        let loudest = self.dry_partials[..6].iter().map(|partial| partial.db).fold(f32::MIN, f32::max);
        let weakness = (self.dry_partials[0].db - loudest - WEAKEST_FUNDAMENTAL_DB).min(0.0);
        let weakness = if self.key >= LOWEST_STRONG_KEY { weakness } else { 0.0 };
        [(self.loudness - TARGET_LOUDNESS_DB) / LOUDNESS_TOLERANCE, weakness / FUNDAMENTAL_TOLERANCE]
    }
}

/// Returns the level in dB with an approximate K-weighting: 4 dB more above 1.7 kHz.
fn loudness(sound: &[f32]) -> f32 {
    const SHELF_HZ: Range<f32> = 1700.0..20_000.0;
    /// Adding this much of the treble's power multiplies that power by 2.5, which is 4 dB.
    const ADDED_TREBLE_POWER: f32 = 1.5;
    let treble: Vec<f32> =
        band_pass(sound, [[SHELF_HZ.start, SHELF_HZ.end]]).map(|[sample]| sample).collect();
    db(10_f32.powf(0.1 * level(sound)) + ADDED_TREBLE_POWER * 10_f32.powf(0.1 * level(&treble)))
}

/// Our plucks, and the same keys on each recorded instrument.
pub(crate) struct Comparison<'a> {
    pub ours: Vec<Pluck>,
    instruments: Vec<Vec<&'a Recorded>>,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(recorded: Vec<&'a Recorded>, calibration: &'static GuzhengCalibration) -> Self {
        let planner = &mut RealFftPlanner::new();
        let instruments = by_instrument(recorded);
        let ours =
            instruments[0].iter().map(|note| Pluck::measure(note.key(), calibration, planner)).collect();
        Self { ours, instruments }
    }

    /// Compares our mean of a measure over `keys` with the recorded instruments' means.
    fn pooled(
        &self,
        name: &str,
        keys: &RangeInclusive<u8>,
        ours: impl Fn(&Pluck) -> f32,
        real: impl Fn(&Recorded) -> f32,
        tolerance: f32,
    ) -> Figure {
        let ours: Vec<f32> = self.ours.iter().filter(|pluck| keys.contains(&pluck.key)).map(ours).collect();
        Figure {
            name: format!("{name}, keys {} to {}", keys.start(), keys.end()),
            ours: mean(&ours),
            real: range_of_means(&self.instruments, keys, real),
            tolerance,
        }
    }

    /// Returns a figure for each cell of each register's mean portrait and mean floor portrait.
    pub(crate) fn portrait_cells(&self) -> Vec<Figure> {
        let portraits =
            REGISTERS.iter().flat_map(|keys| self.cells("portrait", keys, 0..BANDS, |pluck| &pluck.portrait));
        let floors = FLOOR_REGISTERS
            .iter()
            .flat_map(|keys| self.cells("floor", keys, character::FLOOR_BANDS, |pluck| &pluck.floor));
        portraits.chain(floors).collect()
    }

    /// Bands under the register's fundamentals are left out. The recorded notes seem to have been high-passed
    /// one by one: the rumble behind guzheng A's treble notes is 18 dB weaker than behind its middle ones.
    fn cells(
        &self,
        name: &str,
        keys: &RangeInclusive<u8>,
        bands: Range<usize>,
        ours: fn(&Pluck) -> &[f32],
    ) -> Vec<Figure> {
        let cells = ours(&self.ours[0]).len();
        let band_of = |cell: usize| bands.start + cell * bands.len() / cells;
        let compared = (0..cells).filter(|&cell| band_edge(band_of(cell)) >= hz(*keys.start()));
        let figure = |cell: usize| {
            self.pooled(
                name,
                keys,
                |pluck| ours(pluck)[cell],
                |note| note.numbers(name)[cell],
                CELL_TOLERANCE,
            )
        };
        compared.map(figure).collect()
    }

    /// Returns the mean distance of our portraits from the recorded ones, string by string.
    fn distance(&self) -> Figure {
        let pairs = self.instruments.iter().flat_map(|notes| notes.iter().zip(&self.ours));
        let distances: Vec<f32> =
            pairs.map(|(note, pluck)| distance(&pluck.portrait, &note.numbers("portrait"))).collect();
        Figure {
            name: "portrait distance".to_owned(),
            ours: mean(&distances),
            real: 0.0..=ACCEPTED_DISTANCE_DB,
            tolerance: DISTANCE_TOLERANCE,
        }
    }

    /// Returns the figures of all the measures but the portraits' cells.
    pub(crate) fn figures(&self) -> Vec<Figure> {
        let figure = |name, keys, ours: fn(&Pluck) -> f32, tolerance| {
            self.pooled(name, keys, ours, |note| note.number(name), tolerance)
        };
        let mut figures = vec![
            self.distance(),
            figure("ragged", &RAGGED_KEYS, |pluck| pluck.ragged, RAGGED_TOLERANCE),
            figure("hiss", &HISS_KEYS, |pluck| pluck.hiss, HISS_TOLERANCE),
            figure("sweep", &SWEEP_KEYS, |pluck| character::sweep(&pluck.dry_partials), SWEEP_TOLERANCE),
        ];
        for keys in &REGISTERS {
            figures.extend([
                figure("halo", keys, |pluck| pluck.halo, HALO_TOLERANCE),
                figure(
                    "beating",
                    keys,
                    |pluck| pluck.mean_of_first_six(|partial| partial.beating),
                    BEATING_TOLERANCE,
                ),
                figure(
                    "beat_speed",
                    keys,
                    |pluck| pluck.mean_of_first_six(|partial| partial.beat_speed),
                    BEAT_SPEED_TOLERANCE,
                ),
            ]);
        }
        figures.push(self.halo_fall());
        figures.extend(T60_OCTAVES.map(|low| self.t60(low)));
        figures
    }

    /// Decays are compared with guzheng A alone, because the tails of B's notes seem to have been denoised.
    fn decay_reference(&self) -> &[&Recorded] {
        &self.instruments[0]
    }

    fn halo_fall(&self) -> Figure {
        let has_floor = |key: u8| FLOOR_REGISTERS.iter().any(|keys| keys.contains(&key));
        let ours = self
            .ours
            .iter()
            .filter(|pluck| has_floor(pluck.key))
            .map(|pluck| character::halo_fall(&pluck.floor));
        let notes = self.decay_reference().iter().filter(|note| has_floor(note.key()));
        let real = notes.map(|note| character::halo_fall(&note.numbers("floor")));
        Figure {
            name: "the halo's late fall".to_owned(),
            ours: interquartile_mean(ours.collect()),
            real: whole_range([interquartile_mean(real.collect())]),
            tolerance: HALO_FALL_TOLERANCE,
        }
    }

    /// Compares the decay times in the octave above `low` Hz. They are pooled, because single partials
    /// scatter widely.
    fn t60(&self, low: f32) -> Figure {
        let octave = low..2.0 * low;
        let partials = self.ours.iter().flat_map(|pluck| &pluck.partials);
        let ours = partials.filter(|partial| octave.contains(&partial.hz)).map(|partial| partial.t60.log2());
        let real = |notes: &[&Recorded]| {
            let numbers: Vec<f32> = notes.iter().flat_map(|note| note.numbers("t60s")).collect();
            let partials = numbers.as_chunks().0.iter().filter(|[hz, _]| octave.contains(hz));
            interquartile_mean(partials.map(|[_, t60]| t60.log2()).collect())
        };
        Figure {
            name: format!("log2 of T60, {} to {} Hz", octave.start, octave.end),
            ours: interquartile_mean(ours.collect()),
            real: whole_range([real(self.decay_reference())]),
            tolerance: T60_TOLERANCE,
        }
    }
}
