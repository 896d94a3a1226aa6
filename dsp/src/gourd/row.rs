//! The sound of sixteen gourds, from their mouths and their membranes. The caller tunes and drives each one.

use std::f32::consts::{PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::GourdPatch;
use super::membranes::{MOST_MEMBRANES, Membranes};
use super::radiation::{Deviations, MembraneFlutter, Radiators};
use super::resonators::Resonators;
use super::settings::Settings;
use crate::blocks::filter::{OnePole, SvfCoefficients};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::smoothing_coefficient;
use crate::blocks::vector::{LANES, Lanes, RUN, fold_half, parts, sum_folded, tick_length};
use crate::control::param::Patch;

/// This gain makes the default Buzz and Membrane Level as bright as the recorded balafons.
const RADIATION_GAIN: f32 = 17.0;
/// At this setting of Buzz its gain is 1, and the paper's model is as published.
const UNITY_BUZZ_PERCENT: f32 = 50.0;
/// The buzz's amplitude goes as this power of its knob, so that twice the knob is 9 dB more.
const BUZZ_EXPONENT: f32 = 1.5;
/// An asymmetric fold makes a DC offset. A high-pass with this cutoff removes it from the paper's model.
const DC_CUTOFF_HZ: f32 = 15.0;

/// The treble power that a fold's sharp corner makes grows as the cube of the note's frequency, which would
/// leave the bass with no buzz. Larger gourds have larger membranes, so the buzz's amplitude is multiplied by
/// the gourd's relative size raised to this exponent.
const SIZE_EXPONENT: f32 = 1.25;
/// A gourd of this pitch has a relative size of 1, and a gourd an octave lower has a size of 2.
const REFERENCE_GOURD_HZ: f32 = 400.0;
/// The gain from a gourd's size is limited to this value.
const MAX_SIZE_GAIN: f32 = 12.0;

/// Coefficients are updated at about this interval, which is 64 samples at 48 kHz.
const TICK_SECONDS: f32 = 64.0 / 48_000.0;
/// The settings follow their knobs with this time constant.
const SMOOTHING_SECONDS: f32 = 0.04;

/// A tail lasts this many time constants. A fall of 100 dB takes 11.5, which is rounded up.
const TAIL_TIME_CONSTANTS: f32 = 12.0;

impl GourdPatch {
    /// Returns the time that a gourd at `hz`, or the DC filter if that is slower, takes to fall 100 dB.
    pub(crate) fn ring_seconds(&self, hz: f32) -> f32 {
        let Settings { q, feedback, .. } = Settings::new(&self.clamped());
        TAIL_TIME_CONSTANTS * (q / ((1.0 - feedback) * PI * hz)).max(1.0 / (TAU * DC_CUTOFF_HZ))
    }
}

pub(crate) struct Row {
    sample_rate: f32,
    /// A tick lasts this many samples.
    pub tick_length: usize,
    /// This many samples of the present tick have passed.
    clock: usize,
    target: Settings,
    pub settings: Settings,
    flutter: MembraneFlutter,
    /// These are the membranes of `settings`, with the drift that `flutter` gives their thresholds.
    pub membranes: Membranes,
    resonators: Resonators,
    pitches_hz: Lanes,
    /// The caller can make each gourd's membranes louder or softer with these gains.
    silk_gains: Lanes,
    /// Each gourd's buzz is scaled by its silk gain times the gain from its size.
    buzz_gains: Lanes,
    /// This is working space for one membrane's deviations in every gourd.
    means: [Lanes; RUN],
    radiators: Radiators,
    dc_filters: [OnePole; 2],
    /// The pressure in the gourds is heard from their mouths with this gain.
    mouth_level: Ramp,
    /// The Natural model's buzz, which has passed through the radiators, is heard with this gain.
    radiated_level: Ramp,
    /// The paper's buzz, which is the membranes' unfiltered deviation, is heard with this gain.
    paper_level: Ramp,
    /// Each gourd has reached this pressure since the caller last cleared it.
    pub highest_pressures: Lanes,
}

impl Row {
    pub(crate) fn prepare(sample_rate: f32, patch: &GourdPatch) -> Self {
        let mut row = Self {
            sample_rate,
            tick_length: tick_length(TICK_SECONDS, sample_rate),
            clock: 0,
            target: Settings::default(),
            settings: Settings::default(),
            flutter: MembraneFlutter::prepare(sample_rate),
            membranes: Membranes::default(),
            resonators: Resonators::default(),
            pitches_hz: Lanes([REFERENCE_GOURD_HZ; LANES]),
            silk_gains: Lanes([1.0; LANES]),
            buzz_gains: Lanes::ZERO,
            means: Default::default(),
            radiators: Radiators::default(),
            dc_filters: [(); 2].map(|()| OnePole::new(DC_CUTOFF_HZ, sample_rate)),
            mouth_level: Ramp::prepare(sample_rate),
            radiated_level: Ramp::prepare(sample_rate),
            paper_level: Ramp::prepare(sample_rate),
            highest_pressures: Lanes::ZERO,
        };
        row.set_patch(patch, 1.0);
        row.settle();
        row
    }

    /// `patch` must be in range. `mouth_gain` scales all that is not buzz.
    pub(crate) fn set_patch(&mut self, patch: &GourdPatch, mouth_gain: f32) {
        self.target = Settings::new(patch);
        let direct = 0.01 * patch.membrane_level;
        let buzz = (patch.buzz / UNITY_BUZZ_PERCENT).powf(BUZZ_EXPONENT);
        let natural = self.target.natural;
        // The paper's membranes pass the gourd's own sound too, so they add to the mouths' level.
        self.mouth_level.set_target(mouth_gain * (0.01 * patch.gourd_level + (1.0 - natural) * direct));
        self.radiated_level.set_target(natural * direct * buzz * RADIATION_GAIN);
        self.paper_level.set_target((1.0 - natural) * direct * buzz);
    }

    /// Skips what is left of any glide.
    pub(crate) fn settle(&mut self) {
        self.settings = self.target;
        self.mouth_level.settle();
        self.radiated_level.settle();
        self.paper_level.settle();
        (0..LANES).for_each(|lane| self.design(lane));
    }

    #[inline(always)]
    pub(crate) fn is_off(&self) -> bool {
        self.mouth_level.is_off() && self.radiated_level.is_off() && self.paper_level.is_off()
    }

    /// Sets one gourd's pitch, and the gain of its buzz, which is 1 for an average gourd.
    pub(crate) fn tune(&mut self, lane: usize, hz: f32, silk_gain: f32) {
        if self.pitches_hz[lane] != hz || self.silk_gains[lane] != silk_gain {
            self.pitches_hz[lane] = hz;
            self.silk_gains[lane] = silk_gain;
            self.design(lane);
        }
    }

    fn design(&mut self, lane: usize) {
        let hz = self.pitches_hz[lane];
        let Settings { q, natural, .. } = self.settings;
        self.resonators.filters.tune(lane, SvfCoefficients::new(hz, q, self.sample_rate));
        self.buzz_gains[lane] = self.silk_gains[lane]
            * (REFERENCE_GOURD_HZ / hz).powf(SIZE_EXPONENT * natural).min(MAX_SIZE_GAIN);
    }

    /// Returns whether any of a gourd's membranes is past its threshold. A large change of pitch would then
    /// click.
    pub(super) fn is_buzzing(&self, lane: usize) -> bool {
        let amplitude = self.resonators.amplitude(lane, self.settings.q);
        (0..self.membranes.count).any(|n| amplitude > self.membranes.onset(n))
    }

    pub(crate) fn tick_seconds(&self) -> f32 {
        self.tick_length as f32 / self.sample_rate
    }

    /// Advances the tick's clock by `length` samples, and renders nothing.
    pub(crate) fn skip(&mut self, length: usize) {
        self.clock = if self.clock + length < self.tick_length { self.clock + length } else { 0 };
    }

    /// Steps the settings and the silk, and returns `true`, if a tick starts here. Call it before each run.
    pub(crate) fn tick(&mut self) -> bool {
        if self.clock != 0 {
            return false;
        }
        if self.settings != self.target {
            let before = self.settings;
            self.settings
                .approach(self.target, smoothing_coefficient(self.tick_seconds(), SMOOTHING_SECONDS));
            if before.q != self.settings.q || before.natural != self.settings.natural {
                (0..LANES).for_each(|lane| self.design(lane));
            }
        }
        self.membranes =
            self.flutter.tick(self.tick_seconds(), self.settings.variation, self.settings.membranes);
        self.resonators.membranes = self.membranes.summed_deviation();
        true
    }

    /// Returns a run of each membrane's deviation for each channel, summed over the gourds. `highest` holds
    /// each gourd's largest pressure in the run. Gourds that stay under a membrane's threshold are skipped.
    #[inline(always)]
    fn deviations<S: Simd>(&mut self, simd: S, highest: f32x16<S>, pans: [f32x16<S>; 2]) -> Deviations {
        let mut deviations = Deviations::default();
        let highest = Lanes(highest.to_array());
        let lowest_onset =
            (0..self.membranes.count).map(|n| self.membranes.onset(n)).fold(f32::MAX, f32::min);
        let steps = &mut self.resonators.steps;
        for part in parts(simd) {
            if highest.load_part(simd, part).simd_gt(lowest_onset).any_true() {
                steps.find_reciprocals(simd, part);
            }
        }
        for n in 0..self.membranes.count.min(MOST_MEMBRANES) {
            let mut gains = Lanes::ZERO;
            let mut is_buzzing = false;
            for part in parts(simd) {
                let highest = highest.load_part(simd, part);
                if highest.simd_gt(self.membranes.fold_end(n)).any_true() {
                    self.membranes.mean_deviations::<S, true>(simd, n, steps, part, &mut self.means);
                } else if highest.simd_gt(self.membranes.onset(n)).any_true() {
                    self.membranes.mean_deviations::<S, false>(simd, n, steps, part, &mut self.means);
                } else {
                    continue;
                }
                gains.store_part(simd, part, self.buzz_gains.load_part(simd, part));
                is_buzzing = true;
            }
            if is_buzzing {
                for (deviations, pan) in deviations.iter_mut().zip(pans) {
                    deviations[n].store(mix(&self.means, gains.load(simd) * pan));
                }
            }
        }
        deviations
    }

    /// Returns a stereo run. `drives` holds each sample's input to every gourd, where a stroke peaks at 1.
    /// `pans` holds each gourd's left and right gains.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        drives: &[f32x16<S>],
        pans: [f32x16<S>; 2],
    ) -> [f32x16<S>; 2] {
        let length = drives.len();
        let count = self.membranes.count;
        self.skip(length);
        let highest = self.resonators.process(simd, self.settings.feedback, drives);
        self.highest_pressures.store(self.highest_pressures.load(simd).max(highest));
        let deviations = self.deviations(simd, highest, pans);

        let mouths = self.mouth_level.run(simd, length);
        let radiated = self.radiated_level.run(simd, length) * self.flutter.flutter(simd, length);
        let mut sides = self.radiators.process(simd, &self.flutter, &deviations, count, length);
        for (sound, pan) in sides.iter_mut().zip(pans) {
            *sound = radiated.mul_add(*sound, mouths * mix(&self.resonators.steps.pressures[1..], pan));
        }
        if !self.paper_level.is_off() {
            let paper_level = self.paper_level.run(simd, length);
            for ((sound, deviations), dc_filter) in sides.iter_mut().zip(deviations).zip(&mut self.dc_filters)
            {
                let mut sum = f32x16::splat(simd, 0.0);
                for (deviation, weight) in deviations.iter().zip(self.membranes.weights) {
                    sum = deviation.load(simd).mul_add(weight, sum);
                }
                sum.iter_mut().take(length).for_each(|sample| *sample = dc_filter.high_pass(*sample));
                *sound += paper_level * sum;
            }
        }
        sides
    }
}

/// Returns the weighted sum of the lanes for each sample of a run.
#[inline(always)]
fn mix<S: Simd>(samples: &[Lanes], weights: f32x16<S>) -> f32x16<S> {
    let (low_weights, high_weights) = weights.split();
    let mut folded = [fold_half(low_weights); RUN];
    for (folded, sample) in folded.iter_mut().zip(samples) {
        let (low, high) = sample.load(weights.simd).split();
        *folded = fold_half(low.mul_add(low_weights, high * high_weights));
    }
    sum_folded(&folded)
}
