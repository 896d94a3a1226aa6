//! System-exclusive messages, which a file may hold in several packets.

use midly::{TrackEvent, TrackEventKind};

const START_OF_EXCLUSIVE: u8 = 0xf0;
const END_OF_EXCLUSIVE: u8 = 0xf7;

/// Returns the whole message that starts with the first of a track's `events`, without the opening 0xF0. The
/// message runs to its closing 0xF7, or if that is missing, to the next MIDI message.
pub(super) fn first_message(events: &[TrackEvent]) -> Option<Vec<u8>> {
    let (first, later) = events.split_first()?;
    let (TrackEventKind::SysEx(opening) | TrackEventKind::Escape([START_OF_EXCLUSIVE, opening @ ..])) =
        first.kind
    else {
        return None;
    };
    let mut bytes = opening.to_vec();
    for event in later {
        if bytes.ends_with(&[END_OF_EXCLUSIVE]) {
            break;
        }
        match event.kind {
            TrackEventKind::Escape(packet) if !packet.starts_with(&[START_OF_EXCLUSIVE]) => {
                bytes.extend(packet)
            }
            TrackEventKind::Meta(_) => {}
            _ => break,
        }
    }
    Some(bytes)
}
