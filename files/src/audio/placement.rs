//! What a file says about where its sound belongs: among the speakers, and on a DAW's timeline.

use std::ops::Range;

/// In a `bext` chunk: the first frame's place in samples since midnight, the version, and version 2's five figures
/// of loudness.
const TIME_STAMP: Range<usize> = 338..346;
const VERSION: usize = 346;
const LOUDNESS: Range<usize> = 412..422;
const UNMEASURED: [u8; 2] = 0x7fff_u16.to_le_bytes();

/// It goes from a [`super::Reader`] to a [`super::Writer`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// WAV's channel mask; 0 if none is given.
    pub(super) speakers: u32,
    /// The body of a broadcast WAV's `bext` chunk.
    pub(super) broadcast: Option<Vec<u8>>,
}

impl Placement {
    /// The loudness that the chunk gives will not be that of what is written.
    pub(super) fn set_broadcast(&mut self, mut chunk: Vec<u8>) {
        if chunk.len() >= LOUDNESS.end && chunk[VERSION] >= 2 {
            chunk[LOUDNESS].as_chunks_mut().0.fill(UNMEASURED);
        }
        self.broadcast = Some(chunk).filter(|chunk| chunk.len() >= TIME_STAMP.end);
    }

    pub(super) fn time_stamp(&self) -> Option<u64> {
        Some(u64::from_le_bytes(self.broadcast.as_ref()?[TIME_STAMP].try_into().ok()?))
    }

    pub(super) fn at_rate(mut self, from: u32, to: u32) -> Self {
        if let Some((stamp, chunk)) = self.time_stamp().zip(self.broadcast.as_mut()) {
            let moved = (stamp as f64 * f64::from(to) / f64::from(from)).round() as u64;
            chunk[TIME_STAMP].copy_from_slice(&moved.to_le_bytes());
        }
        self
    }
}
