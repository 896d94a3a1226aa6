//! The partials of one pluck: their levels, decays and beats, and the halo between them.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::measures::{RATE, Spectrum, blackman_harris, db, hz, mean, span};

// The constants below define the measures, so they must match those with which the recordings in `data/` were
// measured.

/// A partial's level is taken at this interval.
const STEP_SECONDS: f32 = 0.03;
/// The first level is taken this long after the pluck.
const START_SECONDS: f32 = 0.06;
/// A partial's decay is fitted until it has fallen this far under its peak.
const FOLLOWED_DB: f32 = 35.0;
/// A slower decay counts as this one, which limits T60 to a minute.
const SLOWEST_DB_PER_SECOND: f32 = 1.0;
/// The window covers at least this many periods of the fundamental, so that its main lobe misses the
/// neighbouring partials.
const WINDOW_PERIODS: f32 = 5.0;
/// The partials and the halo are found in the spectrum of this span.
const SPECTRUM_SECONDS: Range<f32> = 0.05..0.55;
/// The search for partials ends at this count or this frequency.
const MAX_PARTIALS: usize = 24;
const HIGHEST_PARTIAL_HZ: f32 = 8000.0;
/// A partial is looked for within this fraction of the fundamental frequency, to each side of where it is
/// expected.
const SEARCH_FRACTION: f32 = 0.12;
/// The halo is the power between the partials in this band, relative to all the power in the second band.
const HALO_HZ: Range<f32> = 150.0..2500.0;
const WHOLE_HZ: Range<f32> = 0.0..20_000.0;
/// The halo is measured between the harmonics, of which this many are masked out.
const HARMONIC_LIMIT: usize = 40;
/// The halo leaves out this fraction of a partial's frequency to each side of it, and at least this many Hz.
const PARTIAL_MARGIN_FRACTION: f32 = 0.012;
const MIN_PARTIAL_MARGIN_HZ: f32 = 15.0;

pub(crate) struct Partial {
    pub hz: f32,
    pub db: f32,
    /// The partial takes this many seconds to fall 60 dB, by a straight line through its levels.
    pub t60: f32,
    /// The levels depart from that straight line by this many dB RMS.
    pub beating: f32,
    /// That departure changes by this many dB a second, on average.
    pub beat_speed: f32,
    /// These are the partial's levels in dB at each step, to the end of the sound.
    pub levels: Vec<f32>,
}

impl Partial {
    fn follow(sound: &[f32], hz: f32, power: f32, fundamental: f32) -> Self {
        let levels = envelope(sound, hz, fundamental);
        let top = levels.iter().copied().fold(f32::MIN, f32::max);
        let last = levels.iter().rposition(|&db| db > top - FOLLOWED_DB).unwrap_or(0).max(2);
        let followed = &levels[..=last];

        let average = mean(followed);
        let centre = 0.5 * last as f32;
        let points = || followed.iter().enumerate().map(|(n, db)| (n as f32 - centre, db - average));
        let slope = points().map(|(x, y)| x * y).sum::<f32>() / points().map(|(x, _)| x * x).sum::<f32>();
        let squares: Vec<f32> = points().map(|(x, y)| (y - slope * x).powi(2)).collect();
        let changes: Vec<f32> = followed.windows(2).map(|pair| (pair[1] - pair[0] - slope).abs()).collect();
        Self {
            hz,
            db: db(power),
            t60: 60.0 / (-slope / STEP_SECONDS).max(SLOWEST_DB_PER_SECOND),
            beating: mean(&squares).sqrt(),
            beat_speed: mean(&changes) / STEP_SECONDS,
            levels,
        }
    }

    /// Returns the partial's levels over the first `seconds` of the note.
    pub(crate) fn levels_until(&self, seconds: f32) -> &[f32] {
        &self.levels[..((seconds - START_SECONDS) / STEP_SECONDS) as usize]
    }
}

/// Returns the level at `hz` in dB at each step, under a window long enough to leave out the neighbouring
/// partials.
fn envelope(sound: &[f32], hz: f32, fundamental: f32) -> Vec<f32> {
    let window = blackman_harris(((WINDOW_PERIODS / fundamental).max(STEP_SECONDS) * RATE) as usize);
    let rotation = Complex32::cis(TAU * hz / RATE);
    let phases = std::iter::successors(Some(rotation), |phase| Some(phase * rotation));
    let kernel: Vec<Complex32> = window.zip(phases).map(|(weight, phase)| weight * phase).collect();
    let frames = sound[(START_SECONDS * RATE) as usize - kernel.len() / 2..].windows(kernel.len());
    let level =
        |frame: &[f32]| db(kernel.iter().zip(frame).map(|(k, x)| k * x).sum::<Complex32>().norm_sqr());
    frames.step_by((STEP_SECONDS * RATE) as usize).map(level).collect()
}

/// Returns a pluck's partials from the fundamental up, and its halo in dB.
pub(crate) fn partials_and_halo(
    sound: &[f32],
    key: u8,
    planner: &mut RealFftPlanner<f32>,
) -> (Vec<Partial>, f32) {
    let spectrum = Spectrum::of(span(sound, SPECTRUM_SECONDS), planner);
    let fundamental = hz(key);
    let mut partials = Vec::new();
    let mut guess = fundamental;
    let search_hz = SEARCH_FRACTION * fundamental;
    while guess < HIGHEST_PARTIAL_HZ && partials.len() < MAX_PARTIALS {
        let near = spectrum.within(guess - search_hz..guess + search_hz);
        let (hz, power) = near.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        partials.push(Partial::follow(sound, hz, power, fundamental));
        guess = hz + hz / partials.len() as f32;
    }
    // As for the recordings, harmonics stand in for the partials that were not followed.
    let harmonics = (partials.len() + 1..HARMONIC_LIMIT).map(|number| number as f32 * fundamental);
    let lines: Vec<f32> = partials.iter().map(|partial| partial.hz).chain(harmonics).collect();
    let margin = |line: f32| (PARTIAL_MARGIN_FRACTION * line).max(MIN_PARTIAL_MARGIN_HZ);
    let is_between = |hz: f32| lines.iter().all(|&line| (hz - line).abs() > margin(line));
    let between: f32 =
        spectrum.within(HALO_HZ).filter(|&(hz, _)| is_between(hz)).map(|(_, power)| power).sum();
    (partials, db(between / spectrum.power(WHOLE_HZ)))
}
