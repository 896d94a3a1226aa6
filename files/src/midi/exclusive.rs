//! System-exclusive messages, which a file may hold in several packets.

use midly::TrackEventKind;

const END_OF_EXCLUSIVE: u8 = 0xf7;

/// Puts one track's packets together.
#[derive(Default)]
pub(super) struct Packets {
    /// The message so far, while its end is still to come.
    unfinished: Option<Vec<u8>>,
}

impl Packets {
    /// Takes the track's next event, and returns the message that it completes, without its first byte.
    pub(super) fn follow(&mut self, event: TrackEventKind) -> Option<Vec<u8>> {
        match event {
            TrackEventKind::SysEx(bytes) => self.unfinished = Some(bytes.to_vec()),
            TrackEventKind::Escape(bytes) => self.unfinished.as_mut()?.extend(bytes),
            _ => {}
        }
        self.unfinished.take_if(|bytes| bytes.last() == Some(&END_OF_EXCLUSIVE))
    }
}
