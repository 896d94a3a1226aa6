//! A channel's faders are its MIDI volume, expression, breath and pan.
//!
//! Each note carries its own channel's faders. Whatever is common to all notes, such as the reverb, is fed
//! after the faders, as by a mixer's send. So several parts together sound like the sum of each alone.

use super::channel::CENTRE;
use super::{MAX_7_BIT, controller};
use crate::blocks::units::pan_gains;

/// Holds the gain and the pan of a channel or of one note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fader {
    pub gain: f32,
    /// The pan runs from -1 (left) to 1 (right).
    pub pan: f32,
}

impl Fader {
    pub(crate) const NEUTRAL: Self = Self { gain: 1.0, pan: 0.0 };

    /// Applies the fader to a pair of left and right gains. The pan makes neither side louder, so it cannot
    /// cause clipping.
    pub(crate) fn apply(self, [left, right]: [f32; 2]) -> [f32; 2] {
        let balance =
            if self.pan == 0.0 { [1.0; 2] } else { pan_gains(self.pan).map(|gain| gain.clamp(0.0, 1.0)) };
        [left * balance[0] * self.gain, right * balance[1] * self.gain]
    }
}

/// Holds the positions of one channel's faders.
#[derive(Clone, Copy)]
pub(crate) struct Faders {
    /// Volume, expression and breath each run from 0 to 1.
    volume: f32,
    expression: f32,
    /// Breath is `None`, and so has no effect, until it has been above 0. Many files zero every controller as
    /// they start, and send no breath afterwards.
    breath: Option<f32>,
    /// The pan runs from -1 (left) to 1 (right).
    pan: f32,
}

impl Default for Faders {
    fn default() -> Self {
        Self { volume: 1.0, expression: 1.0, breath: None, pan: 0.0 }
    }
}

impl Faders {
    /// Takes a controller's value, from 0 to 1. Ignores the controllers that do not concern the faders.
    pub(crate) fn set(&mut self, number: u8, value: f32) {
        match number {
            controller::PAN => {
                let steps = (value * MAX_7_BIT).round();
                self.pan = ((steps - CENTRE) / (CENTRE - 1.0)).max(-1.0);
            }
            controller::VOLUME => self.volume = value,
            controller::EXPRESSION => self.expression = value,
            controller::BREATH if value > 0.0 || self.breath.is_some() => self.breath = Some(value),
            controller::RESET_ALL => *self = Self { volume: self.volume, pan: self.pan, ..Self::default() },
            _ => {}
        }
    }

    /// Returns the channel's gain and pan. Volume and expression are squared, as in General MIDI.
    pub(crate) fn fader(&self) -> Fader {
        Fader { gain: (self.volume * self.expression).powi(2), pan: self.pan }
    }

    /// Returns the gain on the force of the strokes to come. Notes that ring already are not affected.
    pub(crate) fn breath(&self) -> f32 {
        self.breath.unwrap_or(1.0)
    }

    /// Returns the gain of expression and breath together. Unlike volume, they stand for how hard the player
    /// plays.
    pub(crate) fn dynamics(&self) -> f32 {
        self.expression.powi(2) * self.breath()
    }
}
