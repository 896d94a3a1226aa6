//! The partials of one pluck: their levels, decays and beats, and the halo between them.

use std::f32::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::measures::{RATE, Spectrum, blackman_harris, db, hz, mean, span};

/// A partial is followed in steps of this many seconds, from this time on, until it has fallen this many dB.
const STEP: f32 = 0.03;
const START: f32 = 0.06;
const FOLLOWED_DB: f32 = 35.0;

pub(crate) struct Partial {
    pub hz: f32,
    pub db: f32,
    pub t60: f32,
    /// The RMS departure of its decay from a straight line, in dB.
    pub beating: f32,
    /// How fast that departure changes on average, in dB a second.
    pub beat_speed: f32,
    /// Its level in dB at each step, to the end of the sound.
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
            t60: 60.0 / (-slope / STEP).max(1.0),
            beating: mean(&squares).sqrt(),
            beat_speed: mean(&changes) / STEP,
            levels,
        }
    }

    /// Its levels over the first `seconds` of the note.
    pub(crate) fn levels_until(&self, seconds: f32) -> &[f32] {
        &self.levels[..((seconds - START) / STEP) as usize]
    }
}

/// The level at `hz` in dB at each step, under a window long enough to leave out the neighbouring partials.
fn envelope(sound: &[f32], hz: f32, fundamental: f32) -> Vec<f32> {
    let window = blackman_harris(((5.0 / fundamental).max(STEP) * RATE) as usize);
    let turn = Complex32::cis(TAU * hz / RATE);
    let phases = std::iter::successors(Some(turn), |phase| Some(phase * turn));
    let kernel: Vec<Complex32> = window.zip(phases).map(|(weight, phase)| weight * phase).collect();
    let frames = sound[(START * RATE) as usize - kernel.len() / 2..].windows(kernel.len());
    let level =
        |frame: &[f32]| db(kernel.iter().zip(frame).map(|(k, x)| k * x).sum::<Complex32>().norm_sqr());
    frames.step_by((STEP * RATE) as usize).map(level).collect()
}

/// A pluck's first 24 partials under 8 kHz, and its halo in dB.
pub(crate) fn partials_and_halo(
    sound: &[f32],
    key: u8,
    planner: &mut RealFftPlanner<f32>,
) -> (Vec<Partial>, f32) {
    let spectrum = Spectrum::of(span(sound, 0.05, 0.55), planner);
    let fundamental = hz(key);
    let mut partials = Vec::new();
    let mut guess = fundamental;
    while guess < 8000.0 && partials.len() < 24 {
        let near = spectrum.within(guess - 0.12 * fundamental..guess + 0.12 * fundamental);
        let (hz, power) = near.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        partials.push(Partial::follow(sound, hz, power, fundamental));
        guess = hz + hz / partials.len() as f32;
    }
    // As for the recordings, harmonics stand in for the partials that were not followed.
    let harmonics = (partials.len() + 1..40).map(|number| number as f32 * fundamental);
    let lines: Vec<f32> = partials.iter().map(|partial| partial.hz).chain(harmonics).collect();
    let is_between = |hz: f32| lines.iter().all(|line| (hz - line).abs() > (0.012 * line).max(15.0));
    let between: f32 =
        spectrum.within(150.0..2500.0).filter(|&(hz, _)| is_between(hz)).map(|(_, power)| power).sum();
    (partials, db(between / spectrum.power(0.0..20_000.0)))
}
