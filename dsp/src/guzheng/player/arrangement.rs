//! From one key to all the plucks that it stands for: its technique, its doubles and its place in a chord.

use super::note::{Hold, Note, Role};
use super::{MOST_NOTES, Player, glissando};
use crate::guzheng::Technique;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::plucking::Stroke;

/// Keys that go down within this many seconds of each other are one chord.
pub(crate) const CHORD_SECONDS: f32 = 0.03;

/// The force on a double, against that on the note itself.
const DOUBLE_FORCE: f32 = 0.6;

/// The notes that have arrived together.
#[derive(Clone, Copy)]
pub(crate) struct Chord {
    start: u64,
    first_serial: u64,
    size: u32,
}

impl Player {
    /// Call once all of this sample's events have been heard.
    pub(super) fn arrange_new_notes(&mut self, instrument: &Instrument) {
        while let Some(index) = self.notes.iter().position(|note| note.role == Role::Undecided) {
            let note = self.notes.remove(index);
            self.arrange(note, instrument);
        }
    }

    fn arrange(&mut self, mut note: Note, instrument: &Instrument) {
        let (technique, pitch) = (self.technique(), note.pitch);
        note.role = if technique == Technique::Tremolo { Role::Tremolo } else { Role::Plain };
        note.stroke.harmonic = technique == Technique::Harmonic;
        self.add_idiom(&mut note);
        let notes = &mut self.notes;
        let wait = glissando::sweep(
            technique,
            &note,
            &self.tuning,
            &self.patch,
            self.sample_rate,
            &mut self.random,
            |passing| {
                if passing.hold == Hold::Down || passing.role != (Role::Passing { needs_key: true }) {
                    add(notes, Note { pitch: instrument.strings.playable(passing.pitch), ..passing });
                }
            },
        );
        (note.start, note.contact) = (note.start + wait, glissando::contact(wait, self.sample_rate));
        for octave in -self.patch.octaves_below..=self.patch.octaves_above {
            let pitch = pitch + 12.0 * octave as f32;
            if octave == 0 || instrument.strings.playable(pitch) == pitch {
                let stroke = Stroke { force: if octave == 0 { 1.0 } else { DOUBLE_FORCE }, ..note.stroke };
                self.add_to_chord(Note { pitch, octave, stroke, ..note.clone() });
            }
        }
    }

    /// Schedules a note. With Chord Roll, those of a chord that are still to come go from the bottom up.
    fn add_to_chord(&mut self, mut note: Note) {
        if self.chord.is_none_or(|chord| self.seconds_since(chord.start) > CHORD_SECONDS) {
            self.chord = Some(Chord { start: self.now, first_serial: note.serial, size: 0 });
        }
        if let Some(chord) = self.chord.as_mut().filter(|_| self.patch.roll > 0.0) {
            note.start = note
                .start
                .max(chord.start + (chord.size as f32 * 1e-3 * self.patch.roll * self.sample_rate) as u64);
            chord.size += 1;
            let is_waiting = |other: &Note| {
                other.serial >= chord.first_serial && other.string.is_none() && !other.is_passing()
            };
            // An insertion sort: the note trades places with each higher one, from the last back.
            while let Some(higher) = self
                .notes
                .iter_mut()
                .filter(|other| is_waiting(other) && other.pitch > note.pitch && other.start < note.start)
                .max_by_key(|other| other.start)
            {
                std::mem::swap(&mut higher.start, &mut note.start);
                higher.due = Some(higher.start);
            }
        }
        add(&mut self.notes, Note { due: Some(note.start), ..note });
    }
}

/// Never grows the list: when it is full, the note that has waited longest gives way.
pub(crate) fn add(notes: &mut Vec<Note>, note: Note) {
    if notes.len() == MOST_NOTES {
        notes.remove(notes.iter().position(|note| note.string.is_none()).unwrap_or(0));
    }
    notes.push(note);
}
