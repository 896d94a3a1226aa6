//! Messages as CLAP events.

use clack_host::events::event_types::*;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

use crate::format::SongTime;
use crate::{Journal, Message};

pub(super) fn push(message: Message, time: u32, events: &mut EventBuffer) {
    match message {
        Message::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
        #[expect(unsafe_code, reason = "the event points to its bytes")]
        // SAFETY: the bytes live for ever.
        Message::SysEx(bytes) => events.push(&unsafe { MidiSysExEvent::new(time, 0, bytes) }),
        Message::Param { id, value } => {
            events.push(&ParamValueEvent::new(time, ClapId::new(id), Pckn::match_all(), value))
        }
        Message::NoteOn(note, velocity) => events.push(&NoteOnEvent::new(time, note, velocity)),
        Message::NoteOff(notes) => events.push(&NoteOffEvent::new(time, notes, 0.0)),
        Message::Choke(notes) => events.push(&NoteChokeEvent::new(time, notes)),
        Message::Expression(notes, kind, value) => {
            events.push(&NoteExpressionEvent::new(time, notes, kind, value))
        }
        Message::DetunedNoteOn(note, velocity, semitones) => {
            push(Message::NoteOn(note, velocity), time, events);
            push(Message::Expression(note, NoteExpressionType::Tuning, semitones), time, events);
        }
    }
}

/// Returns a transport that tells no position in seconds.
pub(super) fn transport(is_playing: bool, beat: Option<f64>, time: SongTime) -> TransportEvent {
    let motion = if is_playing { TransportFlags::IS_PLAYING } else { TransportFlags::empty() };
    let timeline = if beat.is_some() { TransportFlags::HAS_BEATS_TIMELINE } else { TransportFlags::empty() };
    TransportEvent {
        header: EventHeader::new_core(0, clack_host::events::EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO | TransportFlags::HAS_TIME_SIGNATURE | motion | timeline,
        song_pos_beats: clack_host::utils::BeatTime::from_float(beat.unwrap_or_default()),
        song_pos_seconds: Default::default(),
        tempo: time.tempo,
        tempo_inc: 0.0,
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: time.quarters_in_bar,
        time_signature_denominator: 4,
    }
}

/// Writes the gestures that a plugin has sent into the journal.
pub(super) fn note_replies(replies: &EventBuffer, journal: &mut Journal) {
    let id = |id: Option<ClapId>| id.map_or(u32::MAX, ClapId::get);
    for reply in replies.iter().filter_map(|reply| reply.as_core_event()) {
        match reply {
            CoreEventSpace::ParamGestureBegin(begin) => journal.begin(id(begin.param_id())),
            CoreEventSpace::ParamValue(set) => journal.set(id(set.param_id()), set.value()),
            CoreEventSpace::ParamGestureEnd(end) => journal.end(id(end.param_id())),
            _ => {}
        }
    }
}
