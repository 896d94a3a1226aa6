//! Short-time spectra of the input, taken beside the audio path so that they delay nothing.

use std::f32::consts::TAU;
use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::blocks::vector::{Aligned, LANES};

/// A frame is the power of two nearest to this many seconds: long enough to part a low note's harmonics.
const FRAME_SECONDS: f32 = 0.085;
const HOPS_A_FRAME: usize = 4;

/// The centroid is taken over this range, in Hz.
pub(crate) const AUDIBLE: [f32; 2] = [20.0, 16_000.0];

/// Blackman-Harris, whose side lobes lie under the 60 dB that the centroid takes in.
const WINDOW: [f32; 4] = [0.358_75, -0.488_29, 0.141_28, -0.011_68];
/// The power in the bins around a sinusoid, from three below its own to three above.
pub(crate) const LOBE: [f32; 7] = [0.0003, 0.0388, 0.463, 1.0, 0.463, 0.0388, 0.0003];

pub(crate) struct Analyser {
    fft: Arc<dyn RealToComplex<f32>>,
    /// Scaled so that a full-scale sinusoid peaks at a power of 1.
    window: Box<[f32]>,
    /// A ring of one frame for each channel.
    rings: [Aligned; 2],
    next: usize,
    frame: Box<[f32]>,
    bins: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    /// The latest frame's power, as the mean of the channels, up to the top of [`AUDIBLE`].
    pub power: Aligned,
    pub bin_hz: f32,
}

impl Analyser {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let size = 1 << (FRAME_SECONDS * sample_rate).log2().round() as u32;
        let (fft, bin_hz) = (RealFftPlanner::new().plan_fft_forward(size), sample_rate / size as f32);
        let window =
            |n: usize| (0..4).map(|k| WINDOW[k] * (TAU * (k * n) as f32 / size as f32).cos()).sum::<f32>();
        Self {
            window: (0..size).map(|n| window(n) * 2.0 / (WINDOW[0] * size as f32)).collect(),
            rings: [(); 2].map(|()| Aligned::silence(size)),
            next: 0,
            frame: fft.make_input_vec().into(),
            bins: fft.make_output_vec().into(),
            scratch: fft.make_scratch_vec().into(),
            power: Aligned::silence(((AUDIBLE[1] / bin_hz) as usize).min(size / 2) / LANES * LANES),
            bin_hz,
            fft,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        self.next = 0;
    }

    /// In samples, and a whole number of runs.
    pub(crate) fn hop(&self) -> usize {
        self.frame.len() / HOPS_A_FRAME
    }

    pub(crate) fn advance(&mut self, length: usize) {
        self.next = (self.next + length) & (self.frame.len() - 1);
    }

    pub(crate) fn is_at_hop(&self) -> bool {
        self.next & (self.hop() - 1) == 0
    }

    /// Takes a run, before [`Self::advance`].
    #[inline(always)]
    pub(crate) fn hear<S: Simd>(&mut self, input: &[f32x16<S>], length: usize) {
        for (ring, run) in self.rings.iter_mut().zip(input) {
            crate::blocks::vector::store_run(*run, &mut ring[self.next..self.next + length]);
        }
    }

    /// Fills [`Self::power`].
    #[inline(always)]
    pub(crate) fn analyse(&mut self, channels: usize) {
        self.power.fill(0.0);
        let size = self.frame.len();
        for ring in self.rings.iter().take(channels) {
            self.frame[..size - self.next].copy_from_slice(&ring[self.next..size]);
            self.frame[size - self.next..].copy_from_slice(&ring[..self.next]);
            for (sample, weight) in self.frame.iter_mut().zip(&self.window) {
                *sample *= weight;
            }
            // It fails only on buffers of the wrong size, which `prepare` rules out.
            let _ = self.fft.process_with_scratch(&mut self.frame, &mut self.bins, &mut self.scratch);
            for (power, bin) in self.power.iter_mut().zip(&self.bins) {
                // Lifted off zero first, so that no square is subnormal.
                let (re, im) = (
                    bin.re.abs() + crate::blocks::units::SUBNORMAL_GUARD,
                    bin.im.abs() + crate::blocks::units::SUBNORMAL_GUARD,
                );
                *power += (re * re + im * im) * (1.0 / channels as f32);
            }
        }
        self.power[..(AUDIBLE[0] / self.bin_hz).ceil() as usize].fill(1e-30);
    }
}
