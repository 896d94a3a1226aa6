//! Two effects follow the body and the room: the gourds' buzz, and then Tone. Each is skipped while its knob
//! is at 0.

use fearless_simd::{f32x16, prelude::*};

use super::GuzhengPatch;
use crate::blocks::ramp::Ramp;
use crate::control::dry_wet::WetPath;
use crate::gourd::{GourdPatch, Gourds};
use crate::warmth::{ByDirection, ShelfFilter, ShelfResponse, octaves_from_tone};

/// A pluck spreads its power over many gourds, so the gourds need this many dB more Sensitivity than for a
/// mallet's stroke.
const SENSITIVITY_DB: f32 = 14.0;
/// The gourds' own Buzz stands at this percentage when the Guzheng's is fully up. A guzheng is bright
/// already, so it needs the whole range.
const FULL_BUZZ: f32 = 100.0;

/// Tone is Warmth's shelf filter with a fixed response, so that it treats every note alike. These values are
/// the mean of what the default patch needs at a Tone of 50 and 100 %, when it plays the demo study and the
/// notes of six recorded performances.
const TONE_RESPONSE: ShelfResponse = ShelfResponse {
    centroid: 1750.0,
    slopes: ByDirection { darker: 2.7, brighter: 2.55 },
    level_slopes: ByDirection { darker: 0.2, brighter: 0.135 },
};

pub(crate) struct Effects {
    gourds: Gourds,
    /// The faders have turned the input down by this gain. It is undone around the gourds, so that a part
    /// which is turned down buzzes as much.
    input_gain: Ramp,
    tone: ShelfFilter,
}

impl Effects {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let mut input_gain = Ramp::prepare(sample_rate);
        input_gain.set_target(1.0);
        Self { gourds: Gourds::prepare(sample_rate), input_gain, tone: ShelfFilter::prepare(sample_rate) }
    }

    pub(crate) fn reset(&mut self) {
        self.gourds.reset();
        self.tone.reset();
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        let buzz = 0.01 * patch.buzz * FULL_BUZZ;
        let asymmetry = patch.asymmetry;
        let only_membranes = GourdPatch {
            bar_level: 100.0,
            gourd_level: 0.0,
            sensitivity: SENSITIVITY_DB,
            auto_level: false,
            ..GourdPatch::default()
        };
        self.gourds.set_patch(&GourdPatch { buzz, asymmetry, ..only_membranes });
        self.tone.set_target(TONE_RESPONSE.shelf(octaves_from_tone(patch.tone)));
    }

    /// Takes the gain by which the faders have turned the input down, which must be above 0.
    pub(crate) fn set_input_gain(&mut self, gain: f32) {
        self.input_gain.set_target(gain);
    }

    pub(crate) fn settle(&mut self) {
        self.gourds.settle();
        self.input_gain.settle();
        self.tone.settle();
    }

    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        sides: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let input_gain = self.input_gain.run(simd, length);
        let buzzed = self.gourds.add_unless_off(simd, sides, input_gain, length);
        if self.tone.is_off() {
            return buzzed;
        }
        let added = self.tone.wet_minus_dry(buzzed, length);
        [buzzed[0] + added[0], buzzed[1] + added[1]]
    }
}
