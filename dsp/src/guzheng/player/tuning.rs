//! This module works out the pitch of every key and open string, from the patch, the tuning tables and MIDI's
//! tuning messages.

use crate::control::scala::Tuning;
use crate::control::tunings::Tunings;
use crate::guzheng::strings::{StringTuning, is_in_scale};
use crate::guzheng::{GuzhengPatch, Layout};
use crate::midi::channels::Channels;
use crate::midi::tuning::MessageTuning;

#[derive(Clone)]
pub(super) struct KeyTuning {
    pub strings: StringTuning,
    pub tables: Tunings,
    messages: MessageTuning,
    layout: Layout,
}

impl KeyTuning {
    /// The strings follow the common table, and the messages of the first channel that has any. Master fine
    /// tuning moves them as A4 does. Master coarse tuning only transposes the keys.
    pub(super) fn new(patch: &GuzhengPatch, tables: &Tunings, messages: &MessageTuning) -> Self {
        let mut strings = StringTuning::new(patch, tables.common, messages.master_fine);
        if let Some(channel) = messages.first_retuned_channel() {
            let pitch = |key: u8| {
                let usual = strings.chromatic_pitch(tables.common.as_ref(), key);
                let pitch = messages.pitch(channel, key, usual);
                // A string may move to the pitch of a key outside the scale only if a table or a message has
                // tuned that key.
                let is_tuned = tables.common.is_some() || pitch != usual;
                pitch.filter(|_| is_tuned || is_in_scale(key, patch.key))
            };
            let retuned = Tuning(std::array::from_fn(|key| pitch(key as u8)));
            strings = StringTuning::new(patch, Some(retuned), messages.master_fine);
        }
        Self { strings, tables: *tables, messages: *messages, layout: patch.layout }
    }

    /// Returns whether this tuning has the same tables and messages as `other`, apart from master fine
    /// tuning.
    pub(super) fn has_scale_of(&self, other: &Self) -> bool {
        self.tables == other.tables && self.messages.has_scale_of(&other.messages)
    }

    /// Returns a key's pitch in MIDI keys, or `None` if the tuning table leaves the key silent.
    pub(super) fn key_pitch(&self, channel: usize, key: u8, channels: &Channels) -> Option<f32> {
        let pitch = match self.layout {
            Layout::WhiteKeys => self.strings.key_pitch(key)?,
            Layout::Chromatic => {
                let usual = self.strings.chromatic_pitch(self.tables.of_channel(channel, channels), key);
                self.strings.reference + self.messages.pitch(channel, key, usual)?
            }
        };
        Some(pitch + self.messages.master_coarse)
    }
}
