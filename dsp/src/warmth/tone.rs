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

/// The work on each frame is spread over these stages, so that no block has to bear all of it.
#[derive(Clone, Copy)]
enum Stage {
    StartFrame,
    FinishFrame,
    Learn,
    Harmonics,
    Shelf,
}

const STAGES: [Stage; 5] =
    [Stage::StartFrame, Stage::FinishFrame, Stage::Learn, Stage::Harmonics, Stage::Shelf];
/// The stages lie this many samples apart. The shortest hop has room for eight of them.
const STAGE_SAMPLES: usize = 64;

pub(super) struct Tone {
    pub patch: WarmthPatch,
    pub tracker: Tracker,
    sample_rate: f32,
    /// The harmonics were last solved for this patch, and the shelf must be solved for the same.
    solved_patch: WarmthPatch,
    /// This is set once a frame has been started since the last reset.
    has_frame: bool,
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
            solved_patch: WarmthPatch::default(),
            has_frame: false,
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
        self.has_frame = false;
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

    /// Does one stage of the analysis. It is not inlined, because it is large and runs only a few times a
    /// hop.
    #[inline(never)]
    fn analyse<S: Simd>(&mut self, simd: S, stage: Stage, channels: usize) {
        simd.vectorize(
            #[inline(always)]
            || match stage {
                Stage::StartFrame => self.tracker.analyser.start_frame(channels),
                Stage::FinishFrame => self.tracker.analyser.finish_frame(simd),
                Stage::Learn => self.tracker.feed(simd, &self.patch),
                Stage::Harmonics => {
                    self.solved_patch = self.patch;
                    self.tracker.solve_harmonics(simd, &self.solved_patch);
                    self.harmonics.set_target(&self.tracker.voices(simd, &self.patch));
                }
                Stage::Shelf => {
                    self.tracker.solve_shelf(simd, &self.solved_patch, self.is_fresh);
                    let shelf = self.tracker.shelf(&self.patch);
                    self.shelf.set_target(shelf);
                    let usual_power = self.tracker.track.usual_power(simd);
                    self.loudness.limiter.usual_power = usual_power.map(|power| channels as f32 * power);
                    self.paper_filters =
                        PaperFilters::new(shelf.split, self.tracker.pitch.hz, self.sample_rate);
                }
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
            self.analyse(simd, Stage::Harmonics, channels);
            self.analyse(simd, Stage::Shelf, channels);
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
        let into_hop = self.tracker.analyser.feed(&input[..channels], length);
        self.has_frame |= into_hop == 0;
        if self.has_frame
            && into_hop.is_multiple_of(STAGE_SAMPLES)
            && let Some(&stage) = STAGES.get(into_hop / STAGE_SAMPLES)
        {
            self.analyse(simd, stage, channels);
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
        if self.0.analyser.feed(&input[..channels], length) == 0 {
            self.0.preview(simd, channels);
        }
        [f32x16::splat(simd, 0.0); 2]
    }
}
