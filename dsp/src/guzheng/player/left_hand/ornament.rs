//! Key switches 30 to 33 play these ornaments. Their times and depths come from thirteen recorded
//! performances.

use std::ops::RangeInclusive;

use crate::blocks::units::smoothstep;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::Note;
use crate::guzheng::take::RandomStream;

/// A press and release peaks this many semitones up. Recorded ones peak at 95 to 155 cents.
const PRESS_SEMITONES: f32 = 1.25;
/// A quick press peaks this many semitones up, as recorded ones do.
const QUICK_PRESS_SEMITONES: f32 = 0.57;

/// Times one movement of the hand, in seconds. The start counts from the pluck.
#[derive(Clone, Copy, Debug)]
struct Movement {
    start: f32,
    length: f32,
}

/// These times hold at 120 beats a minute. In both kinds of press, the hand starts to return as soon as it
/// has reached the top.
const PRESS: Movement = Movement { start: 0.17, length: 0.24 };
const PRESS_RETURN_SECONDS: f32 = 0.22;
const QUICK_PRESS: Movement = Movement { start: 0.06, length: 0.075 };
const QUICK_RETURN_SECONDS: f32 = 0.09;
const SLIDE_UP: Movement = Movement { start: 0.24, length: 0.15 };
const SLIDE_DOWN: Movement = Movement { start: 0.15, length: 0.21 };

/// An ornament's times stretch with the beat, by a factor within these limits. A hand goes no faster, and a
/// string rings no longer.
const STRETCH: RangeInclusive<f32> = 0.6..=1.8;
/// At full Humanize, each time and a press's depth have these standard deviations, as fractions.
const TIME_SCATTER: f32 = 0.13;
const DEPTH_SCATTER: f32 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ornament {
    PressAndRelease,
    SlideUp,
    SlideDown,
    QuickPress,
}

/// Holds the pitch curve of an ornament, as one note plays it.
#[derive(Clone, Copy, Debug)]
pub(super) struct OrnamentShape {
    /// The string is pressed by this many semitones at the top.
    depth: f32,
    /// With no rise, the string is pressed before the pluck.
    rise: Option<Movement>,
    /// With no fall, the string stays pressed.
    fall: Option<Movement>,
}

impl OrnamentShape {
    /// Returns the semitones by which the string is pressed, `age` seconds after the pluck.
    pub(super) fn semitones(self, age: f32) -> f32 {
        let done = |Movement { start, length }| smoothstep((age - start) / length);
        self.depth * (self.rise.map_or(1.0, done) - self.fall.map_or(0.0, done))
    }
}

impl Ornament {
    /// Shapes the ornament for the note's pitch and the tempo, and gives it to the note.
    pub(in crate::guzheng::player) fn give_to(self, note: &mut Note, context: &Context) {
        let mut random = note.seed.random(RandomStream::Ornament);
        let mut scatter = |deviation: f32| (context.unsteadiness() * deviation * random.gaussian()).exp();
        let depth_factor = scatter(DEPTH_SCATTER);
        let stretch = context.clock.transport().beat_length_ratio().clamp(*STRETCH.start(), *STRETCH.end());
        let wait_factor = stretch * scatter(TIME_SCATTER);
        let move_factor = stretch * scatter(TIME_SCATTER);
        let return_factor = stretch * scatter(TIME_SCATTER);
        let timed = |Movement { start, length }| Movement {
            start: wait_factor * start,
            length: move_factor * length,
        };
        let there_and_back = |depth: f32, rise: Movement, return_seconds: f32| {
            let rise = timed(rise);
            let fall = Movement { start: rise.start + rise.length, length: return_factor * return_seconds };
            OrnamentShape { depth: depth_factor * depth, rise: Some(rise), fall: Some(fall) }
        };
        let tuning = &context.tuning.strings;
        let step = tuning.string_pitch(tuning.string_below(note.pitch) + 1) - note.pitch;
        note.press.ornament = Some(match self {
            Self::PressAndRelease => there_and_back(PRESS_SEMITONES, PRESS, PRESS_RETURN_SECONDS),
            Self::QuickPress => there_and_back(QUICK_PRESS_SEMITONES, QUICK_PRESS, QUICK_RETURN_SECONDS),
            Self::SlideUp => OrnamentShape { depth: step, rise: Some(timed(SLIDE_UP)), fall: None },
            Self::SlideDown => OrnamentShape { depth: step, rise: None, fall: Some(timed(SLIDE_DOWN)) },
        });
    }
}
