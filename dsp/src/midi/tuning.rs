//! This module reads the MIDI Tuning Standard's single-note and octave messages, and master fine and coarse
//! tuning.
//!
//! There is one tuning for all tuning programs and banks, and it is always in use.

use super::channel::CENTRE;
use super::{CHANNELS, KEYS};
use crate::Event;

/// A universal message starts with one of these two bytes. Only a real-time message retunes the notes that
/// are sounding.
const NON_REAL_TIME: u8 = 0x7e;
const REAL_TIME: u8 = 0x7f;
const START_OF_EXCLUSIVE: u8 = 0xf0;

/// Two sub-ids, which follow the device number, give the kind of a message.
const MASTER_FINE: [u8; 2] = [0x04, 0x03];
const MASTER_COARSE: [u8; 2] = [0x04, 0x04];
const KEY_DUMP: [u8; 2] = [0x08, 0x01];
const SINGLE_NOTES: [u8; 2] = [0x08, 0x02];
const KEY_DUMP_IN_BANK: [u8; 2] = [0x08, 0x04];
const ONE_BYTE_OCTAVE_DUMP: [u8; 2] = [0x08, 0x05];
const TWO_BYTE_OCTAVE_DUMP: [u8; 2] = [0x08, 0x06];
const SINGLE_NOTES_IN_BANK: [u8; 2] = [0x08, 0x07];
const ONE_BYTE_OCTAVE: [u8; 2] = [0x08, 0x08];
const TWO_BYTE_OCTAVE: [u8; 2] = [0x08, 0x09];
const GENERAL_MIDI_1_ON: [u8; 2] = [0x09, 0x01];
const GENERAL_MIDI_2_ON: [u8; 2] = [0x09, 0x03];

/// This channel mask has a bit set for every channel.
const ALL_CHANNELS: u16 = u16::MAX;

/// A dump starts with its program's number and a name of 16 letters.
const DUMP_HEADER_BYTES: usize = 17;
/// The standard reserves these three pitch bytes to mean that a key keeps its tuning.
const NO_CHANGE: [u8; 3] = [0x7f; 3];
/// A 14-bit offset has this many steps to a semitone. The 14-bit fraction in a key's pitch has twice as many.
const FINE_STEPS: i16 = 8192;

/// Holds what one tuning message does. [`Event::read_sysex`] makes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TuningChange {
    change: Change,
    is_real_time: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    /// Gives one key a pitch of its own, in MIDI keys.
    Key {
        key: u8,
        pitch: f32,
    },
    /// Moves each of the twelve notes, from C up, by an offset. [`FINE_STEPS`] steps make a semitone.
    Octave([i16; 12]),
    /// Each master tuning moves every pitch by a number of semitones.
    MasterFine(f32),
    MasterCoarse(f32),
    Reset,
}

impl Event {
    /// Reads a system-exclusive message, with or without its first and last byte, and hands its events to
    /// `deliver`. It knows the tuning messages, and General MIDI On, which resets the tuning. If a
    /// message is cut short, its complete entries still count.
    pub fn read_sysex(bytes: &[u8], mut deliver: impl FnMut(Self)) {
        let bytes = bytes.strip_prefix(&[START_OF_EXCLUSIVE]).unwrap_or(bytes);
        let length = bytes.iter().position(|&byte| byte > 0x7f).unwrap_or(bytes.len());
        if let [kind @ (NON_REAL_TIME | REAL_TIME), _device, first_id, second_id, ref data @ ..] =
            bytes[..length]
        {
            read_changes([first_id, second_id], data, &mut |channels, change| {
                deliver(Self::Tuning {
                    channels,
                    change: TuningChange { change, is_real_time: kind == REAL_TIME },
                });
            });
        }
    }
}

/// Calls `deliver` for each change in a message, with a mask that has one bit for each channel that the
/// change is for.
fn read_changes(ids: [u8; 2], data: &[u8], deliver: &mut dyn FnMut(u16, Change)) {
    let has_bank =
        matches!(ids, KEY_DUMP_IN_BANK | SINGLE_NOTES_IN_BANK | ONE_BYTE_OCTAVE_DUMP | TWO_BYTE_OCTAVE_DUMP);
    let data = data.get(usize::from(has_bank)..).unwrap_or_default();
    let dumped = data.get(DUMP_HEADER_BYTES..).unwrap_or_default();
    match (ids, data) {
        (MASTER_FINE, &[low, high, ..]) => {
            deliver(ALL_CHANNELS, Change::MasterFine(semitones(fine_steps([high, low]))))
        }
        (MASTER_COARSE, &[_, high, ..]) => {
            deliver(ALL_CHANNELS, Change::MasterCoarse(f32::from(high) - CENTRE))
        }
        (KEY_DUMP | KEY_DUMP_IN_BANK, _) => {
            let entries = (0..KEYS as u8).zip(dumped.as_chunks().0);
            for change in entries.filter_map(|(key, &pitch)| key_change(key, pitch)) {
                deliver(ALL_CHANNELS, change);
            }
        }
        (SINGLE_NOTES | SINGLE_NOTES_IN_BANK, [_program, count, entries @ ..]) => {
            let entries = entries.as_chunks::<4>().0.iter().take(usize::from(*count));
            for change in entries.filter_map(|&[key, pitch @ ..]| key_change(key, pitch)) {
                deliver(ALL_CHANNELS, change);
            }
        }
        (ONE_BYTE_OCTAVE_DUMP | TWO_BYTE_OCTAVE_DUMP, _) => {
            if let Some(change) = octave_change(dumped, ids == TWO_BYTE_OCTAVE_DUMP) {
                deliver(ALL_CHANNELS, change);
            }
        }
        (ONE_BYTE_OCTAVE | TWO_BYTE_OCTAVE, [high, middle, low, offsets @ ..]) => {
            // The mask of 16 channels comes in three bytes, of 2, 7 and 7 bits.
            let channels = u16::from(high & 0b11) << 14 | u16::from(*middle) << 7 | u16::from(*low);
            if let Some(change) = octave_change(offsets, ids == TWO_BYTE_OCTAVE) {
                deliver(channels, change);
            }
        }
        (GENERAL_MIDI_1_ON | GENERAL_MIDI_2_ON, _) => deliver(ALL_CHANNELS, Change::Reset),
        _ => {}
    }
}

fn fourteen_bits([high, low]: [u8; 2]) -> i16 {
    i16::from(high) << 7 | i16::from(low)
}

/// Returns the signed distance of a 14-bit value from its centre.
fn fine_steps(bytes: [u8; 2]) -> i16 {
    fourteen_bits(bytes) - FINE_STEPS
}

fn semitones(fine_steps: i16) -> f32 {
    f32::from(fine_steps) / f32::from(FINE_STEPS)
}

/// Reads a key's pitch from three bytes: a whole key, and a 14-bit fraction of the semitone above it.
fn key_change(key: u8, bytes: [u8; 3]) -> Option<Change> {
    let [whole, fraction @ ..] = bytes;
    let pitch = f32::from(whole) + 0.5 * semitones(fourteen_bits(fraction));
    (bytes != NO_CHANGE).then_some(Change::Key { key, pitch })
}

/// Reads twelve offsets, or returns `None` if there are too few bytes. A one-byte offset counts cents from
/// its centre, and a two-byte offset has [`FINE_STEPS`] steps to a semitone.
fn octave_change(bytes: &[u8], has_two_bytes: bool) -> Option<Change> {
    let from_cents = |byte: u8| (0.01 * (f32::from(byte) - CENTRE) * f32::from(FINE_STEPS)).round() as i16;
    let offsets = if has_two_bytes {
        bytes.as_chunks().0.first_chunk()?.map(fine_steps)
    } else {
        bytes.first_chunk()?.map(from_cents)
    };
    Some(Change::Octave(offsets))
}

/// Holds the tuning that the messages have set so far. The default changes no pitch.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct MessageTuning {
    /// These are the pitches that single keys have been given, in MIDI keys.
    pitches: [Option<f32>; KEYS],
    /// Each channel has twelve offsets, from C up. [`FINE_STEPS`] steps make a semitone.
    octaves: [[i16; 12]; CHANNELS],
    /// Both master tunings are in semitones, and add to every pitch.
    pub master_fine: f32,
    pub master_coarse: f32,
}

impl Default for MessageTuning {
    fn default() -> Self {
        Self { pitches: [None; KEYS], octaves: [[0; 12]; CHANNELS], master_fine: 0.0, master_coarse: 0.0 }
    }
}

impl TuningChange {
    /// Returns whether the notes that are sounding should follow the change.
    pub(crate) fn is_real_time(self) -> bool {
        self.is_real_time
    }
}

impl MessageTuning {
    /// Applies one change. `channels` has one bit for each channel that an octave tuning is for.
    pub(crate) fn apply(&mut self, channels: u16, change: TuningChange) {
        match change.change {
            Change::Key { key, pitch } => self.pitches[usize::from(key) % KEYS] = Some(pitch),
            Change::Octave(offsets) => {
                for channel in (0..CHANNELS).filter(|channel| channels >> channel & 1 == 1) {
                    self.octaves[channel] = offsets;
                }
            }
            Change::MasterFine(semitones) => self.master_fine = semitones,
            Change::MasterCoarse(semitones) => self.master_coarse = semitones,
            Change::Reset => *self = Self::default(),
        }
    }

    /// Returns a key's pitch before the master tunings. `usual` is the pitch that the key has without
    /// messages, if any.
    pub(crate) fn pitch(&self, channel: usize, key: u8, usual: Option<f32>) -> Option<f32> {
        let offset = semitones(self.octaves[channel][usize::from(key % 12)]);
        self.own_pitch(key).or(usual.map(|pitch| pitch + offset))
    }

    /// Returns the pitch that a single-note message or a dump has given to this key, if any.
    pub(crate) fn own_pitch(&self, key: u8) -> Option<f32> {
        self.pitches.get(usize::from(key)).copied().flatten()
    }

    /// Returns whether this tuning equals `other`, apart from master fine tuning.
    pub(crate) fn has_scale_of(&self, other: &Self) -> bool {
        Self { master_fine: other.master_fine, ..*self } == *other
    }

    /// Returns the first channel whose keys are retuned against each other, if there is one.
    pub(crate) fn first_retuned_channel(&self) -> Option<usize> {
        let has_pitches = self.pitches.iter().any(Option::is_some);
        self.octaves.iter().position(|offsets| *offsets != [0; 12]).or(has_pitches.then_some(0))
    }
}
