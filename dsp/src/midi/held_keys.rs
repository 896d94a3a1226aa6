//! Counts the note-ons of each key, so that the end of one note does not end the next on the same key.

use super::{CHANNELS, KEYS};
use crate::Notes;

pub(crate) struct HeldKeys([[u8; KEYS]; CHANNELS]);

impl Default for HeldKeys {
    fn default() -> Self {
        Self([[0; KEYS]; CHANNELS])
    }
}

impl HeldKeys {
    fn count(&mut self, channel: u8, key: u8) -> Option<&mut u8> {
        self.0.get_mut(usize::from(channel))?.get_mut(usize::from(key))
    }

    pub(crate) fn press(&mut self, channel: u8, key: u8) {
        self.count(channel, key).into_iter().for_each(|count| *count = count.saturating_add(1));
    }

    /// Counts a note-off, and returns whether its key is still down for a later note.
    pub(crate) fn release(&mut self, notes: Notes) -> bool {
        let Some(count) = notes.channel.zip(notes.key).and_then(|(channel, key)| self.count(channel, key))
        else {
            self.clear(notes);
            return false;
        };
        *count = count.saturating_sub(1);
        *count > 0
    }

    pub(crate) fn clear(&mut self, notes: Notes) {
        for (counts, channel) in self.0.iter_mut().zip(0..) {
            let named =
                counts.iter_mut().zip(0..).filter(|&(_, key)| notes.includes(Notes::key(channel, key)));
            named.for_each(|(count, _)| *count = 0);
        }
    }
}
