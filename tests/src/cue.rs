//! Timed messages for a plugin.

use clack_host::events::Pckn;
use clack_host::events::event_types::NoteExpressionType;

#[derive(Clone, Copy, Debug)]
pub enum Message {
    Midi([u8; 3]),
    SysEx(&'static [u8]),
    /// [`crate::Instance::setting`] makes this.
    Param {
        id: u32,
        value: f64,
    },
    /// Note events in CLAP's terms, in which a field can be a wildcard.
    NoteOn(Pckn, f64),
    /// This note has a velocity, and then a tuning in semitones.
    DetunedNoteOn(Pckn, f64, f64),
    NoteOff(Pckn),
    Choke(Pckn),
    Expression(Pckn, NoteExpressionType, f64),
}

/// A message, and the sample of a render at which it is sent.
pub type Cue = (usize, Message);
