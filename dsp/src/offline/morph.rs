//! Cross-synthesis after Penrose's Shapee (Shi, section 5.2): one sound's frequencies under another's
//! spectral envelope.
//!
//! Each frame's spectrum is cut into regions of a few bins. A region keeps the first sound's fine structure
//! and phases, and is scaled to the second sound's summed magnitude there.

use std::ops::RangeInclusive;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::blocks::spectrum::hann;

/// A region's gain is at most this, 80 dB, so that rounding noise is never raised to the level of a sound.
const MAX_GAIN: f32 = 1e4;

/// A frame may have this many samples.
const FRAME_LENGTHS: RangeInclusive<usize> = 16..=65_536;

/// One channel's cross-synthesis.
pub struct Morph {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The square root of a Hann window is applied before the transform and again after it.
    window: Vec<f32>,
    hop: usize,
    region: usize,
    /// These hold the latest frame of the pitch source and of the envelope source.
    inputs: [Vec<f32>; 2],
    /// Frames are overlapped and added here.
    output: Vec<f32>,
    /// This many samples of the present hop have passed.
    filled: usize,
    frame: Vec<f32>,
    spectra: [Vec<Complex32>; 2],
    scratch: Vec<Complex32>,
}

impl Morph {
    /// Returns `None` unless `frame` is a power of two from 16 to 65,536 samples, `overlap` is a power of two
    /// from 2 to a quarter of that, and `region` is from 1 bin to half of `frame`.
    pub fn prepare(frame: usize, overlap: usize, region: usize) -> Option<Self> {
        let are_powers = frame.is_power_of_two() && overlap.is_power_of_two();
        let are_in_range = FRAME_LENGTHS.contains(&frame)
            && (2..=frame / 4).contains(&overlap)
            && (1..=frame / 2).contains(&region);
        if !(are_powers && are_in_range) {
            return None;
        }
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(frame);
        let inverse = planner.plan_fft_inverse(frame);
        Some(Self {
            window: (0..frame).map(|n| hann(n as f32 / frame as f32).sqrt()).collect(),
            hop: frame / overlap,
            region,
            inputs: [vec![0.0; frame], vec![0.0; frame]],
            output: vec![0.0; frame],
            filled: 0,
            frame: vec![0.0; frame],
            spectra: [forward.make_output_vec(), forward.make_output_vec()],
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            forward,
            inverse,
        })
    }

    /// Returns the samples by which the output is late.
    pub fn latency(&self) -> usize {
        self.frame.len()
    }

    /// Replaces `pitch_source` with the cross-synthesis, up to the length of the shorter source.
    pub fn process(&mut self, pitch_source: &mut [f32], envelope_source: &[f32]) {
        for (sample, &envelope) in pitch_source.iter_mut().zip(envelope_source) {
            let at = self.frame.len() - self.hop + self.filled;
            self.inputs[0][at] = *sample;
            self.inputs[1][at] = envelope;
            *sample = self.output[self.filled];
            self.filled += 1;
            if self.filled == self.hop {
                self.filled = 0;
                self.add_frame();
            }
        }
    }

    fn add_frame(&mut self) {
        let size = self.frame.len();
        // The transforms fail only on buffers of the wrong size, which `prepare` rules out.
        for (input, spectrum) in self.inputs.iter_mut().zip(&mut self.spectra) {
            for (sample, (input, weight)) in self.frame.iter_mut().zip(input.iter().zip(&self.window)) {
                *sample = input * weight;
            }
            let _ = self.forward.process_with_scratch(&mut self.frame, spectrum, &mut self.scratch);
            input.copy_within(self.hop.., 0);
        }
        let [hybrid, envelope] = &mut self.spectra;
        let magnitude = |bins: &[Complex32]| bins.iter().map(|bin| bin.norm()).sum::<f32>();
        for (bins, wanted) in hybrid.chunks_mut(self.region).zip(envelope.chunks(self.region)) {
            let gain = (magnitude(wanted) / magnitude(bins).max(f32::MIN_POSITIVE)).min(MAX_GAIN);
            bins.iter_mut().for_each(|bin| *bin *= gain);
        }
        let _ = self.inverse.process_with_scratch(hybrid, &mut self.frame, &mut self.scratch);
        self.output.copy_within(self.hop.., 0);
        self.output[size - self.hop..].fill(0.0);
        // Overlapped Hann windows add up to half the overlap, and the two transforms multiply by the frame's
        // length.
        let scale = 2.0 * self.hop as f32 / (size as f32).powi(2);
        for (output, (sample, weight)) in self.output.iter_mut().zip(self.frame.iter().zip(&self.window)) {
            *output += scale * sample * weight;
        }
    }
}
