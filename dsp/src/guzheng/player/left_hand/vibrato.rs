//! The left hand's vibrato goes upward only, since a hand can press a string but not pull it.
//!
//! The numbers come from thirteen recorded performances.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::blocks::random::Random;
use crate::blocks::units::{lerp, smoothing_coefficient, smoothstep};
use crate::guzheng::take::{RandomStream, Seed};

/// A manual vibrato follows the user's depth with this time constant, in seconds.
const MANUAL_SMOOTHING_SECONDS: f32 = 0.05;
/// A manual vibrato stops once its depth is under this many semitones.
const MANUAL_FLOOR_SEMITONES: f32 = 1e-3;
/// The length and the depth of each cycle have these standard deviations, as fractions. A manual vibrato is
/// steadier than an added one.
const MANUAL_SCATTER: f32 = 0.07;
const ADDED_SCATTER: f32 = 0.13;

/// An added vibrato starts at this fraction of its depth.
const SWELL_START_FRACTION: f32 = 0.6;
/// An added vibrato swells and then fades, each for a random time in its range.
const SWELL_SECONDS: Range<f32> = 0.15..0.45;
const FADE_SECONDS: Range<f32> = 0.6..1.6;
/// The hand leaves the string within this many seconds.
const LIFT_SECONDS: f32 = 0.06;
/// An added vibrato's depth is Vibrato Depth times a factor in this range, which makes 20 to 57 cents of the
/// default 45.
const ADDED_DEPTHS: Range<f32> = 0.45..1.27;
/// An added vibrato's rate is Vibrato Rate times a factor in this range.
const ADDED_RATES: Range<f32> = 0.92..1.08;

/// This is the vibrato's oscillator. Each cycle is a raised cosine with a random length and height. Times are
/// in seconds since the note's start.
#[derive(Clone, Debug, Default)]
struct Lfo {
    /// The start, the length and the height belong to the present cycle.
    start: f32,
    length: f32,
    height: f32,
    random: Random,
}

impl Lfo {
    fn start_at(&mut self, age: f32) {
        self.start = age;
        self.length = 0.0;
    }

    /// Starts the next cycle once `age` has passed the present one. `scatter` must be under a third, or a
    /// cycle's length could be negative.
    fn advance(&mut self, age: f32, hz: f32, scatter: f32) {
        if age >= self.start + self.length {
            self.start += self.length;
            self.length = (1.0 + scatter * self.random.gaussian()) / hz;
            self.height = 1.0 + scatter * self.random.gaussian();
        }
    }

    /// Returns the oscillator's value, from 0 to about 1.
    fn height_at(&self, age: f32) -> f32 {
        if age <= self.start || self.length == 0.0 {
            return 0.0;
        }
        self.height * (0.5 - 0.5 * (TAU * (age - self.start) / self.length).cos())
    }
}

/// A manual vibrato is one that the user asks for, by the key switch, the mod wheel or a note expression.
#[derive(Clone, Debug, Default)]
pub(super) struct ManualVibrato {
    /// The depth is in semitones, and is smoothed towards the user's.
    depth: f32,
    lfo: Lfo,
}

impl ManualVibrato {
    pub(super) fn new(seed: Seed) -> Self {
        Self { depth: 0.0, lfo: Lfo { random: seed.random(RandomStream::Vibrato), ..Lfo::default() } }
    }

    /// Moves on to `age` by a tick that lasts `seconds`, and smooths the depth towards `depth` semitones.
    pub(super) fn advance(&mut self, age: f32, seconds: f32, depth: f32, hz: f32) {
        if depth.max(self.depth) < MANUAL_FLOOR_SEMITONES {
            self.depth = 0.0;
            self.lfo.start_at(age);
        } else {
            self.depth = lerp(self.depth, depth, smoothing_coefficient(seconds, MANUAL_SMOOTHING_SECONDS));
            self.lfo.advance(age, hz, MANUAL_SCATTER);
        }
    }

    pub(super) fn is_playing(&self) -> bool {
        self.depth > 0.0
    }

    pub(super) fn semitones(&self, age: f32) -> f32 {
        if self.depth == 0.0 { 0.0 } else { self.depth * self.lfo.height_at(age) }
    }
}

/// Left Hand adds this vibrato, which swells and fades. Times are in seconds since the note's start.
#[derive(Clone, Debug)]
pub(super) struct AddedVibrato {
    start: f32,
    swell_seconds: f32,
    fade_seconds: f32,
    /// The hand starts to leave the string at this time.
    end: f32,
    /// At the top of the swell, the crests lie about this many semitones up.
    depth: f32,
    hz: f32,
    lfo: Lfo,
}

impl AddedVibrato {
    /// Makes a vibrato with a random depth around `usual_depth`, in semitones, and a random rate around
    /// `usual_hz`.
    pub(super) fn new(start: f32, usual_depth: f32, usual_hz: f32, mut random: Random) -> Self {
        Self {
            start,
            swell_seconds: random.within(SWELL_SECONDS),
            fade_seconds: random.within(FADE_SECONDS),
            end: f32::INFINITY,
            depth: usual_depth * random.within(ADDED_DEPTHS),
            hz: usual_hz * random.within(ADDED_RATES),
            lfo: Lfo { start, random, ..Lfo::default() },
        }
    }

    pub(super) fn end_at(&mut self, age: f32) {
        self.end = self.end.min(age);
    }

    pub(super) fn advance(&mut self, age: f32) {
        self.lfo.advance(age, self.hz, ADDED_SCATTER);
    }

    pub(super) fn is_playing(&self, age: f32) -> bool {
        (self.start..self.end.min(self.start + self.swell_seconds + self.fade_seconds)).contains(&age)
    }

    pub(super) fn semitones(&self, age: f32) -> f32 {
        if self.end <= self.start {
            return 0.0;
        }
        let seconds = age - self.start;
        let swell = lerp(SWELL_START_FRACTION, 1.0, smoothstep(seconds / self.swell_seconds));
        let fade = 1.0 - smoothstep((seconds - self.swell_seconds) / self.fade_seconds);
        let lift = 1.0 - smoothstep((age - self.end) / LIFT_SECONDS);
        self.depth * swell * fade * lift * self.lfo.height_at(age)
    }
}
