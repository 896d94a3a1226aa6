//! The gourds' settings in terms that can glide.

use super::membranes::Membranes;
use super::{Arrangement, GourdModel, GourdPatch};
use crate::blocks::units::approach;

/// The fraction of the other notes that reaches a gourd at full Bleed. It goes as the cube of the knob, since a
/// fiftieth is enough to roughen a chord.
const FULL_BLEED: f32 = 0.5;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Settings {
    /// Of the single gourd, or the middle of the row, in octaves above 1 Hz.
    pub octave: f32,
    pub q: f32,
    /// 0 for a single gourd, 1 for a row.
    pub spread: f32,
    /// The paper's g.
    pub feedback: f32,
    /// The entries off the diagonal of the paper's matrix B, before each gourd's resonance weighs them.
    pub bleed: f32,
    /// 1 for gourds that drain their bars and have membranes to match their size, 0 for the paper's.
    pub natural: f32,
    /// These two run from 0 to 1.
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

    /// Covers `fraction` of the way to `target`.
    pub(super) fn approach(&mut self, mut target: Self, fraction: f32) {
        for (value, target) in self.numbers().zip(target.numbers()) {
            *value = approach(*value, *target, fraction);
        }
        // By at most a neper in a time constant: a larger step snaps a buzzing membrane, or clicks.
        for (value, target) in self.ratios().zip(target.ratios()) {
            let gap = (*value / *target).ln();
            *value = *target * approach(gap, 0.0, fraction).clamp(gap - fraction, gap + fraction).exp();
        }
        self.membranes.count =
            self.membranes.weights.iter().rposition(|&weight| weight > 0.0).map_or(0, |last| last + 1);
    }

    /// Those that glide in a straight line.
    fn numbers(&mut self) -> impl Iterator<Item = &mut f32> {
        let Self { octave, spread, feedback, bleed, natural, sustain, variation, membranes, .. } = self;
        let Membranes { weights, offset, bends, .. } = membranes;
        [octave, spread, feedback, bleed, natural, sustain, variation, offset]
            .into_iter()
            .chain(weights)
            .chain(bends)
    }

    /// Those that glide by ratio. All are above 0.
    fn ratios(&mut self) -> impl Iterator<Item = &mut f32> {
        self.membranes.thresholds.iter_mut().chain([&mut self.q])
    }
}
