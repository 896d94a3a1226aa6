//! This module decides what Right Hand adds to the plain notes of a melody. The numbers come from recorded
//! performances and their scores.

use std::f32::consts::TAU;

use super::grace::GraceRun;
use crate::blocks::units::gain_from_db;
use crate::control::metre::Stress;
use crate::guzheng::SAME_PITCH_SEMITONES;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::melody::PlaceInMelody;
use crate::guzheng::player::note::{Note, Role};
use crate::guzheng::player::note_list::NoteList;
use crate::guzheng::plucking::{Stroke, velocity_fraction};
use crate::guzheng::take::RandomStream;

/// Notes that follow each other within this many seconds are a fast passage, which is left alone.
pub(super) const FAST_GAP_SECONDS: f32 = 0.18;

/// A note's emphasis runs from 0 to 1. It starts from one of these on the first beat of a bar, in the middle
/// of a bar, or on any other beat. Between the beats it starts from 0.
const DOWNBEAT_EMPHASIS: f32 = 0.65;
const HALF_BAR_EMPHASIS: f32 = 0.5;
const BEAT_EMPHASIS: f32 = 0.35;
/// The highest of the last few notes, and the first note of a phrase, get this much more emphasis.
const PEAK_EMPHASIS: f32 = 0.2;
const PHRASE_START_EMPHASIS: f32 = 0.15;
/// This is about the mean emphasis. It gives an accent of 0 dB, and stands in for the beat's emphasis while
/// the song has no position.
const USUAL_EMPHASIS: f32 = 0.35;

/// At full Right Hand, the whole range of emphasis spans this many dB. Players' notes differ by at most 5 to
/// 7 dB.
const ACCENT_DB: f32 = 5.0;
/// A phrase swells and then sinks by this many dB, in one sine cycle of [`PHRASE_SECONDS`]. Players' phrases
/// span 3 to 4 dB.
const PHRASE_DB: f32 = 1.7;
const PHRASE_SECONDS: f32 = 7.0;

/// At full Right Hand a note is late by up to this fraction of its gap, and up to this many seconds. Players'
/// timing scatters by 6 % of a gap, but a melody must stay in time with its song.
const MAX_DELAY_FRACTION: f32 = 0.08;
const MAX_DELAY_SECONDS: f32 = 0.03;

/// An octave pinch plucks a note together with the string an octave below. At full Right Hand, its chance is
/// the note's emphasis minus this value, which pinches about one note in ten.
const MIN_PINCHED_EMPHASIS: f32 = 0.35;
/// The hand needs this many seconds after the previous note to open for a pinch.
const SHORTEST_PINCH_GAP_SECONDS: f32 = 0.25;
/// The middle finger plucks the lower octave with this fraction of the thumb's force.
const PINCH_FORCE: f32 = 0.55;

/// At full Right Hand, this fraction of the notes turn into a tremolo if they last.
const TREMOLO_CHANCE: f32 = 0.7;
/// A very long note lasts at least this many seconds, and at least twice the gap before it.
const SHORTEST_LONG_NOTE_SECONDS: f32 = 1.2;
/// The tremolo starts after this many times that length, so that a note of just that length ends first.
const LONG_NOTE_MARGIN: f32 = 1.05;
/// Right Hand adds no tremolo below this MIDI key. The limit was chosen, not measured.
const LOWEST_TREMOLO_KEY: f32 = 57.0;

/// Adds figures to a new, plain `note` of a melody, which is not among the `others`.
pub(super) fn add_figures(note: &mut Note, place: &PlaceInMelody, others: &mut NoteList, context: &Context) {
    let amount = 0.01 * context.patch.right_hand;
    if amount == 0.0 || place.is_in_chord || place.gap < FAST_GAP_SECONDS {
        return;
    }
    // Every note makes the same draws, so turning Right Hand up only adds figures.
    let mut random = note.seed.random(RandomStream::Phrasing);
    let lateness = random.unit();
    let pinch_draw = random.unit();
    let tremolo_draw = random.unit();
    let emphasis = emphasis(place);

    let late_seconds = match GraceRun::choose(note.seed, place, context) {
        Some(run) => {
            let is_still_to_come = |grace: &Note| grace.start >= note.start;
            for grace in run.notes(note, context).filter(is_still_to_come) {
                others.add(grace);
            }
            run.late_seconds()
        }
        None => amount * lateness * (MAX_DELAY_FRACTION * place.gap).min(MAX_DELAY_SECONDS),
    };
    note.start += context.clock.samples_in(late_seconds);
    note.is_delayed = true;

    if place.has_flat_velocity {
        let gain = gain_from_db(amount * accent_db(emphasis, place));
        note.stroke.force *= gain;
        note.stroke.effort *= velocity_fraction(gain);
    }
    let pinch_chance = amount * (emphasis - MIN_PINCHED_EMPHASIS);
    if pinch_draw < pinch_chance && place.gap >= SHORTEST_PINCH_GAP_SECONDS && can_pinch(note, context) {
        others.add(pinch(note));
    }
    if tremolo_draw < amount * TREMOLO_CHANCE && note.pitch >= LOWEST_TREMOLO_KEY {
        let wait = LONG_NOTE_MARGIN * long_note_seconds(place, context);
        note.role = Role::AddedTremolo { from: note.pressed_at + context.clock.samples_in(wait) };
        note.tremolo.fade_in_softly();
    }
}

/// Ends the figures on a part's earlier notes, as a new note arrives there. An added tremolo stops, and a
/// note that was delayed is plucked at once.
pub(super) fn end_figures(part: usize, notes: &mut NoteList, context: &Context) {
    let is_in_part = |note: &Note| context.part_of(note.channel()) == part;
    let now = context.clock.now();
    for note in notes.iter_mut().filter(|note| is_in_part(note)) {
        note.end_added_tremolo();
        if note.is_delayed && note.string.is_none() {
            note.start = now;
            note.due = Some(now);
            note.contact_samples = 0;
        }
    }
}

fn emphasis(place: &PlaceInMelody) -> f32 {
    let in_bar = match place.stress {
        Some(Stress::Downbeat) => DOWNBEAT_EMPHASIS,
        Some(Stress::HalfBar) => HALF_BAR_EMPHASIS,
        Some(Stress::Beat) => BEAT_EMPHASIS,
        Some(Stress::OffBeat) => 0.0,
        None => USUAL_EMPHASIS,
    };
    in_bar
        + f32::from(place.is_peak) * PEAK_EMPHASIS
        + f32::from(place.starts_phrase()) * PHRASE_START_EMPHASIS
}

/// Returns the level that full Right Hand gives to a note, in dB.
fn accent_db(emphasis: f32, place: &PlaceInMelody) -> f32 {
    let through_phrase = (place.phrase_seconds / PHRASE_SECONDS).min(1.0);
    ACCENT_DB * (emphasis - USUAL_EMPHASIS) + PHRASE_DB * (TAU * through_phrase).sin()
}

/// Returns whether an open string lies an octave under the note, and the user does not double it already.
fn can_pinch(note: &Note, context: &Context) -> bool {
    let is_octave_below = |open: &f32| (note.pitch - 12.0 - open).abs() < SAME_PITCH_SEMITONES;
    context.patch.octaves_below == 0 && context.tuning.strings.open_pitches.iter().any(is_octave_below)
}

fn pinch(note: &Note) -> Note {
    let stroke = Stroke { force: PINCH_FORCE * note.stroke.force, seed: note.seed.with(0), ..note.stroke };
    Note { is_delayed: true, ..note.passing(note.pitch - 12.0, stroke, note.start) }
}

/// Returns the length from which a note counts as very long. That is the gap before the note, or a beat at
/// the start of a phrase, doubled at least once and until it reaches [`SHORTEST_LONG_NOTE_SECONDS`]. So it is
/// a length that the melody's notes are likely to have.
fn long_note_seconds(place: &PlaceInMelody, context: &Context) -> f32 {
    let beat = context.clock.transport().beats_per_second().recip() as f32;
    let pulse = if place.starts_phrase() { beat } else { place.gap };
    let doublings = (SHORTEST_LONG_NOTE_SECONDS / pulse).log2().ceil().max(1.0);
    pulse * doublings.exp2()
}
