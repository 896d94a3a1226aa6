//! Measures of one note, as the recordings' were taken. `docs/guzheng-model.md` defines them.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};

pub(crate) const RATE: f32 = 48_000.0;
/// A portrait has this many half octaves from 62.5 Hz up, and this floor in dB.
const BANDS: usize = 16;
const FLOOR: f32 = -60.0;

pub(crate) fn hz(key: u8) -> f32 {
    440.0 * ((f32::from(key) - 69.0) / 12.0).exp2()
}

pub(crate) fn db(power: f32) -> f32 {
    10.0 * (power + 1e-30).log10()
}

pub(crate) fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// The mean of the middle half: as robust as the median, and smoother to differentiate.
pub(crate) fn middle(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    mean(&values[values.len() / 4..values.len() - values.len() / 4])
}

pub(crate) fn span(sound: &[f32], start: f32, end: f32) -> &[f32] {
    &sound[(start * RATE) as usize..((end * RATE) as usize).min(sound.len())]
}

pub(crate) fn level(sound: &[f32]) -> f32 {
    db(sound.iter().map(|sample| sample * sample).sum::<f32>() / sound.len() as f32)
}

pub(crate) fn band_edge(index: usize) -> f32 {
    62.5 * (0.5 * index as f32).exp2()
}

/// Through `N` Butterworth band-passes of eight poles, each between two frequencies.
pub(crate) fn band_pass<const N: usize>(
    sound: &[f32],
    edges: [[f32; 2]; N],
) -> impl Iterator<Item = [f32; N]> {
    // For each of four sections: the gain and the two feedback coefficients of every band.
    let mut sections = [[[0.0_f64; N]; 3]; 4];
    for (band, edges) in edges.into_iter().enumerate() {
        let [low, high] = edges.map(|hz| f64::from(PI * hz / RATE).tan());
        for (index, [gain, first, second]) in sections.iter_mut().enumerate() {
            let prototype =
                0.5 * (high - low) * Complex64::cis(f64::from(PI) * (5 + index / 2 * 2) as f64 / 8.0);
            let pole = prototype
                + if index % 2 == 0 { 1.0 } else { -1.0 } * (prototype * prototype - low * high).sqrt();
            let digital = (1.0 + pole) / (1.0 - pole);
            (gain[band], first[band], second[band]) =
                ((high - low) / (1.0 - pole).norm_sqr(), 2.0 * digital.re, -digital.norm_sqr());
        }
    }
    let mut states = [[[0.0; N]; 2]; 4];
    sound.iter().map(move |&sample| {
        let mut values = [f64::from(sample) + 1e-20; N];
        for ([gain, first, second], [near, far]) in sections.iter().zip(&mut states) {
            for band in 0..N {
                let input = gain[band] * values[band];
                values[band] = input + near[band];
                (near[band], far[band]) =
                    (far[band] + first[band] * values[band], second[band] * values[band] - input);
            }
        }
        values.map(|value| value as f32)
    })
}

/// The level of each half octave over the next `length` samples of what [`band_pass`] gives.
pub(crate) fn band_levels<const N: usize>(bands: impl Iterator<Item = [f32; N]>, length: usize) -> [f32; N] {
    let add =
        |sums: [f32; N], values: [f32; N]| std::array::from_fn(|band| sums[band] + values[band].powi(2));
    bands.take(length).fold([0.0; N], add).map(|sum| db(sum / length as f32))
}

/// The level in each band and each span between `times`, against the first 250 ms. Band by band.
pub(crate) fn portrait(sound: &[f32], times: &[f32]) -> Vec<f32> {
    let mut bands =
        band_pass::<BANDS>(sound, std::array::from_fn(|band| [band_edge(band), band_edge(band + 1)]));
    let spans: Vec<_> =
        times.windows(2).map(|pair| band_levels(&mut bands, span(sound, pair[0], pair[1]).len())).collect();
    let reference = level(span(sound, 0.0, 0.25));
    (0..BANDS)
        .flat_map(|band| spans.iter().map(move |levels| (levels[band] - reference).max(FLOOR)))
        .collect()
}

/// The RMS difference over the cells in which either portrait is above the floor.
pub(crate) fn distance(a: &[f32], b: &[f32]) -> f32 {
    let heard = a.iter().zip(b).filter(|(a, b)| a.max(**b) > FLOOR);
    mean(&heard.map(|(a, b)| (a - b).powi(2)).collect::<Vec<_>>()).sqrt()
}

fn blackman_harris(length: usize) -> impl Iterator<Item = f32> {
    (0..length).map(move |n| {
        let x = (TAU * n as f32 / length as f32).cos();
        0.21747 + x * (-0.45325 + x * (0.28256 - 0.04672 * x))
    })
}

pub(crate) struct Spectrum {
    power: Vec<f32>,
    bin_hz: f32,
}

impl Spectrum {
    pub(crate) fn of(sound: &[f32], planner: &mut RealFftPlanner<f32>) -> Self {
        let transform = planner.plan_fft_forward(sound.len().next_power_of_two());
        let mut samples: Vec<f32> =
            sound.iter().zip(blackman_harris(sound.len())).map(|(x, w)| x * w).collect();
        samples.resize(transform.len(), 0.0);
        let mut bins = transform.make_output_vec();
        transform.process(&mut samples, &mut bins).expect("the buffers have the planned sizes");
        Self { power: bins.iter().map(Complex32::norm_sqr).collect(), bin_hz: RATE / transform.len() as f32 }
    }

    /// Each bin's frequency and power.
    pub(crate) fn within(&self, hz: Range<f32>) -> impl Iterator<Item = (f32, f32)> {
        let bins = (hz.start / self.bin_hz).ceil() as usize..(hz.end / self.bin_hz).ceil() as usize;
        bins.map(|bin| (bin as f32 * self.bin_hz, self.power[bin]))
    }

    pub(crate) fn power(&self, hz: Range<f32>) -> f32 {
        self.within(hz).map(|(_, power)| power).sum()
    }
}

pub(crate) struct Partial {
    pub hz: f32,
    pub db: f32,
    pub t60: f32,
    /// The RMS departure of its decay from a straight line, in dB.
    pub beating: f32,
}

impl Partial {
    /// Follows the partial at `hz` from 60 ms on, through its first 35 dB.
    fn follow(sound: &[f32], hz: f32, power: f32, fundamental: f32) -> Self {
        const STEP: f32 = 0.03;
        let window = blackman_harris(((5.0 / fundamental).max(0.03) * RATE) as usize);
        let turn = Complex32::cis(TAU * hz / RATE);
        let kernel: Vec<_> = window
            .zip(std::iter::successors(Some(turn), |phase| Some(phase * turn)))
            .map(|(w, phase)| w * phase)
            .collect();
        let frames = sound[(0.06 * RATE) as usize - kernel.len() / 2..]
            .windows(kernel.len())
            .step_by((STEP * RATE) as usize);
        let mut levels: Vec<f32> = frames
            .map(|frame| db(kernel.iter().zip(frame).map(|(k, x)| k * x).sum::<Complex32>().norm_sqr()))
            .collect();
        let top = levels.iter().copied().fold(f32::MIN, f32::max);
        levels.truncate(levels.iter().rposition(|&db| db > top - 35.0).unwrap_or(0).max(2) + 1);
        let (average, centre) = (mean(&levels), 0.5 * (levels.len() - 1) as f32);
        let points = || levels.iter().enumerate().map(|(n, db)| (n as f32 - centre, db - average));
        let slope = points().map(|(x, y)| x * y).sum::<f32>() / points().map(|(x, _)| x * x).sum::<f32>();
        let beating = mean(&points().map(|(x, y)| (y - slope * x).powi(2)).collect::<Vec<_>>()).sqrt();
        Self { hz, db: db(power), t60: 60.0 / (-slope / STEP).max(1.0), beating }
    }
}

/// A pluck's first 24 partials under 8 kHz, and its halo in dB.
pub(crate) fn partials_and_halo(
    sound: &[f32],
    key: u8,
    planner: &mut RealFftPlanner<f32>,
) -> (Vec<Partial>, f32) {
    let (spectrum, fundamental) = (Spectrum::of(span(sound, 0.05, 0.55), planner), hz(key));
    let (mut partials, mut guess) = (Vec::new(), fundamental);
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
