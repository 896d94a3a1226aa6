//! This module decides which notes a channel's pitch wheel bends. The channel's pressure, mod wheel and
//! brightness reach the same notes.
//!
//! The wheel acts on the notes that are held, or on the last note played if none is held. Any other note that
//! was left bent follows the wheel back towards its centre, and is never bent further.

use super::channels::{ChannelSet, Channels};

/// Holds what [`ControllerTargets`] needs to know of a note.
#[derive(Clone, Copy)]
pub(crate) struct NoteStatus {
    pub channel: usize,
    /// The serial number comes from [`Channels::start_note`]. It is `None` for a note that never counts as
    /// the last one played.
    pub serial: Option<u64>,
    pub is_held: bool,
}

/// Holds the semitones by which the wheels have bent one note.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct WheelBend {
    /// The wheel of the note's own channel gives this bend.
    own: f32,
    /// The wheel of an MPE zone's master channel adds this bend.
    master: f32,
}

impl WheelBend {
    /// A new note starts wherever the wheels stand.
    pub(crate) fn of_new_note(channel: usize, channels: &Channels) -> Self {
        let master = channels.master_of(channel).map_or(0.0, |master| channels.bend(master));
        Self { own: channels.bend(channel), master }
    }

    pub(crate) fn semitones(self) -> f32 {
        self.own + self.master
    }
}

/// Tells which notes each channel's controllers act on, given the keys that are down at one moment.
pub(crate) struct ControllerTargets<'a> {
    channels: &'a Channels,
    /// These channels have a key down.
    held: ChannelSet,
}

impl<'a> ControllerTargets<'a> {
    pub(crate) fn new(channels: &'a Channels, notes: impl Iterator<Item = NoteStatus>) -> Self {
        Self { channels, held: notes.filter(|note| note.is_held).map(|note| note.channel).collect() }
    }

    /// Returns whether the controllers of `channel` act on `note`.
    pub(crate) fn includes(&self, channel: usize, note: NoteStatus) -> bool {
        if self.channels.is_master(channel) {
            return note.is_held
                || self.held.is_empty() && note.serial == Some(self.channels.latest_note_of_all());
        }
        let is_last = !self.held.contains(channel) && note.serial == Some(self.channels.latest_note(channel));
        // An MPE member channel will be reused for another note, so it stops acting on a note at key-up.
        note.channel == channel && (note.is_held || is_last && !self.channels.is_member(channel))
    }

    /// Updates the `bend` of `note` after the wheel of `channel` has moved.
    pub(crate) fn follow_wheel(&self, channel: usize, note: NoteStatus, bend: &mut WheelBend) {
        let is_own = note.channel == channel;
        let target = self.channels.bend(channel);
        let semitones = if is_own { &mut bend.own } else { &mut bend.master };
        if self.includes(channel, note) {
            *semitones = target;
        } else if self.channels.is_master(channel) || is_own && !self.channels.is_member(channel) {
            *semitones = target.clamp(semitones.min(0.0), semitones.max(0.0));
        }
    }
}
