//! The left hand's set figures. The times and depths are from recorded clips of each technique.

use crate::blocks::units::ease;

/// A press and release goes 100 to 160 cents up; a quick press is at the light end of that. In semitones.
const PRESS: f32 = 1.4;
const QUICK_PRESS: f32 = 1.0;

/// One movement of the hand: when it starts after the pluck, and how long it takes, in seconds.
struct Movement {
    start: f32,
    length: f32,
}

const PRESS_UP: Movement = Movement { start: 0.12, length: 0.075 };
const PRESS_DOWN: Movement = Movement { start: 0.32, length: 0.11 };
const QUICK_UP: Movement = Movement { start: 0.06, length: 0.06 };
const QUICK_DOWN: Movement = Movement { start: 0.13, length: 0.065 };
const SLIDE_UP: Movement = Movement { start: 0.1, length: 0.25 };
const SLIDE_DOWN: Movement = Movement { start: 0.15, length: 0.45 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ornament {
    PressAndRelease,
    SlideUp,
    SlideDown,
    QuickPress,
}

impl Ornament {
    /// The semitones by which the string is pressed, `age` seconds after the pluck. `step` is the
    /// distance to the next string's pitch.
    pub(crate) fn semitones(self, age: f32, step: f32) -> f32 {
        let done = |Movement { start, length }| ease((age - start) / length);
        match self {
            Self::PressAndRelease => PRESS * (done(PRESS_UP) - done(PRESS_DOWN)),
            Self::QuickPress => QUICK_PRESS * (done(QUICK_UP) - done(QUICK_DOWN)),
            Self::SlideUp => step * done(SLIDE_UP),
            Self::SlideDown => step * (1.0 - done(SLIDE_DOWN)),
        }
    }
}
