//! The timing and force of glissandi. The figures are from recordings of each technique.

use crate::blocks::units::{gain_from_db, lerp};
use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::{Note, Role};
use crate::guzheng::plucking::Stroke;
use crate::guzheng::strings::{OPEN_STRINGS, StringTuning};
use crate::guzheng::take::Choice;
use crate::guzheng::{SAME_PITCH, Technique};

/// Strings a second, as the hand sets off and once it is under way; and the strings it takes to get most
/// of the way from one to the other.
const GLISSANDO_RATES: [f32; 2] = [11.0, 22.0];
const GLISSANDO_PICKUP: f32 = 4.0;
/// A tap gives a short glissando of this many strings after the first. A held key runs to the end.
const SHORT_GLISSANDO: i32 = 4;
/// The force on the strings that are crossed, against that on the note itself.
const GLISSANDO_FORCE: f32 = 0.75;
const LEAD_IN_FORCE: f32 = 0.5;

/// Over a sweep the force grows from the first fraction of that to the second, in about this many strings.
const SWELL: [f32; 2] = [0.7, 1.15];
const SWELL_STRINGS: f32 = 5.0;
/// Standard deviations at full Humanize: of a sweep's speed and of each gap as fractions, and of each force in dB.
const SPEED_SCATTER: f32 = 0.1;
const GAP_SCATTER: f32 = 0.18;
const FORCE_SCATTER: f32 = 2.5;
/// The nail slides from one string onto the next. It rests there for this fraction of the gap, and for no more
/// seconds than this, and makes this fraction of a single pluck's noise.
const CONTACT_FRACTION: f32 = 0.4;
const LONGEST_CONTACT: f32 = 0.03;
pub(super) const NOISE: f32 = 0.7;

/// The samples for which the nail rests on a string that it plucks after a `gap` of so many.
pub(super) fn contact(gap: u64, sample_rate: f32) -> u64 {
    (CONTACT_FRACTION * gap as f32).min(LONGEST_CONTACT * sample_rate) as u64
}

/// The nearest strings below and above `pitch`.
pub(super) fn neighbours(pitch: f32, tuning: &StringTuning) -> (i32, i32) {
    (tuning.string_below(pitch - 2.0 * SAME_PITCH), tuning.string_below(pitch) + 1)
}

/// Hands `cross` the strings that the technique of `note` sweeps, and returns the samples by which the
/// note itself has to wait for them.
pub(super) fn sweep(note: &Note, context: &Context, mut cross: impl FnMut(Note)) -> u64 {
    let Context { patch, clock, .. } = context;
    let tuning = &context.tuning.strings;
    let sample_rate = clock.sample_rate();
    // With Octave, the hand sweeps an instrument that lies that much higher or lower.
    let lowest = 5 * patch.octave;
    let highest = lowest + OPEN_STRINGS as i32 - 1;
    let neighbours = || neighbours(note.pitch, tuning);
    let (first, direction, count) = match note.technique {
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
    let leads_in = note.technique == Technique::LeadIn;
    let mut random = note.seed.random(Choice::Glissando);
    let mut scatter = |deviation: f32| context.unsteadiness() * deviation * random.bell();
    let speed = 0.01 * patch.glissando_speed * scatter(SPEED_SCATTER).exp();
    let mut elapsed = 0;
    for step in 0..count.min(OPEN_STRINGS as i32) {
        let rate = GLISSANDO_RATES[1]
            - (GLISSANDO_RATES[1] - GLISSANDO_RATES[0]) * (-step as f32 / GLISSANDO_PICKUP).exp();
        let gap = (sample_rate / (rate * speed) * scatter(GAP_SCATTER).exp()) as u64;
        let start = note.start + elapsed + if leads_in { 0 } else { gap };
        elapsed += gap;
        let force = if leads_in { LEAD_IN_FORCE } else { GLISSANDO_FORCE }
            * lerp(SWELL[1], SWELL[0], (-step as f32 / SWELL_STRINGS).exp())
            * gain_from_db(scatter(FORCE_SCATTER));
        let stroke = Stroke { force, noise: NOISE, seed: note.seed.with(step as u64), ..note.stroke };
        cross(Note {
            role: Role::Passing { needs_key: step >= SHORT_GLISSANDO },
            contact: contact(gap.min(start - note.start), sample_rate),
            ..note.passing(tuning.string_pitch(first + direction * step), stroke, start)
        });
    }
    if leads_in { elapsed } else { 0 }
}
