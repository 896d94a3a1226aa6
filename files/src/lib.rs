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

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// Returns the folder for the user's presets and settings, inside the platform's folder for application data.
pub fn data_folder() -> Result<PathBuf> {
    Ok(dirs::data_dir().context("this system names no folder for application data")?.join("silkgourd"))
}

/// Reads a whole file of at most `limit` bytes. A longer file is refused without reading the rest.
fn read_limited(path: &Path, limit: usize) -> Result<Vec<u8>> {
    ensure!(!path.is_dir(), "it is a folder");
    let mut bytes = Vec::new();
    streams::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    let size = if limit >= MIB { format!("{} MiB", limit / MIB) } else { format!("{} KiB", limit / KIB) };
    ensure!(bytes.len() <= limit, "it is larger than the limit of {size}");
    Ok(bytes)
}

/// Reads the text of a Scala file, and decodes it with [`silkgourd_dsp::text::decode`].
pub fn read_scala(path: &Path) -> Result<String> {
    Ok(silkgourd_dsp::text::decode(&read_limited(path, silkgourd_dsp::scala::LARGEST_FILE)?))
}
