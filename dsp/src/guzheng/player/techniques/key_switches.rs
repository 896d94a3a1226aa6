//! The key switches lie below the instrument's range, on the numbers that users of Ample's guzheng know.

use crate::Notes;
use crate::guzheng::Technique;
use crate::guzheng::player::left_hand::Ornament;

/// A noise is a sound with no note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Noise {
    Knock,
    Sweep,
    Rub,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum KeySwitch {
    Noise(Noise),
    Latch(Technique),
    Ornament(Ornament),
    Vibrato,
    Palm,
}

/// The switches lie on consecutive MIDI keys from this one, A0, in the order of [`SWITCHES`].
const FIRST_KEY: u8 = 21;
const SWITCHES: [(KeySwitch, &str); 15] = [
    (KeySwitch::Noise(Noise::Knock), "Knock"),
    (KeySwitch::Noise(Noise::Sweep), "Sweep"),
    (KeySwitch::Noise(Noise::Rub), "Rub"),
    (KeySwitch::Latch(Technique::Pluck), "Pluck"),
    (KeySwitch::Latch(Technique::Harmonic), "Harmonic"),
    (KeySwitch::Latch(Technique::Tremolo), "Tremolo"),
    (KeySwitch::Latch(Technique::LeadIn), "Lead-in"),
    (KeySwitch::Latch(Technique::GlissandoUp), "Gliss up"),
    (KeySwitch::Latch(Technique::GlissandoDown), "Gliss down"),
    (KeySwitch::Ornament(Ornament::PressAndRelease), "Press"),
    (KeySwitch::Ornament(Ornament::SlideUp), "Slide up"),
    (KeySwitch::Ornament(Ornament::SlideDown), "Slide down"),
    (KeySwitch::Ornament(Ornament::QuickPress), "Quick press"),
    (KeySwitch::Vibrato, "Vibrato"),
    (KeySwitch::Palm, "Palm"),
];

fn entry(key: u8) -> Option<(KeySwitch, &'static str)> {
    SWITCHES.get(usize::from(key.checked_sub(FIRST_KEY)?)).copied()
}

impl KeySwitch {
    pub(crate) fn on_key(key: u8) -> Option<Self> {
        entry(key).map(|(switch, _)| switch)
    }
}

/// Returns the name of the switch on `key`, or `None` if that key has none. A switch acts only while Key
/// Switches is on.
pub fn key_switch_name(key: u8) -> Option<&'static str> {
    entry(key).map(|(_, name)| name)
}

/// Tells how long a key switch acts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum KeySwitchAction {
    /// The switch acts once, as its key goes down.
    Once,
    /// The switch acts on the notes that are played while its key is down.
    WhileHeld,
    /// The switch chooses this technique until another is chosen.
    Latch(Technique),
}

/// Returns how the switch on `key` acts while Key Switches is on, or `None` if that key has none.
pub fn key_switch_action(key: u8) -> Option<KeySwitchAction> {
    entry(key).map(|(switch, _)| match switch {
        KeySwitch::Noise(_) | KeySwitch::Palm => KeySwitchAction::Once,
        KeySwitch::Ornament(_) | KeySwitch::Vibrato => KeySwitchAction::WhileHeld,
        KeySwitch::Latch(technique) => KeySwitchAction::Latch(technique),
    })
}

impl Technique {
    /// Returns the MIDI key of the switch that latches this technique.
    pub fn key_switch(self) -> u8 {
        let index = SWITCHES.iter().position(|&(switch, _)| switch == KeySwitch::Latch(self));
        FIRST_KEY + index.unwrap_or_default() as u8
    }
}

#[derive(Clone, Copy)]
pub(super) struct HeldSwitch {
    pub switch: KeySwitch,
    pub key: u8,
    channel: u8,
    /// A switch that was pressed later has a higher serial number.
    pub serial: u64,
}

#[derive(Default)]
pub(super) struct HeldSwitches {
    held: [Option<HeldSwitch>; SWITCHES.len()],
    presses: u64,
}

impl HeldSwitches {
    /// Holds a key switch down and returns it. Returns `None` if the key has no switch.
    pub(super) fn press(&mut self, channel: u8, key: u8) -> Option<KeySwitch> {
        let (switch, _) = entry(key)?;
        self.presses += 1;
        self.held[usize::from(key - FIRST_KEY)] =
            Some(HeldSwitch { switch, key, channel, serial: self.presses });
        Some(switch)
    }

    pub(super) fn release(&mut self, named: Notes) {
        for held in &mut self.held {
            if held.is_some_and(|held| named.includes(Notes::key(held.channel, held.key))) {
                *held = None;
            }
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &HeldSwitch> {
        self.held.iter().flatten()
    }
}
