//! Counts the note-ons of each key, so that the end of one note does not end the next on the same key.
//!
//! A note-off can get lost, and the count must recover from that. So once a note-off has left its key down,
//! the next note on that key resets the count: its note-off lifts the key, unless it comes too soon to be
//! that note's own.

use super::channels::Channels;
use super::{CHANNELS, KEYS};
use crate::Notes;

/// A note-off within this many seconds of a note-on may belong to the note before. Sequencers overlap legato
/// notes by less, and most played notes last longer.
const LONGEST_OVERLAP_SECONDS: f32 = 0.06;

#[derive(Clone, Copy, Default)]
struct KeyState {
    /// This many note-ons have had no note-off yet.
    note_ons: u8,
    /// This is set once a note-off has left the key down.
    may_have_lost_note_off: bool,
    /// The key was struck again at this sample, after a note-off had left it down.
    struck_again_at: Option<u64>,
    /// This names the key's latest note. A note-off with another id or channel is not that note's.
    latest: Notes,
}

impl KeyState {
    fn press(&mut self, name: Notes, now: u64) {
        self.latest = name;
        self.note_ons = self.note_ons.saturating_add(1);
        self.struck_again_at = self.may_have_lost_note_off.then_some(now);
    }

    /// Counts a note-off, and returns whether the key is up.
    fn release(&mut self, named: Notes, now: u64, longest_overlap_samples: u64) -> bool {
        let is_past_overlap =
            self.struck_again_at.is_some_and(|struck| now >= struck + longest_overlap_samples);
        let ends_latest_note = is_past_overlap && named.includes(self.latest);
        if self.note_ons > 1 && !ends_latest_note {
            self.note_ons -= 1;
            self.may_have_lost_note_off = true;
        } else {
            *self = Self::default();
        }
        self.note_ons == 0
    }
}

/// Times are in samples, on any clock that does not go back.
pub(crate) struct HeldKeys {
    by_channel: Box<[[KeyState; KEYS]]>,
    /// The keys of all MPE member channels are also counted together, because in a zone the same key comes on
    /// another channel each time.
    in_zone: Box<[KeyState; KEYS]>,
    longest_overlap_samples: u64,
}

impl HeldKeys {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            by_channel: vec![[KeyState::default(); KEYS]; CHANNELS].into(),
            in_zone: Box::new([KeyState::default(); KEYS]),
            longest_overlap_samples: (LONGEST_OVERLAP_SECONDS * sample_rate) as u64,
        }
    }

    pub(crate) fn press(&mut self, name: Notes, channels: &Channels, now: u64) {
        let Some((channel, key)) = indices(name) else { return };
        self.by_channel[channel][key].press(name, now);
        if channels.is_member(channel) {
            self.in_zone[key].press(name, now);
        }
    }

    /// Gives a selection that has an id and no key the channel and key of the held note with that id.
    pub(crate) fn with_key(&self, named: Notes) -> Notes {
        if named.id.is_none() || named.key.is_some() {
            return named;
        }
        let mut latest_notes = self.by_channel.iter().flatten().map(|key| key.latest);
        latest_notes.find(|&latest| named.includes(latest)).unwrap_or(named)
    }

    /// Counts a note-off, and returns the notes that end with it. Returns `None` if the note-off has no id
    /// and its key is still down for another note.
    pub(crate) fn release(&mut self, named: Notes, channels: &Channels, now: u64) -> Option<Notes> {
        let named = self.with_key(named);
        let Some((channel, key)) = indices(named) else {
            self.clear(named);
            return Some(named);
        };
        let counts_in_zone = channels.is_member(channel) && self.by_channel[channel][key].note_ons > 0;
        let is_up = self.by_channel[channel][key].release(named, now, self.longest_overlap_samples);
        if counts_in_zone && self.in_zone[key].release(named, now, self.longest_overlap_samples) {
            for keys in &mut self.by_channel {
                keys[key] = KeyState::default();
            }
            Some(Notes { key: named.key, ..Notes::default() })
        } else if is_up {
            Some(Notes { id: None, ..named })
        } else {
            // An id says which of the key's notes has ended.
            named.id.is_some().then_some(named)
        }
    }

    /// Lifts the `named` keys, however many note-ons each has counted.
    pub(crate) fn clear(&mut self, named: Notes) {
        let named = self.with_key(named);
        for (keys, channel) in self.by_channel.iter_mut().zip(0..) {
            for ((key, in_zone), number) in keys.iter_mut().zip(self.in_zone.iter_mut()).zip(0..) {
                if named.includes(Notes::key(channel, number)) {
                    in_zone.note_ons = in_zone.note_ons.saturating_sub(key.note_ons);
                    *key = KeyState::default();
                }
                if in_zone.note_ons == 0 {
                    *in_zone = KeyState::default();
                }
            }
        }
    }
}

/// Returns the channel and the key, if `named` has both and both are in range.
fn indices(named: Notes) -> Option<(usize, usize)> {
    let channel = usize::from(named.channel?);
    let key = usize::from(named.key?);
    (channel < CHANNELS && key < KEYS).then_some((channel, key))
}
