//! Measures of one note, as the recordings' were taken. `docs/guzheng-model.md` defines them.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};

pub(crate) const RATE: f32 = 48_000.0;
/// A portrait has this many half octaves from 62.5 Hz up, and this floor in dB.
pub(crate) const BANDS: usize = 16;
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

pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn standard_deviation(values: &[f32]) -> f32 {
    let average = mean(values);
    mean(&values.iter().map(|value| (value - average).powi(2)).collect::<Vec<_>>()).sqrt()
}

/// The mean of the middle half: as robust as the median, and smoother to differentiate.
pub(crate) fn interquartile_mean(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    mean(&values[values.len() / 4..values.len() - values.len() / 4])
}

/// The value that `fraction` of the others lie under, interpolated. There must be at least one.
pub(crate) fn quantile(values: &[f32], fraction: f32) -> f32 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f32::total_cmp);
    let rank = fraction * (sorted.len() - 1) as f32;
    let [below, above] = [rank.floor(), rank.ceil()].map(|rank| sorted[rank as usize]);
    below + rank.fract() * (above - below)
}

pub(crate) fn median(values: &[f32]) -> f32 {
    quantile(values, 0.5)
}

/// The mean of two channels.
pub(crate) fn mono([left, right]: &[Vec<f32>; 2]) -> Vec<f32> {
    left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect()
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
            gain[band] = (high - low) / (1.0 - pole).norm_sqr();
            first[band] = 2.0 * digital.re;
            second[band] = -digital.norm_sqr();
        }
    }
    let mut states = [[[0.0; N]; 2]; 4];
    sound.iter().map(move |&sample| {
        let mut values = [f64::from(sample) + 1e-20; N];
        for ([gain, first, second], [near, far]) in sections.iter().zip(&mut states) {
            for band in 0..N {
                let input = gain[band] * values[band];
                values[band] = input + near[band];
                near[band] = far[band] + first[band] * values[band];
                far[band] = second[band] * values[band] - input;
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

/// The mean square of [`blackman_harris`].
pub(crate) const WINDOW_POWER: f32 = 0.258;

pub(crate) fn blackman_harris(length: usize) -> impl Iterator<Item = f32> {
    (0..length).map(move |n| {
        let x = (TAU * n as f32 / length as f32).cos();
        0.21747 + x * (-0.45325 + x * (0.28256 - 0.04672 * x))
    })
}

/// This fraction of a band's bins lie under its floor.
const FLOOR_QUANTILE: f32 = 0.3;

pub(crate) struct Spectrum {
    power: Vec<f32>,
    bin_hz: f32,
    /// Turns a bin's power into the sound's mean square in one hertz.
    pub density_scale: f32,
}

impl Spectrum {
    pub(crate) fn of(sound: &[f32], planner: &mut RealFftPlanner<f32>) -> Self {
        let transform = planner.plan_fft_forward(sound.len().next_power_of_two());
        let mut samples: Vec<f32> =
            sound.iter().zip(blackman_harris(sound.len())).map(|(x, w)| x * w).collect();
        samples.resize(transform.len(), 0.0);
        let mut bins = transform.make_output_vec();
        transform.process(&mut samples, &mut bins).expect("the buffers have the planned sizes");
        Self {
            power: bins.iter().map(Complex32::norm_sqr).collect(),
            bin_hz: RATE / transform.len() as f32,
            density_scale: 2.0 / (RATE * WINDOW_POWER * sound.len() as f32),
        }
    }

    /// Each bin's frequency and power.
    pub(crate) fn within(&self, hz: Range<f32>) -> impl Iterator<Item = (f32, f32)> {
        let bins = (hz.start / self.bin_hz).ceil() as usize..(hz.end / self.bin_hz).ceil() as usize;
        bins.map(|bin| (bin as f32 * self.bin_hz, self.power[bin]))
    }

    pub(crate) fn power(&self, hz: Range<f32>) -> f32 {
        self.within(hz).map(|(_, power)| power).sum()
    }

    /// The power that the range would have if every bin lay at the floor between the partials.
    pub(crate) fn floor(&self, hz: Range<f32>) -> f32 {
        let powers: Vec<f32> = self.within(hz).map(|(_, power)| power).collect();
        quantile(&powers, FLOOR_QUANTILE) * powers.len() as f32
    }
}
