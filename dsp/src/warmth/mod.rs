//! One knob that moves the spectral centroid by a known amount, after Enderby and Stables.

mod analysis;
mod balance;
mod harmonics;
mod loudness;
mod loudness_limiter;
mod note;
mod paper;
mod patch;
mod shelf;
mod tone;
mod track;
mod tracker;
mod treble_limit;

pub use patch::{Follow, WarmthModel, WarmthPatch};
pub(crate) use shelf::{ByDirection, ShelfFilter, ShelfResponse, octaves_from_tone};

use crate::control::dry_wet::DryWetMixer;
use crate::control::param::Patch;
use crate::{Effect, VectorPath};
use analysis::{analyser, profile};
use tone::{Preview, Tone};

/// The displayed spectra have this many bands, which is about ten to an octave.
const SPECTRUM_BANDS: usize = 96;

/// The filters take this long to fall 100 dB at their lowest frequencies.
const TAIL_SECONDS: f32 = 0.7;

impl WarmthPatch {
    /// Returns the longest time that the output can go on after the input has stopped.
    pub fn tail_seconds(&self) -> f32 {
        TAIL_SECONDS
    }
}

/// Warmth's analysis of its input and the resulting filter, for a display. Centroids and spectra are zero in
/// silence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WarmthReadout {
    /// These are the spectral centroids before and after the effect, in Hz. The second is worked out from the
    /// gains, before Mix. The paper's model aims at no centroid, so there the second equals the first.
    pub centroids: [f32; 2],
    /// These are the spectra before and after the effect. Each value is the peak power in one band, where a
    /// full-scale sinusoid is 1. The bands are spaced logarithmically over [`Self::RANGE`].
    pub spectra: [[f32; SPECTRUM_BANDS]; 2],
    /// The effect has this gain in dB in the middle of each band, before Mix and Output.
    pub curve: [f32; SPECTRUM_BANDS],
    /// Warmth has learned from this fraction of the sound that it needs, from 0 to 1.
    pub learned: f32,
    /// This is `true` while `learned` is under 1 and further sound will raise it.
    pub is_learning: bool,
}

impl WarmthReadout {
    pub const BANDS: usize = SPECTRUM_BANDS;
    /// The bands cover the frequencies between these limits, in Hz.
    pub const RANGE: [f32; 2] = [analyser::LOWEST_HZ, analyser::HIGHEST_HZ];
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

    const MOST_LEARNED: usize = profile::MAX_NUMBERS;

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
