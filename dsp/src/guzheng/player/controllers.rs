//! All sixteen channels' controllers, and which notes each channel is in charge of.

use super::note::Note;
use crate::control::channel::Channel;
use crate::control::faders::{CHANNELS, Faders};
use crate::guzheng::GuzhengPatch;

/// The bend range of an MPE member channel, in semitones, from the MPE specification.
const MEMBER_BEND_RANGE: f32 = 48.0;

#[derive(Clone, Default)]
pub(crate) struct Controllers {
    pub channels: [Channel; CHANNELS],
    /// The master channel, while there is an MPE zone. All other channels are then its members.
    pub master: Option<usize>,
    /// The serial number of each channel's latest note.
    pub latest: [u64; CHANNELS],
    pub faders: Faders,
}

impl Controllers {
    pub(crate) fn is_member(&self, channel: usize) -> bool {
        self.master.is_some_and(|master| master != channel)
    }

    /// The master channel's controllers if `channel` is a member, and ones at rest otherwise.
    fn above(&self, channel: usize) -> Channel {
        self.master
            .filter(|&master| master != channel)
            .map_or_else(Channel::default, |master| self.channels[master])
    }

    /// Acts on an MPE configuration message.
    pub(crate) fn configure_zone(&mut self, channel: usize, members: u8) {
        if members > 0 && (channel == 0 || channel == CHANNELS - 1) {
            self.master = Some(channel);
            self.channels.iter_mut().for_each(|channel| channel.bend_range = None);
        } else if members == 0 {
            self.master.take_if(|master| *master == channel);
        }
    }

    /// In semitones.
    pub(crate) fn bend(&self, channel: usize, patch: &GuzhengPatch) -> f32 {
        let usual = if self.is_member(channel) { MEMBER_BEND_RANGE } else { patch.bend_range as f32 };
        self.channels[channel].wheel * self.channels[channel].bend_range.unwrap_or(usual)
    }

    /// A new note's [`super::left_hand::LeftHand::wheels`].
    pub(crate) fn wheels(&self, channel: usize, patch: &GuzhengPatch) -> [f32; 2] {
        let master = self.master.filter(|&master| master != channel);
        [self.bend(channel, patch), master.map_or(0.0, |master| self.bend(master, patch))]
    }

    /// Whether a pedal keeps the damper off a note.
    pub(crate) fn pedal(&self, note: &Note) -> bool {
        let channel = note.channel();
        self.channels[channel].pedal || self.above(channel).pedal || note.is_caught && self.sostenuto(channel)
    }

    pub(crate) fn sostenuto(&self, channel: usize) -> bool {
        self.channels[channel].sostenuto || self.above(channel).sostenuto
    }

    /// The left and right gains of a note, before the bus.
    pub(crate) fn gains(&self, note: &Note) -> [f32; 2] {
        note.fader.apply(self.faders.share(note.channel(), self.master))
    }

    /// With only the registered parameters and the zone kept.
    pub(crate) fn at_rest(&self) -> Self {
        Self { channels: self.channels.map(Channel::at_rest), master: self.master, ..Self::default() }
    }

    pub(crate) fn is_any_pedal_down(&self) -> bool {
        self.channels.iter().any(|channel| channel.pedal)
    }

    pub(crate) fn mod_wheel(&self, channel: usize) -> f32 {
        self.channels[channel].mod_wheel.max(self.above(channel).mod_wheel)
    }

    /// Whether the left hand, as `channel` moves it, is on `note`: it is on the held notes, or on the last
    /// one played if none is held. `held` has a bit for each channel with a key down.
    pub(crate) fn reaches(&self, channel: usize, note: &Note, held: u16) -> bool {
        if self.master == Some(channel) {
            note.is_fingered() || note.is_latest(self.latest.into_iter().max().unwrap_or(0)) && held == 0
        } else {
            // A member channel is about to be used for another note, so it lets go with the key.
            let lingers =
                self.master.is_none() && held >> channel & 1 == 0 && note.is_latest(self.latest[channel]);
            note.channel() == channel && (note.is_fingered() || lingers)
        }
    }
}
