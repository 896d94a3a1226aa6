//! Finds the notes that sound in a track, with a band-pass for every semitone. The filters run at reduced
//! sample rates. In this file, a `key` is a filter's index, counted from [`LOWEST_KEY`].

use fearless_simd::{f32x16, prelude::*};

use super::fade::Fade;
use super::settings::Settings;
use crate::blocks::phasors::{POLES, Phasors};
use crate::blocks::units::hz_from_pitch;
use crate::blocks::vector::{LANES, Lanes, RUN, add_pairs, highest, store_run};

/// The bank starts at this MIDI key, a tone under the bass marimba's lowest note, and ends past the
/// xylophone's highest.
pub(super) const LOWEST_KEY: f32 = 34.0;
const VECTORS: usize = 5;
pub(super) const KEYS: usize = VECTORS * LANES;

/// A filter's width is this fraction of its frequency. A note a whole tone away comes through 27 dB down,
/// which keeps the two buzzes apart.
const WIDTH_FRACTION: f32 = 0.045;
/// No filter is narrower than this, which limits how long the lowest ones ring.
const MIN_WIDTH_HZ: f32 = 5.0;
/// Each vector of filters runs at no less than this sample rate. An alias can only occupy a gourd in vain,
/// because the gourds are driven from the track at its full rate.
const LOWEST_RATES_HZ: [f32; VECTORS] = [2700.0, 2700.0, 5500.0, 11_000.0, 11_000.0];

/// A peak counts as a note down to this fraction of the strongest note's amplitude, -40 dB.
const WEAKEST_FRACTION: f32 = 0.01;
/// A peak under this amplitude, -100 dBFS, never counts.
const WEAKEST_AMPLITUDE: f32 = 1e-5;

/// Returns the distance from the centre of a filter at `hz` to where each of its poles is 3 dB down.
pub(super) fn width_hz(hz: f32) -> f32 {
    (WIDTH_FRACTION * hz).max(MIN_WIDTH_HZ)
}

/// Three equal poles in series have fallen 100 dB after this many of their time constants.
const TAIL_TIME_CONSTANTS: f32 = 17.0;
/// The narrowest filter takes this long to fall 100 dB.
pub(super) const RING_SECONDS: f32 = TAIL_TIME_CONSTANTS / (std::f32::consts::TAU * MIN_WIDTH_HZ);

/// How much the bank's amplitudes are rising.
#[derive(Clone, Copy)]
pub(super) struct Flux {
    /// This is the sum of the rises of all keys.
    pub rise: f32,
    /// This is the highest amplitude of any key.
    pub strongest: f32,
}

pub(super) struct Semitones {
    /// The sample rate is halved this many times for each vector of filters.
    halvings: [u32; VECTORS],
    /// Each channel's input is collected here until a whole run is `filled`.
    runs: [Lanes; 2],
    filled: usize,
    /// Each channel has a bank of its own.
    filters: [[Phasors; VECTORS]; 2],
    fades: [Fade; VECTORS],
    /// Each key has this amplitude on the louder channel.
    amplitudes: [Lanes; VECTORS],
    /// Each key drives its gourd with this gain, which `fades` works out.
    gains: [Lanes; VECTORS],
}

impl Semitones {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let halvings = LOWEST_RATES_HZ.map(|rate| ((sample_rate / rate).log2() as u32).min(RUN.ilog2()));
        let mut filters: [Phasors; VECTORS] = Default::default();
        for key in 0..KEYS {
            let hz = hz_from_pitch(LOWEST_KEY + key as f32);
            filters[key / LANES].tune(
                [key % LANES],
                hz,
                width_hz(hz),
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

    /// Advances by `length` samples without any input, so as to stay on the grid of runs.
    pub(super) fn skip(&mut self, length: usize) {
        self.filled = (self.filled + length) % RUN;
    }

    /// Updates the amplitudes and gains after a tick of so many `seconds`. Unless it `detects_strokes`, every
    /// note counts as struck long ago.
    #[inline(always)]
    pub(super) fn step<S: Simd>(
        &mut self,
        simd: S,
        seconds: f32,
        settings: &Settings,
        detects_strokes: bool,
    ) {
        for vector in 0..VECTORS {
            let [left, right] = &self.filters;
            let amplitudes =
                left[vector].amplitudes(simd, POLES - 1).max(right[vector].amplitudes(simd, POLES - 1));
            if !detects_strokes {
                self.fades[vector].reset_to_ringing(amplitudes);
            }
            self.gains[vector].store(self.fades[vector].step(amplitudes, seconds, settings));
            self.amplitudes[vector].store(amplitudes);
        }
    }

    /// Returns each key that is louder than both its neighbours, with its amplitude, lowest first.
    #[inline(always)]
    pub(super) fn peaks<S: Simd>(&self, simd: S) -> impl Iterator<Item = (usize, f32)> {
        let amplitudes: &[f32] = bytemuck::cast_slice(&self.amplitudes);
        let floor = (WEAKEST_FRACTION * highest(simd, amplitudes)).max(WEAKEST_AMPLITUDE);
        let around = amplitudes.windows(3).zip(1..);
        around
            .filter(move |(around, _)| around[1] > around[0].max(floor) && around[1] >= around[2])
            .map(|(around, key)| (key, around[1]))
    }

    #[inline(always)]
    pub(super) fn flux<S: Simd>(&self, simd: S) -> Flux {
        let mut rises = f32x16::splat(simd, 0.0);
        for (fade, amplitudes) in self.fades.iter().zip(&self.amplitudes) {
            rises += fade.rises(amplitudes.load(simd));
        }
        Flux { rise: rises.reduce_sum(), strongest: highest(simd, bytemuck::cast_slice(&self.amplitudes)) }
    }

    pub(super) fn gain(&self, key: usize) -> f32 {
        self.gains[key / LANES][key % LANES]
    }

    pub(super) fn is_struck(&self, key: usize) -> bool {
        self.fades[key / LANES].struck[key % LANES] == 1.0
    }

    /// Copies the states of the left and the right filter of `key` into these `lanes` of `filters`, which
    /// then need no time to respond to the note.
    pub(super) fn copy_state_to(&self, key: usize, filters: &mut Phasors, lanes: [usize; 2]) {
        for (own, lane) in self.filters.iter().zip(lanes) {
            filters.copy_state_from(lane, &own[key / LANES], key % LANES);
        }
    }
}
