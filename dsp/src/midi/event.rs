//! What a keyboard, sequencer or host tells an instrument.

use super::{CHANNELS, MAX_7_BIT, TuningChange};

/// MIDI 1.0 gives the kind of a channel message in the upper four bits of its status byte.
const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const KEY_PRESSURE: u8 = 0xa0;
const CONTROL_CHANGE: u8 = 0xb0;
const CHANNEL_PRESSURE: u8 = 0xd0;
const PITCH_BEND: u8 = 0xe0;

/// The pitch wheel's 14-bit value rests at `WHEEL_CENTRE`, and has `WHEEL_STEPS_UP` steps above that.
const WHEEL_CENTRE: f32 = 8192.0;
const WHEEL_STEPS_UP: f32 = 8191.0;

/// Which notes an event is about. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// 0 to 15.
    pub channel: Option<u8>,
    pub key: Option<u8>,
    /// The host's own name for one note.
    pub id: Option<i32>,
}

impl Notes {
    pub fn key(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }

    /// Whether some note could be among both.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        fn agree<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.zip(b).is_none_or(|(a, b)| a == b)
        }
        agree(self.channel, other.channel) && agree(self.key, other.key) && agree(self.id, other.id)
    }

    /// Whether one note is among these. An id with no key beside it cannot mean a note that has none.
    pub(crate) fn includes(self, note: Self) -> bool {
        self.overlaps(note) && (self.id.is_none() || self.key.is_some() || note.id.is_some())
    }
}

/// What can be changed on one note while it sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expression {
    /// In semitones.
    Pitch,
    /// 0 to 1.
    Pressure,
    /// 0 to 1.
    Vibrato,
    /// 0 to 1, neutral at a half.
    Brightness,
    /// A gain, from 0 to 4.
    Volume,
    /// From -1 (left) to 1 (right).
    Pan,
    /// The semitones by which a note is tuned away from its key. It counts only on the sample of its note-on,
    /// and `Pitch` adds to it.
    Detune,
}

impl Expression {
    /// The nearest value that it can take. Hosts can send anything, and NaN leaves a note as it was played.
    fn limit(self, value: f32) -> f32 {
        /// The ranges of VST3's expressions, in semitones and as a gain.
        const WIDEST_TUNING: f32 = 120.0;
        const LOUDEST_VOLUME: f32 = 4.0;
        let (lowest, neutral, highest) = match self {
            Self::Pitch | Self::Detune => (-WIDEST_TUNING, 0.0, WIDEST_TUNING),
            Self::Pressure | Self::Vibrato => (0.0, 0.0, 1.0),
            Self::Brightness => (0.0, 0.5, 1.0),
            Self::Volume => (0.0, 1.0, LOUDEST_VOLUME),
            Self::Pan => (-1.0, 0.0, 1.0),
        };
        if value.is_nan() { neutral } else { value.clamp(lowest, highest) }
    }
}

/// Channels run from 0 to 15; velocities, pressures and controller values from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    NoteOn {
        channel: u8,
        key: u8,
        id: Option<i32>,
        velocity: f32,
    },
    NoteOff(Notes),
    /// Stops notes at once, whatever the release and the pedal say.
    Choke(Notes),
    Expression {
        notes: Notes,
        kind: Expression,
        value: f32,
    },
    /// The pitch wheel, from -1 to 1.
    Wheel {
        channel: u8,
        position: f32,
    },
    ChannelPressure {
        channel: u8,
        pressure: f32,
    },
    Control {
        channel: u8,
        number: u8,
        value: f32,
    },
    /// A tuning message, from [`Event::read_sysex`]. Bit `n` of `channels` is set if it is for channel `n`. Only the
    /// tuning of an octave can be for some channels alone.
    Tuning {
        channels: u16,
        change: TuningChange,
    },
}

impl Event {
    /// Reads a MIDI 1.0 channel message. Those that mean nothing to an instrument here give `None`.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let channel = status & 0x0f;
        let first = first & 0x7f;
        let second = second & 0x7f;
        let notes = Notes::key(channel, first);
        let value = f32::from(second) / MAX_7_BIT;
        Some(match status & 0xf0 {
            NOTE_ON if second > 0 => Self::NoteOn { channel, key: first, id: None, velocity: value },
            NOTE_OFF | NOTE_ON => Self::NoteOff(notes),
            KEY_PRESSURE => Self::Expression { notes, kind: Expression::Pressure, value },
            CONTROL_CHANGE => Self::Control { channel, number: first, value },
            CHANNEL_PRESSURE => Self::ChannelPressure { channel, pressure: f32::from(first) / MAX_7_BIT },
            PITCH_BEND => Self::wheel(channel, u16::from(second) << 7 | u16::from(first)),
            _ => return None,
        })
    }

    /// The wheel at a 14-bit MIDI value: exactly centred at 8192, and at full range at both ends.
    pub fn wheel(channel: u8, value: u16) -> Self {
        Self::Wheel {
            channel,
            position: ((f32::from(value) - WHEEL_CENTRE) / WHEEL_STEPS_UP).clamp(-1.0, 1.0),
        }
    }

    /// Hosts can send anything. This brings the channel and the values into range, and gives `None` for a note or a
    /// controller whose value is NaN.
    pub(crate) fn in_range(self) -> Option<Self> {
        let wrapped = |channel: u8| channel % CHANNELS as u8;
        let clamped = |value: f32, lowest: f32| (!value.is_nan()).then(|| value.clamp(lowest, 1.0));
        Some(match self {
            Self::NoteOn { channel, key, id, velocity } => {
                Self::NoteOn { channel: wrapped(channel), key, id, velocity: clamped(velocity, 0.0)? }
            }
            Self::Expression { notes, kind, value } => {
                Self::Expression { notes, kind, value: kind.limit(value) }
            }
            Self::Wheel { channel, position } => {
                Self::Wheel { channel: wrapped(channel), position: clamped(position, -1.0)? }
            }
            Self::ChannelPressure { channel, pressure } => {
                Self::ChannelPressure { channel: wrapped(channel), pressure: clamped(pressure, 0.0)? }
            }
            Self::Control { channel, number, value } => {
                Self::Control { channel: wrapped(channel), number, value: clamped(value, 0.0)? }
            }
            Self::NoteOff(_) | Self::Choke(_) | Self::Tuning { .. } => self,
        })
    }
}

/// Two notes of one key this many seconds apart are one note that has been written twice.
pub(crate) const DOUBLED_SECONDS: f32 = 0.01;
