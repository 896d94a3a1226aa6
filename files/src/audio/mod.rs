//! Audio files, a block at a time: most kinds in, and WAV or FLAC out.

mod part_kind;
mod placement;
mod read;
mod recording;
mod resampler;
mod write;

use anyhow::Result;

pub use part_kind::{PartKind, PartKind as Replaces};
pub use placement::Placement;
pub use read::Reader;
pub use recording::Recording;
pub use write::{Depth, Writer, Written};

/// One list of samples a channel, all as long.
pub type Block = Vec<Vec<f32>>;

/// Those of the kinds of file that can be read, for a file dialog.
pub const EXTENSIONS: &[&str] =
    &["wav", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "m4a", "aac", "ogg", "opus"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub rate: u32,
    pub channels: usize,
    /// If the file says. It is read to the end of its sound, whatever it says.
    pub frames: Option<u64>,
}

/// Gives a sound, a block at a time.
trait Source {
    /// Any number of frames, always in as many channels; `None` at the end.
    fn next(&mut self) -> Result<Option<Block>>;

    /// At the end: whether there was less sound than the file said.
    fn is_incomplete(&self) -> bool {
        false
    }
}
