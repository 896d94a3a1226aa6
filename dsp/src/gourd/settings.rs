//! The gourds' settings, as numbers that can be smoothed. A choice becomes a crossfade from 0 to 1.

use super::membranes::Membranes;
use super::{Arrangement, GourdModel, GourdPatch};
use crate::blocks::units::approach;

/// This fraction of the other notes reaches a gourd at full Bleed. The fraction goes as the cube of the knob,
/// since a fiftieth is enough to roughen a chord.
const FULL_BLEED: f32 = 0.5;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Settings {
    /// The single gourd, or the middle of the row, is tuned this many octaves above 1 Hz.
    pub octave: f32,
    pub q: f32,
    /// This is 0 for a single gourd and 1 for a row.
    pub spread: f32,
    /// This is the gain from the membranes back into the gourd, which the paper calls g.
    pub feedback: f32,
    /// The other notes drive a gourd with this gain, before its resonance filters them. In the paper, these
    /// gains are the entries off the diagonal of matrix B.
    pub bleed: f32,
    /// This is 1 for the Natural model, whose gourds drain their bars and have membranes to match their size.
    /// It is 0 for the paper's model.
    pub natural: f32,
    /// Sustain and Variation run from 0 to 1.
    pub sustain: f32,
    pub variation: f32,
    pub membranes: Membranes,
}

impl Settings {
    pub(super) fn new(patch: &GourdPatch) -> Self {
        let natural = f32::from(patch.model == GourdModel::Natural);
        Self {
            octave: patch.resonance.log2(),
            q: patch.mouth,
            spread: f32::from(patch.arrangement == Arrangement::Row),
            feedback: 0.01 * patch.feedback,
            bleed: FULL_BLEED * (0.01 * patch.bleed).powi(3),
            natural,
            sustain: patch.sustain / 100.0,
            variation: 0.01 * patch.variation * natural,
            membranes: Membranes::new(patch),
        }
    }

    /// Moves every setting one step of a one-pole smoother, with this `coefficient`, towards `target`.
    pub(super) fn approach(&mut self, mut target: Self, coefficient: f32) {
        for (value, target) in self.linear_values().zip(target.linear_values()) {
            *value = approach(*value, *target, coefficient);
        }
        // These values move by at most a neper in a time constant. A larger step snaps a buzzing membrane, or
        // clicks.
        for (value, target) in self.logarithmic_values().zip(target.logarithmic_values()) {
            let gap = (*value / *target).ln();
            *value =
                *target * approach(gap, 0.0, coefficient).clamp(gap - coefficient, gap + coefficient).exp();
        }
        self.membranes.count =
            self.membranes.weights.iter().rposition(|&weight| weight > 0.0).map_or(0, |last| last + 1);
    }

    /// Returns the values that are smoothed on a linear scale.
    fn linear_values(&mut self) -> impl Iterator<Item = &mut f32> {
        let Self { octave, spread, feedback, bleed, natural, sustain, variation, membranes, .. } = self;
        let Membranes { weights, offset, threshold_bend, fold_end_bend, .. } = membranes;
        [octave, spread, feedback, bleed, natural, sustain, variation, offset]
            .into_iter()
            .chain(weights)
            .chain([threshold_bend, fold_end_bend])
    }

    /// Returns the values that are smoothed on a logarithmic scale. All are above 0.
    fn logarithmic_values(&mut self) -> impl Iterator<Item = &mut f32> {
        self.membranes.thresholds.iter_mut().chain([&mut self.q])
    }
}
