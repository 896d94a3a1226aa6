//! What a file says about where its sound belongs: among the speakers, and on a DAW's timeline.

use std::ops::Range;

/// These bytes of a `bext` chunk hold the time of the first frame, in samples since midnight.
const TIME_STAMP: Range<usize> = 338..346;
/// This byte of a `bext` chunk holds its version.
const VERSION: usize = 346;
/// From version 2 on, these bytes of a `bext` chunk hold five loudness figures of 16 bits each.
const LOUDNESS: Range<usize> = 412..422;
/// A loudness figure with this value has not been measured.
const UNMEASURED: [u8; 2] = 0x7fff_u16.to_le_bytes();

/// A file's speaker layout and time stamp, which pass from a [`super::Reader`] to a [`super::Writer`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// This is WAV's channel mask, or 0 if the file gives none.
    pub(super) speakers: u32,
    /// This is the body of a broadcast WAV's `bext` chunk. It is long enough to hold a time stamp.
    pub(super) broadcast: Option<Vec<u8>>,
}

impl Placement {
    /// Keeps a `bext` chunk, and marks its loudness as unmeasured, because processing changes the loudness.
    pub(super) fn set_broadcast(&mut self, mut chunk: Vec<u8>) {
        if chunk.len() >= LOUDNESS.end && chunk[VERSION] >= 2 {
            chunk[LOUDNESS].as_chunks_mut().0.fill(UNMEASURED);
        }
        self.broadcast = Some(chunk).filter(|chunk| chunk.len() >= TIME_STAMP.end);
    }

    pub(super) fn time_stamp(&self) -> Option<u64> {
        Some(u64::from_le_bytes(self.broadcast.as_ref()?[TIME_STAMP].try_into().ok()?))
    }

    /// Converts the time stamp, which counts samples, from one sample rate to another.
    pub(super) fn at_rate(mut self, from: u32, to: u32) -> Self {
        if let Some((stamp, chunk)) = self.time_stamp().zip(self.broadcast.as_mut()) {
            let moved = (stamp as f64 * f64::from(to) / f64::from(from)).round() as u64;
            chunk[TIME_STAMP].copy_from_slice(&moved.to_le_bytes());
        }
        self
    }
}
