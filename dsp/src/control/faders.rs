//! MIDI volume and expression on sixteen channels that play one instrument.

use crate::blocks::units::pan_gains;
use crate::control::event::control;

pub(crate) const CHANNELS: usize = 16;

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
}

impl Default for Faders {
    fn default() -> Self {
        Self { volumes: [1.0; CHANNELS], expressions: [1.0; CHANNELS], breaths: [None; CHANNELS], playing: 0 }
    }
}

impl Faders {
    /// Takes any controller's value, from 0 to 1.
    pub(crate) fn set(&mut self, channel: usize, number: u8, value: f32) {
        let (volume, expression) = (&mut self.volumes[channel], &mut self.expressions[channel]);
        match number {
            control::VOLUME => *volume = value,
            control::EXPRESSION => *expression = value,
            control::BREATH if value > 0.0 || self.breaths[channel].is_some() => {
                self.breaths[channel] = Some(value)
            }
            control::RESET => (*expression, self.breaths[channel]) = (1.0, None),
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

    pub(crate) fn count_as_playing(&mut self, channel: usize) {
        self.playing |= 1 << channel;
    }

    pub(crate) fn hear_silence(&mut self) {
        self.playing = 0;
    }

    pub(crate) fn playing_count(&self) -> u32 {
        self.playing.count_ones()
    }

    pub(crate) fn playing(&self) -> impl Iterator<Item = usize> {
        (0..CHANNELS).filter(|channel| self.playing >> channel & 1 == 1)
    }

    /// The instrument's gain: that of the loudest channel that is playing.
    pub(crate) fn loudest(&self, master: Option<usize>) -> f32 {
        self.playing().map(|channel| self.gain(channel, master)).fold(0.0, f32::max)
    }

    /// A quieter channel makes up the difference by playing with this share of the force.
    pub(crate) fn force_share(&self, channel: usize, master: Option<usize>) -> f32 {
        let (own, loudest) = (self.gain(channel, master), self.loudest(master));
        if own < loudest { own / loudest } else { 1.0 }
    }
}
