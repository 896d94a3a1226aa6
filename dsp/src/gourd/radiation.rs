//! How membranes are heard. A small one radiates its acceleration, not its displacement, so each is a
//! high-pass with its own resonance; and silk is never quite the same from one moment to the next.

use fearless_simd::{f32x16, prelude::*};

use super::membranes::{MOST_MEMBRANES, Membranes};
use crate::blocks::filter::{LaneBands, OnePole, SvfCoefficients};
use crate::blocks::random::Random;
use crate::blocks::units::{ease, gain_from_db, lerp};
use crate::blocks::vector::{LANES, Lanes, RUN, load_all, store_all, transpose};

/// In Hz, stiffest membrane first, with their common Q. They fill the 1.2 to 4 kHz that recorded balafons
/// have and the paper's model lacks.
const RESONANCES: [f32; MOST_MEMBRANES] = [3300.0, 1750.0, 2500.0, 4100.0, 1350.0];
const RESONANCE_Q: f32 = 1.6;

/// The silk settles anew this many times a second: faster than strokes follow each other, slower than one
/// fades.
const SETTLING_RATE: f32 = 3.7;
/// How far that moves a membrane at full Variation: its threshold and level in dB, its resonance in octaves.
const THRESHOLD_SCATTER: f32 = 6.0;
const LEVEL_SCATTER: f32 = 9.0;
const RESONANCE_SCATTER: f32 = 0.35;

/// The rasp between the harmonics is a flutter of the buzz's level. Its RMS at full Variation, and its
/// bandwidth in Hz, give the recordings' 13 to 15 dB between the lines and the gaps.
const FLUTTER: f32 = 0.4;
const FLUTTER_CORNER: f32 = 500.0;

const SEED: u64 = 6;

/// The state of the silk, which all channels share.
#[derive(Clone)]
pub(crate) struct Silk {
    sample_rate: f32,
    random: Random,
    /// For each membrane, where threshold, level and resonance are coming from and going to, from -1 to 1.
    scatter: [[[f32; 2]; 3]; MOST_MEMBRANES],
    /// The fraction of the way between them.
    settled: f32,
    filters: LaneBands,
    levels: Lanes,
    flutter: OnePole,
    flutter_gain: f32,
}

impl Silk {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            random: Random::new(SEED),
            scatter: Default::default(),
            settled: 1.0,
            filters: LaneBands::new(|_| SvfCoefficients::new(RESONANCES[0], RESONANCE_Q, sample_rate)),
            levels: Default::default(),
            flutter: OnePole::new(FLUTTER_CORNER, sample_rate),
            flutter_gain: 0.0,
        }
    }

    /// Moves on by `seconds`, and returns `membranes` as they are now. `variation` runs from 0 to 1.
    pub(crate) fn tick(&mut self, seconds: f32, variation: f32, mut membranes: Membranes) -> Membranes {
        self.settled += seconds * SETTLING_RATE;
        if self.settled >= 1.0 {
            self.settled -= 1.0;
            for ends in self.scatter.as_flattened_mut() {
                *ends = [ends[1], self.random.signed()];
            }
        }
        let tautness = membranes.thresholds;
        self.levels = Lanes::ZERO;
        for n in 0..membranes.count {
            let [threshold, level, resonance] =
                self.scatter[n].map(|[from, to]| variation * lerp(from, to, ease(self.settled)));
            membranes.thresholds[n] *= gain_from_db(THRESHOLD_SCATTER * threshold);
            // A slacker membrane gives way sooner, and so strikes back more softly.
            let level =
                membranes.weights[n] * (tautness[n] / tautness[0]) * gain_from_db(LEVEL_SCATTER * level);
            let filter = SvfCoefficients::new(
                RESONANCES[n] * (RESONANCE_SCATTER * resonance).exp2(),
                RESONANCE_Q,
                self.sample_rate,
            );
            for lane in [n, RIGHT + n] {
                self.levels[lane] = level;
                self.filters.tune(lane, filter);
            }
        }
        // Uniform noise has a power of a third, of which the low-pass keeps its share of the spectrum.
        self.flutter_gain =
            variation * FLUTTER * (3.0 * self.sample_rate / (std::f32::consts::PI * FLUTTER_CORNER)).sqrt();
        membranes
    }

    /// The buzz's gain for each of the next `length` samples.
    #[inline(always)]
    pub(crate) fn flutter<S: Simd>(&mut self, simd: S, length: usize) -> f32x16<S> {
        let mut noise = [0.0; RUN];
        noise.iter_mut().take(length).for_each(|noise| *noise = self.flutter.low_pass(self.random.signed()));
        f32x16::load_array(simd, noise).mul_add(self.flutter_gain, 1.0)
    }
}

/// The right channel's membranes start at this lane.
const RIGHT: usize = LANES / 2;

/// The state of every membrane of both channels, a lane each.
#[derive(Clone, Default)]
pub(crate) struct Radiators([Lanes; 2]);

impl Radiators {
    /// Each channel's sound from its membranes' `deviations`, for `length` samples.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        silk: &Silk,
        deviations: [&[f32x16<S>]; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let mut runs = [f32x16::splat(simd, 0.0); LANES];
        for (runs, deviations) in runs.chunks_mut(RIGHT).zip(deviations) {
            runs[..deviations.len()].copy_from_slice(deviations);
        }
        let mut states = load_all(simd, &self.0);
        let mut samples = transpose(runs);
        for sample in samples.iter_mut().take(length) {
            *sample = silk.filters.high_pass(&mut states, *sample) * silk.levels.load(simd);
        }
        store_all(&mut self.0, states);
        let runs = transpose(samples);
        let mut sides = [runs[0], runs[RIGHT]];
        for n in 1..MOST_MEMBRANES {
            sides = [sides[0] + runs[n], sides[1] + runs[RIGHT + n]];
        }
        sides
    }
}
