//! Where the bridges stand, and so which pitch each open string and each key has.

use super::wire::{OPEN_STRINGS, STANDARD_KEYS};
use crate::blocks::units::pitch_from_hz;
use crate::control::scala::Tuning;
use crate::guzheng::{GuzhengPatch, Layout, SAME_PITCH_SEMITONES, Temperament};

/// The degrees of the major pentatonic scale, in semitones above the tonic. The strings play five to an
/// octave.
const PENTATONIC: [i32; 5] = [0, 2, 4, 7, 9];
const A4_KEY: i32 = 69;
/// [`StringTuning::string_below`] searches this many strings on each side of its first estimate, which
/// assumes evenly spaced strings.
const SEARCH_STRINGS: i32 = 2;
/// The lowest string takes one of these scale degrees. At every setting of Key they reach past key 38, its
/// standard pitch, on both sides.
const LOWEST_DEGREES: std::ops::Range<i32> = 8..20;

/// A pure fifth is this many semitones wider than an equal-tempered one.
const FIFTH_EXCESS: f32 = 0.019_55;
/// The Pythagorean chain starts this many fifths below the tonic, so that the pentatonic scale and its
/// neighbours lie in the middle, far from the wolf fifth.
const FIFTHS_BELOW: i32 = 4;

/// A string is retuned to a Scala scale's nearest pitch, if there is one within this many semitones.
const RETUNING_REACH: f32 = 1.5;

/// A note up to this many semitones above a string counts as that open string, a little out of tune, and not
/// as a pressed note.
const MIN_PRESS: f32 = 0.5;

/// The white keys of an octave, in semitones from C.
const WHITE_KEYS: [u8; 7] = [0, 2, 4, 5, 7, 9, 11];
/// In the white-key layout, the lowest string is on this white key, counted from key 0. That is key 45,
/// and leaves the middle string on its own key, 62.
const LOWEST_STRING_WHITE_KEY: i32 = 26;

/// Returns whether a MIDI key is in the major pentatonic scale on `tonic`, which the open strings play.
pub(crate) fn is_in_scale(key: u8, tonic: i32) -> bool {
    PENTATONIC.contains(&(i32::from(key) - tonic).rem_euclid(12))
}

#[derive(Clone, Debug)]
pub(crate) struct StringTuning {
    /// The tonic of the scale, in semitones above C.
    tonic: i32,
    /// The lowest string's degree of the pentatonic scale, counted from the tonic in key 0's octave.
    lowest_degree: i32,
    temperament: Temperament,
    layout: Layout,
    scala: Option<Tuning>,
    /// The whole instrument is tuned this many semitones above A4 = 440 Hz.
    pub reference: f32,
    /// The pitches of the open strings in MIDI keys, from the bass up.
    pub open_pitches: [f32; OPEN_STRINGS],
}

impl StringTuning {
    /// Tunes the strings for a patch and an optional Scala scale. `detune` is added to the patch's reference
    /// pitch, in semitones.
    pub(crate) fn new(patch: &GuzhengPatch, scala: Option<Tuning>, detune: f32) -> Self {
        let mut tuning = Self {
            tonic: patch.key,
            lowest_degree: 0,
            temperament: patch.temperament,
            layout: patch.layout,
            scala,
            reference: pitch_from_hz(patch.reference) - A4_KEY as f32 + detune,
            open_pitches: [0.0; OPEN_STRINGS],
        };
        // As on the real instrument, a new key moves the bridges as little as it can.
        let travel = |lowest: &i32| {
            (0..5)
                .map(|string| {
                    (tuning.key_of(lowest + string) - i32::from(STANDARD_KEYS[string as usize])).abs()
                })
                .sum::<i32>()
        };
        tuning.lowest_degree = LOWEST_DEGREES.min_by_key(travel).unwrap_or_default();
        tuning.open_pitches = std::array::from_fn(|string| tuning.string_pitch(string as i32));
        tuning
    }

    /// Returns whether [`Self::new`] gives the same tuning for both patches.
    pub(crate) fn is_same_for(a: &GuzhengPatch, b: &GuzhengPatch) -> bool {
        a.key == b.key && a.reference == b.reference && a.temperament == b.temperament && a.layout == b.layout
    }

    /// Returns the MIDI key of a scale degree, which is counted as `lowest_degree` is.
    fn key_of(&self, degree: i32) -> i32 {
        self.tonic + 12 * degree.div_euclid(5) + PENTATONIC[degree.rem_euclid(5) as usize]
    }

    /// Returns a key's pitch in the temperament. A4 has the same pitch in every temperament.
    fn tempered(&self, key: i32) -> f32 {
        // Seven fifths make a semitone, modulo the octave, so this is a key's place in the chain of fifths.
        let fifths = |key: i32| (7 * (key - self.tonic) + FIFTHS_BELOW).rem_euclid(12);
        match self.temperament {
            Temperament::Equal => key as f32,
            Temperament::Pythagorean => key as f32 + FIFTH_EXCESS * (fifths(key) - fifths(A4_KEY)) as f32,
        }
    }

    /// Returns an open string's pitch. Strings count from 0 in the bass, and the scale goes on past both ends
    /// of the instrument.
    pub(crate) fn string_pitch(&self, string: i32) -> f32 {
        let key = self.key_of(self.lowest_degree + string);
        let distance = |pitch: &f32| (pitch - key as f32).abs();
        let nearest = self
            .scala
            .iter()
            .flat_map(|tuning| tuning.0)
            .flatten()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        self.reference
            + nearest.filter(|pitch| distance(pitch) <= RETUNING_REACH).unwrap_or(self.tempered(key))
    }

    /// Returns the highest string that is not above `pitch`, counted as in [`Self::string_pitch`].
    pub(crate) fn string_below(&self, pitch: f32) -> i32 {
        let guess = ((pitch - self.open_pitches[0]) * 5.0 / 12.0).round() as i32;
        (guess - SEARCH_STRINGS..=guess + SEARCH_STRINGS)
            .rev()
            .find(|&string| self.string_pitch(string) < pitch + SAME_PITCH_SEMITONES)
            .unwrap_or(guess - SEARCH_STRINGS - 1)
    }

    /// Returns whether `pitch` lies between two strings' pitches, so that the lower must be pressed for it.
    pub(crate) fn is_pressed(&self, pitch: f32) -> bool {
        pitch - self.string_pitch(self.string_below(pitch)) > MIN_PRESS
    }

    /// Returns whether a string, counted as in [`Self::string_pitch`], plays la, the scale's sixth, which
    /// lies a minor third under the tonic.
    pub(crate) fn is_la(&self, string: i32) -> bool {
        (self.lowest_degree + string + 1).rem_euclid(5) == 0
    }

    /// Returns the pitch that a MIDI key plays in the keyboard layout, or `None` if a Scala mapping leaves
    /// the key silent.
    pub(crate) fn key_pitch(&self, key: u8) -> Option<f32> {
        match self.layout {
            Layout::WhiteKeys => {
                let white = WHITE_KEYS.partition_point(|&white| white <= key % 12) as i32 - 1;
                let is_black = !WHITE_KEYS.contains(&(key % 12));
                let string = 7 * i32::from(key / 12) + white - LOWEST_STRING_WHITE_KEY;
                // A black key plays a semitone above the string of the white key below it.
                Some(self.string_pitch(string) + f32::from(is_black))
            }
            Layout::Chromatic => Some(self.reference + self.chromatic_pitch(self.scala.as_ref(), key)?),
        }
    }

    /// Returns a key's pitch from `table`, or from the temperament if there is no table. [`Self::reference`]
    /// is not added.
    pub(crate) fn chromatic_pitch(&self, table: Option<&Tuning>, key: u8) -> Option<f32> {
        match table {
            Some(table) => table.pitch(key),
            None => Some(self.tempered(key.into())),
        }
    }
}
