//! A [`Press`] sums everything that bends one string away from its note's pitch.

use super::ornament::OrnamentShape;
use super::vibrato::{AddedVibrato, ManualVibrato};
use crate::blocks::units::smoothstep;
use crate::guzheng::Figure;
use crate::guzheng::take::Seed;
use crate::midi::wheel::WheelBend;

/// A legato note is reached in this many seconds, about the time of a quick press.
const LEGATO_SECONDS: f32 = 0.08;

#[derive(Clone, Debug, Default)]
pub(crate) struct Press {
    pub wheels: WheelBend,
    /// The host's pitch expression bends the note by this many semitones.
    pub tuning: f32,
    /// Channel or key pressure runs from 0 to 1.
    pub pressure: f32,
    pub(super) ornament: Option<OrnamentShape>,
    pub(super) slide_in: Option<SlideIn>,
    pub(super) manual_vibrato: ManualVibrato,
    pub(super) added_vibrato: Option<AddedVibrato>,
    legato: Legato,
}

/// Describes Left Hand's slide into a note, which begins at the note's start.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlideIn {
    /// The string starts this many semitones from the note.
    pub from: f32,
    pub seconds: f32,
}

/// Describes a slide to a new pitch that the note has been given while it sounds.
#[derive(Clone, Debug, Default)]
struct Legato {
    /// The slide began this many semitones from the note.
    from: f32,
    /// This fraction of the slide's time is still to go.
    to_go: f32,
}

impl Legato {
    fn semitones(&self) -> f32 {
        self.from * smoothstep(self.to_go)
    }
}

impl Press {
    pub(crate) fn new(seed: Seed) -> Self {
        Self { manual_vibrato: ManualVibrato::new(seed), ..Self::default() }
    }

    /// Starts a glide after the note's pitch has moved by `semitones`, so that the string's pitch does not
    /// jump.
    pub(crate) fn slide_by(&mut self, semitones: f32) {
        self.legato = Legato { from: self.legato.semitones() - semitones, to_go: 1.0 };
    }

    /// Returns whether the user is moving the string, by the wheel, pressure, a note expression or a key
    /// switch.
    pub(crate) fn is_controlled(&self) -> bool {
        self.wheels != WheelBend::default()
            || self.tuning != 0.0
            || self.pressure > 0.0
            || self.ornament.is_some()
    }

    /// Ends the vibrato that Left Hand has added, if any, `age` seconds after the note's start.
    pub(crate) fn end_added_vibrato(&mut self, age: f32) {
        if let Some(vibrato) = &mut self.added_vibrato {
            vibrato.end_at(age);
        }
    }

    /// Returns whether Left Hand has slid to the note.
    pub(crate) fn has_slide_in(&self) -> bool {
        self.slide_in.is_some()
    }

    /// Returns what the hand is doing, `age` seconds after the note's start.
    pub(crate) fn figure(&self, age: f32) -> Option<Figure> {
        let is_sliding = self.slide_in.is_some_and(|slide| age < slide.seconds) || self.legato.to_go > 0.0;
        let has_added_vibrato = self.added_vibrato.as_ref().is_some_and(|vibrato| vibrato.is_playing(age));
        if is_sliding {
            Some(Figure::Slide)
        } else {
            (has_added_vibrato || self.manual_vibrato.is_playing()).then_some(Figure::Vibrato)
        }
    }

    /// Takes away what Left Hand has added.
    pub(crate) fn drop_added_figures(&mut self) {
        self.slide_in = None;
        self.added_vibrato = None;
    }

    /// Moves on by a tick that lasts `seconds`, to `age` seconds after the note's start.
    pub(super) fn advance(&mut self, age: f32, seconds: f32) {
        self.legato.to_go = (self.legato.to_go - seconds / LEGATO_SECONDS).max(0.0);
        if let Some(vibrato) = &mut self.added_vibrato {
            vibrato.advance(age);
        }
    }

    /// Returns the semitones by which the string is pressed, `age` seconds after the note's start. Full
    /// pressure gives `pressure_range` semitones.
    pub(crate) fn semitones(&self, age: f32, pressure_range: f32) -> f32 {
        let added_vibrato = self.added_vibrato.as_ref().map_or(0.0, |vibrato| vibrato.semitones(age));
        let vibrato = added_vibrato + self.manual_vibrato.semitones(age);
        let ornament = self.ornament.map_or(0.0, |ornament| ornament.semitones(age));
        let slide_in =
            self.slide_in.map_or(0.0, |SlideIn { from, seconds }| from * (1.0 - smoothstep(age / seconds)));
        // The pressure is squared, so that the weight of a resting finger leaves the note in tune.
        let press = pressure_range * self.pressure * self.pressure;
        self.wheels.semitones()
            + self.tuning
            + press
            + ornament
            + slide_in
            + self.legato.semitones()
            + vibrato
    }
}
