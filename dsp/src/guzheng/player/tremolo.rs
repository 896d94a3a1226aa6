//! The hand that plays a tremolo. The figures are from recordings of the technique.

use crate::blocks::random::Random;
use crate::blocks::units::{gain_from_db, lerp};
use crate::guzheng::plucking::Stroke;
use crate::guzheng::{GuzhengPatch, TremoloSync};

/// The force of the later strokes against the first, and of one that comes back against one that goes out.
const FORCE: f32 = 0.8;
const RETURNING_FORCE: f32 = 0.85;
/// The nail stays close to the string, so it makes this share of a single pluck's noise.
const NOISE: f32 = 0.1;

/// The hand eases in over about this many strokes. It starts at this share of its force, and at full Humanize
/// its first gap is longer by this share.
const EASING_STROKES: f32 = 2.0;
const FIRST_FORCE: f32 = 0.6;
const FIRST_GAP_EXCESS: f32 = 0.4;

/// Standard deviations at full Humanize, from stroke to stroke and of the slow drift: of the force in dB, and
/// of the gap as a share. At the default, strokes differ by about 4 dB and come 73 to 97 ms apart.
const FORCE_SCATTER: f32 = 2.6;
const FORCE_DRIFT: f32 = 2.0;
const GAP_SCATTER: f32 = 0.15;
const GAP_DRIFT: f32 = 0.1;
/// The share of a drift that is left one stroke later.
const DRIFT_MEMORY: f32 = 0.75;

/// The nail catches the string for this share of each gap.
pub(crate) const CONTACT_SHARE: f32 = 0.22;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tremolo {
    strokes: u32,
    /// Both have a standard deviation of 1.
    force_drift: f32,
    gap_drift: f32,
    random: Random,
}

impl Tremolo {
    pub(crate) fn new(seed: u64) -> Self {
        Self { random: Random::new(seed), ..Self::default() }
    }

    /// Makes `stroke` the next one, and returns the seconds until it. `tempo` is in beats a minute.
    pub(crate) fn next_stroke(&mut self, stroke: &mut Stroke, patch: &GuzhengPatch, tempo: f32) -> f32 {
        let (chance, easing) = (super::unsteadiness(patch), (-(self.strokes as f32) / EASING_STROKES).exp());
        self.strokes += 1;
        for drift in [&mut self.force_drift, &mut self.gap_drift] {
            *drift = DRIFT_MEMORY * *drift + (1.0 - DRIFT_MEMORY.powi(2)).sqrt() * self.random.bell();
        }
        (stroke.returning, stroke.noise) = (!stroke.returning, NOISE);
        stroke.force = FORCE
            * if stroke.returning { RETURNING_FORCE } else { 1.0 }
            * lerp(1.0, FIRST_FORCE, easing)
            * gain_from_db(chance * (FORCE_SCATTER * self.random.bell() + FORCE_DRIFT * self.force_drift));
        let stray = GAP_SCATTER * self.random.bell() + GAP_DRIFT * self.gap_drift + FIRST_GAP_EXCESS * easing;
        let strokes_a_beat = match patch.tremolo_sync {
            TremoloSync::Free => return (chance * stray).exp() / patch.tremolo_rate,
            TremoloSync::Sixteenth => 4.0,
            TremoloSync::SixteenthTriplet => 6.0,
            TremoloSync::ThirtySecond => 8.0,
            TremoloSync::ThirtySecondTriplet => 12.0,
        };
        60.0 / (tempo * strokes_a_beat)
    }
}
