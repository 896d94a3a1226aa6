//! Left Hand reaches some notes by pressing or releasing the string that rings, in place of a pluck.
//!
//! A slide starts when the second note arrives, so it needs no lookahead. The numbers come from thirteen
//! recorded performances, in which 8 to 15 % of the notes slide.

use super::press::SlideIn;
use crate::control::metre::Stress;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::melody::{Onset, PlaceInMelody};
use crate::guzheng::player::note::{Hold, Note};
use crate::guzheng::plucking::force_of;
use crate::guzheng::take::{RandomStream, Seed};
use crate::guzheng::{PRESSING_REACH_SEMITONES, SAME_PITCH_SEMITONES};

/// At full Left Hand, these fractions of the steps that one string can play are slid.
const UPWARD_CHANCE: f32 = 0.42;
const DOWNWARD_CHANCE: f32 = 0.22;
/// The chance is multiplied by this for the step from la up to do, which is B to D in the Key of D.
const LA_TO_DO_WEIGHT: f32 = 1.8;
/// The chance is multiplied by this for a step to or from a pressed note, such as a fourth or a seventh.
const PRESSED_NOTE_WEIGHT: f32 = 2.2;
/// The note's place in its bar multiplies the chance too. Slides suit unstressed notes, and a strong beat
/// needs the attack of a pluck.
const DOWNBEAT_WEIGHT: f32 = 0.1;
const HALF_BAR_WEIGHT: f32 = 0.25;
const OFF_BEAT_WEIGHT: f32 = 1.3;
/// The weighted chance is capped here, so that no step always slides.
const HIGHEST_CHANCE: f32 = 0.9;

/// The wait is the time from the first note to the second. It must last at least this many seconds, or the
/// first would not be heard as a note.
const SHORTEST_WAIT_SECONDS: f32 = 0.17;
/// Players wait about 0.26 s. After this many seconds a string has lost its first loudness, and the chance
/// falls with the wait to the power of [`LONG_WAIT_POWER`].
const LONG_WAIT_SECONDS: f32 = 0.36;
const LONG_WAIT_POWER: i32 = 3;
/// The first note's key must be down for at least this fraction of the wait. Detached notes are plucked.
const MIN_HELD_FRACTION: f32 = 0.7;
/// A note that is harder than the one before by this much velocity is an accent, and is plucked.
const ACCENT_VELOCITY: f32 = 0.1;
/// The string's mean square must still be this times the square of the note's force, about 20 dB under a new
/// pluck.
const MIN_ENERGY_RATIO: f32 = 1.4e-3;
/// One string can be pressed up by this many semitones. The margin allows for other tunings.
const REACH_SEMITONES: f32 = PRESSING_REACH_SEMITONES + 0.3;

/// A slide takes this many seconds, of which the middle 60 % cover most of the way.
const UPWARD_SECONDS: f32 = 0.15;
const DOWNWARD_SECONDS: f32 = 0.2;
/// A slide's length has this standard deviation, as a fraction.
const SECONDS_SCATTER: f32 = 0.18;
/// Before that scatter, a slide takes at most this fraction of the wait.
const MAX_FRACTION_OF_WAIT: f32 = 0.5;

/// Decides at random whether the hand slides to a note. Returns the seconds that the slide will take, or
/// `None` for a pluck.
pub(in crate::guzheng::player) fn choose(
    onset: &Onset,
    place: &PlaceInMelody,
    seed: Seed,
    context: &Context,
) -> Option<f32> {
    let previous = place.previous.filter(|previous| previous.single_note.is_some() && !previous.is_slid)?;
    let is_accent = onset.velocity > previous.velocity + ACCENT_VELOCITY;
    // With Legato on, the user says which notes slide.
    if context.patch.legato
        || place.is_in_chord
        || place.starts_phrase()
        || place.gap < SHORTEST_WAIT_SECONDS
        || is_accent
    {
        return None;
    }
    let long_wait_weight = (LONG_WAIT_SECONDS / place.gap).min(1.0).powi(LONG_WAIT_POWER);
    let chance = 0.01 * context.patch.left_hand * chance_of_step(previous.pitch, onset.pitch, context);
    let stress_weight = match place.stress {
        Some(Stress::Downbeat) => DOWNBEAT_WEIGHT,
        Some(Stress::HalfBar) => HALF_BAR_WEIGHT,
        Some(Stress::OffBeat) => OFF_BEAT_WEIGHT,
        Some(Stress::Beat) | None => 1.0,
    };
    let mut random = seed.random(RandomStream::Slide);
    if random.unit() >= (chance * long_wait_weight * stress_weight).min(HIGHEST_CHANCE) {
        return None;
    }
    let usual_seconds = if onset.pitch > previous.pitch { UPWARD_SECONDS } else { DOWNWARD_SECONDS };
    Some(usual_seconds.min(MAX_FRACTION_OF_WAIT * place.gap) * (SECONDS_SCATTER * random.gaussian()).exp())
}

/// Returns the chance of a slide between two pitches at full Left Hand. It is 0 unless one string can play
/// both.
fn chance_of_step(from: f32, to: f32, context: &Context) -> f32 {
    let tuning = &context.tuning.strings;
    let string = tuning.string_below(from.min(to));
    if (to - from).abs() < SAME_PITCH_SEMITONES
        || from.max(to) - tuning.string_pitch(string) > REACH_SEMITONES
    {
        return 0.0;
    }
    let chance = if to > from { UPWARD_CHANCE } else { DOWNWARD_CHANCE };
    if tuning.is_pressed(from) || tuning.is_pressed(to) {
        chance * PRESSED_NOTE_WEIGHT
    } else if to > from && tuning.is_la(string) {
        chance * LA_TO_DO_WEIGHT
    } else {
        chance
    }
}

/// Returns whether the note with the serial number `previous` can slide to `note`. It must be plain, have
/// been held long enough, and still ring.
pub(super) fn can_slide_from(
    note: &Note,
    previous: u64,
    others: &[Note],
    context: &Context,
    instrument: &Instrument,
) -> bool {
    // A pedal asks for the earlier note to ring on.
    if context.channels.is_sustained(note.channel()) {
        return false;
    }
    let least_energy = MIN_ENERGY_RATIO * force_of(note.stroke.velocity).powi(2);
    let was_held = |other: &Note| {
        let held_samples = other.released_at.unwrap_or(note.pressed_at) - other.pressed_at;
        held_samples as f32 >= MIN_HELD_FRACTION * (note.pressed_at - other.pressed_at) as f32
    };
    let is_previous = |other: &&Note| other.serial == previous && other.octave == 0 && !other.is_passing();
    others.iter().filter(is_previous).any(|other| {
        other.is_plain(&context.channels)
            && matches!(other.hold, Hold::Down | Hold::Up)
            && was_held(other)
            && other.string.is_some_and(|string| instrument.string_energy(string) > least_energy)
    })
}

/// Puts `note` in the place of the `previous` note and its octave doubles, by a slide that lasts `seconds`.
/// As with Legato, the string returns afterwards if the previous key is still down.
pub(super) fn slide_from(note: &Note, previous: u64, seconds: f32, others: &mut [Note], context: &Context) {
    for other in others.iter_mut().filter(|other| other.serial == previous && !other.is_passing()) {
        let Some(string) = other.string else { continue };
        let age = context.clock.seconds_since(other.start);
        let present_pitch = other.pitch + other.press.semitones(age, context.patch.pressure_range);
        let pitch = note.pitch + 12.0 * other.octave as f32;
        if other.hold == Hold::Down {
            other.remember_key();
        }
        *other = Note {
            pitch,
            octave: other.octave,
            legato_keys: other.legato_keys,
            string: Some(string),
            due: None,
            ..note.clone()
        };
        other.press.slide_in = Some(SlideIn { from: present_pitch - pitch, seconds });
    }
}
