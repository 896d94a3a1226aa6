//! The silence that an encoder has put before an M4A file's sound. Symphonia 0.6 leaves it in, which makes the sound
//! 20 to 50 ms late.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use super::pcm::number;

/// The index of twelve hours of sound is a quarter of this.
const LARGEST_INDEX: u64 = 64 << 20;
/// In frames. A later start is an edit, which is not followed.
const LONGEST_DELAY: u64 = 8192;

/// What follows the first `name`.
fn after<'a>(bytes: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    Some(&bytes[bytes.windows(name.len()).position(|here| here == name)? + name.len()..])
}

/// The body of the `moov` box.
fn index(file: &mut File) -> Option<Vec<u8>> {
    let mut start = 0_u64;
    let mut header = [0; 16];
    loop {
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut header)).ok()?;
        let size =
            Some(number(&header[..4], true)).filter(|&size| size != 1).unwrap_or(number(&header[8..], true));
        if &header[4..8] == b"moov" {
            let mut body = header[8..].to_vec();
            return file.take(size.min(LARGEST_INDEX)).read_to_end(&mut body).ok().map(|_| body);
        }
        start = start.checked_add(Some(size).filter(|&size| size >= 8)?)?;
    }
}

/// Apple's tag: words in hexadecimal, of which the second is the delay.
fn tagged(index: &[u8]) -> Option<u64> {
    let text = after(after(index, b"iTunSMPB")?, b"data")?.get(8..8 + 18)?;
    u64::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(1)?, 16).ok()
}

/// Where the sound track's edit list starts. That comes before the track says what it is.
fn edited(index: &[u8]) -> Option<u64> {
    let before_kind = &index[..index.len() - after(index, b"soun")?.len()];
    let track = &before_kind[before_kind.windows(4).rposition(|name| name == b"trak")?..];
    let list = after(track, b"elst")?;
    list.get(if list.first() == Some(&1) { 16..24 } else { 12..16 }).map(|start| number(start, true))
}

/// In frames.
pub(super) fn delay(file: &mut File) -> Option<u64> {
    let index = index(file)?;
    tagged(&index).or_else(|| edited(&index)).filter(|&delay| delay <= LONGEST_DELAY)
}
