//! A phrase of our own with the statistics of the recorded performances, and the measures that were taken of
//! those.
//!
//! Hiss is the treble's floor between the partials against the middle's. Raggedness is how far a note's
//! partials lie off a smooth curve, and variety is how much two plucks of one key differ. [`character`]
//! measures them.

use std::ops::Range;

use realfft::RealFftPlanner;

use crate::ScoreNote;
use crate::character::{self, HISS_KEYS, RAGGED_KEYS};
use crate::figure::{Figure, typical_range};
use crate::measures::{
    RATE, Spectrum, WINDOW_POWER, band_edge, band_levels, band_pass, db, hz, interquartile_mean, level, mean,
    mono, span_after,
};
use crate::recorded::Recorded;

// Each tolerance is the error in dB that gives a residual of 1. One short phrase stands for the performances,
// so tighter tolerances would fit that phrase's accidents.
const TOLERANCE_DB: f32 = 0.4;
const BAND_TOLERANCE_DB: f32 = 1.0;
/// Air, the sound between the partials, gets a wide tolerance, since the recordings' slides and noises are
/// part of it.
const AIR_TOLERANCE_DB: f32 = 2.5;

/// The long-term spectrum starts at this half-octave band, 250 Hz. Under it the recordings hold rumble.
const LOWEST_BAND: usize = 4;

/// The floor between the partials is measured in the octaves above these frequencies in Hz.
const FLOOR_OCTAVES: [f32; 4] = [400.0, 800.0, 1600.0, 3200.0];
/// The floor is measured in frames of this many samples, relative to each frame's power in this band.
const FLOOR_FRAME: usize = 8192;
const FLOOR_REFERENCE_HZ: Range<f32> = 200.0..6400.0;
/// Above this frequency, the recordings' floor comes from slides and rooms, which the fit must not imitate
/// with noise.
const HIGHEST_HALO_HZ: f32 = 1600.0;

// The constants below define the measures, so they must match those with which the performances were
// measured. Times count from a note's onset.

/// The click is the loudest window of this length in the treble, among those that start at these
/// milliseconds.
const CLICK_WINDOW_SECONDS: f32 = 0.004;
const CLICK_STARTS_MS: Range<i32> = -10..15;
const TREBLE_HZ: Range<f32> = 3000.0..9000.0;
/// The click is relative to the treble in the window with this start and this length.
const AFTER_CLICK_START_SECONDS: f32 = 0.025;
const AFTER_CLICK_WINDOW_SECONDS: f32 = 0.035;
/// The drop is the change of level from the first of these spans to the second.
const DROP_EARLY_SECONDS: Range<f32> = 0.0..0.05;
const DROP_LATE_SECONDS: Range<f32> = 0.2..0.26;
/// Air and the fundamental are measured in the spectrum of this span.
const SPECTRUM_SECONDS: Range<f32> = 0.04..0.26;
const SPECTRUM_LENGTH_SECONDS: f32 = SPECTRUM_SECONDS.end - SPECTRUM_SECONDS.start;
/// Air is measured in the bands that start at these frequencies in Hz, and end higher by this ratio.
const AIR_BANDS: [f32; 4] = [1000.0, 1500.0, 2250.0, 3375.0];
const AIR_BAND_RATIO: f32 = 1.5;
/// The recordings were measured over white noise this far under their level.
const NOISE_UNDER_DB: f32 = 55.0;
/// A partial's power is summed between these multiples of its harmonic's frequency.
const PARTIAL_BAND: Range<f32> = 0.965..1.035;
/// Notes that start within this time of each other are one chord.
const CHORD_SECONDS: f32 = 0.03;
/// A note's attack is measured if no other note follows within this time, and its velocity is at least this.
const ATTACK_ALONE_SECONDS: f32 = 0.28;
const MIN_ATTACK_VELOCITY: f32 = 45.0;
/// A note's character is measured if no other note follows within this time.
const CHARACTER_ALONE_SECONDS: f32 = 0.2;

/// The phrase lasts this long.
pub(crate) const SECONDS: f32 = 20.0;
/// The phrase has no notes this near to its start and its end, so that every note can be measured whole.
const LEAD_IN_SECONDS: f32 = 0.3;
const LEAD_OUT_SECONDS: f32 = 0.4;
/// These lists hold evenly spaced quantiles of the performances' keys, velocities and seconds between notes.
const KEYS: [u8; 17] = [52, 57, 59, 62, 62, 64, 64, 66, 66, 66, 69, 69, 71, 71, 74, 78, 81];
const VELOCITIES: [f32; 7] = [32.0, 45.0, 55.0, 64.0, 75.0, 88.0, 103.0];
const GAPS: [f32; 11] = [0.0, 0.0, 0.03, 0.1, 0.17, 0.29, 0.3, 0.35, 0.4, 0.5, 0.7];
/// Each note moves this many places along each list. The lists' lengths are coprime, and so is each stride
/// with its list's length, so every value is combined with many of the others.
const KEY_STRIDE: usize = 7;
const VELOCITY_STRIDE: usize = 3;
const GAP_STRIDE: usize = 4;

pub(crate) fn notes() -> Vec<ScoreNote> {
    let mut notes = Vec::new();
    let mut seconds = LEAD_IN_SECONDS;
    for index in 0.. {
        seconds += GAPS[GAP_STRIDE * index % GAPS.len()];
        if seconds >= SECONDS - LEAD_OUT_SECONDS {
            break;
        }
        notes.push(ScoreNote {
            seconds,
            key: KEYS[KEY_STRIDE * index % KEYS.len()],
            velocity: VELOCITIES[VELOCITY_STRIDE * index % VELOCITIES.len()],
        });
    }
    notes
}

pub(crate) fn treble(sound: &[f32]) -> Vec<f32> {
    band_pass(sound, [[TREBLE_HZ.start, TREBLE_HZ.end]]).map(|[sample]| sample).collect()
}

/// Returns how many dB the attack of the note at `seconds` stands over the `treble` that follows it.
pub(crate) fn click(treble: &[f32], seconds: f32) -> f32 {
    let level_from = |start: f32, length: f32| level(span_after(treble, seconds + start, 0.0..length));
    let windows = CLICK_STARTS_MS.map(|ms| level_from(1e-3 * ms as f32, CLICK_WINDOW_SECONDS));
    windows.fold(f32::MIN, f32::max) - level_from(AFTER_CLICK_START_SECONDS, AFTER_CLICK_WINDOW_SECONDS)
}

/// Compares `channels`, in which `notes` are played, with the recorded `performances`. All the figures are in
/// dB.
pub(crate) fn figures(
    channels: &[Vec<f32>; 2],
    notes: &[ScoreNote],
    performances: &[Recorded],
) -> Vec<Figure> {
    let sound = mono(channels);
    let planner = &mut RealFftPlanner::new();
    let figure = |name: &str, index: usize, ours: f32, tolerance: f32| {
        let measured = performances.iter().filter(|performance| performance.has(name));
        let real = typical_range(measured.map(|performance| performance.numbers(name)[index]));
        Figure { name: name.to_owned(), ours, real, tolerance }
    };
    let mut figures = vec![figure("width", 0, character::width(channels), TOLERANCE_DB)];
    for (name, values) in
        attacks(&sound, notes, planner).into_iter().chain(characters(&sound, notes, planner))
    {
        figures.push(figure(
            name,
            0,
            interquartile_mean(values),
            if name == "air" { AIR_TOLERANCE_DB } else { TOLERANCE_DB },
        ));
    }
    for (band, level) in long_term_spectrum(&sound).into_iter().enumerate() {
        let name = format!("band from {:.0} Hz", band_edge(LOWEST_BAND + band));
        figures.push(Figure { name, ..figure("bands", band, level, BAND_TOLERANCE_DB) });
    }
    for (index, (low, level)) in FLOOR_OCTAVES.into_iter().zip(floor(&sound, planner)).enumerate() {
        let name = format!("floor from {low} Hz");
        let tolerance = if low < HIGHEST_HALO_HZ { BAND_TOLERANCE_DB } else { AIR_TOLERANCE_DB };
        figures.push(Figure { name, ..figure("floor", index, level, tolerance) });
    }
    figures
}

/// A measure's name in the data, and its value on each note.
type Measured = (&'static str, Vec<f32>);

/// Returns the notes that no other note follows within `seconds`, apart from the rest of their chord.
fn alone_for(seconds: f32, notes: &[ScoreNote]) -> impl Iterator<Item = ScoreNote> {
    let is_alone = move |note: &ScoreNote| {
        notes.iter().all(|other| !(CHORD_SECONDS..seconds).contains(&(other.seconds - note.seconds)))
    };
    notes.iter().copied().filter(is_alone)
}

/// Measures four things on each note. "click" is [`click`]. "drop" is the change of level in the first
/// quarter of a second. "air" is a typical bin's level against the mean from 1 to 5 kHz. "fundamental" is the
/// first partial's fraction of the power of the first six.
fn attacks(sound: &[f32], notes: &[ScoreNote], planner: &mut RealFftPlanner<f32>) -> [Measured; 4] {
    // The white noise under the recordings adds this power to each bin.
    let noise =
        10_f32.powf(0.1 * (level(sound) - NOISE_UNDER_DB)) * WINDOW_POWER * SPECTRUM_LENGTH_SECONDS * RATE;
    let treble = treble(sound);
    let mut clicks = Vec::new();
    let mut drops = Vec::new();
    let mut air_values = Vec::new();
    let mut fundamentals = Vec::new();
    let measured = alone_for(ATTACK_ALONE_SECONDS, notes).filter(|note| note.velocity >= MIN_ATTACK_VELOCITY);
    for ScoreNote { seconds, key, .. } in measured {
        let after = |span: Range<f32>| span_after(sound, seconds, span);
        clicks.push(click(&treble, seconds));
        drops.push(level(after(DROP_LATE_SECONDS)) - level(after(DROP_EARLY_SECONDS)));
        let spectrum = Spectrum::of(after(SPECTRUM_SECONDS), planner);
        air_values.push(mean(&AIR_BANDS.map(|low| {
            let powers: Vec<f32> =
                spectrum.within(low..AIR_BAND_RATIO * low).map(|(_, power)| power + noise).collect();
            interquartile_mean(powers.iter().copied().map(db).collect()) - db(mean(&powers))
        })));
        let partials = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
            .map(|n| spectrum.power(PARTIAL_BAND.start * n * hz(key)..PARTIAL_BAND.end * n * hz(key)));
        fundamentals.push(db(partials[0] / partials.iter().sum::<f32>()));
    }
    [("click", clicks), ("drop", drops), ("air", air_values), ("fundamental", fundamentals)]
}

/// Takes the measures in [`character`], on the same keys as for the recordings.
fn characters(sound: &[f32], notes: &[ScoreNote], planner: &mut RealFftPlanner<f32>) -> [Measured; 3] {
    let mut hiss_values = Vec::new();
    let mut ragged_values = Vec::new();
    let mut variety_values = Vec::new();
    let mut last_levels = std::collections::BTreeMap::new();
    let measured = alone_for(CHARACTER_ALONE_SECONDS, notes).filter(|note| RAGGED_KEYS.contains(&note.key));
    for ScoreNote { seconds, key, .. } in measured {
        if HISS_KEYS.contains(&key) {
            hiss_values.push(character::hiss(sound, seconds, planner));
        }
        let levels = character::partial_levels(sound, seconds, key, planner);
        ragged_values.push(character::ragged(&levels));
        if let Some(last) = last_levels.insert(key, levels) {
            variety_values.push(character::variety(&last, &levels));
        }
    }
    [("hiss", hiss_values), ("ragged", ragged_values), ("variety", variety_values)]
}

/// Returns the levels in dB of the half octaves from 250 Hz to 8 kHz, relative to their mean.
fn long_term_spectrum(sound: &[f32]) -> [f32; 10] {
    let edges =
        std::array::from_fn(|band| [band_edge(LOWEST_BAND + band), band_edge(LOWEST_BAND + band + 1)]);
    let bands: [f32; 10] = band_levels(band_pass(sound, edges), sound.len());
    bands.map(|band| band - mean(&bands))
}

/// Returns the level in dB that each octave would have if all of it were at the floor between the partials.
/// In music that floor is mostly the halo.
fn floor(sound: &[f32], planner: &mut RealFftPlanner<f32>) -> [f32; 4] {
    let frames: Vec<Spectrum> =
        sound.chunks_exact(FLOOR_FRAME).map(|frame| Spectrum::of(frame, planner)).collect();
    FLOOR_OCTAVES.map(|low| {
        let level = |frame: &Spectrum| db(frame.floor(low..2.0 * low)) - db(frame.power(FLOOR_REFERENCE_HZ));
        interquartile_mean(frames.iter().map(level).collect())
    })
}
