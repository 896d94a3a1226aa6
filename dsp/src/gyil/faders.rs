//! MIDI volume and expression on sixteen channels that play one instrument.

use crate::event::control;

const CHANNELS: usize = 16;

pub struct Faders {
    /// Each channel's volume and expression, from 0 to 1.
    levels: [[f32; 2]; CHANNELS],
    /// The channels that have played since the last silence.
    playing: [bool; CHANNELS],
}

impl Default for Faders {
    fn default() -> Self {
        Self { levels: [[1.0; 2]; CHANNELS], playing: [false; CHANNELS] }
    }
}

impl Faders {
    /// Takes any controller's value, from 0 to 1.
    pub fn set(&mut self, channel: u8, number: u8, value: f32) {
        let [volume, expression] = &mut self.levels[usize::from(channel) % CHANNELS];
        match number {
            control::VOLUME => *volume = value,
            control::EXPRESSION => *expression = value,
            control::RESET => *expression = 1.0,
            _ => {}
        }
    }

    /// Squared, as in General MIDI.
    fn gain(&self, channel: usize) -> f32 {
        self.levels[channel].iter().product::<f32>().powi(2)
    }

    /// The instrument's gain: that of the loudest channel that is playing.
    pub fn loudest(&self) -> f32 {
        (0..CHANNELS)
            .filter(|&channel| self.playing[channel])
            .map(|channel| self.gain(channel))
            .fold(0.0, f32::max)
    }

    /// Counts `channel` as playing, and returns the share of the force with which it makes up for being quieter.
    pub fn join(&mut self, channel: u8, others_ring: bool) -> f32 {
        let channel = usize::from(channel) % CHANNELS;
        if !others_ring {
            self.playing.fill(false);
        }
        self.playing[channel] = true;
        if self.gain(channel) < self.loudest() { self.gain(channel) / self.loudest() } else { 1.0 }
    }
}
