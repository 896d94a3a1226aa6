//! This module decides which plain notes Left Hand gives a vibrato, and when. The numbers come from thirteen
//! recorded performances.

use std::ops::Range;

use super::vibrato::AddedVibrato;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::melody::PlaceInMelody;
use crate::guzheng::player::note::{CHORD_SECONDS, Note};
use crate::guzheng::take::RandomStream;

/// At full Left Hand, this fraction of the notes get a vibrato from the start.
const EARLY_CHANCE: f32 = 0.6;
/// Of the other notes, this fraction get a vibrato if they outlast the note before. Players give long notes a
/// vibrato three times as often as short ones.
const LATE_CHANCE: f32 = 0.9;
/// Both chances are multiplied by this for a pressed note, since the hand is on the string already and nearly
/// always moves it.
const PRESSED_NOTE_WEIGHT: f32 = 2.5;
/// The wound strings under this MIDI key seldom get a vibrato, so their chances are multiplied by
/// [`BASS_WEIGHT`].
const BASS_KEY: f32 = 56.0;
const BASS_WEIGHT: f32 = 0.15;
/// The strings under this MIDI key are too heavy, and get no vibrato.
const LOWEST_KEY: f32 = 50.0;

/// The vibrato starts this many seconds after the pluck, which puts its first crest near 0.18 s.
const START_SECONDS: Range<f32> = 0.08..0.17;
/// A note that follows another within this many seconds gets no early vibrato.
const QUICK_GAP_SECONDS: f32 = 0.27;
/// A late vibrato waits for this many times the gap before its note.
const LATE_WAIT_RATIO: f32 = 1.1;
/// A late vibrato waits for at least this many seconds.
const SHORTEST_LATE_WAIT_SECONDS: f32 = 0.2;

/// Decides at random whether a new, plain `note` gets a vibrato, and adds it. The note takes `slide_seconds`
/// to reach its pitch.
pub(super) fn add_vibrato(note: &mut Note, slide_seconds: f32, place: &PlaceInMelody, context: &Context) {
    if note.pitch < LOWEST_KEY {
        return;
    }
    let mut weight = 0.01 * context.patch.left_hand;
    if context.tuning.strings.is_pressed(note.pitch) {
        weight *= PRESSED_NOTE_WEIGHT;
    }
    if note.pitch < BASS_KEY {
        weight *= BASS_WEIGHT;
    }
    let mut random = note.seed.random(RandomStream::AddedVibrato);
    let is_quick = place.gap > CHORD_SECONDS && place.gap < QUICK_GAP_SECONDS;
    let early_draw = random.unit();
    let late_draw = random.unit();
    let is_early = early_draw < weight * EARLY_CHANCE && !is_quick;
    let is_late = late_draw < weight * LATE_CHANCE && !place.starts_phrase() && !place.is_in_chord;
    let wait = if is_early {
        0.0
    } else if is_late {
        (LATE_WAIT_RATIO * place.gap).max(SHORTEST_LATE_WAIT_SECONDS)
    } else {
        return;
    };
    let start = (slide_seconds + random.within(START_SECONDS)).max(wait);
    let depth = 0.01 * context.patch.vibrato_depth;
    note.press.added_vibrato = Some(AddedVibrato::new(start, depth, context.patch.vibrato_rate, random));
}

/// Returns whether `other` has come together with a new `note`.
fn is_in_chord_with(note: &Note, other: &Note, context: &Context) -> bool {
    context.part_of(other.channel()) == context.part_of(note.channel())
        && context.clock.seconds_since(other.pressed_at) <= CHORD_SECONDS
        && !other.is_passing()
}

pub(super) fn is_top_of_chord(note: &Note, others: &[Note], context: &Context) -> bool {
    !others.iter().any(|other| is_in_chord_with(note, other, context) && other.plucked_pitch > note.pitch)
}

/// Removes the added vibrato from the lower notes of the chord that `note` is in, so that only the top note
/// has one.
pub(super) fn remove_vibrato_from_lower_notes(note: &Note, others: &mut [Note], context: &Context) {
    for other in others {
        if is_in_chord_with(note, other, context) && other.plucked_pitch <= note.pitch {
            other.press.added_vibrato = None;
        }
    }
}
