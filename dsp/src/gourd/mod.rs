//! The buzz of the gyil's gourds and membranes, after Godlovitch et al., for any mallet track.

mod fade;
mod gourds;
mod level;
mod membranes;
mod notes;
mod patch;
mod radiation;
mod resonators;
mod row;
mod semitones;
mod settings;

pub use patch::{Arrangement, GourdModel, GourdPatch, Shape};
pub(crate) use {fade::Fade, gourds::Gourds, level::USUAL_PEAK, row::Row};

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::blocks::delay_free::Nonlinearity;
use crate::control::dry_wet::DryWetMixer;
use crate::control::param::Patch;
use crate::{Effect, VectorPath};
use membranes::{MOST_MEMBRANES, Membranes};

/// What the gourds are doing, for a display. Pressures are against a stroke that suits the sensitivity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GourdReadout {
    /// The highest in any gourd since the last reading.
    pub pressure: f32,
    /// Where each membrane starts to buzz.
    pub thresholds: [f32; MOST_MEMBRANES],
    /// The sensitivity in dB that Learn has found and is using, once it has heard a stroke.
    pub learned: Option<f32>,
    /// The level in dBFS of the loudest notes, if Auto Level is on and has heard one.
    pub level: Option<f32>,
}

impl GourdPatch {
    /// Where each of the membranes starts to buzz when the silk is at rest, as in [`GourdReadout`].
    pub fn thresholds(&self) -> impl Iterator<Item = f32> + use<> {
        let membranes = Membranes::new(&self.clamped());
        (0..membranes.count).map(move |n| membranes.onset(n))
    }

    /// The membranes' mean displacement under a steady pressure: the curve that folds the wave.
    pub fn displacement(&self, pressure: f32) -> f32 {
        let membranes = Membranes::new(&self.clamped());
        pressure
            + dispatch!(Level::baseline(), simd => membranes.outputs([f32x16::splat(simd, pressure)])[0][0])
    }
}

/// Auto Level starts from the loudest stroke in this many seconds of a preview, counted from the first.
const PREVIEW_SECONDS: f32 = 10.0;

/// The Gyil Gourd effect.
pub struct Gourd {
    gourds: Gourds,
    mixer: DryWetMixer,
    /// The samples that a preview still wants.
    unpreviewed: usize,
}

impl Gourd {
    pub fn read(&mut self) -> GourdReadout {
        self.gourds.read()
    }
}

impl Effect for Gourd {
    type Patch = GourdPatch;

    const MOST_LEARNED: usize = level::Level::NUMBERS;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        let mut gourd = Self {
            gourds: Gourds::prepare(sample_rate),
            mixer: DryWetMixer::prepare(sample_rate, path),
            unpreviewed: (PREVIEW_SECONDS * sample_rate) as usize,
        };
        gourd.set_patch(&GourdPatch::default());
        gourd
    }

    fn reset(&mut self) {
        self.gourds.reset();
        self.mixer.reset();
    }

    fn set_patch(&mut self, patch: &GourdPatch) {
        let patch = patch.clamped();
        self.gourds.set_patch(&patch);
        self.mixer.set(patch.mix, patch.output, patch.bypass);
    }

    fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        self.mixer.process(&mut self.gourds, left, right);
    }

    fn tail_seconds(&self) -> f32 {
        self.gourds.patch().tail_seconds()
    }

    fn preview(&mut self, left: &mut [f32], right: Option<&mut [f32]>) -> bool {
        self.process(left, right);
        if self.gourds.level.found().is_some() {
            self.unpreviewed = self.unpreviewed.saturating_sub(left.len());
        }
        let &GourdPatch { auto_level, learn, .. } = self.gourds.patch();
        if auto_level { self.unpreviewed > 0 } else { learn }
    }

    fn learned(&self) -> impl Iterator<Item = f32> {
        self.gourds.level.numbers()
    }

    fn recall(&mut self, learned: &[f32]) {
        self.gourds.level.recall(learned);
    }
}
