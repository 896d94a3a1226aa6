//! The second-order shelf that moves the centroid, and the gain that makes up its loudness.

use std::f32::consts::SQRT_2;

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::filter::{SvfCoefficients, SvfState, prewarp};
use crate::blocks::ramp::Ramp;
use crate::blocks::vector::RUN;

/// The high band's gain over the low band's is at least this ratio, -36 dB.
pub(super) const LOWEST_RATIO: f32 = 0.016;
/// The ratio is at most this, +20 dB. More would only lift hiss.
pub(super) const HIGHEST_RATIO: f32 = 10.0;
/// The loudness is made up by no more than this factor, 15 dB.
pub(super) const MAX_MAKEUP: f32 = 5.6;

/// The filter's corner lies this many times as far from the centroid as the target does, in octaves. With the
/// corner on the centroid, the two bands would overlap too much for a shift of an octave.
const CORNER_SHIFTS: ByDirection = ByDirection { darker: 1.5, brighter: 1.3 };

/// A Tone nearer to 0 than this counts as 0, which is also what it displays. A host's 0 % can be off by a
/// rounding error.
const NEUTRAL_TONE_PERCENT: f32 = 0.05;

/// Returns the octaves by which a Tone in per cent moves the centroid.
pub(crate) fn octaves_from_tone(tone: f32) -> f32 {
    if tone.abs() < NEUTRAL_TONE_PERCENT { 0.0 } else { 0.01 * tone }
}

/// A setting that has one value for making a sound darker, and another for making it brighter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByDirection {
    pub darker: f32,
    pub brighter: f32,
}

impl ByDirection {
    /// Returns the value for moving the centroid by so many `octaves`.
    fn get(self, octaves: f32) -> f32 {
        if octaves > 0.0 { self.brighter } else { self.darker }
    }

    fn set(&mut self, octaves: f32, value: f32) {
        if octaves > 0.0 {
            self.brighter = value;
        } else {
            self.darker = value;
        }
    }
}

/// Two bands that meet at `split` Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shelf {
    pub split: f32,
    /// This is the high band's gain over the low band's.
    pub ratio: f32,
    /// Both bands get this further gain, which restores the loudness.
    pub makeup: f32,
}

impl Shelf {
    pub(super) fn gain_at(self, hz: f32, sample_rate: f32) -> f32 {
        let above = (prewarp(hz, sample_rate) / prewarp(self.split, sample_rate)).powi(4);
        self.makeup * ((1.0 + self.ratio.powi(2) * above) / (1.0 + above)).sqrt()
    }
}

/// A straight-line model of how the shelf changes one sound. It gives a shelf for any Tone without the
/// sound's spectrum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShelfResponse {
    /// The sound has this spectral centroid in Hz, before the shelf.
    pub centroid: f32,
    /// The shelf's ratio must double this many times to move the centroid up by an octave.
    pub slopes: ByDirection,
    /// The sound's level rises by this many dB for each dB of the shelf's ratio.
    pub level_slopes: ByDirection,
}

impl ShelfResponse {
    pub(crate) fn shelf(&self, octaves: f32) -> Shelf {
        let ratio = (self.slopes.get(octaves) * octaves).exp2().clamp(LOWEST_RATIO, HIGHEST_RATIO);
        Shelf {
            split: self.centroid * (CORNER_SHIFTS.get(octaves) * octaves).exp2(),
            ratio,
            makeup: ratio.powf(-self.level_slopes.get(octaves)).min(MAX_MAKEUP),
        }
    }

    /// Sets the slopes so that [`Self::shelf`] gives this `ratio` and `makeup` at `octaves`.
    pub(super) fn fit_to(&mut self, octaves: f32, ratio: f32, makeup: f32) {
        if octaves != 0.0 && ratio != 1.0 {
            self.slopes.set(octaves, ratio.log2() / octaves);
            self.level_slopes.set(octaves, -makeup.log(ratio));
        }
    }
}

/// A stereo filter that glides from one [`Shelf`] to the next.
pub(crate) struct ShelfFilter {
    sample_rate: f32,
    states: [SvfState; 2],
    /// This is the prewarped corner frequency, which is the gain of the filter's integrators.
    split: Ramp,
    /// The low-pass, band-pass and high-pass outputs are added to the input with these gains. All are 0 for a
    /// flat response.
    low_gain: Ramp,
    middle_gain: Ramp,
    high_gain: Ramp,
}

impl ShelfFilter {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            states: Default::default(),
            split: Ramp::prepare(sample_rate),
            low_gain: Ramp::prepare(sample_rate),
            middle_gain: Ramp::prepare(sample_rate),
            high_gain: Ramp::prepare(sample_rate),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.states = Default::default();
    }

    pub(crate) fn set_target(&mut self, shelf: Shelf) {
        self.split.set_target(prewarp(shelf.split, self.sample_rate));
        // With the middle band at the geometric mean of the others, the power gain is (1 + ratio² x⁴) / (1 +
        // x⁴), where x is the frequency over the corner.
        self.low_gain.set_target(shelf.makeup - 1.0);
        self.middle_gain.set_target(shelf.ratio.sqrt() * shelf.makeup - 1.0);
        self.high_gain.set_target(shelf.ratio * shelf.makeup - 1.0);
    }

    pub(crate) fn settle(&mut self) {
        self.split.settle();
        self.low_gain.settle();
        self.middle_gain.settle();
        self.high_gain.settle();
    }

    #[inline(always)]
    pub(crate) fn is_off(&self) -> bool {
        self.low_gain.is_off() && self.middle_gain.is_off() && self.high_gain.is_off()
    }

    /// Returns the filter's output minus its input, for the first `length` samples of a run.
    #[inline(always)]
    pub(crate) fn wet_minus_dry<S: Simd>(&mut self, input: [f32x16<S>; 2], length: usize) -> [f32x16<S>; 2] {
        let simd = input[0].simd;
        let g = self.split.run(simd, length);
        let normaliser = (f32x16::splat(simd, 1.0) / g.mul_add(g + SQRT_2, 1.0)).to_array();
        let g = g.to_array();
        let samples = [input[0].to_array(), input[1].to_array()];
        let mut states = self.states;
        let mut lows = [[0.0; RUN]; 2];
        let mut middles = [[0.0; RUN]; 2];
        for n in 0..length.min(RUN) {
            let coefficients = SvfCoefficients { g: g[n], damping: SQRT_2, normaliser: normaliser[n] };
            for side in 0..2 {
                let bands = states[side].split(&coefficients, samples[side][n]);
                lows[side][n] = bands.low;
                middles[side][n] = bands.band;
            }
        }
        self.states = states;
        let low_gain = self.low_gain.run(simd, length);
        let middle_gain = self.middle_gain.run(simd, length);
        let high_gain = self.high_gain.run(simd, length);
        let mut added = input;
        for side in 0..2 {
            let low = f32x16::load_array(simd, lows[side]);
            let middle = f32x16::load_array(simd, middles[side]);
            added[side] = low_gain * low + middle_gain * middle + high_gain * (input[side] - low - middle);
        }
        added
    }
}
