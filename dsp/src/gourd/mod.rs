//! The buzz of the gyil's gourds and membranes, after Godlovitch et al., for any mallet track.

mod gourds;
mod membranes;
mod patch;
mod radiation;
mod row;

pub(crate) use gourds::Gourds;
pub use patch::{Arrangement, GourdModel, GourdPatch, Shape};

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::blocks::delay_free::Nonlinearity;
use crate::control::effect::Insert;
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

fn clamp_sensitivity(sensitivity: f32) -> f32 {
    GourdPatch { sensitivity, ..GourdPatch::default() }.clamped().sensitivity
}

/// The Gyil Gourd effect.
pub struct Gourd {
    gourds: Gourds,
    insert: Insert,
}

impl Gourd {
    pub fn read(&mut self) -> GourdReadout {
        self.gourds.read()
    }
}

impl Effect for Gourd {
    type Patch = GourdPatch;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        let mut gourd =
            Self { gourds: Gourds::prepare(sample_rate), insert: Insert::prepare(sample_rate, path) };
        gourd.set_patch(&GourdPatch::default());
        gourd
    }

    fn reset(&mut self) {
        self.gourds.reset();
        self.insert.reset();
    }

    fn set_patch(&mut self, patch: &GourdPatch) {
        let patch = patch.clamped();
        self.gourds.set_patch(&patch);
        self.insert.set(patch.mix, patch.output, patch.bypass);
    }

    fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        self.insert.process(&mut self.gourds, left, right);
    }

    fn tail_seconds(&self) -> f32 {
        self.gourds.tail_seconds()
    }
}
