//! MIDI volume, expression and pan on sixteen channels that play one instrument.
//!
//! While one channel plays, its faders act on the whole instrument's output, the bus. Once there are several,
//! each note carries its channel's faders itself, and the bus slowly gets out of their way.

use super::channel::CENTRE;
use super::{CHANNELS, controller};
use crate::blocks::units::{gain_from_db, pan_gains};

/// How fast the bus opens, in dB a second: what the instrument has stored under it dies faster than that.
const BUS_OPENING: f32 = 8.0;
/// A bus that is shut, on either side, opens from this gain: -30 dB.
const LEAST_BUS: f32 = 0.03;

/// One note's own level and place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fader {
    pub gain: f32,
    /// From -1 (left) to 1 (right).
    pub pan: f32,
}

impl Fader {
    pub(crate) const NEUTRAL: Self = Self { gain: 1.0, pan: 0.0 };

    /// Applies it to left and right gains. The pan makes neither side louder, so it cannot cause clipping.
    pub(crate) fn apply(self, [left, right]: [f32; 2]) -> [f32; 2] {
        let balance =
            if self.pan == 0.0 { [1.0; 2] } else { pan_gains(self.pan).map(|gain| gain.clamp(0.0, 1.0)) };
        [left * balance[0] * self.gain, right * balance[1] * self.gain]
    }
}

/// Where a `master` channel is given, its faders stand for every channel's.
#[derive(Clone)]
pub(crate) struct Faders {
    /// From 0 to 1.
    volumes: [f32; CHANNELS],
    expressions: [f32; CHANNELS],
    /// `None` until it has been above 0. Many files zero every controller as they start, and never blow.
    breaths: [Option<f32>; CHANNELS],
    /// One bit for each channel that has played since the last silence.
    playing: u16,
    /// From -1 to 1.
    pans: [f32; CHANNELS],
    /// The bus's left and right gains, once several channels are playing.
    shared_bus: Option<[f32; 2]>,
}

impl Default for Faders {
    fn default() -> Self {
        Self {
            volumes: [1.0; CHANNELS],
            expressions: [1.0; CHANNELS],
            breaths: [None; CHANNELS],
            playing: 0,
            pans: [0.0; CHANNELS],
            shared_bus: None,
        }
    }
}

impl Faders {
    /// Takes any controller's value, from 0 to 1.
    pub(crate) fn set(&mut self, channel: usize, number: u8, value: f32) {
        let (volume, expression) = (&mut self.volumes[channel], &mut self.expressions[channel]);
        match number {
            controller::PAN => {
                self.pans[channel] = (((value * 127.0).round() - CENTRE) / (CENTRE - 1.0)).max(-1.0)
            }
            controller::VOLUME => *volume = value,
            controller::EXPRESSION => *expression = value,
            controller::BREATH if value > 0.0 || self.breaths[channel].is_some() => {
                self.breaths[channel] = Some(value)
            }
            controller::RESET_ALL => (*expression, self.breaths[channel]) = (1.0, None),
            _ => {}
        }
    }

    /// Squared, as in General MIDI.
    pub(crate) fn gain(&self, channel: usize, master: Option<usize>) -> f32 {
        let channel = master.unwrap_or(channel);
        (self.volumes[channel] * self.expressions[channel]).powi(2)
    }

    /// Multiplies the force of the strokes to come. What rings already stays as it is.
    pub(crate) fn breath(&self, channel: usize, master: Option<usize>) -> f32 {
        self.breaths[master.unwrap_or(channel)].unwrap_or(1.0)
    }

    /// The gain of expression and breath together. Unlike volume, they stand for how hard the player plays.
    pub(crate) fn dynamics(&self, channel: usize, master: Option<usize>) -> f32 {
        self.expressions[master.unwrap_or(channel)].powi(2) * self.breath(channel, master)
    }

    fn sides(&self, channel: usize, master: Option<usize>) -> [f32; 2] {
        Fader { gain: self.gain(channel, master), pan: self.pans[master.unwrap_or(channel)] }.apply([1.0; 2])
    }

    pub(crate) fn count_as_playing(&mut self, channel: usize, master: Option<usize>) {
        let playing = self.playing | 1 << master.unwrap_or(channel);
        if playing.count_ones() > 1 && self.shared_bus.is_none() {
            self.shared_bus = Some(self.bus(master).map(|gain| gain.max(LEAST_BUS)));
        }
        self.playing = playing;
    }

    pub(crate) fn clear_playing_channels(&mut self) {
        (self.playing, self.shared_bus) = (0, None);
    }

    /// Opens a shared bus a little further. Returns whether it has moved.
    pub(crate) fn advance(&mut self, seconds: f32) -> bool {
        let before = self.shared_bus;
        for gain in self.shared_bus.iter_mut().flatten().filter(|gain| **gain < 1.0) {
            *gain = (*gain * gain_from_db(BUS_OPENING * seconds)).min(1.0);
        }
        self.shared_bus != before
    }

    /// The left and right gains of the whole instrument.
    pub(crate) fn bus(&self, master: Option<usize>) -> [f32; 2] {
        let only = (0..CHANNELS).find(|channel| self.playing >> channel & 1 == 1);
        self.shared_bus.or(only.map(|channel| self.sides(channel, master))).unwrap_or([0.0; 2])
    }

    /// The left and right gains that a channel's notes need before the bus.
    pub(crate) fn share(&self, channel: usize, master: Option<usize>) -> [f32; 2] {
        let own = self.sides(channel, master);
        self.shared_bus.map_or([1.0; 2], |bus| [own[0] / bus[0], own[1] / bus[1]])
    }
}
