//! This module gives glissandi their timing and force. The numbers come from recordings of each technique.

use crate::blocks::units::{gain_from_db, lerp};
use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::{Note, Role};
use crate::guzheng::plucking::Stroke;
use crate::guzheng::strings::{OPEN_STRINGS, StringTuning};
use crate::guzheng::take::RandomStream;
use crate::guzheng::{SAME_PITCH_SEMITONES, Technique};

/// The open strings are tuned to a pentatonic scale.
pub(super) const STRINGS_PER_OCTAVE: i32 = 5;

/// The hand sets off at the first rate and speeds up towards the second, as in recorded glissandi.
const START_STRINGS_PER_SECOND: f32 = 11.0;
const TOP_STRINGS_PER_SECOND: f32 = 22.0;
/// The rate covers 63 % of the way to the top rate in this many strings.
const ACCELERATION_STRINGS: f32 = 4.0;
/// A tap gives a short glissando of this many strings after the first. A held key runs to the end.
const SHORT_GLISSANDO_STRINGS: i32 = 4;
/// The strings of a glissando, and those of a lead-in, get these fractions of the note's own force.
const GLISSANDO_FORCE: f32 = 0.75;
const LEAD_IN_FORCE: f32 = 0.5;

/// Over a sweep, the gain on that force grows from the first of these towards the second.
const SWELL_START_GAIN: f32 = 0.7;
const SWELL_END_GAIN: f32 = 1.15;
/// The swell covers 63 % of its way in this many strings.
const SWELL_STRINGS: f32 = 5.0;
/// At full Humanize, a sweep's speed and each gap have these standard deviations, as fractions.
const SPEED_SCATTER: f32 = 0.1;
const GAP_SCATTER: f32 = 0.18;
/// At full Humanize, each string's force has this standard deviation, in dB.
const FORCE_SCATTER_DB: f32 = 2.5;
/// The nail slides from one string onto the next, and rests there for this fraction of the gap.
const CONTACT_FRACTION: f32 = 0.4;
/// The nail rests on a string for at most this many seconds.
const LONGEST_CONTACT_SECONDS: f32 = 0.03;
/// Each string of a sweep makes this fraction of a single pluck's noise.
pub(super) const NOISE: f32 = 0.7;

/// Returns the samples for which the nail rests on a string that it plucks `gap` samples after the previous
/// one.
pub(super) fn contact_samples(gap: u64, sample_rate: f32) -> u64 {
    (CONTACT_FRACTION * gap as f32).min(LONGEST_CONTACT_SECONDS * sample_rate) as u64
}

/// These are the nearest strings on each side of a pitch. A string that has the pitch itself is neither.
pub(super) struct Neighbours {
    pub below: i32,
    pub above: i32,
}

pub(super) fn neighbours(pitch: f32, tuning: &StringTuning) -> Neighbours {
    // `string_below` accepts a string up to `SAME_PITCH_SEMITONES` higher, so twice that excludes the pitch's
    // own string.
    Neighbours {
        below: tuning.string_below(pitch - 2.0 * SAME_PITCH_SEMITONES),
        above: tuning.string_below(pitch) + 1,
    }
}

/// A sweep crosses `count` strings, starting at the string `first`.
struct SweptStrings {
    first: i32,
    /// The direction is 1 towards the treble, and -1 towards the bass.
    direction: i32,
    count: i32,
}

/// Returns the strings that the technique of `note` sweeps, or `None` if it sweeps none.
fn swept_strings(note: &Note, context: &Context) -> Option<SweptStrings> {
    let tuning = &context.tuning.strings;
    // With Octave, the hand sweeps an instrument that lies that much higher or lower.
    let lowest = STRINGS_PER_OCTAVE * context.patch.octave;
    let highest = lowest + OPEN_STRINGS as i32 - 1;
    match note.technique {
        Technique::Pluck | Technique::Harmonic | Technique::Tremolo => None,
        Technique::GlissandoUp => {
            let first = neighbours(note.pitch, tuning).above;
            Some(SweptStrings { first, direction: 1, count: highest + 1 - first })
        }
        Technique::GlissandoDown => {
            let first = neighbours(note.pitch, tuning).below;
            Some(SweptStrings { first, direction: -1, count: first + 1 - lowest })
        }
        Technique::LeadIn => {
            let Neighbours { below, above } = neighbours(note.pitch, tuning);
            let top = above + SHORT_GLISSANDO_STRINGS - 1;
            let count = SHORT_GLISSANDO_STRINGS;
            // The thumb comes down to the note, unless the note is too near the highest string for that.
            if top <= highest {
                Some(SweptStrings { first: top, direction: -1, count })
            } else {
                Some(SweptStrings { first: below + 1 - count, direction: 1, count })
            }
        }
    }
}

/// Calls `cross` with a passing note for each string that the technique of `note` sweeps. Returns the samples
/// by which the note itself has to wait for them.
pub(super) fn sweep(note: &Note, context: &Context, mut cross: impl FnMut(Note)) -> u64 {
    let Some(SweptStrings { first, direction, count }) = swept_strings(note, context) else { return 0 };
    let Context { patch, clock, .. } = context;
    let tuning = &context.tuning.strings;
    let sample_rate = clock.sample_rate();
    let leads_in = note.technique == Technique::LeadIn;
    let mut random = note.seed.random(RandomStream::Glissando);
    let mut scatter = |deviation: f32| context.unsteadiness() * deviation * random.gaussian();
    let speed = 0.01 * patch.glissando_speed * scatter(SPEED_SCATTER).exp();
    let mut elapsed = 0;
    for step in 0..count.min(OPEN_STRINGS as i32) {
        let rate = TOP_STRINGS_PER_SECOND
            - (TOP_STRINGS_PER_SECOND - START_STRINGS_PER_SECOND)
                * (-step as f32 / ACCELERATION_STRINGS).exp();
        let gap = (sample_rate / (rate * speed) * scatter(GAP_SCATTER).exp()) as u64;
        let start = note.start + elapsed + if leads_in { 0 } else { gap };
        elapsed += gap;
        let base_force = if leads_in { LEAD_IN_FORCE } else { GLISSANDO_FORCE };
        let swell = lerp(SWELL_END_GAIN, SWELL_START_GAIN, (-step as f32 / SWELL_STRINGS).exp());
        let force = base_force * swell * gain_from_db(scatter(FORCE_SCATTER_DB));
        let stroke = Stroke { force, noise: NOISE, seed: note.seed.with(step as u64), ..note.stroke };
        cross(Note {
            role: Role::Passing { needs_key: step >= SHORT_GLISSANDO_STRINGS },
            contact_samples: contact_samples(gap.min(start - note.start), sample_rate),
            ..note.passing(tuning.string_pitch(first + direction * step), stroke, start)
        });
    }
    if leads_in { elapsed } else { 0 }
}
