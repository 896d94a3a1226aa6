//! Seeded pseudo-random numbers, so that two renders of the same input are equal.

use std::ops::Range;

/// Steele, Lea and Flood's SplitMix64. Any seed is a good one, and neighbouring seeds are unrelated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Random(u64);

impl Random {
    pub(crate) const fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Returns the next 64 random bits. The constants are those of SplitMix64.
    #[inline(always)]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Returns a uniform value from 0 up to, but not including, 1. It takes 24 bits, which `f32` holds
    /// exactly.
    #[inline(always)]
    pub(crate) fn unit(&mut self) -> f32 {
        (self.bits() >> 40) as i32 as f32 / (1 << 24) as f32
    }

    /// Returns a uniform value in `range`.
    pub(crate) fn within(&mut self, range: Range<f32>) -> f32 {
        range.start + (range.end - range.start) * self.unit()
    }

    /// Returns a uniform value from -1 to 1.
    #[inline(always)]
    pub(crate) fn signed(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }

    /// Returns a roughly Gaussian value, which has a standard deviation of 1 and never lies beyond ±3.
    pub(crate) fn gaussian(&mut self) -> f32 {
        self.signed() + self.signed() + self.signed()
    }
}
