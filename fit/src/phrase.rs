//! A phrase of our own with the statistics of the recorded performances, and the measures that were taken of those.

use realfft::RealFftPlanner;

use crate::ScoreNote;
use crate::character::{self, HISS_KEYS, RAGGED_KEYS};
use crate::figure::{Figure, typical_range};
use crate::measures::{
    RATE, Spectrum, WINDOW_POWER, band_edge, band_levels, band_pass, db, hz, interquartile_mean, level, mean,
    mono, span,
};
use crate::recorded::Recorded;

/// The misses that count as 1, in dB. One short phrase stands for the performances, so a closer fit would follow its
/// chance. Air has a wide one, since the recordings' slides and noises are part of it.
const TOLERANCE: f32 = 0.4;
const AIR_TOLERANCE: f32 = 2.5;
const BAND_TOLERANCE: f32 = 1.0;

/// The long-term spectrum starts at this half octave, 250 Hz. Under it the recordings hold rumble.
const LOWEST_BAND: usize = 4;

/// The low edges of the octaves in which the floor is measured, in Hz, and the samples in one of its frames.
const FLOOR_OCTAVES: [f32; 4] = [400.0, 800.0, 1600.0, 3200.0];
const FLOOR_FRAME: usize = 8192;
/// Above this, the recordings' floor is their slides and their rooms, which noise must not stand in for.
const HIGHEST_HALO_HZ: f32 = 1600.0;

pub(crate) const SECONDS: f32 = 20.0;
/// Evenly spaced quantiles of the performances' keys, of their velocities, and of the seconds between notes.
const KEYS: [u8; 17] = [52, 57, 59, 62, 62, 64, 64, 66, 66, 66, 69, 69, 71, 71, 74, 78, 81];
const VELOCITIES: [f32; 7] = [32.0, 45.0, 55.0, 64.0, 75.0, 88.0, 103.0];
const GAPS: [f32; 11] = [0.0, 0.0, 0.03, 0.1, 0.17, 0.29, 0.3, 0.35, 0.4, 0.5, 0.7];

/// The lists' lengths and the strides are all coprime, so every value meets many of the others.
pub(crate) fn notes() -> Vec<ScoreNote> {
    let mut seconds = 0.3;
    let note = |index: usize| {
        seconds += GAPS[4 * index % GAPS.len()];
        ScoreNote {
            seconds,
            key: KEYS[7 * index % KEYS.len()],
            velocity: VELOCITIES[3 * index % VELOCITIES.len()],
        }
    };
    (0..).map(note).take_while(|note| note.seconds < SECONDS - 0.4).collect()
}

pub(crate) fn treble(sound: &[f32]) -> Vec<f32> {
    band_pass(sound, [[3000.0, 9000.0]]).map(|[sample]| sample).collect()
}

/// The loudest 4 ms of the `treble` of a note at this time, over its level 25 to 60 ms later.
pub(crate) fn click(treble: &[f32], seconds: f32) -> f32 {
    let level_from = |start: f32, length: f32| level(span(treble, seconds + start, seconds + start + length));
    (-10..15).map(|ms| level_from(1e-3 * ms as f32, 0.004)).fold(f32::MIN, f32::max)
        - level_from(0.025, 0.035)
}

/// The measures of `channels`, which play `notes`, beside those of the recorded `performances`. All are in dB.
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
    let mut figures = vec![figure("width", 0, character::width(channels), TOLERANCE)];
    for (name, values) in
        attacks(&sound, notes, planner).into_iter().chain(characters(&sound, notes, planner))
    {
        figures.push(figure(
            name,
            0,
            interquartile_mean(values),
            if name == "air" { AIR_TOLERANCE } else { TOLERANCE },
        ));
    }
    for (band, level) in long_term_spectrum(&sound).into_iter().enumerate() {
        let name = format!("band from {:.0} Hz", band_edge(LOWEST_BAND + band));
        figures.push(Figure { name, ..figure("bands", band, level, BAND_TOLERANCE) });
    }
    for (index, (low, level)) in FLOOR_OCTAVES.into_iter().zip(floor(&sound, planner)).enumerate() {
        let name = format!("floor from {low} Hz");
        let tolerance = if low < HIGHEST_HALO_HZ { BAND_TOLERANCE } else { AIR_TOLERANCE };
        figures.push(Figure { name, ..figure("floor", index, level, tolerance) });
    }
    figures
}

/// A measure's name in the data, and its value on each note.
type Measured = (&'static str, Vec<f32>);

/// The notes that have this many seconds to themselves, but for the rest of their chord.
fn alone_for(seconds: f32, notes: &[ScoreNote]) -> impl Iterator<Item = ScoreNote> {
    let is_alone = move |note: &ScoreNote| {
        notes.iter().all(|other| !(0.03..seconds).contains(&(other.seconds - note.seconds)))
    };
    notes.iter().copied().filter(is_alone)
}

/// The click; the change of level in the first quarter of a second; the median bin against the mean from 1 to
/// 5 kHz; and the first partial's fraction of the first six.
fn attacks(sound: &[f32], notes: &[ScoreNote], planner: &mut RealFftPlanner<f32>) -> [Measured; 4] {
    // The recordings were measured over white noise 55 dB down, which adds this power to each bin here.
    let noise = 10_f32.powf(0.1 * (level(sound) - 55.0)) * WINDOW_POWER * 0.22 * RATE;
    let treble = treble(sound);
    let [mut clicks, mut drops, mut air_values, mut fundamentals] = [const { Vec::new() }; 4];
    for ScoreNote { seconds, key, .. } in alone_for(0.28, notes).filter(|note| note.velocity >= 45.0) {
        let after = |start: f32, end: f32| span(sound, seconds + start, seconds + end);
        clicks.push(click(&treble, seconds));
        drops.push(level(after(0.2, 0.26)) - level(after(0.0, 0.05)));
        let spectrum = Spectrum::of(after(0.04, 0.26), planner);
        air_values.push(mean(&[1000.0, 1500.0, 2250.0, 3375.0].map(|low| {
            let powers: Vec<f32> = spectrum.within(low..1.5 * low).map(|(_, power)| power + noise).collect();
            interquartile_mean(powers.iter().copied().map(db).collect()) - db(mean(&powers))
        })));
        let partials =
            [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|n| spectrum.power(0.965 * n * hz(key)..1.035 * n * hz(key)));
        fundamentals.push(db(partials[0] / partials.iter().sum::<f32>()));
    }
    [("click", clicks), ("drop", drops), ("air", air_values), ("fundamental", fundamentals)]
}

/// The measures in [`character`], on the keys on which the recordings' were taken.
fn characters(sound: &[f32], notes: &[ScoreNote], planner: &mut RealFftPlanner<f32>) -> [Measured; 3] {
    let [mut hiss_values, mut ragged_values, mut variety_values] = [const { Vec::new() }; 3];
    let mut last_levels = std::collections::BTreeMap::new();
    for ScoreNote { seconds, key, .. } in alone_for(0.2, notes).filter(|note| RAGGED_KEYS.contains(&note.key))
    {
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

/// The half octaves from 250 Hz to 8 kHz, against their mean.
fn long_term_spectrum(sound: &[f32]) -> [f32; 10] {
    let edges =
        std::array::from_fn(|band| [band_edge(LOWEST_BAND + band), band_edge(LOWEST_BAND + band + 1)]);
    let bands: [f32; 10] = band_levels(band_pass(sound, edges), sound.len());
    bands.map(|band| band - mean(&bands))
}

/// The power that each octave would have if all of it were at the floor between the partials, against all the power
/// from 200 Hz to 6.4 kHz. In music that floor is mostly the halo.
fn floor(sound: &[f32], planner: &mut RealFftPlanner<f32>) -> [f32; 4] {
    let frames: Vec<Spectrum> =
        sound.chunks_exact(FLOOR_FRAME).map(|frame| Spectrum::of(frame, planner)).collect();
    FLOOR_OCTAVES.map(|low| {
        let level = |frame: &Spectrum| db(frame.floor(low..2.0 * low)) - db(frame.power(200.0..6400.0));
        interquartile_mean(frames.iter().map(level).collect())
    })
}
