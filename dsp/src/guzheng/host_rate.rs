//! Brings the model's sound to the host's sample rate, and through the limiter and Gain.
//!
//! At 88.2 kHz and above, the model runs at a half, a quarter or an eighth of the host's rate. It has nothing
//! to play above 20 kHz, so the full rate would only multiply its cost. The limiter comes after the
//! upsampler, whose peaks can be higher than those that it is given.

use std::ops::Range;

use fearless_simd::Level;

use crate::blocks::filter::upsampler::Upsampler;
use crate::blocks::vector::dispatch;
use crate::control::master::Master;

/// The host's rate is never divided to less than this, in Hz.
const LOWEST_DIVIDED_RATE: f32 = 44_100.0;
/// The host's rate is divided by the first of these that leaves enough. The first serves 384 kHz.
const FACTORS: [usize; 3] = [8, 4, 2];

/// The bilinear transform darkens the nail's click near half the model's rate, which a model at the host's
/// rate would not do. The upsampler's emphasis makes up for that. This value, for an infinitely high rate,
/// was chosen to match the top octave of a model that runs at 88.2 to 192 kHz.
const FULL_EMPHASIS: f32 = 0.42;

/// The model renders at most this many of its samples at a time.
pub(super) const LONGEST_PIECE: usize = 128;

/// The rate at which the model runs.
#[derive(Clone, Copy)]
pub(super) struct ModelRate {
    pub hz: f32,
    /// Each sample of the model gives this many of the host's.
    pub factor: usize,
}

impl ModelRate {
    pub(super) fn for_host(sample_rate: f32) -> Self {
        let leaves_enough = |factor: &usize| sample_rate / *factor as f32 >= LOWEST_DIVIDED_RATE;
        let factor = FACTORS.into_iter().find(leaves_enough).unwrap_or(1);
        Self { hz: sample_rate / factor as f32, factor }
    }
}

pub(super) struct HostOutput {
    rate: ModelRate,
    simd_level: Level,
    /// There are none if the model runs at the host's rate.
    upsamplers: Option<[Upsampler; 2]>,
    pub master: Master,
    /// If there are upsamplers, the model renders its left and right samples here.
    model_samples: [[f32; LONGEST_PIECE]; 2],
    /// These are the left and right samples of the latest piece, at the host's rate.
    samples: [Vec<f32>; 2],
    /// The host has not taken these yet. Some are left when its block ends within a sample of the model.
    waiting: Range<usize>,
}

impl HostOutput {
    pub(super) fn prepare(rate: ModelRate, simd_level: Level) -> Self {
        // The darkening falls as the square of the rate.
        let emphasis = FULL_EMPHASIS * (1.0 - (rate.factor as f32).powi(-2));
        let upsampler = (rate.factor > 1).then(|| Upsampler::prepare(rate.factor, emphasis));
        Self {
            rate,
            simd_level,
            upsamplers: upsampler.map(|upsampler| [upsampler.clone(), upsampler]),
            master: Master::prepare(rate.hz * rate.factor as f32),
            model_samples: [[0.0; LONGEST_PIECE]; 2],
            samples: [(); 2].map(|()| vec![0.0; rate.factor * LONGEST_PIECE]),
            waiting: 0..0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.upsamplers.iter_mut().flatten().for_each(Upsampler::reset);
        self.waiting = 0..0;
    }

    /// Returns the time by which the model is ahead of the host.
    pub(super) fn waiting_seconds(&self) -> f64 {
        self.waiting.len() as f64 / (f64::from(self.rate.hz) * self.rate.factor as f64)
    }

    /// Returns the place for the left and right sides of the model's next piece. The host must have taken all
    /// of the last.
    pub(super) fn next_piece(&mut self, length: usize) -> [&mut [f32]; 2] {
        if self.upsamplers.is_some() {
            self.model_samples.each_mut().map(|side| &mut side[..length])
        } else {
            self.samples.each_mut().map(|side| &mut side[..length])
        }
    }

    /// Makes that piece ready for the host.
    pub(super) fn finish_piece(&mut self, length: usize) {
        self.waiting = 0..self.rate.factor * length;
        let [left, right] = self.samples.each_mut().map(|side| &mut side[self.waiting.clone()]);
        if let Some(upsamplers) = &mut self.upsamplers {
            let sides = upsamplers.iter_mut().zip(&self.model_samples).zip([&mut *left, &mut *right]);
            dispatch!(self.simd_level, simd => for ((upsampler, input), output) in sides {
                upsampler.process(simd, &input[..length], output);
            });
        }
        self.master.process(left, right);
    }

    /// Moves as many waiting samples as fit into two slices of one length, and returns how many.
    pub(super) fn take(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        let length = self.waiting.len().min(left.len());
        for (output, samples) in [left, right].into_iter().zip(&self.samples) {
            output[..length].copy_from_slice(&samples[self.waiting.start..][..length]);
        }
        self.waiting.start += length;
        length
    }
}
