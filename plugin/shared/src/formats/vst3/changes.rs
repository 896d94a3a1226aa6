//! Notices when what a VST3 host has read of the plugin is out of date.

use std::sync::Mutex;

use vst3::Steinberg::Vst::RestartFlags_::{kKeyswitchChanged, kLatencyChanged};

use crate::formats::KeySwitch;
use crate::lock;

/// A field is `None` until the host reads it, and again once the host has been told of a change.
#[derive(Default)]
pub(super) struct KnownToHost {
    /// The latency is in samples.
    pub latency: Mutex<Option<u32>>,
    pub key_switches: Mutex<Option<Vec<KeySwitch>>>,
}

impl KnownToHost {
    /// Returns whether the host has read anything that differs from these.
    pub(super) fn differs_from(&self, latency: u32, key_switches: &[KeySwitch]) -> bool {
        lock(&self.latency).is_some_and(|known| known != latency) || self.has_other_switches(key_switches)
    }

    pub(super) fn has_other_switches(&self, key_switches: &[KeySwitch]) -> bool {
        lock(&self.key_switches).as_deref().is_some_and(|known| known != key_switches)
    }

    /// Returns the flags for `restartComponent` that say what differs from these. Each change gives its flag
    /// once.
    pub(super) fn take_changes(&self, latency: u32, key_switches: &[KeySwitch]) -> i32 {
        let mut flags = 0;
        if lock(&self.latency).take_if(|known| *known != latency).is_some() {
            flags |= kLatencyChanged;
        }
        if lock(&self.key_switches).take_if(|known| known != key_switches).is_some() {
            flags |= kKeyswitchChanged;
        }
        flags
    }
}
