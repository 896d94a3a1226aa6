//! Counts the note-ons of each key, so that the end of one note does not end the next on the same key.
//!
//! A note-off can get lost, and the count must heal. Once a note-off has left its key down, the next note on that key
//! settles the matter: its note-off lifts the key, unless it comes too soon to be that note's own.

use super::{CHANNELS, KEYS};
use crate::Notes;

/// No played note is shorter than this many seconds. Sequencers overlap legato notes by less.
const SHORTEST_NOTE_SECONDS: f32 = 0.06;

#[derive(Clone, Copy, Default)]
struct Key {
    /// The note-ons that have had no note-off yet.
    notes: u8,
    /// Whether a note-off has left it down.
    is_in_doubt: bool,
    /// The sample at which it was struck again after that.
    struck_in_doubt: Option<u64>,
}

/// Times are in samples, on any clock that does not go back.
pub(crate) struct HeldKeys {
    keys: Box<[[Key; KEYS]]>,
    shortest_note: u64,
}

impl HeldKeys {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let keys = vec![[Key::default(); KEYS]; CHANNELS].into();
        Self { keys, shortest_note: (SHORTEST_NOTE_SECONDS * sample_rate) as u64 }
    }

    fn key(&mut self, channel: u8, key: u8) -> Option<&mut Key> {
        self.keys.get_mut(usize::from(channel))?.get_mut(usize::from(key))
    }

    pub(crate) fn press(&mut self, channel: u8, key: u8, now: u64) {
        if let Some(key) = self.key(channel, key) {
            key.notes = key.notes.saturating_add(1);
            key.struck_in_doubt = key.is_in_doubt.then_some(now);
        }
    }

    /// Counts a note-off, and returns whether its key is still down for another note.
    pub(crate) fn release(&mut self, named: Notes, now: u64) -> bool {
        let shortest_note = self.shortest_note;
        let Some(key) = named.channel.zip(named.key).and_then(|(channel, key)| self.key(channel, key)) else {
            self.clear(named);
            return false;
        };
        let ends_doubt = key.struck_in_doubt.is_some_and(|struck| now >= struck + shortest_note);
        if key.notes > 1 && !ends_doubt {
            key.notes -= 1;
            key.is_in_doubt = true;
        } else {
            *key = Key::default();
        }
        key.notes > 0
    }

    /// Lifts keys, however many notes each is down for.
    pub(crate) fn clear(&mut self, named: Notes) {
        for (keys, channel) in self.keys.iter_mut().zip(0..) {
            for (key, number) in keys.iter_mut().zip(0..) {
                if named.includes(Notes::key(channel, number)) {
                    *key = Key::default();
                }
            }
        }
    }
}
