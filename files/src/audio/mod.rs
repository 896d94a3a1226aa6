//! Reads most kinds of audio file and writes WAV or FLAC, a block at a time.

mod metadata;
mod part_kind;
mod placement;
mod read;
mod recording;
mod resampler;
mod wav_tag;
mod write;

use anyhow::Result;

pub use part_kind::{PartKind, PartKind as Replaces};
pub use placement::Placement;
pub use read::Reader;
pub use recording::Recording;
pub use write::{Depth, Writer, Written};

/// A block holds one list of samples for each channel. The lists are equally long.
pub type Block = Vec<Vec<f32>>;

/// A file dialog offers these extensions, which belong to the kinds of file that can be read.
pub const EXTENSIONS: &[&str] =
    &["wav", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "m4a", "aac", "ogg", "opus"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// The sample rate is in Hz.
    pub rate: u32,
    pub channels: usize,
    /// This is the length that the file states, if any. It may differ from the number of frames that are
    /// read.
    pub frames: Option<u64>,
}

/// Appends each channel of `block` to the matching one of `channels`.
fn append(channels: &mut [Vec<f32>], block: Block) {
    for (channel, samples) in channels.iter_mut().zip(block) {
        channel.extend(samples);
    }
}

/// A source delivers decoded audio, a block at a time.
trait Source {
    /// Returns any number of frames, always with the same number of channels, or `None` at the end.
    fn next(&mut self) -> Result<Option<Block>>;

    /// Returns whether the file was cut short or damaged. The answer is final once `next` has returned
    /// `None`.
    fn is_incomplete(&self) -> bool {
        false
    }

    /// See [`Reader::notice`].
    fn notice(&self) -> Option<&'static str> {
        None
    }
}
