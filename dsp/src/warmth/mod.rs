//! One knob that moves the spectral centroid by a known amount, after Enderby and Stables.

mod analyser;
mod balance;
mod harmonics;
mod loudness;
mod paper;
mod patch;
mod pitch;
mod tone;
mod tracker;

pub use patch::{WarmthModel, WarmthPatch};
pub(crate) use tone::Tone;

use crate::control::effect::Insert;
use crate::control::param::Patch;
use crate::{Effect, VectorPath};

const SPECTRUM_BANDS: usize = 96;

/// The time that the filters take to fall 100 dB at their lowest, in seconds.
const TAIL_SECONDS: f32 = 0.7;

impl WarmthPatch {
    /// The longest that the output can go on after the input has stopped.
    pub fn tail_seconds(&self) -> f32 {
        TAIL_SECONDS
    }
}

/// What Warmth hears and makes of it, for a display. All zero in silence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WarmthReadout {
    /// Before and after, in Hz. The second is worked out from the gains, before Mix; under the paper's
    /// model, which aims at no centroid, it equals the first.
    pub centroids: [f32; 2],
    /// Before and after: the peak power in bands of equal ratio over [`Self::RANGE`], where a full-scale
    /// sinusoid is 1.
    pub spectra: [[f32; SPECTRUM_BANDS]; 2],
}

impl WarmthReadout {
    pub const BANDS: usize = SPECTRUM_BANDS;
    /// In Hz.
    pub const RANGE: [f32; 2] = analyser::AUDIBLE;
}

/// The Warmth effect. Two channels share one set of gains, so the image stays where it is.
pub struct Warmth {
    tone: Tone,
    insert: Insert,
}

impl Warmth {
    pub fn read(&self) -> WarmthReadout {
        self.tone.read()
    }
}

impl Effect for Warmth {
    type Patch = WarmthPatch;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        let mut warmth =
            Self { tone: Tone::prepare(sample_rate), insert: Insert::prepare(sample_rate, path) };
        warmth.set_patch(&WarmthPatch::default());
        warmth
    }

    fn reset(&mut self) {
        self.tone.reset();
        self.insert.reset();
    }

    fn set_patch(&mut self, patch: &WarmthPatch) {
        let patch = patch.clamped();
        self.tone.set_patch(&patch);
        self.insert.set(patch.mix, patch.output, patch.bypass);
    }

    fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        self.insert.process(&mut self.tone, left, right);
    }

    fn tail_seconds(&self) -> f32 {
        TAIL_SECONDS
    }
}
