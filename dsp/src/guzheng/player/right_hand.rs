//! The timing and force of tremolos and glissandi. The figures are from recordings of each technique.

use super::note::{Note, Role};
use crate::blocks::random::Random;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::strings::{OPEN_STRINGS, StringTuning};
use crate::guzheng::{GuzhengPatch, SAME_PITCH, Technique, TremoloSync};

/// The force of a tremolo's later strokes against its first: outward, then back.
const TREMOLO_FORCES: [f32; 2] = [0.8, 0.68];
/// Strokes come 73 to 97 ms apart: this is the share by which a free tremolo strays at full Humanize.
const TREMOLO_UNEVENNESS: f32 = 0.25;

/// Strings a second, as the hand sets off and once it is under way; and the strings it takes to get most
/// of the way from one to the other.
const GLISSANDO_RATES: [f32; 2] = [11.0, 22.0];
const GLISSANDO_PICKUP: f32 = 4.0;
/// A tap gives a short glissando of this many strings after the first. A held key runs to the end.
const SHORT_GLISSANDO: i32 = 4;
/// The force on the strings that are crossed, against that on the note itself.
const GLISSANDO_FORCE: f32 = 0.75;
const LEAD_IN_FORCE: f32 = 0.5;

/// Makes `stroke` the next of a tremolo, and returns the seconds until it. `tempo` is in beats a minute.
pub(crate) fn next_tremolo_stroke(
    stroke: &mut Stroke,
    patch: &GuzhengPatch,
    tempo: f32,
    random: &mut Random,
) -> f32 {
    stroke.returning = !stroke.returning;
    stroke.force = TREMOLO_FORCES[usize::from(stroke.returning)];
    let strokes_a_beat = match patch.tremolo_sync {
        TremoloSync::Free => {
            return (1.0 + TREMOLO_UNEVENNESS * 0.01 * patch.humanize * random.signed()) / patch.tremolo_rate;
        }
        TremoloSync::Sixteenth => 4.0,
        TremoloSync::SixteenthTriplet => 6.0,
        TremoloSync::ThirtySecond => 8.0,
        TremoloSync::ThirtySecondTriplet => 12.0,
    };
    60.0 / (tempo * strokes_a_beat)
}

/// Hands `cross` the strings that `technique` sweeps for `note`, and returns the samples by which the
/// note itself has to wait for them.
pub(crate) fn glissando(
    technique: Technique,
    note: &Note,
    tuning: &StringTuning,
    patch: &GuzhengPatch,
    sample_rate: f32,
    mut cross: impl FnMut(Note),
) -> u64 {
    // With Octave, the hand sweeps an instrument that lies that much higher or lower.
    let (lowest, highest) = (5 * patch.octave, 5 * patch.octave + OPEN_STRINGS as i32 - 1);
    let neighbours =
        || (tuning.string_below(note.pitch - 2.0 * SAME_PITCH), tuning.string_below(note.pitch) + 1);
    let (first, direction, count) = match technique {
        Technique::Pluck | Technique::Harmonic | Technique::Tremolo => return 0,
        Technique::GlissandoUp => (neighbours().1, 1, highest + 1 - neighbours().1),
        Technique::GlissandoDown => (neighbours().0, -1, neighbours().0 + 1 - lowest),
        // The thumb comes down to the note, unless it is too near the top for that.
        Technique::LeadIn => match neighbours() {
            (_, above) if above + SHORT_GLISSANDO - 1 <= highest => {
                (above + SHORT_GLISSANDO - 1, -1, SHORT_GLISSANDO)
            }
            (below, _) => (below + 1 - SHORT_GLISSANDO, 1, SHORT_GLISSANDO),
        },
    };
    let leads_in = technique == Technique::LeadIn;
    let mut elapsed = 0;
    for step in 0..count.min(OPEN_STRINGS as i32) {
        let rate = GLISSANDO_RATES[1]
            - (GLISSANDO_RATES[1] - GLISSANDO_RATES[0]) * (-step as f32 / GLISSANDO_PICKUP).exp();
        let gap = (sample_rate / (rate * 0.01 * patch.glissando_speed)) as u64;
        let start = note.start + elapsed + if leads_in { 0 } else { gap };
        elapsed += gap;
        cross(Note {
            role: Role::Passing { needs_key: step >= SHORT_GLISSANDO },
            pitch: tuning.string_pitch(first + direction * step),
            stroke: Stroke { force: if leads_in { LEAD_IN_FORCE } else { GLISSANDO_FORCE }, ..note.stroke },
            hand: Default::default(),
            start,
            due: Some(start),
            ..note.clone()
        });
    }
    if leads_in { elapsed } else { 0 }
}
