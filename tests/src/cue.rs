//! Timed messages for a plugin.

use clack_host::events::event_types::*;
use clack_host::prelude::*;

#[derive(Clone, Copy, Debug)]
pub enum Message {
    Midi([u8; 3]),
    /// From [`crate::Instance::setting`].
    Param {
        id: u32,
        value: f64,
    },
    /// CLAP's own note events, in which a field can be a wildcard.
    NoteOn(Pckn, f64),
    NoteOff(Pckn),
    Choke(Pckn),
    Expression(Pckn, NoteExpressionType, f64),
}

/// A message, and the sample of a render at which it is sent.
pub type Cue = (usize, Message);

impl Message {
    pub(crate) fn push(self, time: u32, events: &mut EventBuffer) {
        match self {
            Self::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Self::Param { id, value } => {
                events.push(&ParamValueEvent::new(time, ClapId::new(id), Pckn::match_all(), value))
            }
            Self::NoteOn(note, velocity) => events.push(&NoteOnEvent::new(time, note, velocity)),
            Self::NoteOff(notes) => events.push(&NoteOffEvent::new(time, notes, 0.0)),
            Self::Choke(notes) => events.push(&NoteChokeEvent::new(time, notes)),
            Self::Expression(notes, kind, value) => {
                events.push(&NoteExpressionEvent::new(time, notes, kind, value))
            }
        }
    }
}

/// A transport at 120 beats a minute that tells no position.
pub(crate) fn transport(is_playing: bool) -> TransportEvent {
    let motion = if is_playing { TransportFlags::IS_PLAYING } else { TransportFlags::empty() };
    TransportEvent {
        header: EventHeader::new_core(0, clack_host::events::EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO | motion,
        song_pos_beats: Default::default(),
        song_pos_seconds: Default::default(),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
