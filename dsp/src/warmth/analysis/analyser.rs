//! Short-time spectra of the input, taken beside the audio path so that they delay nothing.

use std::f32::consts::SQRT_2;
use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::blocks::spectrum::{BLACKMAN_HARRIS, blackman_harris};
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{Aligned, LANES, highest, store_run};

/// A frame's length is the power of two nearest to this time, which is long enough to resolve a low note's
/// harmonics.
const FRAME_SECONDS: f32 = 0.085;
/// Frames overlap by three quarters. A hop is the time from one frame to the next.
const HOPS_PER_FRAME: usize = 4;

/// The centroid is taken over the frequencies between these limits.
pub(crate) const LOWEST_HZ: f32 = 20.0;
pub(crate) const HIGHEST_HZ: f32 = 16_000.0;
/// No sample rate gives more bins than this, since rounding lengthens a frame by at most a factor of √2.
pub(crate) const MAX_BINS: usize = (HIGHEST_HZ * FRAME_SECONDS * SQRT_2) as usize;

/// The Blackman-Harris window spreads a sinusoid's power over the bins like this, from three below its own
/// bin to three above.
const MAIN_LOBE: [f32; 7] = [0.0003, 0.0388, 0.463, 1.0, 0.463, 0.0388, 0.0003];
/// The power of a sinusoid, summed over all its bins, is this many times that of its peak.
pub(crate) const NOISE_BANDWIDTH_BINS: f32 = 2.0;

/// This tiny power is used in place of 0, so that it is safe to divide by.
pub(crate) const NO_POWER: f32 = 1e-24;

/// The layout of a frame's bins in frequency and in time.
#[derive(Clone, Copy)]
pub(crate) struct Bins {
    /// The bins reach up to [`HIGHEST_HZ`] or half the sample rate, rounded down to a multiple of sixteen
    /// bins.
    count: usize,
    /// Neighbouring bins are this far apart.
    pub hz: f32,
    pub hop_seconds: f32,
    pub sample_rate: f32,
}

/// A sinusoid in a frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Peak {
    pub hz: f32,
    pub power: f32,
}

impl Bins {
    /// Returns a table of `value` at each bin's frequency.
    pub(crate) fn table(self, value: impl Fn(f32) -> f32) -> Aligned {
        let mut table = Aligned::silence(self.count);
        table.iter_mut().enumerate().for_each(|(bin, entry)| *entry = value(bin as f32 * self.hz));
        table
    }

    /// Returns the local maxima of `power` that exceed `floor`, lowest first. Each frequency is refined by a
    /// parabola through the logarithms of three bins.
    pub(crate) fn peaks(self, power: &[f32], floor: f32) -> impl Iterator<Item = Peak> {
        let is_peak = move |(_, around): &(usize, &[f32])| {
            around[1] > floor && around[1] > around[0] && around[1] >= around[2]
        };
        power.windows(3).enumerate().filter(is_peak).map(move |(below, around)| {
            let before = (around[0] / around[1]).ln();
            let after = (around[2] / around[1]).ln();
            let shift = (0.5 * (before - after) / (before + after)).clamp(-0.5, 0.5);
            let shift = if shift.is_nan() { 0.0 } else { shift };
            let bin = below as f32 + 1.0 + shift;
            Peak { hz: bin * self.hz, power: around[1] }
        })
    }

    #[inline(always)]
    pub(crate) fn add_sinusoid(self, spectrum: &mut [f32], hz: f32, power: f32) {
        let first = ((hz / self.hz + 0.5) as usize).saturating_sub(MAIN_LOBE.len() / 2);
        spectrum.iter_mut().skip(first).zip(MAIN_LOBE).for_each(|(bin, lobe)| *bin += lobe * power);
    }
}

/// The latest power spectrum, as the mean of the channels, with the power of its strongest bin.
#[derive(Clone, Copy)]
pub(crate) struct SpectrumFrame<'a> {
    pub power: &'a [f32],
    pub strongest: f32,
}

pub(crate) struct Analyser {
    fft: Arc<dyn RealToComplex<f32>>,
    /// The window is scaled so that a full-scale sinusoid peaks at a power of 1.
    window: Box<[f32]>,
    /// Each channel has a ring buffer of one frame, which is written at `next`.
    rings: [Aligned; 2],
    next: usize,
    /// The frame that is being worked on has this many channels, each with its samples and its spectrum.
    channels: usize,
    frames: [Box<[f32]>; 2],
    spectra: [Box<[Complex32]>; 2],
    scratch: Box<[Complex32]>,
    power: Aligned,
    strongest: f32,
    pub bins: Bins,
}

impl Analyser {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let size = 1 << (FRAME_SECONDS * sample_rate).log2().round() as u32;
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let bin_hz = sample_rate / size as f32;
        // This window's side lobes lie under the 60 dB that the centroid takes in.
        let window = |n: usize| blackman_harris(n as f32 / size as f32);
        let bins = Bins {
            count: ((HIGHEST_HZ / bin_hz) as usize).min(size / 2) / LANES * LANES,
            hz: bin_hz,
            hop_seconds: (size / HOPS_PER_FRAME) as f32 / sample_rate,
            sample_rate,
        };
        Self {
            window: (0..size).map(|n| window(n) * 2.0 / (BLACKMAN_HARRIS[0] * size as f32)).collect(),
            rings: [(); 2].map(|()| Aligned::silence(size)),
            next: 0,
            channels: 1,
            frames: [(); 2].map(|()| fft.make_input_vec().into()),
            spectra: [(); 2].map(|()| fft.make_output_vec().into()),
            scratch: fft.make_scratch_vec().into(),
            power: bins.table(|_| 0.0),
            strongest: 0.0,
            bins,
            fft,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        self.next = 0;
    }

    /// Takes a run, and returns the samples that have passed since a frame was due, which are 0 if one is due
    /// now.
    #[inline(always)]
    pub(crate) fn feed<S: Simd>(&mut self, input: &[f32x16<S>], length: usize) -> usize {
        for (ring, run) in self.rings.iter_mut().zip(input) {
            store_run(*run, &mut ring[self.next..self.next + length]);
        }
        self.next = (self.next + length) & (self.window.len() - 1);
        self.next & (self.window.len() / HOPS_PER_FRAME - 1)
    }

    pub(crate) fn frame(&self) -> SpectrumFrame<'_> {
        SpectrumFrame { power: &self.power, strongest: self.strongest }
    }

    /// Starts the next frame from the latest input, and transforms its first channel.
    #[inline(always)]
    pub(crate) fn start_frame(&mut self, channels: usize) {
        let size = self.window.len();
        let (older_weights, newer_weights) = self.window.split_at(size - self.next);
        for (ring, frame) in self.rings.iter().zip(&mut self.frames).take(channels) {
            let (newer, older) = ring[..size].split_at(self.next);
            let (older_part, newer_part) = frame.split_at_mut(older.len());
            for (windowed, samples, weights) in
                [(older_part, older, older_weights), (newer_part, newer, newer_weights)]
            {
                for ((windowed, sample), weight) in windowed.iter_mut().zip(samples).zip(weights) {
                    *windowed = sample * weight;
                }
            }
        }
        self.channels = channels;
        self.transform(0);
    }

    fn transform(&mut self, channel: usize) {
        // The transform fails only on buffers of the wrong size, which `prepare` rules out.
        let _ = self.fft.process_with_scratch(
            &mut self.frames[channel],
            &mut self.spectra[channel],
            &mut self.scratch,
        );
    }

    /// Transforms any second channel, and makes the result the latest [`Self::frame`].
    #[inline(always)]
    pub(crate) fn finish_frame<S: Simd>(&mut self, simd: S) {
        if self.channels > 1 {
            self.transform(1);
        }
        self.power.fill(NO_POWER);
        let weight = 1.0 / self.channels as f32;
        for spectrum in self.spectra.iter().take(self.channels) {
            for (power, bin) in self.power.iter_mut().zip(spectrum) {
                // Both parts are lifted off zero first, so that no square is subnormal.
                let re = bin.re.abs() + SUBNORMAL_GUARD;
                let im = bin.im.abs() + SUBNORMAL_GUARD;
                *power += (re * re + im * im) * weight;
            }
        }
        self.power[..(LOWEST_HZ / self.bins.hz).ceil() as usize].fill(NO_POWER);
        self.strongest = highest(simd, &self.power);
    }
}
