//! A phrase of our own with the statistics of the recorded performances, and the measures that were taken of those.

use realfft::RealFftPlanner;

use crate::Note;
use crate::measures::{RATE, Spectrum, band_edge, band_levels, band_pass, db, hz, level, mean, middle, span};

pub(crate) const SECONDS: f32 = 20.0;
/// Evenly spaced quantiles of the performances' keys, of their velocities, and of the seconds between notes.
const KEYS: [u8; 17] = [52, 57, 59, 62, 62, 64, 64, 66, 66, 66, 69, 69, 71, 71, 74, 78, 81];
const VELOCITIES: [f32; 7] = [32.0, 45.0, 55.0, 64.0, 75.0, 88.0, 103.0];
const GAPS: [f32; 11] = [0.0, 0.0, 0.03, 0.1, 0.17, 0.29, 0.3, 0.35, 0.4, 0.5, 0.7];

/// The lists' lengths and the strides are all coprime, so every value meets many of the others.
pub(crate) fn notes() -> Vec<Note> {
    let mut seconds = 0.3;
    let note = |index: usize| {
        seconds += GAPS[4 * index % GAPS.len()];
        Note {
            seconds,
            key: KEYS[7 * index % KEYS.len()],
            velocity: VELOCITIES[3 * index % VELOCITIES.len()],
        }
    };
    (0..).map(note).take_while(|note| note.seconds < SECONDS - 0.4).collect()
}

/// All in dB, over the notes that stand alone.
#[derive(Debug)]
pub(crate) struct Passage {
    /// The treble's spike at the pluck, over its level 25 to 60 ms later.
    pub click: f32,
    /// The median bin against the mean, from 1 to 5 kHz.
    pub air: f32,
    /// The first partial's share of the first six.
    pub fundamental: f32,
    /// The change of level in the first quarter of a second.
    pub drop: f32,
    /// The whole passage's half octaves from 250 Hz to 8 kHz, against their mean.
    pub bands: [f32; 10],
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

pub(crate) fn measure(sound: &[f32], notes: &[Note], planner: &mut RealFftPlanner<f32>) -> Passage {
    // The recordings were measured over white noise 55 dB down, which adds this power to each bin here.
    let hiss = 10_f32.powf(0.1 * (level(sound) - 55.0)) * 0.258 * 0.22 * RATE;
    let treble = treble(sound);
    let [mut clicks, mut airs, mut fundamentals, mut drops] = [const { Vec::new() }; 4];
    let is_alone =
        |note: &&Note| notes.iter().all(|other| !(0.03..0.28).contains(&(other.seconds - note.seconds)));
    for &Note { seconds, key, .. } in notes.iter().filter(|note| note.velocity >= 45.0).filter(is_alone) {
        let after = |sound, start: f32, end: f32| span(sound, seconds + start, seconds + end);
        clicks.push(click(&treble, seconds));
        drops.push(level(after(sound, 0.2, 0.26)) - level(after(sound, 0.0, 0.05)));
        let spectrum = Spectrum::of(after(sound, 0.04, 0.26), planner);
        airs.push(mean(&[1000.0, 1500.0, 2250.0, 3375.0].map(|low| {
            let powers: Vec<f32> = spectrum.within(low..1.5 * low).map(|(_, power)| power + hiss).collect();
            middle(powers.iter().copied().map(db).collect()) - db(mean(&powers))
        })));
        let partials =
            [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|n| spectrum.power(0.965 * n * hz(key)..1.035 * n * hz(key)));
        fundamentals.push(db(partials[0] / partials.iter().sum::<f32>()));
    }
    let edges = std::array::from_fn(|band| [band_edge(band + 4), band_edge(band + 5)]);
    let bands: [f32; 10] = band_levels(band_pass(sound, edges), sound.len());
    let [click, air, fundamental, drop] = [clicks, airs, fundamentals, drops].map(middle);
    Passage { click, air, fundamental, drop, bands: bands.map(|band| band - mean(&bands)) }
}
