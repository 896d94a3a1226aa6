//! The sound of sixteen gourds, from their mouths and their membranes. The caller tunes and drives each one.

use std::f32::consts::{PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::GourdPatch;
use super::membranes::{MOST_MEMBRANES, Membranes};
use super::radiation::{Radiators, Silk};
use super::resonators::Resonators;
use super::settings::Settings;
use crate::blocks::filter::{OnePole, SvfCoefficients};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::smoothing_coefficient;
use crate::blocks::vector::{LANES, Lanes, RUN, fold, sum_folded, tick_length};
use crate::control::param::Patch;

/// Makes the default Buzz and Membrane Level as bright as the recorded balafons.
const RADIATION_GAIN: f32 = 17.0;
/// The buzz's amplitude goes as this power of its knob: twice the knob is 9 dB more.
const BUZZ_POWER: f32 = 1.5;
/// An offset fold makes a steady pressure, which this corner, in Hz, takes from the paper's model.
const DC_CORNER: f32 = 15.0;

/// A corner's share of the treble grows as the cube of the note, in power, which would leave the bass with
/// no buzz. Larger gourds have larger membranes, which makes up this power of it in amplitude, from this
/// pitch in Hz, by no more than this factor.
const SIZE_POWER: f32 = 1.25;
const USUAL_SIZE: f32 = 400.0;
const LARGEST_MEMBRANE: f32 = 12.0;

/// Coefficients follow their knobs in steps of about this many seconds, with this time constant.
const TICK_SECONDS: f32 = 64.0 / 48_000.0;
const KNOB_LAG: f32 = 0.04;

impl GourdPatch {
    /// The time that a gourd at `hz` takes to fall 100 dB.
    pub(crate) fn ring_seconds(&self, hz: f32) -> f32 {
        let Settings { q, feedback, .. } = Settings::new(&self.clamped());
        12.0 * (q / ((1.0 - feedback) * PI * hz)).max(1.0 / (TAU * DC_CORNER))
    }
}

pub(crate) struct Row {
    sample_rate: f32,
    /// In samples.
    pub tick_length: usize,
    clock: usize,
    target: Settings,
    pub settings: Settings,
    silk: Silk,
    /// The settings' membranes, as the silk has them now.
    pub membranes: Membranes,
    resonators: Resonators,
    /// Each gourd's pitch in Hz, how loud its own silk is, and from both its share of the buzz.
    pitches: Lanes,
    silk_gains: Lanes,
    areas: Lanes,
    radiators: Radiators,
    dc_filters: [OnePole; 2],
    /// Of the mouths, the radiated buzz and the paper's plain deviation.
    levels: [Ramp; 3],
    /// The highest pressure in any gourd since it was last taken.
    pub pressure: f32,
}

impl Row {
    pub(crate) fn prepare(sample_rate: f32, patch: &GourdPatch) -> Self {
        let mut row = Self {
            sample_rate,
            tick_length: tick_length(TICK_SECONDS, sample_rate),
            clock: 0,
            target: Settings::default(),
            settings: Settings::default(),
            silk: Silk::prepare(sample_rate),
            membranes: Membranes::default(),
            resonators: Resonators::default(),
            pitches: Lanes([USUAL_SIZE; LANES]),
            silk_gains: Lanes([1.0; LANES]),
            areas: Lanes::ZERO,
            radiators: Radiators::default(),
            dc_filters: [(); 2].map(|()| OnePole::new(DC_CORNER, sample_rate)),
            levels: [(); 3].map(|()| Ramp::prepare(sample_rate)),
            pressure: 0.0,
        };
        row.set_patch(patch, 1.0);
        row.settle();
        row
    }

    /// `patch` must be in range. `mouth_gain` scales all that is not buzz.
    pub(crate) fn set_patch(&mut self, patch: &GourdPatch, mouth_gain: f32) {
        self.target = Settings::new(patch);
        // With Buzz at a half, the paper's model is as published: its membranes pass the gourd's sound too.
        let direct = 0.01 * patch.membrane_level;
        let buzz = (patch.buzz / 50.0).powf(BUZZ_POWER);
        let natural = self.target.natural;
        let levels = [
            mouth_gain * (0.01 * patch.gourd_level + (1.0 - natural) * direct),
            natural * direct * buzz * RADIATION_GAIN,
            (1.0 - natural) * direct * buzz,
        ];
        self.levels.iter_mut().zip(levels).for_each(|(ramp, level)| ramp.aim(level));
    }

    /// Skips what is left of any glide.
    pub(crate) fn settle(&mut self) {
        self.settings = self.target;
        self.levels.iter_mut().for_each(Ramp::settle);
        (0..LANES).for_each(|lane| self.design(lane));
    }

    pub(crate) fn is_off(&self) -> bool {
        self.levels.iter().all(Ramp::is_off)
    }

    /// Gives a gourd its pitch, and its silk a gain against the usual one.
    pub(crate) fn tune(&mut self, lane: usize, hz: f32, silk_gain: f32) {
        if (self.pitches[lane], self.silk_gains[lane]) != (hz, silk_gain) {
            self.pitches[lane] = hz;
            self.silk_gains[lane] = silk_gain;
            self.design(lane);
        }
    }

    fn design(&mut self, lane: usize) {
        let hz = self.pitches[lane];
        let Settings { q, natural, .. } = self.settings;
        self.resonators.filters.tune(lane, SvfCoefficients::new(hz, q, self.sample_rate));
        self.areas[lane] =
            self.silk_gains[lane] * (USUAL_SIZE / hz).powf(SIZE_POWER * natural).min(LARGEST_MEMBRANE);
    }

    /// Whether a gourd's membranes are moving, so that to retune it far would click.
    pub(super) fn is_buzzing(&self, lane: usize) -> bool {
        let amplitude = self.resonators.amplitude(lane, self.settings.q);
        (0..self.membranes.count).any(|n| amplitude > self.membranes.onset(n))
    }

    pub(crate) fn tick_seconds(&self) -> f32 {
        self.tick_length as f32 / self.sample_rate
    }

    /// Lets `length` samples go by unheard.
    pub(crate) fn skip(&mut self, length: usize) {
        self.clock = if self.clock + length < self.tick_length { self.clock + length } else { 0 };
    }

    /// Call before each run. At the start of a tick it steps the settings and the silk, and returns `true`.
    pub(crate) fn tick(&mut self) -> bool {
        if self.clock != 0 {
            return false;
        }
        if self.settings != self.target {
            let before = self.settings;
            self.settings.approach(self.target, smoothing_coefficient(self.tick_seconds(), KNOB_LAG));
            if (before.q, before.natural) != (self.settings.q, self.settings.natural) {
                (0..LANES).for_each(|lane| self.design(lane));
            }
        }
        self.membranes =
            self.silk.tick(self.tick_seconds(), self.settings.variation, self.settings.membranes);
        true
    }

    /// A stereo run, from each sample's `drives` against a stroke that peaks at 1. `pans` are each gourd's left and
    /// right gains.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        drives: &[f32x16<S>],
        pans: [f32x16<S>; 2],
    ) -> [f32x16<S>; 2] {
        let length = drives.len();
        let zero = f32x16::splat(simd, 0.0);
        let count = self.membranes.count;
        self.skip(length);
        let pressures = self.resonators.ring(simd, &self.membranes, self.settings.feedback, drives);
        self.pressure = self.pressure.max(pressures.highest);
        let mut deviations = [[zero; MOST_MEMBRANES]; 2];
        if (0..count).any(|n| pressures.highest > self.membranes.onset(n)) {
            let reciprocals = pressures.reciprocals();
            let areas = self.areas.load(simd);
            for n in (0..count).filter(|&n| pressures.highest > self.membranes.onset(n)) {
                let means =
                    self.membranes.mean_deviations(n, pressures.before, &pressures.samples, &reciprocals);
                deviations[0][n] = mix(&means, areas * pans[0]);
                deviations[1][n] = mix(&means, areas * pans[1]);
            }
        }

        let [mouths, radiated, plain] = &mut self.levels;
        let mouths = mouths.run(simd, length);
        let radiated = radiated.run(simd, length) * self.silk.flutter(simd, length);
        let buzz = self.radiators.process(
            simd,
            &self.silk,
            [&deviations[0][..count], &deviations[1][..count]],
            length,
        );
        let mut sides = buzz;
        for (sound, pan) in sides.iter_mut().zip(pans) {
            *sound = radiated.mul_add(*sound, mouths * mix(&pressures.samples, pan));
        }
        if !plain.is_off() {
            let plain = plain.run(simd, length);
            for ((sound, deviations), dc_filter) in sides.iter_mut().zip(deviations).zip(&mut self.dc_filters)
            {
                let mut sum = zero;
                for (deviation, weight) in deviations.iter().zip(self.membranes.weights) {
                    sum = deviation.mul_add(weight, sum);
                }
                sum.iter_mut().take(length).for_each(|sample| *sample = dc_filter.high_pass(*sample));
                *sound += plain * sum;
            }
        }
        sides
    }
}

/// A run of the lanes' weighted sum.
#[inline(always)]
fn mix<S: Simd>(samples: &[f32x16<S>; RUN], weights: f32x16<S>) -> f32x16<S> {
    let mut folded = [fold(weights); RUN];
    for (folded, &sample) in folded.iter_mut().zip(samples) {
        *folded = fold(sample * weights);
    }
    sum_folded(&folded)
}
