//! One knob that moves the spectral centroid by a known amount, after Enderby and Stables.

mod analysis;
mod balance;
mod harmonics;
mod loudness;
mod note;
mod paper;
mod patch;
mod shelf;
mod tone;
mod track;
mod tracker;

pub use patch::{Follow, WarmthModel, WarmthPatch};
pub(crate) use shelf::{Response, ShelfFilter, octaves};

use crate::control::dry_wet::DryWetMixer;
use crate::control::param::Patch;
use crate::{Effect, VectorPath};
use analysis::{analyser, profile};
use tone::{Preview, Tone};

const SPECTRUM_BANDS: usize = 96;

/// The time that the filters take to fall 100 dB at their lowest, in seconds.
const TAIL_SECONDS: f32 = 0.7;

impl WarmthPatch {
    /// The longest that the output can go on after the input has stopped.
    pub fn tail_seconds(&self) -> f32 {
        TAIL_SECONDS
    }
}

/// What Warmth hears and makes of it, for a display. Centroids and spectra are zero in silence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WarmthReadout {
    /// Before and after, in Hz. The second is worked out from the gains, before Mix; under the paper's
    /// model, which aims at no centroid, it equals the first.
    pub centroids: [f32; 2],
    /// Before and after: the peak power in bands of equal ratio over [`Self::RANGE`], where a full-scale
    /// sinusoid is 1.
    pub spectra: [[f32; SPECTRUM_BANDS]; 2],
    /// The gain in dB in the middle of each of those bands, before Mix and Output.
    pub curve: [f32; SPECTRUM_BANDS],
    /// How much of the sound that it needs has been learned from, from 0 to 1, and whether more will be.
    pub learned: f32,
    pub is_learning: bool,
}

impl WarmthReadout {
    pub const BANDS: usize = SPECTRUM_BANDS;
    /// In Hz.
    pub const RANGE: [f32; 2] = analyser::AUDIBLE;
}

/// The Warmth effect. Two channels share one set of gains, so the image stays where it is.
pub struct Warmth {
    tone: Tone,
    mixer: DryWetMixer,
}

impl Warmth {
    pub fn read(&self) -> WarmthReadout {
        self.tone.read()
    }
}

impl Effect for Warmth {
    type Patch = WarmthPatch;

    const MOST_LEARNED: usize = profile::MOST_NUMBERS;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        let mut warmth =
            Self { tone: Tone::prepare(sample_rate), mixer: DryWetMixer::prepare(sample_rate, path) };
        warmth.set_patch(&WarmthPatch::default());
        warmth
    }

    fn reset(&mut self) {
        self.tone.reset();
        self.mixer.reset();
    }

    fn set_patch(&mut self, patch: &WarmthPatch) {
        let patch = patch.clamped();
        self.tone.set_patch(&patch);
        self.mixer.set(patch.mix, patch.output, patch.bypass);
    }

    fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        self.mixer.process(&mut self.tone, left, right);
    }

    fn preview(&mut self, left: &mut [f32], right: Option<&mut [f32]>) -> bool {
        let follow = self.tone.patch.follow;
        if follow != Follow::Note {
            self.mixer.process(&mut Preview(&mut self.tone.tracker), left, right);
        }
        follow == Follow::Hold || (follow == Follow::Track && self.tone.tracker.fraction_learned() < 1.0)
    }

    fn learned(&self) -> impl Iterator<Item = f32> {
        self.tone.tracker.track.profile.numbers()
    }

    fn recall(&mut self, learned: &[f32]) {
        self.tone.tracker.recall(learned);
    }

    fn tail_seconds(&self) -> f32 {
        TAIL_SECONDS
    }
}
