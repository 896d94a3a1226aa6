//! Which bar a key plays and at what pitch, from the patch, the tuning tables and MIDI's tuning messages.

use super::{GyilPatch, HIGHEST_KEY, LOWEST_KEY};
use crate::blocks::units::hz_from_pitch;
use crate::control::tunings::Tunings;
use crate::midi::channels::Channels;
use crate::midi::tuning::MessageTuning;

pub(super) struct Bar {
    pub key: u8,
    pub hz: f32,
}

#[derive(Default)]
pub(super) struct BarTuning {
    pub tables: Tunings,
    pub messages: MessageTuning,
}

impl BarTuning {
    /// Returns the bar that `key` plays, or `None` if the tuning leaves the key silent.
    pub(super) fn bar(&self, channel: usize, key: u8, channels: &Channels, patch: &GyilPatch) -> Option<Bar> {
        let in_scale = patch.bar_at_or_below(key);
        let (bar_key, base_pitch) = match self.tables.of_channel(channel, channels) {
            Some(table) => (in_scale, table.pitch(in_scale).map(within_range)),
            None if self.messages.own_pitch(in_scale).is_some() => (in_scale, None),
            None => (patch.bar_for(key), Some(patch.bar_for(key).into())),
        };
        let master = self.messages.master_fine + self.messages.master_coarse;
        Some(Bar {
            key: bar_key,
            hz: hz_from_pitch(self.messages.pitch(channel, in_scale, base_pitch)? + master),
        })
    }
}

/// Moves a pitch in MIDI keys by whole octaves, until it lies in the range of the bars.
fn within_range(pitch: f32) -> f32 {
    let lowest = f32::from(LOWEST_KEY);
    let highest = f32::from(HIGHEST_KEY);
    let octaves = |beyond: f32| (beyond / 12.0).ceil().max(0.0);
    pitch + 12.0 * (octaves(lowest - pitch) - octaves(pitch - highest))
}
