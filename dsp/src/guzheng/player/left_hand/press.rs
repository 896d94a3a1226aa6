//! Everything that presses one string away from its note's pitch.

use std::f32::consts::TAU;

use super::ornament::Ornament;
use crate::blocks::random::Random;
use crate::blocks::units::{ease, lerp, smoothing_share};
use crate::guzheng::strings::StringTuning;
use crate::guzheng::take::{Choice, Seed};
use crate::midi::wheel::WheelBend;

/// The vibrato's rate in Hz, as in recordings.
const VIBRATO_RATE: f32 = 6.0;
/// How far each cycle's rate and depth may stray, as a fraction.
const VIBRATO_UNEVENNESS: f32 = 0.12;
/// The time constant with which its depth follows the player, in seconds.
const VIBRATO_LAG: f32 = 0.05;
/// One that the hand adds by itself grows over this many seconds, about two cycles.
const VIBRATO_GROWTH: f32 = 0.35;
/// Under this many semitones it has stopped.
const VIBRATO_FLOOR: f32 = 1e-3;

/// A legato note is reached in this many seconds, about the time of a quick press.
const LEGATO_SECONDS: f32 = 0.08;

#[derive(Clone, Debug, Default)]
pub(crate) struct Press {
    pub wheels: WheelBend,
    /// From the host's note expressions, in semitones.
    pub tuning: f32,
    /// 0 to 1.
    pub pressure: f32,
    /// An ornament, and the semitones up to the next string's pitch.
    ornament: Option<(Ornament, f32)>,
    slide: Slide,
    /// The age at which a vibrato that nobody has asked for begins, and its fraction of Vibrato Depth.
    planned_start: f32,
    planned_depth: f32,
    vibrato: Vibrato,
    random: Random,
}

/// A slide to the note's pitch.
#[derive(Clone, Debug, Default)]
struct Slide {
    /// Where it began, in semitones from the note.
    from: f32,
    /// The fraction of its time that is still to go.
    to_go: f32,
    seconds: f32,
}

#[derive(Clone, Debug, Default)]
struct Vibrato {
    /// In semitones.
    depth: f32,
    /// In cycles.
    phase: f32,
    /// How far this cycle's rate and depth stray, as fractions.
    rate_stray: f32,
    depth_stray: f32,
}

impl Press {
    pub(crate) fn new(seed: Seed) -> Self {
        Self { random: seed.random(Choice::Vibrato), ..Self::default() }
    }

    fn slide_offset(&self) -> f32 {
        self.slide.from * ease(self.slide.to_go)
    }

    /// Keeps the string where it is although its note has moved by `semitones`, then slides after it.
    pub(crate) fn slide_by(&mut self, semitones: f32) {
        self.arrive_from(self.slide_offset() - semitones, LEGATO_SECONDS);
    }

    /// Starts `semitones` away from the note, and slides to it.
    pub(crate) fn arrive_from(&mut self, semitones: f32, seconds: f32) {
        self.slide = Slide { from: semitones, to_go: 1.0, seconds };
    }

    /// Gives an ornament to a note at `pitch`.
    pub(crate) fn set_ornament(&mut self, ornament: Ornament, pitch: f32, tuning: &StringTuning) {
        let next_string = tuning.string_pitch(tuning.string_below(pitch) + 1);
        self.ornament = Some((ornament, next_string - pitch));
    }

    /// Whether the user is moving the string, by the wheel, pressure, a note expression or a key switch.
    pub(crate) fn is_controlled(&self) -> bool {
        self.wheels != WheelBend::default()
            || self.tuning != 0.0
            || self.pressure > 0.0
            || self.ornament.is_some()
    }

    pub(crate) fn plan_vibrato(&mut self, start: f32, depth: f32) {
        self.planned_start = start;
        self.planned_depth = depth;
    }

    /// The planned vibrato's depth as a fraction of Vibrato Depth, `age` seconds after the pluck.
    pub(crate) fn planned_vibrato(&self, age: f32) -> f32 {
        self.planned_depth * ease((age - self.planned_start) / VIBRATO_GROWTH)
    }

    /// Moves on by `seconds`, towards a vibrato of `depth` semitones.
    pub(crate) fn advance(&mut self, seconds: f32, depth: f32) {
        self.slide.to_go = (self.slide.to_go - seconds / self.slide.seconds).max(0.0);
        let vibrato = &mut self.vibrato;
        if depth.max(vibrato.depth) < VIBRATO_FLOOR {
            *vibrato = Vibrato::default();
            return;
        }
        vibrato.depth = lerp(vibrato.depth, depth, smoothing_share(seconds, VIBRATO_LAG));
        vibrato.phase += seconds * VIBRATO_RATE * (1.0 + vibrato.rate_stray);
        if vibrato.phase >= 1.0 {
            vibrato.phase -= 1.0;
            vibrato.rate_stray = VIBRATO_UNEVENNESS * self.random.signed();
            vibrato.depth_stray = VIBRATO_UNEVENNESS * self.random.signed();
        }
    }

    /// How far the string is pressed, `age` seconds after the pluck. Full pressure is `pressure_range`.
    pub(crate) fn semitones(&self, age: f32, pressure_range: f32) -> f32 {
        let Vibrato { depth, phase, depth_stray, .. } = self.vibrato;
        // Upward only: a hand can press a string, but not pull it.
        let vibrato =
            if depth == 0.0 { 0.0 } else { depth * (1.0 + depth_stray) * (0.5 - 0.5 * (TAU * phase).cos()) };
        let ornament = self.ornament.map_or(0.0, |(ornament, step)| ornament.semitones(age, step));
        // Squared, so that the weight of a resting finger leaves the note in tune.
        let press = pressure_range * self.pressure * self.pressure;
        self.wheels.semitones() + self.tuning + press + ornament + self.slide_offset() + vibrato
    }
}
