//! Which notes a channel's pitch wheel bends. Its pressure, mod wheel and brightness reach the same ones.
//!
//! The wheel acts on the notes that are held, or on the last one played if none is. A note that it has left bent
//! comes back with it, and goes no further.

use super::channels::{ChannelSet, Channels};

/// What the rule needs to know of a note.
#[derive(Clone, Copy)]
pub(crate) struct NoteStatus {
    pub channel: usize,
    /// Its number from [`Channels::start_note`], or `None` if it never counts as the last one played.
    pub serial: Option<u64>,
    pub is_held: bool,
}

/// The semitones by which the wheels have bent one note.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct WheelBend {
    own: f32,
    /// An MPE zone's master channel adds this.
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

/// The rule, applied to the notes as they are at one moment.
pub(crate) struct ControllerTargets<'a> {
    channels: &'a Channels,
    /// The channels that have a key down.
    held: ChannelSet,
}

impl<'a> ControllerTargets<'a> {
    pub(crate) fn new(channels: &'a Channels, notes: impl Iterator<Item = NoteStatus>) -> Self {
        Self { channels, held: notes.filter(|note| note.is_held).map(|note| note.channel).collect() }
    }

    /// Whether the controllers of `channel` act on `note`.
    pub(crate) fn includes(&self, channel: usize, note: NoteStatus) -> bool {
        if self.channels.is_master(channel) {
            return note.is_held
                || self.held.is_empty() && note.serial == Some(self.channels.latest_note_of_all());
        }
        let is_last = !self.held.contains(channel) && note.serial == Some(self.channels.latest_note(channel));
        // A member channel is about to be used for another note, so it lets go with the key.
        note.channel == channel && (note.is_held || is_last && !self.channels.is_member(channel))
    }

    /// Moves the `bend` of `note` after the wheel of `channel`.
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
