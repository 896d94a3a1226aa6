//! Finds the encoder delay of an M4A file: the silence before its sound. Symphonia 0.6 leaves it in, which
//! makes the sound 20 to 50 ms late.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use super::pcm::unsigned;

/// No more than this is read of the `moov` box, the file's index. Twelve hours of sound need a quarter of it.
const LARGEST_MOOV_BYTES: u64 = 64 << 20;
/// A later start than this is taken for an edit and not an encoder delay, and is ignored.
const LONGEST_DELAY_FRAMES: u64 = 8192;

/// Returns the bytes after the first occurrence of `name`.
fn after<'a>(bytes: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    Some(&bytes[bytes.windows(name.len()).position(|here| here == name)? + name.len()..])
}

/// Skips from box to box, and returns the body of the `moov` box.
fn read_moov(file: &mut File) -> Option<Vec<u8>> {
    let mut start = 0_u64;
    let mut header = [0; 16];
    loop {
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut header)).ok()?;
        // A size of 1 means that the true size follows the name, in 64 bits.
        let size = match unsigned(&header[..4], true) {
            1 => unsigned(&header[8..], true),
            size => size,
        };
        if &header[4..8] == b"moov" {
            let mut body = header[8..].to_vec();
            return file.take(size.min(LARGEST_MOOV_BYTES)).read_to_end(&mut body).ok().map(|_| body);
        }
        // No box is shorter than its own size and name.
        if size < 8 {
            return None;
        }
        start = start.checked_add(size)?;
    }
}

/// Reads the delay from Apple's `iTunSMPB` tag, where it is the second of several hexadecimal words.
fn itunes_delay(moov: &[u8]) -> Option<u64> {
    // The text follows 8 bytes of type and locale. Each of its first two words is a space and 8 digits.
    let text = after(after(moov, b"iTunSMPB")?, b"data")?.get(8..8 + 18)?;
    u64::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(1)?, 16).ok()
}

/// Reads the delay from the sound track's edit list, as the time at which the first edit starts.
fn edit_list_delay(moov: &[u8]) -> Option<u64> {
    // A track's edit list comes before its handler type, `soun`, so the search goes back from there.
    let before_handler = &moov[..moov.len() - after(moov, b"soun")?.len()];
    let track = &before_handler[before_handler.windows(4).rposition(|name| name == b"trak")?..];
    let list = after(track, b"elst")?;
    // The list's first byte is its version. Version 1 has times of 64 bits, and version 0 of 32.
    let start_bytes = if list.first() == Some(&1) { 16..24 } else { 12..16 };
    list.get(start_bytes).map(|start| unsigned(start, true))
}

/// Returns the encoder delay in frames, if the file states one.
pub(super) fn delay(file: &mut File) -> Option<u64> {
    let moov = read_moov(file)?;
    itunes_delay(&moov).or_else(|| edit_list_delay(&moov)).filter(|&delay| delay <= LONGEST_DELAY_FRAMES)
}
