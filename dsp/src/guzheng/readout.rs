//! These types describe the instrument for a display. Strings count from 0 in the bass.

use super::strings::{OPEN_STRINGS, StringTuning, Wire, span};
use super::{GuzhengPatch, SAME_PITCH_SEMITONES};
use crate::control::param::Patch;
use crate::control::scala::Tuning;
use crate::midi::KEYS;

/// Gives one open string's pitch, and where its bridge stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StringLayout {
    /// The open string sounds this pitch, in MIDI keys.
    pub pitch: f32,
    /// The string is this many metres long from the front nut to the bridge.
    pub length: f32,
    /// The string is this many metres long from the front nut to the rear nut.
    pub span: f32,
}

impl GuzhengPatch {
    /// Returns the strings with their bridges where Key and Tension put them.
    pub fn strings(&self, tuning: Option<Tuning>) -> [StringLayout; OPEN_STRINGS] {
        let patch = self.clamped();
        let pitches = StringTuning::new(&patch, tuning, 0.0).open_pitches;
        std::array::from_fn(|string| {
            let length = Wire::new(string as f32, pitches[string], 0.01 * patch.tension).length;
            StringLayout { pitch: pitches[string], length, span: span(string) }
        })
    }

    /// Returns the keys that play an open string, with no press.
    pub fn open_keys(&self, tuning: Option<Tuning>) -> impl Iterator<Item = u8> + use<> {
        let patch = self.clamped();
        let tuning = StringTuning::new(&patch, tuning, 0.0);
        (0..KEYS as u8).filter(move |&key| {
            let pitch = tuning.key_pitch(key).map(|pitch| pitch + 12.0 * patch.octave as f32);
            pitch.is_some_and(|pitch| {
                tuning.open_pitches.iter().any(|open| (open - pitch).abs() < SAME_PITCH_SEMITONES)
            })
        })
    }
}

/// Names what a hand is doing to a string, beyond a plain pluck or press.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Figure {
    Vibrato,
    Slide,
    Tremolo,
    GraceNote,
    /// The string is the lower one of an octave pinch.
    Octave,
}

/// Tells what the strings are doing. A spare string counts towards the open string that it is most like.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GuzhengReadout {
    /// Each string puts this RMS force on its bridge, where the hardest pluck's force is 1.
    pub levels: [f32; OPEN_STRINGS],
    /// Each string is pressed by this many semitones.
    pub presses: [f32; OPEN_STRINGS],
    /// Each value jumps to 1 as its string is plucked, or to -1 for a stroke the other way, and is back at 0
    /// a third of a second later.
    pub plucks: [f32; OPEN_STRINGS],
    /// The left hand plays these figures on the strings.
    pub left_hand: [Option<Figure>; OPEN_STRINGS],
    /// The right hand plays these figures on the strings, or has played them with its latest pluck there.
    pub right_hand: [Option<Figure>; OPEN_STRINGS],
    /// The key switch on this key waits for the next note. See [`super::Guzheng::tap_switch`].
    pub armed_switch: Option<u8>,
    /// Bit `n` is set if key `n` is down, or is the key switch of the technique in use.
    pub keys: u128,
    /// This value of Key, if there is one, fits the recent notes much better than the present Key.
    pub advised_key: Option<i32>,
}
