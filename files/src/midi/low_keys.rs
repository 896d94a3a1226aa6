//! Tells a bass line from the Guzheng's key switches, which lie on the same keys.

use std::ops::RangeInclusive;

use silkgourd_dsp::guzheng::{KeySwitchAction, Technique, key_switch_action};

use super::{Message, NOTE_OFF, NOTE_ON, PROGRAM_CHANGE, Song, struck_key};

/// A file for the Guzheng may name these General MIDI programs, counted from 0: the default, dulcimer, harp
/// and koto.
const ZITHER_PROGRAMS: [u8; 4] = [0, 15, 46, 107];

// The thresholds below are choices, not measurements.

/// Notes that start or end within this time of each other count as simultaneous.
const SIMULTANEOUS_SECONDS: f64 = 0.05;
/// A key that is down for longer than this is being held like a note, not tapped like a switch.
const LONGEST_TAP_SECONDS: f64 = 0.3;
/// A key switch goes down this long before the note that it is for. A note at the same instant suggests a
/// chord.
const SWITCH_LEAD_SECONDS: RangeInclusive<f64> = 1e-3..=LONGEST_TAP_SECONDS / 2.0;
/// In a bass line, a neighbouring note starts within this time plus the low note's own length.
const LINE_SECONDS: f64 = 2.0;
/// In a bass line, a neighbouring note lies within this interval.
const LINE_SEMITONES: u8 = 12;
/// A low note is of similar length to another note if its length over the other's lies in this range.
const SIMILAR_LENGTH_RATIOS: RangeInclusive<f64> = 0.5..=4.0;
/// No note is compared with more than this many to each side, so that a huge file is judged quickly.
const MAX_NEIGHBOURS: usize = 64;

/// A note with its start and end in seconds, and the program that its channel had at its start.
#[derive(Clone, Copy)]
struct SongNote {
    key: u8,
    start: f64,
    end: f64,
    program: u8,
}

impl SongNote {
    fn seconds(&self) -> f64 {
        self.end - self.start
    }

    /// Returns whether the note lies on one of the key switches' keys.
    fn is_low(&self) -> bool {
        self.action().is_some()
    }

    /// Returns how the note would act as a key switch.
    fn action(&self) -> Option<KeySwitchAction> {
        key_switch_action(self.key)
    }
}

impl Song {
    /// Returns whether at least half of the notes on the Guzheng's key switches behave like a bass line.
    pub fn has_bass_on_key_switches(&self) -> bool {
        let channels: Vec<Vec<SongNote>> = (0..16).map(|channel| self.notes_on(channel)).collect();
        let mut low = 0;
        let mut bass = 0;
        for notes in &channels {
            for (index, note) in notes.iter().enumerate().filter(|(_, note)| note.is_low()) {
                let around = |notes: &'_ [SongNote]| {
                    let middle = notes.partition_point(|other| other.start < note.start);
                    middle.saturating_sub(MAX_NEIGHBOURS)..notes.len().min(middle + MAX_NEIGHBOURS)
                };
                let played =
                    channels.iter().flat_map(|notes| &notes[around(notes)]).filter(|other| !other.is_low());
                low += 1;
                bass += usize::from(
                    is_musical(note, &notes[around(notes)])
                        || has_no_effect(note, &notes[index + 1..], played),
                );
            }
        }
        low > 0 && 2 * bass >= low
    }

    /// Returns a channel's notes in the order of their starts. A note that is never released lasts to the
    /// song's end.
    fn notes_on(&self, channel: u8) -> Vec<SongNote> {
        let mut notes = Vec::<SongNote>::new();
        let mut program = 0;
        // For each key that is down, this holds the index of its note.
        let mut open = [None::<usize>; 128];
        for &(seconds, message) in &self.messages {
            let Message::Channel(bytes @ [status, first, _]) = message else { continue };
            if status == PROGRAM_CHANGE | channel {
                program = first;
            } else if status == NOTE_OFF | channel || status == NOTE_ON | channel {
                let open = &mut open[usize::from(first % 128)];
                if let Some(index) = open.take() {
                    notes[index].end = seconds;
                }
                if let Some(key) = struck_key(bytes) {
                    *open = Some(notes.len());
                    notes.push(SongNote { key, start: seconds, end: self.seconds, program });
                }
            }
        }
        notes
    }
}

/// Returns whether a low note is played as music, judged by the notes `around` it on its channel: by another
/// instrument, doubled at the octave, as a step of a line, or for longer than a switch needs.
fn is_musical(note: &SongNote, around: &[SongNote]) -> bool {
    let is_as_long = |other: &SongNote| SIMILAR_LENGTH_RATIOS.contains(&(note.seconds() / other.seconds()));
    let is_related = |other: &SongNote| {
        let apart = (other.start - note.start).abs();
        let interval = other.key.abs_diff(note.key);
        let is_consecutive =
            other.end < note.start + SIMULTANEOUS_SECONDS || other.start > note.end - SIMULTANEOUS_SECONDS;
        let is_in_line =
            is_consecutive && apart < LINE_SECONDS + note.seconds() && interval <= LINE_SEMITONES;
        is_as_long(other) && (is_in_line || apart < SIMULTANEOUS_SECONDS && interval == 12)
    };
    let is_other_instrument = !ZITHER_PROGRAMS.contains(&note.program);
    let has_related_note = around.iter().filter(|other| !other.is_low()).any(is_related);
    let is_held_too_long = note.action() != Some(KeySwitchAction::WhileHeld)
        && note.seconds() > LONGEST_TAP_SECONDS
        && !precedes_a_note(note, around);
    is_other_instrument || has_related_note || is_held_too_long
}

/// Returns whether a note follows just after `switch`, as it does when a player or a score means a key
/// switch.
fn precedes_a_note(switch: &SongNote, around: &[SongNote]) -> bool {
    let first =
        around.iter().find(|other| !other.is_low() && other.start > switch.start - SIMULTANEOUS_SECONDS);
    first.is_some_and(|note| SWITCH_LEAD_SECONDS.contains(&(note.start - switch.start)))
}

/// Returns whether a low note would do nothing as a key switch: no note sounds while it is held, or if it
/// latches, no note starts before the next latch.
fn has_no_effect<'a>(
    switch: &SongNote,
    later: &[SongNote],
    mut played: impl Iterator<Item = &'a SongNote>,
) -> bool {
    let next_latch = || {
        later
            .iter()
            .take(MAX_NEIGHBOURS)
            .find(|note| matches!(note.action(), Some(KeySwitchAction::Latch(_))))
    };
    match switch.action() {
        Some(KeySwitchAction::WhileHeld) => {
            !played.any(|note| note.end > switch.start && note.start <= switch.end)
        }
        // A score may end by switching back to Pluck, so that switch needs no note after it.
        Some(KeySwitchAction::Latch(technique)) if technique != Technique::Pluck => {
            let end = next_latch().map_or(f64::MAX, |latch| latch.start);
            !played.any(|note| (switch.start - SIMULTANEOUS_SECONDS..=end).contains(&note.start))
        }
        _ => false,
    }
}
