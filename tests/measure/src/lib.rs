//! Acoustic measures for the tests, in cents, dB and seconds. This crate shares no code with what it
//! measures.

use std::f64::consts::TAU;

use realfft::{RealFftPlanner, num_complex::Complex64};

/// This power, -300 dB, is added before a logarithm is taken, so that silence has a finite level.
const SILENT_POWER: f64 = 1e-30;
/// A spectrum's floor, centroid and power ratios take in only these frequencies.
const AUDIBLE_HZ: std::ops::Range<f32> = 20.0..16_000.0;

/// Asserts that a measure lies in a range, and prints the measure if it does not. NaN lies in no range.
#[macro_export]
macro_rules! assert_within {
    ($value:expr, $range:expr) => {
        $crate::assert_within!($value, $range, "")
    };
    ($value:expr, $range:expr, $($context:tt)+) => {{
        let value = $value;
        let range = $range;
        assert!(
            range.contains(&value),
            "{} is {value:?}, not in {range:?} {}",
            stringify!($value),
            format!($($context)+)
        );
    }};
}

/// Returns the frequency of a MIDI key in equal temperament, with A4 at 440 Hz.
pub fn hz(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn cents(hz: f32, reference: f32) -> f32 {
    1200.0 * (hz / reference).log2()
}

/// Returns the RMS level, where a full-scale square wave is 0 dB and silence is -300 dB.
pub fn level_db(samples: &[f32]) -> f32 {
    let energy: f64 = samples.iter().map(|&x| f64::from(x).powi(2)).sum();
    db(energy / samples.len().max(1) as f64)
}

/// Returns the level of the difference between `samples` and `reference`, relative to the level of
/// `reference`.
pub fn difference_db(samples: &[f32], reference: &[f32]) -> f32 {
    assert_eq!(samples.len(), reference.len());
    let difference: Vec<f32> = samples.iter().zip(reference).map(|(a, b)| a - b).collect();
    level_db(&difference) - level_db(reference)
}

pub fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

pub fn standard_deviation(values: &[f32]) -> f32 {
    let average = mean(values);
    mean(&Vec::from_iter(values.iter().map(|value| (value - average).powi(2)))).sqrt()
}

/// Returns the middle value, or the higher of the middle two if the count is even.
pub fn median(values: &[f32]) -> f32 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f32::total_cmp);
    sorted[sorted.len() / 2]
}

fn db(power: f64) -> f32 {
    (10.0 * (power + SILENT_POWER).log10()) as f32
}

/// Returns the FFT of `samples`, padded with zeros to `size`.
fn transform(mut samples: Vec<f64>, size: usize) -> Vec<Complex64> {
    samples.resize(size, 0.0);
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut bins = fft.make_output_vec();
    fft.process(&mut samples, &mut bins).unwrap();
    bins
}

/// One channel of audio.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    pub samples: Vec<f32>,
    pub rate: f32,
}

impl Sound {
    pub fn new(samples: Vec<f32>, rate: f32) -> Self {
        Self { samples, rate }
    }

    /// Samples a function of time in seconds.
    pub fn from_fn(seconds: f32, rate: f32, mut value: impl FnMut(f64) -> f64) -> Self {
        let times = (0..(seconds * rate) as usize).map(|n| n as f64 / f64::from(rate));
        Self::new(times.map(|time| value(time) as f32).collect(), rate)
    }

    /// Mixes two channels down to their mean.
    pub fn mono([left, right]: &[Vec<f32>; 2], rate: f32) -> Self {
        Self::new(left.iter().zip(right).map(|(l, r)| 0.5 * (l + r)).collect(), rate)
    }

    pub fn seconds(&self) -> f32 {
        self.samples.len() as f32 / self.rate
    }

    /// Returns the part from `start` to `end`, both in seconds. Panics if that part is empty.
    pub fn span(&self, start: f32, end: f32) -> Self {
        let index = |seconds: f32| ((seconds * self.rate).round() as usize).min(self.samples.len());
        assert!(index(start) < index(end), "no sound from {start} to {end} s");
        Self::new(self.samples[index(start)..index(end)].to_vec(), self.rate)
    }

    pub fn level_db(&self) -> f32 {
        level_db(&self.samples)
    }

    /// Returns the level after a high shelf that approximates K-weighting: 4 dB more above 1.7 kHz.
    pub fn loudness_db(&self) -> f32 {
        const SHELF_HZ: f32 = 1700.0;
        const HIGHEST_HZ: f32 = 24_000.0;
        /// Adding this much of the treble multiplies it by 1.585, which is 4 dB.
        const ADDED_TREBLE_GAIN: f32 = 0.585;
        let treble = self.band(SHELF_HZ, HIGHEST_HZ).samples;
        level_db(
            &self
                .samples
                .iter()
                .zip(treble)
                .map(|(all, treble)| all + ADDED_TREBLE_GAIN * treble)
                .collect::<Vec<_>>(),
        )
    }

    /// Returns the peak level in dBFS. It is NaN if any sample is, so that every comparison with it fails.
    pub fn peak_db(&self) -> f32 {
        let peak = self.samples.iter().map(|x| x.abs()).max_by(f32::total_cmp).unwrap_or(0.0);
        db(f64::from(peak).powi(2))
    }

    /// Band-passes the sound between two frequencies in Hz, with slopes of 48 dB an octave and no delay.
    pub fn band(&self, low: f32, high: f32) -> Self {
        let size = (2 * self.samples.len()).next_power_of_two();
        let mut bins = transform(self.samples.iter().map(|&x| f64::from(x)).collect(), size);
        for (index, bin) in bins.iter_mut().enumerate() {
            // The lower limit avoids a division by zero at DC.
            let hz = f64::from(index as f32 * self.rate / size as f32).max(1e-3);
            let edges = (1.0 + (f64::from(low) / hz).powi(8)) * (1.0 + (hz / f64::from(high)).powi(8));
            *bin /= edges * size as f64;
        }
        let mut samples = vec![0.0; size];
        RealFftPlanner::new().plan_fft_inverse(size).process(&mut bins, &mut samples).unwrap();
        Self::new(samples[..self.samples.len()].iter().map(|&x| x as f32).collect(), self.rate)
    }

    /// Returns the power spectrum of the whole sound, under a four-term Blackman-Harris window.
    pub fn spectrum(&self) -> Spectrum {
        const WINDOW: [f64; 4] = [0.35875, -0.48829, 0.14128, -0.01168];
        /// The FFT is at least this many times as long as the sound, so that a peak spans enough bins to
        /// interpolate.
        const ZERO_PADDING: usize = 4;
        let length = self.samples.len() as f64;
        let windowed = self.samples.iter().enumerate().map(|(n, &x)| {
            let terms = WINDOW.iter().enumerate().map(|(k, a)| a * (TAU * (k * n) as f64 / length).cos());
            f64::from(x) * terms.sum::<f64>() * 2.0 / (WINDOW[0] * length)
        });
        let size = ZERO_PADDING * self.samples.len().next_power_of_two();
        let power = transform(windowed.collect(), size).iter().map(Complex64::norm_sqr).collect();
        Spectrum { power, bin_hz: self.rate / size as f32 }
    }

    /// Returns the [`Spectrum::centroid`] in Hz of the mean power of half-overlapping frames.
    pub fn centroid(&self) -> f32 {
        /// A frame is about 4096 samples long at 48 kHz.
        const FRAME_SECONDS: f32 = 0.0853;
        let length = ((FRAME_SECONDS * self.rate) as usize).min(self.samples.len());
        let frames = self
            .samples
            .windows(length)
            .step_by(length / 2)
            .map(|frame| Self::new(frame.to_vec(), self.rate).spectrum());
        let add = |mut sum: Spectrum, frame: Spectrum| {
            for (total, power) in sum.power.iter_mut().zip(frame.power) {
                *total += power;
            }
            sum
        };
        frames.reduce(add).unwrap().centroid()
    }

    /// Returns the tuning error in cents of the strongest line within 80 cents of `key`.
    pub fn cents_from(&self, key: f32) -> f32 {
        /// The search stops short of the neighbouring keys.
        const SEARCH_CENTS: f32 = 80.0;
        cents(self.spectrum().line_within(hz(key), SEARCH_CENTS).hz, hz(key))
    }

    /// Returns the times in seconds at which the level over `window` seconds jumps by `rise_db` or more.
    pub fn onsets(&self, window: f32, rise_db: f32) -> Vec<f32> {
        const HOPS_PER_WINDOW: usize = 4;
        /// A window this far under the loudest holds no onset. The value was chosen, not measured.
        const RANGE_DB: f32 = 45.0;
        /// Onsets are more than this many windows apart, so that one attack counts once. The value is a
        /// choice.
        const MIN_GAP_WINDOWS: f32 = 2.5;
        let hop = (window * self.rate / HOPS_PER_WINDOW as f32) as usize;
        let padded = [vec![0.0; HOPS_PER_WINDOW * hop], self.samples.clone()].concat();
        let levels: Vec<f32> = padded.windows(HOPS_PER_WINDOW * hop).step_by(hop).map(level_db).collect();
        let floor = levels.iter().fold(f32::MIN, |a, &b| a.max(b)) - RANGE_DB;
        let mut onsets: Vec<f32> = Vec::new();
        for (index, recent) in levels.windows(HOPS_PER_WINDOW + 1).enumerate() {
            let before = recent[0];
            let after = recent[HOPS_PER_WINDOW];
            let time = ((index + HOPS_PER_WINDOW) * hop) as f32 / self.rate;
            let is_new = onsets.last().is_none_or(|last| time - last > MIN_GAP_WINDOWS * window);
            if is_new && after > floor && after - before >= rise_db {
                onsets.push(time);
            }
        }
        onsets
    }
}

/// A peak in a spectrum. A full-scale sinusoid is 0 dB.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub hz: f32,
    pub db: f32,
}

pub struct Spectrum {
    power: Vec<f64>,
    bin_hz: f32,
}

impl Spectrum {
    /// Returns the strongest line within `reach` cents of `hz`.
    pub fn line_within(&self, hz: f32, reach: f32) -> Line {
        let ratio = (reach / 1200.0).exp2();
        let bin = |hz: f32| ((hz / self.bin_hz).round() as usize).clamp(1, self.power.len() - 2);
        let bins = bin(hz / ratio)..=bin(hz * ratio);
        let top = bins.max_by(|&a, &b| self.power[a].total_cmp(&self.power[b])).unwrap();
        let [before, at, after] = [top - 1, top, top + 1].map(|bin| db(self.power[bin]));
        // A parabola through the three levels places the peak between the bins.
        let shift =
            if at > before.max(after) { 0.5 * (before - after) / (before - 2.0 * at + after) } else { 0.0 };
        Line { hz: (top as f32 + shift) * self.bin_hz, db: at }
    }

    /// Returns the strongest line within a quarter of a tone of `hz`.
    pub fn line(&self, hz: f32) -> Line {
        self.line_within(hz, 50.0)
    }

    /// Returns the frequency and the power of each bin in [`AUDIBLE_HZ`].
    fn audible(&self) -> impl Iterator<Item = (f32, f64)> {
        let bins = self.power.iter().enumerate().map(|(bin, &power)| (bin as f32 * self.bin_hz, power));
        bins.filter(|(hz, _)| AUDIBLE_HZ.contains(hz))
    }

    /// Returns the level that a band would have if all of it lay at the floor between its partials.
    pub fn floor_db(&self, low: f32, high: f32) -> f32 {
        /// This many per cent of the band's bins lie under the floor.
        const FLOOR_PERCENTILE: usize = 30;
        let mut powers =
            Vec::from_iter(self.audible().filter(|(hz, _)| (low..high).contains(hz)).map(|(_, power)| power));
        powers.sort_by(f64::total_cmp);
        db(powers[FLOOR_PERCENTILE * powers.len() / 100] * powers.len() as f64)
    }

    /// Returns the magnitude-weighted mean frequency in Hz of the top 60 dB, from 20 Hz to 16 kHz.
    pub fn centroid(&self) -> f32 {
        /// A bin under this fraction of the strongest bin's power, -60 dB, is left out.
        const MIN_POWER_FRACTION: f64 = 1e-6;
        let floor = MIN_POWER_FRACTION * self.audible().fold(0.0, |top, (_, power)| power.max(top));
        let counted = || self.audible().filter(|&(_, power)| power >= floor);
        let moment: f64 = counted().map(|(hz, power)| f64::from(hz) * power.sqrt()).sum();
        (moment / counted().map(|(_, power)| power.sqrt()).sum::<f64>()) as f32
    }

    /// Returns the fraction, in dB, of the power from 20 Hz to 16 kHz that lies at the `chosen` frequencies.
    pub fn share_db(&self, chosen: impl Fn(f32) -> bool) -> f32 {
        let part: f64 = self.audible().filter(|&(hz, _)| chosen(hz)).map(|(_, power)| power).sum();
        db(part / self.audible().map(|(_, power)| power).sum::<f64>())
    }
}
