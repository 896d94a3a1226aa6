//! This module decides which technique and ornament the next note gets, by key switch or by parameter.

mod key_switches;
mod latch;

pub(super) use key_switches::{KeySwitch, Noise};
pub use key_switches::{KeySwitchAction, key_switch_action, key_switch_name};

use super::clock::Clock;
use super::left_hand::Ornament;
use super::note::CHORD_SECONDS;
use crate::Notes;
use crate::guzheng::{GuzhengPatch, Technique};
use key_switches::HeldSwitches;
use latch::Latch;

/// A key switch still counts for a note that came this many seconds before it. Notation programs send a
/// switch up to 3 ms after its note, and the rest allows for their rounding.
pub(super) const LATE_SWITCH_SECONDS: f32 = 0.0033;

#[derive(Default)]
pub(super) struct Techniques {
    held: HeldSwitches,
    latch: Latch,
    /// The switch on this key counts as held for the next note or chord only, so that a mouse can play it.
    armed_key: Option<u8>,
    /// The switch on this key was armed until a note took it, on this sample.
    last_used: Option<(u8, u64)>,
}

impl Techniques {
    pub(super) fn after_reset(&self) -> Self {
        Self { latch: self.latch.after_reset(), ..Self::default() }
    }

    /// Tells the latch the song's position in seconds. Call this while the song plays.
    pub(super) fn play_from(&mut self, position: Option<f64>) {
        self.latch.play_from(position);
    }

    /// A parameter that changes takes over from the key switches.
    pub(super) fn follow_patch(&mut self, old: &GuzhengPatch, new: &GuzhengPatch) {
        if new.key_switches != old.key_switches {
            *self = Self::default();
        } else if new.technique != old.technique {
            self.latch = Latch::default();
        }
    }

    /// Holds a key switch down and returns it. Returns `None` if the key has no switch.
    pub(super) fn press(&mut self, channel: u8, key: u8) -> Option<KeySwitch> {
        self.held.press(channel, key)
    }

    pub(super) fn release(&mut self, named: Notes) {
        self.held.release(named);
    }

    /// Arms the switch on `key` in place of any other, or disarms it if it is armed.
    pub(super) fn toggle_armed(&mut self, key: u8) {
        self.armed_key = Some(key).filter(|_| self.armed_key != Some(key));
    }

    pub(super) fn armed_key(&self) -> Option<u8> {
        self.armed_key
    }

    /// Returns the armed switch that a note gets now. The rest of a chord gets what its first note took.
    pub(super) fn armed_switch(&self, clock: &Clock) -> Option<KeySwitch> {
        let in_this_chord =
            self.last_used.filter(|&(_, sample)| clock.seconds_since(sample) <= CHORD_SECONDS);
        self.armed_key.or(in_this_chord.map(|(key, _)| key)).and_then(KeySwitch::on_key)
    }

    /// Disarms the armed switch, if any, because a note has taken it.
    pub(super) fn disarm(&mut self, clock: &Clock) {
        if let Some(key) = self.armed_key.take() {
            self.last_used = Some((key, clock.now()));
        }
    }

    /// Latches a technique at the song's present `position`, in seconds.
    pub(super) fn latch(&mut self, technique: Technique, position: Option<f64>) {
        self.latch = Latch::new(technique, position);
    }

    pub(super) fn current(&self, patch: &GuzhengPatch) -> Technique {
        self.latch.technique.unwrap_or(patch.technique)
    }

    /// Returns the ornament whose switch was pressed last, of the switches that are down.
    pub(super) fn held_ornament(&self) -> Option<Ornament> {
        let ornaments = self.held.iter().filter_map(|held| match held.switch {
            KeySwitch::Ornament(ornament) => Some((ornament, held.serial)),
            _ => None,
        });
        ornaments.max_by_key(|&(_, serial)| serial).map(|(ornament, _)| ornament)
    }

    pub(super) fn wants_vibrato(&self) -> bool {
        self.held.iter().any(|held| held.switch == KeySwitch::Vibrato)
    }

    /// Returns whether the next note will be a pluck with no ornament and no vibrato.
    pub(super) fn leave_notes_plain(&self, patch: &GuzhengPatch) -> bool {
        self.current(patch) == Technique::Pluck
            && self.held_ornament().is_none()
            && !self.wants_vibrato()
            && self.armed_key.is_none()
    }

    /// Returns the keys of the switches that are down, and the key of the technique in use.
    pub(super) fn lit_keys(&self, patch: &GuzhengPatch) -> impl Iterator<Item = u8> {
        let in_use = patch.key_switches.then(|| self.current(patch).key_switch());
        self.held.iter().map(|held| held.key).chain(in_use)
    }
}
