//! Presets, audio files and MIDI files, for the plugins and the command line. Nothing here belongs on the
//! audio thread.

pub mod audio;
pub mod midi;
pub mod preset;

mod atomic;
mod streams;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub use streams::STANDARD_STREAM;

/// Where the user's presets and settings are kept, in the platform's folder for application data.
pub fn data_folder() -> Result<PathBuf> {
    Ok(dirs::data_dir().context("this system names no folder for application data")?.join("silkgourd"))
}

/// The whole of a file of at most `limit` bytes. Anything longer is refused without reading the rest.
fn read_limited(path: &Path, limit: usize) -> Result<Vec<u8>> {
    ensure!(!path.is_dir(), "it is a folder");
    let mut bytes = Vec::new();
    streams::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    let (size, unit) = if limit >= 1 << 20 { (limit >> 20, "MiB") } else { (limit >> 10, "KiB") };
    ensure!(bytes.len() <= limit, "it is larger than the limit of {size} {unit}");
    Ok(bytes)
}

/// The text of a Scala file, however it was saved.
pub fn read_scala(path: &Path) -> Result<String> {
    Ok(silkgourd_dsp::text::decode(&read_limited(path, silkgourd_dsp::scala::LARGEST_FILE)?))
}
