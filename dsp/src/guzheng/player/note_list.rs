//! The note list holds the notes that sound, at most one a string, and the notes that wait to be plucked.

use super::note::Note;
use crate::Notes;
use crate::midi::channels::Channels;
use crate::midi::wheel::ControllerTargets;

/// The list holds at most this many notes, those that wait included. The number was chosen, not measured.
pub(super) const MAX_NOTES: usize = 256;

/// The list never outgrows its first capacity, so the audio thread never allocates.
pub(super) struct NoteList(Vec<Note>);

impl std::ops::Deref for NoteList {
    type Target = [Note];

    fn deref(&self) -> &[Note] {
        &self.0
    }
}

impl std::ops::DerefMut for NoteList {
    fn deref_mut(&mut self) -> &mut [Note] {
        &mut self.0
    }
}

impl NoteList {
    pub(super) fn prepare() -> Self {
        Self(Vec::with_capacity(MAX_NOTES))
    }

    /// Adds a note. If the list is full, the note whose first pluck lies furthest ahead is dropped, which may
    /// be the new note.
    pub(super) fn add(&mut self, note: Note) {
        if self.0.len() < MAX_NOTES {
            self.0.push(note);
            return;
        }
        let waiting = self.0.iter_mut().filter(|other| other.string.is_none());
        if let Some(last) = waiting.max_by_key(|other| other.start).filter(|last| last.start >= note.start) {
            *last = note;
        }
    }

    pub(super) fn take_first(&mut self, is_wanted: impl Fn(&Note) -> bool) -> Option<Note> {
        let index = self.0.iter().position(is_wanted)?;
        Some(self.0.remove(index))
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(&Note) -> bool) {
        self.0.retain(is_kept);
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn named(&mut self, named: Notes) -> impl Iterator<Item = &mut Note> {
        self.0.iter_mut().filter(move |note| named.includes(note.name))
    }

    /// Tells which of these notes each channel's controllers act on.
    pub(super) fn targets<'a>(&self, channels: &'a Channels) -> ControllerTargets<'a> {
        ControllerTargets::new(channels, self.0.iter().map(Note::status))
    }
}
