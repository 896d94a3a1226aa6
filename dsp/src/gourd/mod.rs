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
mod stroke_meter;
mod usual_level;

pub use patch::{Arrangement, GourdModel, GourdPatch, Shape};
pub(crate) use {fade::Fade, gourds::Gourds, level::REFERENCE_PEAK_DB, row::Row};

use fearless_simd::{Level, f32x16, prelude::*};

use crate::blocks::delay_free::Nonlinearity;
use crate::blocks::vector::dispatch;
use crate::control::dry_wet::DryWetMixer;
use crate::control::param::Patch;
use crate::{Effect, VectorPath};
use membranes::{MOST_MEMBRANES, Membranes};

/// What the gourds are doing, for a display. A stroke that suits the sensitivity has a pressure of about 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GourdReadout {
    /// This is the highest pressure in any gourd since the last reading.
    pub pressure: f32,
    /// This is `true` if a stroke has begun since the last reading.
    pub has_new_stroke: bool,
    /// The latest stroke has reached this pressure so far in its own gourd, whatever other notes ring.
    pub stroke_pressure: f32,
    /// Each membrane starts to buzz at this pressure.
    pub thresholds: [f32; MOST_MEMBRANES],
    /// Learn has found this sensitivity in dB. It is `None` unless the effect is using that value.
    pub learned: Option<f32>,
    /// Auto Level has found this level, in dBFS, for the usual loud strokes. It is `None` before the first
    /// stroke, and while Auto Level is off.
    pub level: Option<f32>,
}

impl GourdPatch {
    /// Returns the pressure at which each membrane starts to buzz, without the drift that Variation adds. The
    /// scale is that of [`GourdReadout`].
    pub fn thresholds(&self) -> impl Iterator<Item = f32> + use<> {
        let membranes = Membranes::new(&self.clamped());
        (0..membranes.count).map(move |n| membranes.onset(n))
    }

    /// Returns the membranes' mean displacement under a steady pressure, which is the waveshaper's transfer
    /// curve.
    pub fn displacement(&self, pressure: f32) -> f32 {
        let membranes = Membranes::new(&self.clamped());
        pressure
            + dispatch!(Level::baseline(), simd => membranes.summed_deviation().outputs([f32x16::splat(simd, pressure)])[0][0])
    }
}

/// The Gyil Gourd effect.
pub struct Gourd {
    gourds: Gourds,
    mixer: DryWetMixer,
}

impl Gourd {
    /// Returns the state for a display, and restarts the measurement of the highest pressure.
    pub fn read(&mut self) -> GourdReadout {
        self.gourds.read()
    }
}

impl Effect for Gourd {
    type Patch = GourdPatch;

    const MOST_LEARNED: usize = level::LevelDetector::SAVED_NUMBERS;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        let mut gourd =
            Self { gourds: Gourds::prepare(sample_rate), mixer: DryWetMixer::prepare(sample_rate, path) };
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
        self.gourds.level.usual_level.is_previewing = true;
        self.process(left, right);
        let &GourdPatch { auto_level, learn, .. } = self.gourds.patch();
        auto_level || learn
    }

    fn learned(&self) -> impl Iterator<Item = f32> {
        self.gourds.level.numbers()
    }

    fn recall(&mut self, learned: &[f32]) {
        self.gourds.level.recall(learned);
    }
}
