//! How the membranes radiate.
//!
//! A small membrane radiates its acceleration, not its displacement, so each is heard through a resonant
//! high-pass of its own. The membranes are made of silk, which is never quite the same from one moment to the
//! next, so Variation makes them drift and flutter at random.

use fearless_simd::{f32x16, prelude::*};

use super::membranes::{MOST_MEMBRANES, Membranes};
use crate::blocks::filter::{LaneBandPasses, OnePole, SvfCoefficients};
use crate::blocks::random::Random;
use crate::blocks::units::{gain_from_db, lerp, smoothstep};
use crate::blocks::vector::{HALF, Lanes, RUN, TILE, load_all, store_all, sum_halves, transpose_tile};

/// The membranes' high-passes resonate at these frequencies, stiffest membrane first. They fill the band from
/// 1.2 to 4 kHz, which recorded balafons have and the paper's model lacks.
const RESONANCES_HZ: [f32; MOST_MEMBRANES] = [3300.0, 1750.0, 2500.0, 4100.0, 1350.0];
const RESONANCE_Q: f32 = 1.6;

/// The drift draws new random targets at this rate: faster than strokes follow each other, but slower than a
/// stroke fades.
const DRIFT_RATE_HZ: f32 = 3.7;
/// At full Variation, a membrane's threshold, level and resonance drift by up to these amounts either way.
const THRESHOLD_DRIFT_DB: f32 = 6.0;
const LEVEL_DRIFT_DB: f32 = 9.0;
const RESONANCE_DRIFT_OCTAVES: f32 = 0.35;

/// The rasp between the harmonics comes from modulating the buzz's amplitude with low-passed noise. This
/// depth at full Variation and this cutoff put the gaps 13 to 15 dB under the harmonics, as in the
/// recordings.
const FLUTTER_RMS: f32 = 0.4;
const FLUTTER_CUTOFF_HZ: f32 = 500.0;

const SEED: u64 = 6;

/// A value from -1 to 1 that glides from one random target to the next.
#[derive(Clone, Copy, Default)]
struct Drift {
    from: f32,
    to: f32,
}

impl Drift {
    fn draw_target(&mut self, random: &mut Random) {
        self.from = self.to;
        self.to = random.signed();
    }

    /// Returns the value at a `phase` from 0 to 1 between the two targets.
    fn at(self, phase: f32) -> f32 {
        lerp(self.from, self.to, smoothstep(phase))
    }
}

#[derive(Clone, Copy, Default)]
struct MembraneDrift {
    threshold: Drift,
    level: Drift,
    resonance: Drift,
}

/// The membranes' random drift and flutter, and the filter coefficients that follow from them. Both channels
/// share one.
#[derive(Clone)]
pub(crate) struct MembraneFlutter {
    sample_rate: f32,
    random: Random,
    drifts: [MembraneDrift; MOST_MEMBRANES],
    /// Every drift has covered this fraction of the time from its last target to its next.
    drift_phase: f32,
    filters: LaneBandPasses,
    levels: Lanes,
    flutter: OnePole,
    flutter_gain: f32,
}

impl MembraneFlutter {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            random: Random::new(SEED),
            drifts: Default::default(),
            drift_phase: 1.0,
            filters: LaneBandPasses::new(|_| {
                SvfCoefficients::new(RESONANCES_HZ[0], RESONANCE_Q, sample_rate)
            }),
            levels: Default::default(),
            flutter: OnePole::new(FLUTTER_CUTOFF_HZ, sample_rate),
            flutter_gain: 0.0,
        }
    }

    /// Advances the drift by `seconds`, and returns `membranes` with their drifted thresholds. `variation`
    /// runs from 0 to 1.
    pub(crate) fn tick(&mut self, seconds: f32, variation: f32, mut membranes: Membranes) -> Membranes {
        self.drift_phase += seconds * DRIFT_RATE_HZ;
        if self.drift_phase >= 1.0 {
            self.drift_phase -= 1.0;
            for drift in &mut self.drifts {
                drift.threshold.draw_target(&mut self.random);
                drift.level.draw_target(&mut self.random);
                drift.resonance.draw_target(&mut self.random);
            }
        }
        let resting_thresholds = membranes.thresholds;
        self.levels = Lanes::ZERO;
        for n in 0..membranes.count {
            let drift = self.drifts[n];
            let threshold = variation * drift.threshold.at(self.drift_phase);
            let level = variation * drift.level.at(self.drift_phase);
            let resonance = variation * drift.resonance.at(self.drift_phase);
            membranes.thresholds[n] *= gain_from_db(THRESHOLD_DRIFT_DB * threshold);
            // A slacker membrane gives way sooner, and so strikes back more softly.
            let level = membranes.weights[n]
                * (resting_thresholds[n] / resting_thresholds[0])
                * gain_from_db(LEVEL_DRIFT_DB * level);
            let filter = SvfCoefficients::new(
                RESONANCES_HZ[n] * (RESONANCE_DRIFT_OCTAVES * resonance).exp2(),
                RESONANCE_Q,
                self.sample_rate,
            );
            for lane in [n, FIRST_RIGHT_LANE + n] {
                self.levels[lane] = level;
                self.filters.tune(lane, filter);
            }
        }
        // Uniform noise has a power of a third, and the low-pass keeps π × cutoff / sample rate of that.
        self.flutter_gain = variation
            * FLUTTER_RMS
            * (3.0 * self.sample_rate / (std::f32::consts::PI * FLUTTER_CUTOFF_HZ)).sqrt();
        membranes
    }

    /// Returns the buzz's gain for each of the next `length` samples.
    #[inline(always)]
    pub(crate) fn flutter<S: Simd>(&mut self, simd: S, length: usize) -> f32x16<S> {
        let mut noise = [0.0; RUN];
        for noise in noise.iter_mut().take(length) {
            *noise = self.flutter.low_pass(self.random.signed());
        }
        f32x16::load_array(simd, noise).mul_add(self.flutter_gain, 1.0)
    }
}

/// The right channel's membranes start at this lane.
const FIRST_RIGHT_LANE: usize = HALF;

/// A run of each membrane's deviation, for each channel. The runs past the last membrane are silent.
pub(crate) type Deviations = [[Lanes; HALF]; 2];

/// The states of the high-passes. Each membrane of each channel has a lane.
#[derive(Clone, Default)]
pub(crate) struct Radiators([Lanes; 2]);

impl Radiators {
    /// Returns each channel's sound, from `length` samples of the `deviations` of `count` membranes.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        flutter: &MembraneFlutter,
        deviations: &Deviations,
        count: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        let mut inputs = [Lanes::ZERO; RUN];
        for (runs, first_lane) in deviations.iter().zip([0, FIRST_RIGHT_LANE]) {
            let tiles = runs.as_chunks().0.iter().zip([first_lane, first_lane + TILE]);
            for ([a, b, c, d], lane) in tiles.take(count.div_ceil(TILE)) {
                for time in (0..RUN).step_by(TILE) {
                    let tile = transpose_tile(simd, [&a[time..], &b[time..], &c[time..], &d[time..]]);
                    for (input, values) in inputs[time..].iter_mut().zip(tile) {
                        values.store_slice(&mut input[lane..lane + TILE]);
                    }
                }
            }
        }
        let mut states = load_all(simd, &self.0);
        let mut outputs = [f32x16::splat(simd, 0.0); RUN];
        for (output, input) in outputs.iter_mut().zip(&inputs).take(length) {
            *output = flutter.filters.high_pass(&mut states, input.load(simd)) * flutter.levels.load(simd);
        }
        store_all(&mut self.0, states);
        sum_halves(&outputs)
    }
}
