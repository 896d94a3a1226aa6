//! MIDI volume and expression on sixteen channels that play one instrument.

use crate::event::control;

pub const CHANNELS: usize = 16;

/// Where a `master` channel is given, its faders stand for every channel's.
#[derive(Clone)]
pub struct Faders {
    /// Each channel's volume and expression, from 0 to 1.
    levels: [[f32; 2]; CHANNELS],
    /// One bit for each channel that has played since the last silence.
    playing: u16,
}

impl Default for Faders {
    fn default() -> Self {
        Self { levels: [[1.0; 2]; CHANNELS], playing: 0 }
    }
}

impl Faders {
    /// Takes any controller's value, from 0 to 1.
    pub fn set(&mut self, channel: usize, number: u8, value: f32) {
        let [volume, expression] = &mut self.levels[channel];
        match number {
            control::VOLUME => *volume = value,
            control::EXPRESSION => *expression = value,
            control::RESET => *expression = 1.0,
            _ => {}
        }
    }

    /// Squared, as in General MIDI.
    fn gain(&self, channel: usize, master: Option<usize>) -> f32 {
        self.levels[master.unwrap_or(channel)].iter().product::<f32>().powi(2)
    }

    pub fn count_as_playing(&mut self, channel: usize) {
        self.playing |= 1 << channel;
    }

    pub fn hear_silence(&mut self) {
        self.playing = 0;
    }

    pub fn playing_count(&self) -> u32 {
        self.playing.count_ones()
    }

    pub fn playing(&self) -> impl Iterator<Item = usize> {
        (0..CHANNELS).filter(|channel| self.playing >> channel & 1 == 1)
    }

    /// The instrument's gain: that of the loudest channel that is playing.
    pub fn loudest(&self, master: Option<usize>) -> f32 {
        self.playing().map(|channel| self.gain(channel, master)).fold(0.0, f32::max)
    }

    /// A quieter channel makes up the difference by playing with this share of the force.
    pub fn force_share(&self, channel: usize, master: Option<usize>) -> f32 {
        let (own, loudest) = (self.gain(channel, master), self.loudest(master));
        if own < loudest { own / loudest } else { 1.0 }
    }
}
