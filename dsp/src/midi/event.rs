//! A keyboard, a sequencer or a host plays an instrument by these events.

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

/// Selects the notes that an event is about. A field that is `None` matches any note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// Channels are counted from 0 to 15.
    pub channel: Option<u8>,
    pub key: Option<u8>,
    /// A host may give each note an id, which tells two notes of one key apart.
    pub id: Option<i32>,
}

impl Notes {
    pub fn key(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }

    /// Returns whether this selection matches one `note`. A note that has no id is found by its key, so a
    /// selection with an id and no key passes it by.
    pub(crate) fn includes(self, note: Self) -> bool {
        fn agree<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.zip(b).is_none_or(|(a, b)| a == b)
        }
        let is_by_id_alone = self.id.is_some() && self.key.is_none();
        if is_by_id_alone && note.id.is_none() {
            return false;
        }
        agree(self.channel, note.channel) && agree(self.key, note.key) && agree(self.id, note.id)
    }
}

/// A note expression changes one property of a note while it sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expression {
    /// Bends the note by a number of semitones.
    Pitch,
    /// Sets the note's aftertouch, from 0 to 1.
    Pressure,
    /// Sets the depth of the note's vibrato, from 0 to 1.
    Vibrato,
    /// Sets the note's brightness, from 0 to 1. A half is neutral.
    Brightness,
    /// Sets the note's gain, from 0 to 4.
    Volume,
    /// Pans the note, from -1 (left) to 1 (right).
    Pan,
    /// Tunes a note away from its key by a number of semitones. It counts only on the sample of the note-on,
    /// and `Pitch` adds to it.
    Detune,
}

impl Expression {
    /// Clamps `value` to this expression's range, since hosts can send anything. NaN becomes the neutral
    /// value.
    fn limit(self, value: f32) -> f32 {
        /// VST3 limits a note's tuning to this many semitones each way, and its volume to this gain.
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
    /// Moves the pitch wheel to a position from -1 to 1.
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
    /// Carries a tuning message from [`Event::read_sysex`]. Bit `n` of `channels` is set if the message is
    /// for channel `n`. Only an octave tuning can be for fewer than all channels.
    Tuning {
        channels: u16,
        change: TuningChange,
    },
}

impl Event {
    /// Reads a MIDI 1.0 channel message. Returns `None` for a kind that no instrument here follows, such as a
    /// program change.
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

    /// Makes a wheel event from a 14-bit MIDI value. The wheel is exactly centred at 8192, and reaches its
    /// full range at both ends.
    pub fn wheel(channel: u8, value: u16) -> Self {
        Self::Wheel {
            channel,
            position: ((f32::from(value) - WHEEL_CENTRE) / WHEEL_STEPS_UP).clamp(-1.0, 1.0),
        }
    }

    /// Brings the channel and the values into range, since hosts can send anything. Returns `None` for a note
    /// or a controller whose value is NaN.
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

/// Two notes of one key that start within this many seconds count as one note that was written twice.
pub(crate) const DOUBLED_SECONDS: f32 = 0.01;
