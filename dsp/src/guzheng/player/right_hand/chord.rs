//! Chord Roll, which spreads the notes that arrive together from the bottom up.

use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::{CHORD_SECONDS, Note};
use crate::guzheng::player::note_list::NoteList;

/// The notes that have arrived together.
#[derive(Clone, Copy)]
struct Chord {
    start: u64,
    first_serial: u64,
    size: u32,
}

#[derive(Default)]
pub(super) struct ChordRoll {
    chord: Option<Chord>,
}

impl ChordRoll {
    /// Schedules a note. With Chord Roll, those of a chord that are still to come go from the bottom up.
    pub(super) fn add(&mut self, mut note: Note, notes: &mut NoteList, context: &Context) {
        let clock = &context.clock;
        self.chord.take_if(|chord| clock.seconds_since(chord.start) > CHORD_SECONDS);
        let chord =
            self.chord.get_or_insert(Chord { start: clock.now(), first_serial: note.serial, size: 0 });
        if context.patch.roll > 0.0 {
            let delay = (chord.size as f32 * 1e-3 * context.patch.roll * clock.sample_rate()) as u64;
            note.start = note.start.max(chord.start + delay);
            chord.size += 1;
            let is_waiting = |other: &Note| {
                other.serial >= chord.first_serial && other.string.is_none() && !other.is_passing()
            };
            // An insertion sort: the note trades places with each higher one, from the last back.
            while let Some(higher) = notes
                .iter_mut()
                .filter(|other| is_waiting(other) && other.pitch > note.pitch && other.start < note.start)
                .max_by_key(|other| other.start)
            {
                std::mem::swap(&mut higher.start, &mut note.start);
                higher.due = Some(higher.start);
            }
        }
        notes.add(Note { due: Some(note.start), ..note });
    }
}
