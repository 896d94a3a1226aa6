//! This module holds the controllers of all sixteen channels, and the MPE zone that may join them.

use super::channel::Channel;
use super::faders::Faders;
use super::{CHANNELS, controller};
use crate::Notes;

/// An MPE member channel bends by this many semitones by default, as the MPE specification says.
const MEMBER_BEND_RANGE: f32 = 48.0;

/// Holds a set of channels, with one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ChannelSet(u16);

impl ChannelSet {
    pub(crate) const ALL: Self = Self(u16::MAX);

    pub(crate) fn insert(&mut self, channel: usize) {
        self.0 |= 1 << channel;
    }

    pub(crate) fn contains(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        crate::blocks::bits::set_bits(self.0.into())
    }
}

impl FromIterator<usize> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = usize>>(channels: I) -> Self {
        let mut set = Self::default();
        for channel in channels {
            set.insert(channel);
        }
        set
    }
}

/// Holds those parameters of an instrument that MIDI messages can also set.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct MidiSettings {
    /// The wheel bends by this many semitones.
    pub bend_range: i32,
    /// While this is set, there is an MPE zone with the first channel as its master.
    pub mpe: bool,
}

/// Channels are counted from 0, and must be under [`CHANNELS`].
#[derive(Clone, Default)]
pub(crate) struct Channels {
    channels: [Channel; CHANNELS],
    settings: MidiSettings,
    /// While there is an MPE zone, this is its master channel. All other channels are then its members.
    master: Option<usize>,
    /// Each channel keeps the serial number of its latest note. Serial numbers count from 1, across all
    /// channels.
    latest_serials: [u64; CHANNELS],
    faders: [Faders; CHANNELS],
    /// These channels have played since the instrument was last silent.
    playing: ChannelSet,
}

impl std::ops::Index<usize> for Channels {
    type Output = Channel;

    fn index(&self, channel: usize) -> &Channel {
        &self.channels[channel]
    }
}

impl std::ops::IndexMut<usize> for Channels {
    fn index_mut(&mut self, channel: usize) -> &mut Channel {
        &mut self.channels[channel]
    }
}

impl Channels {
    pub(crate) fn new(settings: MidiSettings) -> Self {
        let mut channels = Self::default();
        channels.apply_settings(settings);
        channels
    }

    /// Lets a changed parameter override whatever MIDI had set in its place. Returns the channels whose bend
    /// may have changed.
    pub(crate) fn apply_settings(&mut self, settings: MidiSettings) -> ChannelSet {
        let old = std::mem::replace(&mut self.settings, settings);
        if settings == old {
            return ChannelSet::default();
        }
        if settings.mpe != old.mpe {
            self.master = settings.mpe.then_some(0);
        }
        self.forget_bend_ranges();
        ChannelSet::ALL
    }

    fn forget_bend_ranges(&mut self) {
        for channel in &mut self.channels {
            channel.bend_range = None;
        }
    }

    /// Returns a copy that keeps only the settings, the registered parameters and the zone.
    pub(crate) fn at_rest(&self) -> Self {
        let channels = self.channels.map(Channel::at_rest);
        Self { channels, settings: self.settings, master: self.master, ..Self::default() }
    }

    pub(crate) fn master(&self) -> Option<usize> {
        self.master
    }

    /// Returns the master channel, if `channel` is a member of its zone.
    pub(crate) fn master_of(&self, channel: usize) -> Option<usize> {
        self.master.filter(|&master| master != channel)
    }

    pub(crate) fn is_master(&self, channel: usize) -> bool {
        self.master == Some(channel)
    }

    pub(crate) fn is_member(&self, channel: usize) -> bool {
        self.master_of(channel).is_some()
    }

    /// Returns the notes that a channel-wide message acts on. A message on a master channel acts on all
    /// notes.
    pub(crate) fn notes_addressed_by(&self, channel: u8) -> Notes {
        Notes { channel: (!self.is_master(channel.into())).then_some(channel), ..Notes::default() }
    }

    /// Returns the channels whose controllers act on a note of `channel`: its own, and its master's.
    fn own_and_master(&self, channel: usize) -> impl Iterator<Item = &Channel> {
        [channel].into_iter().chain(self.master_of(channel)).map(|channel| &self.channels[channel])
    }

    /// Counts a new note on `channel`, and returns its serial number.
    pub(crate) fn start_note(&mut self, channel: usize) -> u64 {
        self.latest_serials[channel] = self.latest_note_of_all() + 1;
        self.count_as_playing(channel);
        self.latest_serials[channel]
    }

    pub(crate) fn count_as_playing(&mut self, channel: usize) {
        self.playing.insert(channel);
    }

    pub(crate) fn clear_playing(&mut self) {
        self.playing = ChannelSet::default();
    }

    /// Returns the channel whose faders act on the notes of `channel`. In an MPE zone that is the master.
    pub(crate) fn fader_channel(&self, channel: usize) -> usize {
        self.master.unwrap_or(channel)
    }

    pub(crate) fn faders(&self, channel: usize) -> &Faders {
        &self.faders[self.fader_channel(channel)]
    }

    /// Returns the highest gain that the faders give a channel which is playing, or 1 if none is.
    pub(crate) fn loudest_gain(&self) -> f32 {
        self.playing.iter().map(|channel| self.faders(channel).fader().gain).reduce(f32::max).unwrap_or(1.0)
    }

    pub(crate) fn latest_note(&self, channel: usize) -> u64 {
        self.latest_serials[channel]
    }

    pub(crate) fn latest_note_of_all(&self) -> u64 {
        self.latest_serials.into_iter().max().unwrap_or(0)
    }

    /// Takes a controller's new value, from 0 to 1. Returns the channels whose bend may have changed.
    pub(crate) fn set_controller(&mut self, channel: usize, number: u8, value: f32) -> ChannelSet {
        self.faders[channel].set(number, value);
        if let Some(members) = self.channels[channel].set(number, value) {
            self.configure_zone(channel, members);
        }
        match number {
            controller::DATA_ENTRY_MSB | controller::DATA_ENTRY_LSB => self.copy_bend_range_to_zone(channel),
            controller::RESET_ALL => ChannelSet::from_iter([channel]),
            _ => ChannelSet::default(),
        }
    }

    /// Acts on an MPE configuration message. Only the first or the last channel can be a master, and a count
    /// of 0 members ends its zone.
    fn configure_zone(&mut self, channel: usize, members: u8) {
        if members > 0 && (channel == 0 || channel == CHANNELS - 1) {
            self.master = Some(channel);
            self.forget_bend_ranges();
        } else if members == 0 && self.is_master(channel) {
            self.master = None;
        }
    }

    /// Copies the bend range of `receiver` to all members of its MPE zone, if it is a member, since a zone's
    /// members have one range. Returns the channels that have the range, `receiver` among them.
    fn copy_bend_range_to_zone(&mut self, receiver: usize) -> ChannelSet {
        let is_affected =
            |&channel: &usize| channel == receiver || self.is_member(receiver) && self.is_member(channel);
        let affected: ChannelSet = (0..CHANNELS).filter(is_affected).collect();
        for channel in affected.iter() {
            self.channels[channel].bend_range = self.channels[receiver].bend_range;
        }
        affected
    }

    /// Centres every wheel, and releases all pressure and pedals. Returns the channels whose notes should
    /// follow the wheel back to its centre. Member channels are left out: there the wheel is part of the
    /// note's pitch, which may have slid far.
    pub(crate) fn lift_hands(&mut self) -> ChannelSet {
        self.channels.iter_mut().for_each(Channel::lift_hands);
        (0..CHANNELS).filter(|&channel| !self.is_member(channel)).collect()
    }

    /// Returns the semitones by which the wheel of `channel` bends.
    pub(crate) fn bend(&self, channel: usize) -> f32 {
        let usual = if self.is_member(channel) { MEMBER_BEND_RANGE } else { self.settings.bend_range as f32 };
        self.channels[channel].wheel * self.channels[channel].bend_range.unwrap_or(usual)
    }

    pub(crate) fn is_sustained(&self, channel: usize) -> bool {
        self.own_and_master(channel).any(|channel| channel.sustain)
    }

    pub(crate) fn has_sostenuto(&self, channel: usize) -> bool {
        self.own_and_master(channel).any(|channel| channel.sostenuto)
    }

    pub(crate) fn is_any_sustained(&self) -> bool {
        self.channels.iter().any(|channel| channel.sustain)
    }

    /// Returns the higher of the channel's own mod wheel and its master's, from 0 to 1.
    pub(crate) fn mod_wheel(&self, channel: usize) -> f32 {
        self.own_and_master(channel).map(|channel| channel.mod_wheel).fold(0.0, f32::max)
    }
}
