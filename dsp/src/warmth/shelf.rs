//! The second-order shelf that moves the centroid, and the gain that makes up its loudness.

use std::f32::consts::SQRT_2;

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::filter::{SvfCoefficients, TwoPole, prewarp};
use crate::blocks::ramp::Ramp;
use crate::blocks::vector::RUN;

/// The high band's gain against the low band's stays within these: -36 and +20 dB. More would only lift hiss.
pub(super) const RATIO_RANGE: [f32; 2] = [0.016, 10.0];
/// The loudness is made up by no more than this factor, 15 dB.
pub(super) const MOST_MAKEUP: f32 = 5.6;

/// The filter's corner lies this many times as far from the centroid as the target does, when darkening and
/// when brightening. With the corner on the centroid, each band's skirt holds too much of the other band
/// for a shift of an octave.
const SPLIT_LEAD: [f32; 2] = [1.5, 1.3];

/// A host's idea of 0 % is off by a rounding error, so anything that displays as 0 is 0.
const NEUTRAL_TONE: f32 = 0.05;

/// The octaves by which a Tone in percent moves the centroid.
pub(crate) fn octaves(tone: f32) -> f32 {
    if tone.abs() < NEUTRAL_TONE { 0.0 } else { 0.01 * tone }
}

/// Two bands that meet at `split` Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shelf {
    pub split: f32,
    /// The high band's gain over the low band's.
    pub ratio: f32,
    /// The gain of both.
    pub makeup: f32,
}

impl Shelf {
    pub(super) fn gain_at(self, hz: f32, sample_rate: f32) -> f32 {
        let above = (prewarp(hz, sample_rate) / prewarp(self.split, sample_rate)).powi(4);
        self.makeup * ((1.0 + self.ratio.powi(2) * above) / (1.0 + above)).sqrt()
    }
}

/// How one sound answers the shelf, which gives a shelf for any Tone without a look at its spectrum. Each
/// pair is for darkening and for brightening.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Response {
    /// In Hz.
    pub centroid: f32,
    /// The octaves of band ratio for one of centroid.
    pub slopes: [f32; 2],
    /// The octaves of level for one of band ratio.
    pub level_slopes: [f32; 2],
}

impl Response {
    pub(crate) fn shelf(&self, octaves: f32) -> Shelf {
        let side = usize::from(octaves > 0.0);
        let ratio = (self.slopes[side] * octaves).exp2().clamp(RATIO_RANGE[0], RATIO_RANGE[1]);
        Shelf {
            split: self.centroid * (SPLIT_LEAD[side] * octaves).exp2(),
            ratio,
            makeup: ratio.powf(-self.level_slopes[side]).min(MOST_MAKEUP),
        }
    }

    /// Makes [`Self::shelf`] give this ratio and make-up at `octaves`.
    pub(super) fn pass_through(&mut self, octaves: f32, ratio: f32, makeup: f32) {
        if octaves != 0.0 && ratio != 1.0 {
            let side = usize::from(octaves > 0.0);
            self.slopes[side] = ratio.log2() / octaves;
            self.level_slopes[side] = -makeup.log(ratio);
        }
    }
}

/// A stereo filter that glides from one [`Shelf`] to the next.
pub(crate) struct ShelfFilter {
    sample_rate: f32,
    states: [TwoPole; 2],
    /// The integrators' gain.
    split: Ramp,
    /// What the low, the middle and the high band add to a gain of 1.
    bands: [Ramp; 3],
}

impl ShelfFilter {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let ramp = |()| Ramp::prepare(sample_rate);
        Self { sample_rate, states: Default::default(), split: ramp(()), bands: [(); 3].map(ramp) }
    }

    pub(crate) fn reset(&mut self) {
        self.states = Default::default();
    }

    pub(crate) fn aim(&mut self, shelf: Shelf) {
        self.split.aim(prewarp(shelf.split, self.sample_rate));
        // With the middle at the geometric mean, the power gain is (1 + high² x⁴) / (1 + x⁴).
        let gains = [1.0, shelf.ratio.sqrt(), shelf.ratio];
        self.bands.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.aim(gain * shelf.makeup - 1.0));
    }

    pub(crate) fn settle(&mut self) {
        self.bands.iter_mut().chain([&mut self.split]).for_each(Ramp::settle);
    }

    pub(crate) fn is_off(&self) -> bool {
        self.bands.iter().all(Ramp::is_off)
    }

    /// What it adds to the first `length` samples of a run.
    #[inline(always)]
    pub(crate) fn addition<S: Simd>(&mut self, input: [f32x16<S>; 2], length: usize) -> [f32x16<S>; 2] {
        let simd = input[0].simd;
        let g = self.split.run(simd, length);
        let solved = (f32x16::splat(simd, 1.0) / g.mul_add(g + SQRT_2, 1.0)).to_array();
        let g = g.to_array();
        let samples = [input[0].to_array(), input[1].to_array()];
        let mut states = self.states;
        let mut lows = [[0.0; RUN]; 2];
        let mut middles = [[0.0; RUN]; 2];
        for n in 0..length.min(RUN) {
            let resonance = SvfCoefficients { g: g[n], damping: SQRT_2, solved: solved[n] };
            for side in 0..2 {
                let bands = states[side].split(&resonance, samples[side][n]);
                lows[side][n] = bands.low;
                middles[side][n] = bands.band;
            }
        }
        self.states = states;
        let [low_gain, middle_gain, high_gain] = &mut self.bands;
        let low_gain = low_gain.run(simd, length);
        let middle_gain = middle_gain.run(simd, length);
        let high_gain = high_gain.run(simd, length);
        let mut added = input;
        for side in 0..2 {
            let low = f32x16::load_array(simd, lows[side]);
            let middle = f32x16::load_array(simd, middles[side]);
            added[side] = low_gain * low + middle_gain * middle + high_gain * (input[side] - low - middle);
        }
        added
    }
}
