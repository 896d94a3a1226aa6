//! Takes out the habits of other programs that Symphonia 0.6 trips over.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};

use anyhow::{Result, ensure};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::Magic;
use super::resized::Resized;

/// The size of an ID3v1 tag, and of an ID3v2 tag's header.
const OLD_TAG_BYTES: u64 = 128;
const TAG_HEADER_BYTES: usize = 10;
const READ_BYTES: u64 = 1 << 15;
/// Of a piped file that has to be kept on disk, in GiB.
const LARGEST_KEPT: u64 = 16;

pub(super) struct Tidied {
    pub source: Box<dyn MediaSource>,
    /// The encoder's, in frames, where Symphonia would miss it.
    pub delay: Option<u64>,
    pub is_cut_short: bool,
}

impl Tidied {
    fn of(source: impl MediaSource + 'static) -> Self {
        Self { source: Box::new(source), delay: None, is_cut_short: false }
    }
}

/// `file` has been read as far as its `magic`.
pub(super) fn tidied(mut file: File, magic: &Magic, is_pipe: bool) -> Result<Tidied> {
    let whole = |file: File| Cursor::new(*magic).chain(file);
    let is_mp4 = &magic[4..8] == b"ftyp";
    if is_mp4 || magic.starts_with(b"caff") || magic.starts_with(b"FORM") {
        // These may have their header after their sound.
        if is_pipe {
            let mut kept = tempfile::tempfile()?;
            let size = std::io::copy(&mut whole(file).take(LARGEST_KEPT << 30), &mut kept)?;
            ensure!(size < LARGEST_KEPT << 30, "a file of this kind can be piped up to {LARGEST_KEPT} GiB");
            file = kept;
        }
        if !is_mp4 {
            let resized = Resized::new(file, magic.starts_with(b"caff"))?;
            return Ok(Tidied { is_cut_short: resized.is_cut_short, ..Tidied::of(resized) });
        }
        let delay = super::mp4::delay(&mut file);
        file.rewind()?;
        return Ok(Tidied { delay, ..Tidied::of(file) });
    }
    if is_pipe && (magic.starts_with(b"fLaC") || magic.starts_with(b"OggS")) {
        return Ok(Tidied::of(ReadOnlySource::new(whole(file))));
    }
    if magic.starts_with(b"OggS") {
        file.rewind()?;
        return Ok(Tidied::of(file));
    }
    if magic.starts_with(b"fLaC") {
        // A tag after the last block would cost that block.
        let length = file.metadata()?.len();
        let mut end = Vec::new();
        let tag_start = file.seek(SeekFrom::Start(length.saturating_sub(OLD_TAG_BYTES)))?;
        file.read_to_end(&mut end)?;
        file.rewind()?;
        return Ok(Tidied::of(ReadOnlySource::new(file.take(if end.starts_with(b"TAG") {
            tag_start
        } else {
            length
        }))));
    }
    // Where it cannot seek, Symphonia does not guess an MP3's length from its first packets.
    Ok(Tidied::of(ReadOnlySource::new(Untagged { file, waiting: magic.to_vec() })))
}

/// A file without its ID3v2 tags, wherever they are. Between two joined MP3s, a tag's picture would be taken for sound.
struct Untagged {
    file: File,
    waiting: Vec<u8>,
}

/// Of the tag that starts with this header. Sound looks like one once in 10^13 bytes.
fn tag_size(header: &[u8]) -> Option<usize> {
    let [b'I', b'D', b'3', 2..=4, 0, flags, size @ ..] = header else { return None };
    let is_valid = flags & 0x0f == 0 && size.is_ascii();
    is_valid.then(|| {
        TAG_HEADER_BYTES + size.iter().fold(0, |sum, &seven_bits| sum << 7 | usize::from(seven_bits))
    })
}

impl Read for Untagged {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let has_ended = self.waiting.len() < 2 * TAG_HEADER_BYTES
                && (&self.file).take(READ_BYTES).read_to_end(&mut self.waiting)? < READ_BYTES as usize;
            let mut headers = self.waiting.windows(TAG_HEADER_BYTES).take(buffer.len()).enumerate();
            let clear = match headers.find_map(|(at, header)| Some((at, tag_size(header)?))) {
                Some((0, size)) => {
                    let unread = size - self.waiting.drain(..size.min(self.waiting.len())).len();
                    std::io::copy(&mut (&self.file).take(unread as u64), &mut std::io::sink())?;
                    continue;
                }
                Some((at, _)) => at,
                None if has_ended => self.waiting.len(),
                // The last few bytes may be the start of a header.
                None => self.waiting.len() + 1 - TAG_HEADER_BYTES,
            };
            let count = clear.min(buffer.len());
            buffer[..count].copy_from_slice(self.waiting.drain(..count).as_slice());
            return Ok(count);
        }
    }
}
