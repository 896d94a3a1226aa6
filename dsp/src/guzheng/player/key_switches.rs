//! The keys below the instrument's range, on the numbers that users of Ample's guzheng know.

use super::ornament::Ornament;
use crate::guzheng::Technique;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum KeySwitch {
    Knock,
    Sweep,
    Rub,
    Latch(Technique),
    Ornament(Ornament),
    Vibrato,
    Palm,
}

const FIRST_KEY: u8 = 21;
const SWITCHES: [(KeySwitch, &str); 15] = [
    (KeySwitch::Knock, "Knock"),
    (KeySwitch::Sweep, "Sweep"),
    (KeySwitch::Rub, "Rub"),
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

/// What a key does while Key Switches is on, if it is one.
pub fn key_switch_name(key: u8) -> Option<&'static str> {
    entry(key).map(|(_, name)| name)
}

#[derive(Clone, Default)]
pub(crate) struct KeySwitches {
    /// For each switch that is down: the channel that pressed it, and its place in the order of pressing.
    held: [Option<(u8, u64)>; SWITCHES.len()],
    presses: u64,
}

impl KeySwitches {
    /// `None` if the key is no switch.
    pub(crate) fn press(&mut self, channel: u8, key: u8) -> Option<KeySwitch> {
        let (switch, _) = entry(key)?;
        self.presses += 1;
        self.held[usize::from(key - FIRST_KEY)] = Some((channel, self.presses));
        Some(switch)
    }

    pub(crate) fn release(&mut self, notes: crate::Notes) {
        // Ids are not kept here, so one with no key beside it can only mean some other note.
        if notes.key.is_some() || notes.id.is_none() {
            for (held, key) in self.held.iter_mut().zip(FIRST_KEY..) {
                held.take_if(|(channel, _)| notes.overlaps(crate::Notes::key(*channel, key)));
            }
        }
    }

    fn held(&self) -> impl Iterator<Item = (KeySwitch, u64)> {
        SWITCHES.iter().zip(&self.held).filter_map(|(&(switch, _), held)| Some((switch, held.as_ref()?.1)))
    }

    /// The one that was pressed last, of those that are down.
    pub(crate) fn ornament(&self) -> Option<Ornament> {
        let ornament = |(switch, order)| {
            if let KeySwitch::Ornament(ornament) = switch { Some((ornament, order)) } else { None }
        };
        self.held().filter_map(ornament).max_by_key(|&(_, order)| order).map(|(ornament, _)| ornament)
    }

    /// The switches that are down, and that of the `technique` in use.
    pub(crate) fn lit_keys(&self, technique: Technique) -> impl Iterator<Item = u8> {
        let keys = SWITCHES.iter().zip(&self.held).zip(FIRST_KEY..);
        keys.filter(move |(((switch, _), held), _)| held.is_some() || *switch == KeySwitch::Latch(technique))
            .map(|(_, key)| key)
    }

    pub(crate) fn wants_vibrato(&self) -> bool {
        self.held().any(|(switch, _)| switch == KeySwitch::Vibrato)
    }
}
