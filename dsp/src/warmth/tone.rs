//! Warmth's wet path. It adds new harmonics and then applies the shelf, both of which glide to the settings
//! that the [`Tracker`] finds. It then corrects the loudness.

use fearless_simd::{f32x16, prelude::*};

use super::harmonics::Harmonics;
use super::loudness::Loudness;
use super::loudness_limiter::Limits;
use super::paper::{self, Paper, PaperFilters};
use super::shelf::ShelfFilter;
use super::tracker::{Tracker, octaves};
use super::{Follow, WarmthModel, WarmthPatch, WarmthReadout};
use crate::blocks::ramp::Ramp;
use crate::blocks::vector::RUN;
use crate::control::dry_wet::WetPath;

pub(super) struct Tone {
    pub patch: WarmthPatch,
    pub tracker: Tracker,
    sample_rate: f32,
    harmonics: Harmonics,
    shelf: ShelfFilter,
    loudness: Loudness,
    /// This many samples of the present run have passed.
    into_run: usize,
    /// This is `true` from a reset until the first sample, when the shelf is set without a glide.
    is_fresh: bool,
    /// This crossfades from the measured model, at 0, to the paper's, at 1.
    paper_mix: Ramp,
    paper_low_gain: Ramp,
    paper_high_gain: Ramp,
    paper_filters: PaperFilters,
    paper_states: [Paper; 2],
}

impl Tone {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self {
            patch: WarmthPatch::default(),
            tracker: Tracker::prepare(sample_rate),
            sample_rate,
            harmonics: Harmonics::prepare(sample_rate),
            shelf: ShelfFilter::prepare(sample_rate),
            loudness: Loudness::prepare(sample_rate),
            into_run: 0,
            is_fresh: true,
            paper_mix: Ramp::prepare(sample_rate),
            paper_low_gain: Ramp::prepare(sample_rate),
            paper_high_gain: Ramp::prepare(sample_rate),
            paper_filters: PaperFilters::default(),
            paper_states: Default::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.tracker.reset();
        self.harmonics.reset();
        self.shelf.reset();
        self.loudness.reset();
        self.paper_states = Default::default();
        self.into_run = 0;
        self.is_fresh = true;
    }

    /// `patch` must be in range. The shelf follows at once, and the tracker refines it at its next hop.
    pub(super) fn set_patch(&mut self, patch: &WarmthPatch) {
        let has_changed = self.patch != *patch;
        self.patch = *patch;
        if has_changed {
            self.shelf.set_target(self.tracker.shelf(patch));
        }
        self.loudness.matches_each_note = patch.follow == Follow::Note;
        self.loudness.limiter.limits = if octaves(patch) < 0.0 { &Limits::DARKER } else { &Limits::BRIGHTER };
        self.loudness.depth.set_target(f32::from(patch.match_loudness && octaves(patch) != 0.0));
        let high_gain = paper::high_band_gain(patch.tone);
        self.paper_mix.set_target(f32::from(patch.model == WarmthModel::Paper));
        self.paper_low_gain.set_target(1.0 - high_gain);
        self.paper_high_gain.set_target(high_gain);
    }

    pub(super) fn read(&self) -> WarmthReadout {
        self.tracker.read(&self.patch, self.loudness.gain())
    }

    /// Analyses the latest frame, and aims the filters at the result. It is not inlined, because it is large
    /// and runs only once a hop.
    #[inline(never)]
    fn update_filters<S: Simd>(&mut self, simd: S, channels: usize) {
        simd.vectorize(
            #[inline(always)]
            || {
                if !self.is_fresh {
                    self.tracker.feed(simd, &self.patch, channels);
                }
                self.tracker.solve(simd, &self.patch, self.is_fresh);
                let shelf = self.tracker.shelf(&self.patch);
                self.shelf.set_target(shelf);
                self.harmonics.set_target(&self.tracker.voices(simd, &self.patch));
                let usual_power = self.tracker.track.usual_power(simd);
                self.loudness.limiter.usual_power = usual_power.map(|power| channels as f32 * power);
                self.paper_filters = PaperFilters::new(shelf.split, self.tracker.pitch.hz, self.sample_rate);
            },
        );
    }

    /// Crossfades `added` towards what the paper's model adds to `input`.
    #[inline(always)]
    fn blend_paper<S: Simd>(&mut self, simd: S, input: &[f32x16<S>], added: &mut [f32x16<S>], length: usize) {
        let paper_mix = self.paper_mix.run(simd, length);
        let low_gain = self.paper_low_gain.run(simd, length);
        let high_gain = self.paper_high_gain.run(simd, length);
        for ((state, &input), added) in self.paper_states.iter_mut().zip(input).zip(added) {
            let mut low = input;
            let mut high = input;
            for n in 0..length {
                [low[n], high[n]] = state.bands(&self.paper_filters, input[n]);
            }
            *added += paper_mix * (low_gain * low + high_gain * high - input - *added);
        }
    }
}

impl WetPath for Tone {
    fn settle(&mut self) {
        self.paper_mix.settle();
        self.paper_low_gain.settle();
        self.paper_high_gain.settle();
        self.loudness.depth.settle();
    }

    #[inline(always)]
    fn wet_minus_dry<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.is_fresh {
            self.update_filters(simd, channels);
            self.shelf.settle();
            self.is_fresh = false;
        }
        let mut added = [f32x16::splat(simd, 0.0); 2];
        if !self.harmonics.is_off() {
            if self.into_run == 0 {
                self.harmonics.step(simd);
            }
            added = self.harmonics.process(input, length);
        }
        let shaped = self.shelf.wet_minus_dry([input[0] + added[0], input[1] + added[1]], length);
        added = [added[0] + shaped[0], added[1] + shaped[1]];
        self.loudness.process(simd, &input, &mut added, self.into_run, length);
        if !self.paper_mix.is_off() {
            self.blend_paper(simd, &input[..channels], &mut added, length);
        }

        self.into_run = (self.into_run + length) % RUN;
        if self.tracker.analyser.feed(&input[..channels], length) {
            self.update_filters(simd, channels);
        }
        added
    }
}

/// A wet path that only learns the track, and adds nothing to it.
pub(super) struct Preview<'a>(pub &'a mut Tracker);

impl WetPath for Preview<'_> {
    fn settle(&mut self) {}

    #[inline(always)]
    fn wet_minus_dry<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.0.analyser.feed(&input[..channels], length) {
            self.0.preview(simd, channels);
        }
        [f32x16::splat(simd, 0.0); 2]
    }
}
