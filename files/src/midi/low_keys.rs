//! Tells a bass line from the Guzheng's key switches, which lie on the same keys.

use silkgourd_dsp::guzheng::{KeySwitchAction, Technique, key_switch_action};

use super::{Message, Song, struck_key};

/// The General MIDI programs, from 0, that a file for the Guzheng may name: none, dulcimer, harp and koto.
const OUR_PROGRAMS: [u8; 4] = [0, 15, 46, 107];

/// In seconds: notes this close start together, and a key that is down for longer than this is being played.
const TOGETHER: f64 = 0.05;
const LONGEST_TAP: f64 = 0.3;
/// A bass line's next or last note lies within this many seconds and semitones.
const LINE_SECONDS: f64 = 2.0;
const LINE_SEMITONES: u8 = 12;
/// No note is compared with more than this many to each side, so that a huge file is judged quickly.
const MOST_NEIGHBOURS: usize = 64;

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

    fn is_low(&self) -> bool {
        self.action().is_some()
    }

    /// How it would act as a key switch.
    fn action(&self) -> Option<KeySwitchAction> {
        key_switch_action(self.key)
    }
}

impl Song {
    /// Whether the notes on the Guzheng's key switches are mostly a bass line, written for another instrument.
    pub fn has_bass_on_key_switches(&self) -> bool {
        let channels: Vec<Vec<SongNote>> = (0..16).map(|channel| self.notes_on(channel)).collect();
        let mut low = 0;
        let mut bass = 0;
        for notes in &channels {
            for (index, note) in notes.iter().enumerate().filter(|(_, note)| note.is_low()) {
                let around = |notes: &'_ [SongNote]| {
                    let middle = notes.partition_point(|other| other.start < note.start);
                    middle.saturating_sub(MOST_NEIGHBOURS)..notes.len().min(middle + MOST_NEIGHBOURS)
                };
                let played =
                    channels.iter().flat_map(|notes| &notes[around(notes)]).filter(|other| !other.is_low());
                low += 1;
                bass += usize::from(
                    is_musical(note, &notes[around(notes)]) || is_idle(note, &notes[index + 1..], played),
                );
            }
        }
        low > 0 && 2 * bass >= low
    }

    /// In the order of their starts.
    fn notes_on(&self, channel: u8) -> Vec<SongNote> {
        let mut notes = Vec::<SongNote>::new();
        let mut program = 0;
        let mut open = [None; 128];
        for &(seconds, message) in &self.messages {
            let Message::Channel(bytes @ [status, first, _]) = message else { continue };
            if status == 0xc0 | channel {
                program = first;
            } else if status == 0x80 | channel || status == 0x90 | channel {
                let open = &mut open[usize::from(first % 128)];
                open.take().into_iter().for_each(|index: usize| notes[index].end = seconds);
                if let Some(key) = struck_key(bytes) {
                    *open = Some(notes.len());
                    notes.push(SongNote { key, start: seconds, end: self.seconds, program });
                }
            }
        }
        notes
    }
}

/// Whether it is played like the notes around it on its channel: by another instrument, doubled at the octave,
/// as a step of a line, or for longer than a switch needs.
fn is_musical(note: &SongNote, around: &[SongNote]) -> bool {
    let is_as_long = |other: &SongNote| (0.5..=4.0).contains(&(note.seconds() / other.seconds()));
    let is_kin = |other: &SongNote| {
        let apart = (other.start - note.start).abs();
        let interval = other.key.abs_diff(note.key);
        let is_in_turn = other.end < note.start + TOGETHER || other.start > note.end - TOGETHER;
        let is_in_line = is_in_turn && apart < LINE_SECONDS + note.seconds() && interval <= LINE_SEMITONES;
        is_as_long(other) && (is_in_line || apart < TOGETHER && interval == 12)
    };
    !OUR_PROGRAMS.contains(&note.program)
        || around.iter().filter(|other| !other.is_low()).any(is_kin)
        || note.action() != Some(KeySwitchAction::WhileHeld)
            && note.seconds() > LONGEST_TAP
            && !leads_a_note(note, around)
}

/// A player or a score puts a switch down just before the note that it is for.
fn leads_a_note(switch: &SongNote, around: &[SongNote]) -> bool {
    let first = around.iter().find(|other| !other.is_low() && other.start > switch.start - TOGETHER);
    first.is_some_and(|note| (1e-3..=LONGEST_TAP / 2.0).contains(&(note.start - switch.start)))
}

/// Whether as a switch it would do nothing: no note starts while it is held, or before the next latch.
fn is_idle<'a>(
    switch: &SongNote,
    later: &[SongNote],
    mut played: impl Iterator<Item = &'a SongNote>,
) -> bool {
    let next_latch = || {
        later
            .iter()
            .take(MOST_NEIGHBOURS)
            .find(|note| matches!(note.action(), Some(KeySwitchAction::Latch(_))))
    };
    match switch.action() {
        Some(KeySwitchAction::WhileHeld) => {
            !played.any(|note| note.end > switch.start && note.start <= switch.end)
        }
        // A last return to Pluck is tidiness.
        Some(KeySwitchAction::Latch(technique)) if technique != Technique::Pluck => {
            let end = next_latch().map_or(f64::MAX, |latch| latch.start);
            !played.any(|note| (switch.start - TOGETHER..=end).contains(&note.start))
        }
        _ => false,
    }
}
