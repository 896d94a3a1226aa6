//! The ring of the soundboard's upper modes after a pluck.
//!
//! There are hundreds of them, and they overlap, so their answer to a jolt is a short, decaying noise. They
//! are heard in that answer alone: a string's steady partials pass by them, and so meet none of their gaps.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::filter::OnePole;
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;
use crate::guzheng::calibration::Calibration;
use crate::guzheng::plucking::{Attack, noise_gain};

/// Under this amplitude, 100 dB below the hardest pluck's force, the ring has stopped.
const STILL: f32 = 1e-5;

#[derive(Clone)]
pub(crate) struct Wood {
    /// On the left, on the right, and at the bridges.
    amplitudes: [f32; 3],
    /// The share of them that is left since the last jolt, and that which a sample keeps.
    envelope: f32,
    decay: f32,
    gain: f32,
    filter: OnePole,
    random: Random,
}

impl Wood {
    pub(crate) fn prepare(calibration: &Calibration, sample_rate: f32) -> Self {
        Self {
            amplitudes: [0.0; 3],
            envelope: 1.0,
            decay: (-1.0 / (calibration.wood_seconds * sample_rate)).exp(),
            gain: noise_gain(sample_rate),
            filter: OnePole::new(calibration.wood_corner, sample_rate),
            random: Random::default(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.amplitudes = [0.0; 3];
        self.filter.reset();
    }

    /// Its power adds to what is ringing.
    pub(crate) fn jolt(&mut self, attack: &Attack) {
        let added = [attack.wood * attack.pan[0], attack.wood * attack.pan[1], attack.halo];
        self.amplitudes
            .iter_mut()
            .zip(added)
            .for_each(|(amplitude, added)| *amplitude = (self.envelope * *amplitude).hypot(added));
        self.envelope = 1.0;
        self.random = Random::new(!attack.seed);
    }

    /// Runs of `length` samples of its left and right sound, and of its shaking of the bridges.
    #[inline(always)]
    pub(crate) fn ring<S: Simd>(&mut self, simd: S, length: usize) -> [f32x16<S>; 3] {
        let (mut noise, total) = (Lanes::ZERO, self.amplitudes.iter().sum::<f32>());
        for noise in noise.iter_mut().take(length) {
            if total * self.envelope < STILL {
                break;
            }
            self.envelope *= self.decay;
            *noise = self.envelope * self.filter.low_pass(self.gain * self.random.signed());
        }
        let (noise, [left, right, bridges]) = (noise.load(simd), self.amplitudes);
        [noise * left, noise * right, noise * bridges]
    }
}
