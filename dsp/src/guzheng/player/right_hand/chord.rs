//! Chord Roll spreads the notes that arrive together, from the bottom up. A note's "turn" is the sample at
//! which it is plucked.

use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::{CHORD_SECONDS, Note};
use crate::guzheng::player::note_list::MAX_NOTES;

/// A chord is the notes that have arrived together.
#[derive(Clone, Copy)]
struct Chord {
    /// The chord's first note arrived at this sample.
    start: u64,
    first_serial: u64,
    /// This many notes have been given a turn. The count stays 0 while Chord Roll is at 0.
    size: u32,
}

#[derive(Default)]
pub(super) struct ChordRoll {
    chord: Option<Chord>,
}

impl ChordRoll {
    /// Gives a `note` the next turn in its chord, and returns the sample at which it is due.
    pub(super) fn next_turn(&mut self, note: &Note, context: &Context) -> u64 {
        let clock = &context.clock;
        if self.chord.is_some_and(|chord| clock.seconds_since(chord.start) > CHORD_SECONDS) {
            self.chord = None;
        }
        let chord =
            self.chord.get_or_insert(Chord { start: clock.now(), first_serial: note.serial, size: 0 });
        let delay = (chord.size as f32 * 1e-3 * context.patch.roll * clock.sample_rate()) as u64;
        if context.patch.roll > 0.0 {
            chord.size += 1;
        }
        note.start.max(chord.start + delay)
    }

    /// Reassigns the turns of the chord's notes that are still to come, so that the lowest note has the
    /// first.
    pub(super) fn sort_turns(&self, notes: &mut [Note]) {
        let Some(chord) = self.chord.filter(|chord| chord.size > 1) else { return };
        let is_waiting = |note: &Note| {
            note.serial >= chord.first_serial
                && note.string.is_none()
                && !note.is_passing()
                && !note.is_undecided()
        };
        let mut order = [0; MAX_NOTES];
        let mut turns = [0; MAX_NOTES];
        let mut count = 0;
        for (index, note) in
            notes.iter().enumerate().filter(|(_, note)| note.due.is_some() && is_waiting(note))
        {
            order[count] = index;
            turns[count] = note.start;
            count += 1;
        }
        // The standard library's stable sort would allocate.
        order[..count].sort_unstable_by(|&a, &b| notes[a].pitch.total_cmp(&notes[b].pitch).then(a.cmp(&b)));
        turns[..count].sort_unstable();
        for (&index, turn) in order[..count].iter().zip(turns) {
            notes[index].start = turn;
            notes[index].due = Some(turn);
        }
    }
}
