//! This module finds the Key that suits a piece. A player moves the bridges so that most of the piece's notes
//! are open strings.

use super::patch::KEYS;
use super::strings::is_in_scale;
use super::{GuzhengPatch, Layout};
use crate::control::param::Patch;

/// The instrument remembers this many notes, about two phrases.
const RECENT_NOTES: usize = 48;
/// Fewer notes than this are too few to tell a key by, and get no advice.
const FEWEST_NOTES: usize = 8;
/// Another Key is advised only if it turns at least this fraction of all notes from pressed into open ones.
const MIN_FREED_FRACTION: f32 = 0.15;
/// The other Key must also leave at most this fraction of the pressed notes. Some may remain, because a piece
/// in its right Key has a few pressed fourths and sevenths too.
const MAX_STILL_PRESSED_FRACTION: f32 = 0.5;

/// Seven fifths are also one semitone, octaves aside, so this factor turns semitones into fifths too.
const SEMITONES_IN_FIFTH: i32 = 7;

/// Counts the notes in each of the twelve pitch classes, from C up.
struct NoteCounts([usize; 12]);

impl NoteCounts {
    fn of(keys: impl IntoIterator<Item = u8>) -> Self {
        let mut counts = [0; 12];
        for key in keys {
            counts[usize::from(key % 12)] += 1;
        }
        Self(counts)
    }

    /// Returns how many of the notes lie outside the pentatonic scale of `tonic`, and so have to be pressed.
    fn pressed_in(&self, tonic: i32) -> usize {
        (0..12).filter(|&key| !is_in_scale(key, tonic)).map(|key| self.0[usize::from(key)]).sum()
    }

    /// Returns the Key with the fewest pressed notes. Of equally good Keys it takes the nearest to `present`
    /// by fifths, since each fifth moves one bridge in five.
    fn best_key(&self, present: i32) -> i32 {
        let fifths_away = |tonic: i32| {
            let upward = (SEMITONES_IN_FIFTH * (tonic - present)).rem_euclid(12);
            upward.min(12 - upward)
        };
        (0..12).min_by_key(|&tonic| (self.pressed_in(tonic), fifths_away(tonic))).unwrap_or(present)
    }
}

impl GuzhengPatch {
    /// Returns the value of Key in which the fewest of the notes on these MIDI `keys` have to be pressed. In
    /// the White Keys layout, where Key transposes the notes, it returns the present Key.
    pub fn best_key(&self, keys: impl IntoIterator<Item = u8>) -> i32 {
        self.best_key_for(&NoteCounts::of(keys))
    }

    /// Returns [`Self::best_key`], but only if that Key fits much better than the present one.
    pub fn advised_key(&self, keys: impl IntoIterator<Item = u8>) -> Option<i32> {
        let counts = NoteCounts::of(keys);
        let best = self.best_key_for(&counts);
        let notes: usize = counts.0.iter().sum();
        let pressed_now = counts.pressed_in(self.clamped().key) as f32;
        let pressed_then = counts.pressed_in(best) as f32;
        let is_much_better = pressed_now - pressed_then >= MIN_FREED_FRACTION * notes as f32
            && pressed_then <= MAX_STILL_PRESSED_FRACTION * pressed_now;
        (notes >= FEWEST_NOTES && is_much_better).then_some(best)
    }

    /// Returns the name that the Key parameter shows for a value.
    pub fn key_name(key: i32) -> &'static str {
        KEYS[key.rem_euclid(12) as usize]
    }

    fn best_key_for(&self, counts: &NoteCounts) -> i32 {
        let present = self.clamped().key;
        if self.layout == Layout::WhiteKeys { present } else { counts.best_key(present) }
    }
}

/// Keeps the latest notes in a ring buffer, each as its nearest MIDI key.
pub(super) struct RecentKeys {
    keys: [Option<u8>; RECENT_NOTES],
    next: usize,
}

impl Default for RecentKeys {
    fn default() -> Self {
        Self { keys: [None; RECENT_NOTES], next: 0 }
    }
}

impl RecentKeys {
    /// Remembers a note, whose `pitch` is in MIDI keys at A4 = 440 Hz.
    pub(super) fn push(&mut self, pitch: f32) {
        self.keys[self.next] = Some(pitch.round() as u8);
        self.next = (self.next + 1) % RECENT_NOTES;
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u8> {
        self.keys.iter().copied().flatten()
    }
}
