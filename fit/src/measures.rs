//! Measures of one note, as the recordings' were taken. `docs/guzheng-model.md` defines them.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};

/// The fit renders and measures everything at this sample rate in Hz.
pub(crate) const RATE: f32 = 48_000.0;
/// A [`portrait`] has this many half-octave bands.
pub(crate) const BANDS: usize = 16;
/// The lowest half-octave band starts here.
const LOWEST_BAND_HZ: f32 = 62.5;
/// A portrait's levels are relative to this span of the note.
pub(crate) const REFERENCE_SECONDS: Range<f32> = 0.0..0.25;
/// A portrait's levels go no lower than this.
const PORTRAIT_FLOOR_DB: f32 = -60.0;
/// This power, -300 dB, is added before a logarithm or a division, so that silence gives a finite result.
pub(crate) const SILENT_POWER: f32 = 1e-30;

pub(crate) fn hz(key: u8) -> f32 {
    440.0 * ((f32::from(key) - 69.0) / 12.0).exp2()
}

pub(crate) fn db(power: f32) -> f32 {
    10.0 * (power + SILENT_POWER).log10()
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

/// Returns the mean of the middle half. It resists outliers as the median does, and is smoother to
/// differentiate.
pub(crate) fn interquartile_mean(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    mean(&values[values.len() / 4..values.len() - values.len() / 4])
}

/// Returns the level under which `fraction` of the values lie, interpolated. There must be at least one
/// value.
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

/// Mixes two channels down to their mean.
pub(crate) fn mono([left, right]: &[Vec<f32>; 2]) -> Vec<f32> {
    left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect()
}

pub(crate) fn span(sound: &[f32], seconds: Range<f32>) -> &[f32] {
    &sound[(seconds.start * RATE) as usize..((seconds.end * RATE) as usize).min(sound.len())]
}

/// Returns a span whose `seconds` count from a note's `onset`, which is in seconds too.
pub(crate) fn span_after(sound: &[f32], onset: f32, seconds: Range<f32>) -> &[f32] {
    span(sound, onset + seconds.start..onset + seconds.end)
}

/// Returns the RMS level in dB.
pub(crate) fn level(sound: &[f32]) -> f32 {
    db(sound.iter().map(|sample| sample * sample).sum::<f32>() / sound.len() as f32)
}

/// Returns the low edge in Hz of the half-octave band with this index.
pub(crate) fn band_edge(index: usize) -> f32 {
    LOWEST_BAND_HZ * (0.5 * index as f32).exp2()
}

/// One second-order section of each of `N` band-passes, in transposed direct form II. Its zeros lie at DC and
/// at the Nyquist frequency.
#[derive(Clone, Copy)]
struct Section<const N: usize> {
    gain: [f64; N],
    feedback_1: [f64; N],
    feedback_2: [f64; N],
    state_1: [f64; N],
    state_2: [f64; N],
}

/// Filters a sound through `N` parallel Butterworth band-passes of eight poles. Each has a low and a high
/// edge in Hz.
pub(crate) fn band_pass<const N: usize>(
    sound: &[f32],
    edges: [[f32; 2]; N],
) -> impl Iterator<Item = [f32; N]> {
    /// This offset keeps the first section's state from becoming denormal in silence.
    const ANTI_DENORMAL: f64 = 1e-20;
    let zeros = [0.0; N];
    let mut sections =
        [Section { gain: zeros, feedback_1: zeros, feedback_2: zeros, state_1: zeros, state_2: zeros }; 4];
    for (band, edges) in edges.into_iter().enumerate() {
        let [low, high] = edges.map(|hz| f64::from(PI * hz / RATE).tan());
        for (index, section) in sections.iter_mut().enumerate() {
            // The fourth-order low-pass prototype has poles at 5π/8 and 7π/8. Each becomes two band-pass
            // poles, which the bilinear transform then makes digital.
            let prototype =
                0.5 * (high - low) * Complex64::cis(f64::from(PI) * (5 + index / 2 * 2) as f64 / 8.0);
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            let pole = prototype + sign * (prototype * prototype - low * high).sqrt();
            let digital = (1.0 + pole) / (1.0 - pole);
            section.gain[band] = (high - low) / (1.0 - pole).norm_sqr();
            section.feedback_1[band] = 2.0 * digital.re;
            section.feedback_2[band] = -digital.norm_sqr();
        }
    }
    sound.iter().map(move |&sample| {
        let mut values = [f64::from(sample) + ANTI_DENORMAL; N];
        for Section { gain, feedback_1, feedback_2, state_1, state_2 } in &mut sections {
            for band in 0..N {
                let input = gain[band] * values[band];
                values[band] = input + state_1[band];
                state_1[band] = state_2[band] + feedback_1[band] * values[band];
                state_2[band] = feedback_2[band] * values[band] - input;
            }
        }
        values.map(|value| value as f32)
    })
}

/// Returns each band's level in dB over the next `length` samples that [`band_pass`] gives.
pub(crate) fn band_levels<const N: usize>(bands: impl Iterator<Item = [f32; N]>, length: usize) -> [f32; N] {
    let add =
        |sums: [f32; N], values: [f32; N]| std::array::from_fn(|band| sums[band] + values[band].powi(2));
    bands.take(length).fold([0.0; N], add).map(|sum| db(sum / length as f32))
}

/// Returns a note's portrait, which is a coarse spectrogram. Each cell is the level in dB of one half octave
/// in one span between `times`, relative to [`REFERENCE_SECONDS`]. All the spans of the lowest band come
/// first.
pub(crate) fn portrait(sound: &[f32], times: &[f32]) -> Vec<f32> {
    let mut bands =
        band_pass::<BANDS>(sound, std::array::from_fn(|band| [band_edge(band), band_edge(band + 1)]));
    let spans: Vec<_> =
        times.windows(2).map(|pair| band_levels(&mut bands, span(sound, pair[0]..pair[1]).len())).collect();
    let reference = level(span(sound, REFERENCE_SECONDS));
    (0..BANDS)
        .flat_map(|band| spans.iter().map(move |levels| (levels[band] - reference).max(PORTRAIT_FLOOR_DB)))
        .collect()
}

/// Returns the RMS difference in dB of two portraits, over the cells in which either is above the floor.
pub(crate) fn distance(a: &[f32], b: &[f32]) -> f32 {
    let above_floor = a.iter().zip(b).filter(|(a, b)| a.max(**b) > PORTRAIT_FLOOR_DB);
    mean(&above_floor.map(|(a, b)| (a - b).powi(2)).collect::<Vec<_>>()).sqrt()
}

/// This is the mean square of the [`blackman_harris`] window.
pub(crate) const WINDOW_POWER: f32 = 0.258;

/// Returns the four-term Blackman-Harris window. Its sum of cosines is written as a polynomial in the first
/// cosine.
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
    /// This factor turns a bin's power into the sound's mean square in one hertz.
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

    /// Returns the frequency and the power of each bin in a range.
    pub(crate) fn within(&self, hz: Range<f32>) -> impl Iterator<Item = (f32, f32)> {
        let bins = (hz.start / self.bin_hz).ceil() as usize..(hz.end / self.bin_hz).ceil() as usize;
        bins.map(|bin| (bin as f32 * self.bin_hz, self.power[bin]))
    }

    pub(crate) fn power(&self, hz: Range<f32>) -> f32 {
        self.within(hz).map(|(_, power)| power).sum()
    }

    /// Returns the power that the range would have if every bin lay at the floor between the partials.
    pub(crate) fn floor(&self, hz: Range<f32>) -> f32 {
        let powers: Vec<f32> = self.within(hz).map(|(_, power)| power).collect();
        quantile(&powers, FLOOR_QUANTILE) * powers.len() as f32
    }
}
