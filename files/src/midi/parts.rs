//! Finds the drum parts of a MIDI file, and assigns the pitched parts of all its ports to our sixteen
//! channels.

use std::collections::BTreeMap;

use silkgourd_dsp::Event;

use super::DRUM_CHANNEL;

/// In Yamaha's XG, these banks hold the effects kits and the drum kits.
const XG_DRUM_BANKS: [u8; 2] = [126, 127];
/// In General MIDI 2, one bank holds the drums and the next holds the pitched sounds.
const GM2_DRUM_BANK: u8 = 120;
const GM2_MELODIC_BANK: u8 = 121;

// A system-exclusive message starts with a manufacturer's id. Roland's and Yamaha's go on with a device and a
// model.
const ROLAND: u8 = 0x41;
const GS_MODEL: u8 = 0x42;
const GS_DATA_SET: u8 = 0x12;
const YAMAHA: u8 = 0x43;
const XG_MODEL: u8 = 0x4c;
const UNIVERSAL_NON_REAL_TIME: u8 = 0x7e;
const GENERAL_MIDI: u8 = 0x09;

/// One channel of one MIDI port.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part {
    pub port: u8,
    pub channel: u8,
}

/// Follows the messages that make a part a drum kit, or take that away.
#[derive(Default)]
pub(super) struct Drums {
    declared: BTreeMap<Part, bool>,
    /// Bank 127 means drums only in XG: in GS it holds the sounds of the MT-32.
    is_xg: bool,
}

impl Drums {
    pub(super) fn contains(&self, part: Part) -> bool {
        self.declared.get(&part).copied().unwrap_or(part.channel == DRUM_CHANNEL)
    }

    /// Follows a system-exclusive message, whose `bytes` start after the opening 0xF0.
    pub(super) fn read_exclusive(&mut self, port: u8, bytes: &[u8]) {
        match *bytes {
            // This is GS's Use For Rhythm Part. GS numbers the drum channel first, and then the others in
            // order.
            [ROLAND, _, GS_MODEL, GS_DATA_SET, 0x40, block @ 0x10..=0x1f, 0x15, kit, ..] => {
                let channel = match block - 0x10 {
                    0 => DRUM_CHANNEL,
                    low @ 1..=9 => low - 1,
                    high => high,
                };
                self.declared.insert(Part { port, channel }, kit != 0);
            }
            // This is XG's Part Mode, in which every mode but 0 is a drum kit.
            [YAMAHA, 0x10..=0x1f, XG_MODEL, 0x08, channel @ 0..16, 0x07, mode, ..] => {
                self.declared.insert(Part { port, channel }, mode != 0);
            }
            // This is XG System On.
            [YAMAHA, 0x10..=0x1f, XG_MODEL, 0x00, 0x00, 0x7e, ..] => self.reset(port, true),
            // This is GS Reset.
            [ROLAND, _, GS_MODEL, GS_DATA_SET, 0x40, 0x00, 0x7f, ..] => self.reset(port, false),
            // These messages turn General MIDI on or off.
            [UNIVERSAL_NON_REAL_TIME, _, GENERAL_MIDI, ..] => self.reset(port, false),
            _ => {}
        }
    }

    fn reset(&mut self, port: u8, is_xg: bool) {
        self.declared.retain(|part, _| part.port != port);
        self.is_xg = is_xg;
    }

    pub(super) fn select_bank(&mut self, part: Part, bank: u8) {
        if bank == GM2_DRUM_BANK || self.is_xg && XG_DRUM_BANKS.contains(&bank) {
            self.declared.insert(part, true);
        } else if bank == GM2_MELODIC_BANK {
            self.declared.insert(part, false);
        } else if self.is_xg && part.channel != DRUM_CHANNEL {
            self.declared.remove(&part);
        }
    }
}

/// Gives a channel to each of the pitched parts, which come with their counts of notes. A part keeps its own
/// if that is free. Past fifteen parts, each shares the channel that has the fewest notes.
pub(super) fn assign_channels(parts: &BTreeMap<Part, usize>) -> BTreeMap<Part, u8> {
    let mut notes = [0; 16];
    let mut channels = BTreeMap::new();
    for (&part, &count) in parts {
        if part.channel != DRUM_CHANNEL && notes[usize::from(part.channel)] == 0 {
            notes[usize::from(part.channel)] = count;
            channels.insert(part, part.channel);
        }
    }
    for (&part, &count) in parts {
        channels.entry(part).or_insert_with(|| {
            let pitched = (0..16).filter(|&channel| channel != DRUM_CHANNEL);
            let emptiest = pitched.min_by_key(|&channel| notes[usize::from(channel)]).unwrap_or_default();
            notes[usize::from(emptiest)] += count;
            emptiest
        });
    }
    channels
}

/// Points a tuning message from `port` at the channels that the port's parts have been given. A message from
/// a port with no notes, such as a conductor track's, applies to the parts of every port.
pub(super) fn move_tuning(event: &mut Event, port: u8, assigned: &BTreeMap<Part, u8>) {
    if let Event::Tuning { channels, .. } = event {
        let has_parts = assigned.keys().any(|part| part.port == port);
        let is_tuned = |part: &Part| (part.port == port || !has_parts) && *channels >> part.channel & 1 == 1;
        let tuned = assigned.iter().filter(|(part, _)| is_tuned(part));
        *channels = tuned.fold(0, |moved, (_, channel)| moved | 1 << channel);
    }
}
