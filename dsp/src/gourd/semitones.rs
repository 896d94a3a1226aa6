//! Which notes are sounding in a track: a filter for every semitone, run at a fraction of the sample rate.

use fearless_simd::{f32x16, prelude::*};

use super::fade::Fade;
use super::settings::Settings;
use crate::blocks::phasors::{POLES, Phasors};
use crate::blocks::units::hz_from_pitch;
use crate::blocks::vector::{LANES, Lanes, RUN, add_pairs, highest, store_run};

/// From a tone under the bass marimba's lowest note to past the xylophone's highest.
pub(super) const LOWEST_KEY: f32 = 34.0;
const VECTORS: usize = 5;
pub(super) const KEYS: usize = VECTORS * LANES;

/// A filter's width, as a fraction of its pitch and at the least in Hz. A note a whole tone away comes through 27 dB
/// down, which keeps the two buzzes apart.
const WIDTH: f32 = 0.045;
const LEAST_WIDTH: f32 = 5.0;
/// Each vector of filters runs at no less than this many Hz. What aliases can only waste a gourd, which hears the
/// track itself.
const LOWEST_RATES: [f32; VECTORS] = [2700.0, 2700.0, 5500.0, 11_000.0, 11_000.0];

/// A note counts down to this fraction of the strongest one's amplitude, 40 dB, and to this amplitude, -100 dBFS.
const WEAKEST_FRACTION: f32 = 0.01;
const WEAKEST: f32 = 1e-5;

pub(super) fn width(hz: f32) -> f32 {
    (WIDTH * hz).max(LEAST_WIDTH)
}

/// The time that the lowest filter takes to fall 100 dB.
pub(super) const RING_SECONDS: f32 = 17.0 / (std::f32::consts::TAU * LEAST_WIDTH);

pub(super) struct Semitones {
    /// The times that the sample rate is halved for each vector.
    halvings: [u32; VECTORS],
    /// For each side: the run so far, and the filters.
    runs: [Lanes; 2],
    filled: usize,
    filters: [[Phasors; VECTORS]; 2],
    fades: [Fade; VECTORS],
    /// For each key: its amplitude on the louder side, and the gain of its drive.
    amplitudes: [Lanes; VECTORS],
    gains: [Lanes; VECTORS],
}

impl Semitones {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let halvings = LOWEST_RATES.map(|rate| ((sample_rate / rate).log2() as u32).min(RUN.ilog2()));
        let mut filters: [Phasors; VECTORS] = Default::default();
        for key in 0..KEYS {
            let hz = hz_from_pitch(LOWEST_KEY + key as f32);
            filters[key / LANES].tune(
                [key % LANES],
                hz,
                width(hz),
                sample_rate / (1 << halvings[key / LANES]) as f32,
            );
        }
        Self {
            halvings,
            runs: Default::default(),
            filled: 0,
            filters: [filters.clone(), filters],
            fades: Default::default(),
            amplitudes: Default::default(),
            gains: Default::default(),
        }
    }

    #[inline(always)]
    pub(super) fn feed<S: Simd>(&mut self, input: [f32x16<S>; 2], length: usize) {
        let simd = input[0].simd;
        for (run, input) in self.runs.iter_mut().zip(input) {
            store_run(input, &mut run[self.filled..self.filled + length]);
        }
        self.filled = (self.filled + length) % RUN;
        if self.filled == 0 {
            for (run, filters) in self.runs.iter().zip(&mut self.filters) {
                let mut means = run.load(simd);
                let mut halved = 0;
                for (filters, &halvings) in filters.iter_mut().zip(&self.halvings).rev() {
                    while halved < halvings {
                        means = add_pairs(means, means) * 0.5;
                        halved += 1;
                    }
                    filters.feed(simd, &means.as_slice()[..RUN >> halvings]);
                }
            }
        }
    }

    /// Keeps its place in the run while it hears nothing.
    pub(super) fn skip(&mut self, length: usize) {
        self.filled = (self.filled + length) % RUN;
    }

    /// Call once a tick of so many `seconds`. Unless it `hears_strokes`, whatever sounds was struck long ago.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S, seconds: f32, settings: &Settings, hears_strokes: bool) {
        for vector in 0..VECTORS {
            let [left, right] = &self.filters;
            let amplitudes =
                left[vector].amplitudes(simd, POLES - 1).max(right[vector].amplitudes(simd, POLES - 1));
            if !hears_strokes {
                self.fades[vector].reset_to_ringing(amplitudes);
            }
            self.gains[vector].store(self.fades[vector].step(amplitudes, seconds, settings));
            self.amplitudes[vector].store(amplitudes);
        }
    }

    /// The keys that are louder than both their neighbours, counted from the lowest, with their amplitudes.
    #[inline(always)]
    pub(super) fn peaks<S: Simd>(&self, simd: S) -> impl Iterator<Item = (usize, f32)> {
        let amplitudes: &[f32] = bytemuck::cast_slice(&self.amplitudes);
        let floor = (WEAKEST_FRACTION * highest(simd, amplitudes)).max(WEAKEST);
        let around = amplitudes.windows(3).zip(1..);
        around
            .filter(move |(around, _)| around[1] > around[0].max(floor) && around[1] >= around[2])
            .map(|(around, key)| (key, around[1]))
    }

    pub(super) fn gain(&self, key: usize) -> f32 {
        self.gains[key / LANES][key % LANES]
    }

    pub(super) fn is_struck(&self, key: usize) -> bool {
        self.fades[key / LANES].struck[key % LANES] == 1.0
    }

    /// Lets these `lanes` of `filters` go on from where the left and the right filter of `key` have got to.
    pub(super) fn hand_over(&self, key: usize, filters: &mut Phasors, lanes: [usize; 2]) {
        for (own, lane) in self.filters.iter().zip(lanes) {
            filters.take_over(lane, &own[key / LANES], key % LANES);
        }
    }
}
