//! The audio path: new harmonics, then one second-order shelf, both gliding to the tracker's plan; then loudness.

use std::f32::consts::SQRT_2;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use super::harmonics::{self, HARMONICS, Harmonics, Weights};
use super::loudness::Loudness;
use super::paper::{self, Paper, PaperFilters};
use super::tracker::{Tracker, octaves};
use super::{WarmthModel, WarmthPatch, WarmthReadout};
use crate::blocks::filter::{Resonance, TwoPole, prewarp};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{lerp, smoothing_share};
use crate::blocks::vector::RUN;
use crate::control::effect::Colour;

/// The time constant with which the new harmonics come and go, in seconds.
const HARMONICS_LAG: f32 = 0.012;
/// Under this weight, -120 dB, one is off.
const FAINTEST_HARMONICS: f32 = 1e-6;

#[derive(Clone, Default)]
struct Channel {
    harmonics: Harmonics,
    shelf: TwoPole,
    paper: Paper,
}

pub(crate) struct Tone {
    patch: WarmthPatch,
    sample_rate: f32,
    tracker: Tracker,
    channels: [Channel; 2],
    /// The shelf's integrator gain, and what its middle and high band add to a gain of 1.
    split: Ramp,
    bands: [Ramp; 2],
    loudness: Loudness,
    /// These are stepped at the start of each full run.
    weights: Weights,
    has_harmonics: bool,
    weight_share: f32,
    into_run: usize,
    pole: Complex32,
    /// How much of the paper's model is heard, and the gains of its two bands.
    paper: [Ramp; 3],
    paper_filters: PaperFilters,
}

impl Tone {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let ramp = |()| Ramp::prepare(sample_rate);
        let mut tone = Self {
            patch: WarmthPatch::default(),
            sample_rate,
            tracker: Tracker::prepare(sample_rate),
            channels: Default::default(),
            split: ramp(()),
            bands: [(); 2].map(ramp),
            loudness: Loudness::prepare(sample_rate),
            weights: [0.0; HARMONICS],
            has_harmonics: false,
            weight_share: smoothing_share(RUN as f32 / sample_rate, HARMONICS_LAG),
            into_run: 0,
            pole: Complex32::ZERO,
            paper: [(); 3].map(ramp),
            paper_filters: PaperFilters::default(),
        };
        tone.reset();
        tone
    }

    pub(crate) fn reset(&mut self) {
        self.tracker.reset();
        self.loudness.reset();
        self.tracker.guess(&self.patch);
        (self.channels, self.weights, self.into_run) = (Default::default(), [0.0; HARMONICS], 0);
        self.has_harmonics = false;
        self.follow_plan();
        self.settle();
    }

    /// `patch` must be in range. The tracker acts on it at its next hop.
    pub(crate) fn set_patch(&mut self, patch: &WarmthPatch) {
        if std::mem::replace(&mut self.patch, *patch) != *patch {
            self.tracker.guess(patch);
            self.follow_plan();
        }
        self.loudness.depth.aim(f32::from(patch.match_loudness && octaves(patch) != 0.0));
        let (is_paper, [low, high]) =
            (f32::from(patch.model == WarmthModel::Paper), paper::gains(patch.tone));
        self.paper.iter_mut().zip([is_paper, low, high]).for_each(|(ramp, gain)| ramp.aim(gain));
    }

    pub(crate) fn read(&self) -> WarmthReadout {
        self.tracker.read()
    }

    fn follow_plan(&mut self) {
        let plan = &self.tracker.plan;
        self.split.aim(prewarp(plan.shelf.split, self.sample_rate));
        // With the middle at the geometric mean, the power gain is (1 + high² x⁴) / (1 + x⁴).
        let gains = [plan.shelf.ratio.sqrt(), plan.shelf.ratio];
        self.bands.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.aim(gain - 1.0));
        // Harmonics that are fading out stay on their own note.
        if plan.pitch.clarity > 0.0 {
            self.pole = harmonics::pole(plan.pitch.hz, self.sample_rate);
        }
        self.paper_filters = PaperFilters::new(plan.shelf.split, plan.pitch.hz, self.sample_rate);
    }

    #[inline(always)]
    fn step_weights(&mut self) {
        for (weight, target) in self.weights.iter_mut().zip(self.tracker.plan.weights) {
            let next = lerp(*weight, target, self.weight_share);
            *weight = if next.max(target) < FAINTEST_HARMONICS { 0.0 } else { next };
        }
        self.has_harmonics = self.weights.iter().fold(false, |any, &weight| any | (weight > 0.0));
    }

    /// Replaces `added` with what the paper's model adds, as far as that is heard.
    #[inline(always)]
    fn blend_paper<S: Simd>(&mut self, simd: S, input: &[f32x16<S>], added: &mut [f32x16<S>], length: usize) {
        let [share, low_gain, high_gain] = &mut self.paper;
        let (share, low_gain, high_gain) =
            (share.run(simd, length), low_gain.run(simd, length), high_gain.run(simd, length));
        for ((channel, &input), added) in self.channels.iter_mut().zip(input).zip(added) {
            let (mut low, mut high) = (input, input);
            for n in 0..length {
                [low[n], high[n]] = channel.paper.bands(&self.paper_filters, input[n]);
            }
            *added += share * (low_gain * low + high_gain * high - input - *added);
        }
    }
}

impl Colour for Tone {
    fn settle(&mut self) {
        self.bands
            .iter_mut()
            .chain(&mut self.paper)
            .chain([&mut self.split, &mut self.loudness.depth])
            .for_each(Ramp::settle);
    }

    fn is_off(&self) -> bool {
        octaves(&self.patch) == 0.0
            && self.bands.iter().all(Ramp::is_off)
            && self.paper[0].is_off()
            && self.loudness.depth.is_off()
            && !self.has_harmonics
    }

    fn skip(&mut self, length: usize) {
        self.into_run = (self.into_run + length) % RUN;
        self.tracker.analyser.advance(length);
    }

    #[inline(always)]
    fn addition<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.into_run == 0 {
            self.step_weights();
        }
        let mut added = [f32x16::splat(simd, 0.0); 2];
        if self.has_harmonics {
            for ((channel, input), added) in
                self.channels.iter_mut().zip(&input).zip(&mut added).take(channels)
            {
                *added =
                    channel.harmonics.process(simd, self.pole, &self.weights, &input.as_slice()[..length]);
            }
        }

        let g = self.split.run(simd, length);
        let (g, solved) = (g.to_array(), (f32x16::splat(simd, 1.0) / g.mul_add(g + SQRT_2, 1.0)).to_array());
        let enriched = [input[0] + added[0], input[1] + added[1]];
        let (samples, mut filters) = (
            [enriched[0].to_array(), enriched[1].to_array()],
            [self.channels[0].shelf, self.channels[1].shelf],
        );
        let (mut lows, mut middles) = ([[0.0; RUN]; 2], [[0.0; RUN]; 2]);
        for n in 0..length.min(RUN) {
            let resonance = Resonance { g: g[n], damping: SQRT_2, solved: solved[n] };
            for side in 0..2 {
                let bands = filters[side].split(&resonance, samples[side][n]);
                (lows[side][n], middles[side][n]) = (bands.low, bands.band);
            }
        }
        let [middle_gain, high_gain] = &mut self.bands;
        let (middle_gain, high_gain) = (middle_gain.run(simd, length), high_gain.run(simd, length));
        for side in 0..2 {
            let (low, middle) =
                (f32x16::load_array(simd, lows[side]), f32x16::load_array(simd, middles[side]));
            added[side] += middle_gain * middle + high_gain * (enriched[side] - low - middle);
            self.channels[side].shelf = filters[side];
        }
        self.loudness.keep(simd, &input, &mut added, self.into_run, length);
        if !self.paper[0].is_off() {
            self.blend_paper(simd, &input[..channels], &mut added, length);
        }

        self.tracker.analyser.hear(&input[..channels], length);
        self.skip(length);
        if self.tracker.analyser.is_at_hop() {
            self.tracker.update(simd, &self.patch, channels);
            self.follow_plan();
        }
        added
    }
}
