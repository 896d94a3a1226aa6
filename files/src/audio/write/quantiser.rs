//! Converts floating-point samples to integers, with dither at 16 bits.

use super::Depth;

/// The dither's seed is fixed, so that two runs give the same file. A xorshift takes any seed but 0.
const SEED: u32 = 0x9e37_79b9;

pub(super) struct Quantiser {
    depth: Depth,
    random: u32,
}

impl Quantiser {
    pub(super) fn new(depth: Depth) -> Self {
        Self { depth, random: SEED }
    }

    /// Returns a random number from 0 to 1, by Marsaglia's 32-bit xorshift. The quantiser has a generator of
    /// its own because the dsp crate's generator is private and must stay so. A different sequence would
    /// change every dithered file.
    fn uniform(&mut self) -> f64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        f64::from(self.random) / f64::from(u32::MAX)
    }

    /// Rounds and clips the samples to integers. 16 bits get triangular dither, unless all of these samples
    /// fit as they are, so untouched sound and silence stay exact. 24 bits get none, because their rounding
    /// error is already under any converter's noise.
    pub(super) fn quantise(&mut self, samples: &[f32]) -> Vec<i32> {
        let full_scale = f64::from(1_u32 << (8 * self.depth.bytes() - 1));
        let scaled = samples.iter().map(|&sample| f64::from(sample) * full_scale);
        let is_dithered = self.depth == Depth::Int16 && scaled.clone().any(|steps| steps.fract() != 0.0);
        let mut dither = || if is_dithered { self.uniform() - self.uniform() } else { 0.0 };
        // A cast cuts towards zero, so adding a half first rounds. `round` would call the C library.
        let rounded = |steps: f64| (steps + 0.5_f64.copysign(steps)) as i32;
        scaled.map(|steps| rounded((steps + dither()).clamp(-full_scale, full_scale - 1.0))).collect()
    }
}
