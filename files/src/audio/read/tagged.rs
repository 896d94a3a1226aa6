//! Takes the ID3 tags off the two ends of an MP3 or FLAC file.

use std::fs::File;
use std::io::{Cursor, Read, Seek};

use anyhow::Result;

use super::Magic;
use crate::audio::metadata::{Metadata, id3v1};

pub(super) const ID3V2_HEADER_BYTES: usize = 10;

/// Returns the size in bytes of the ID3v2 tag that starts with `header`, if one does. Compressed sound looks
/// like such a header by chance once in 10^13 bytes.
pub(super) fn tag_size(header: &[u8]) -> Option<usize> {
    let [b'I', b'D', b'3', 2..=4, 0, flags, size @ ..] = header else { return None };
    // The four low flags are unused, and each byte of the size holds seven bits.
    let is_valid = flags & 0x0f == 0 && size.is_ascii();
    is_valid.then(|| {
        ID3V2_HEADER_BYTES + size.iter().fold(0, |sum, &seven_bits| sum << 7 | usize::from(seven_bits))
    })
}

/// A file whose ID3 tags, if it has any, have been read.
pub(super) struct Tagged {
    pub file: File,
    pub is_pipe: bool,
    /// These first bytes after any ID3v2 tag have been read from `file` already.
    pub start: Vec<u8>,
    /// This many bytes of `file` are left before any ID3v1 tag.
    pub bytes_left: u64,
    pub metadata: Metadata,
}

impl Tagged {
    /// Takes `file`, whose first bytes have already been read into `magic`.
    pub(super) fn read(file: File, magic: Magic, is_pipe: bool) -> Result<Self> {
        let mut metadata = Metadata::default();
        let mut start = magic.to_vec();
        if let Some(size) = tag_size(&magic[..ID3V2_HEADER_BYTES]).filter(|&size| size > magic.len()) {
            let mut rest = (&file).take((size - magic.len()) as u64);
            metadata.read_chunk(*b"id3 ", size as u64, &mut Cursor::new(magic).chain(&mut rest))?;
            std::io::copy(&mut rest, &mut std::io::sink())?;
            start.clear();
            (&file).take(magic.len() as u64).read_to_end(&mut start)?;
        }
        let mut tagged = Self { file, is_pipe, start, bytes_left: u64::MAX, metadata };
        // An MP3's first frame starts with a byte of ones.
        let may_have_id3v1 = !is_pipe && (tagged.is_flac() || tagged.start.starts_with(&[0xff]));
        if may_have_id3v1 && let Some(tag) = id3v1::find(&mut tagged.file)? {
            id3v1::read(&tag, &mut tagged.metadata);
            let end = tagged.file.metadata()?.len() - id3v1::BYTES as u64;
            tagged.bytes_left = end.saturating_sub(tagged.file.stream_position()?);
        }
        Ok(tagged)
    }

    pub(super) fn is_flac(&self) -> bool {
        self.start.starts_with(b"fLaC")
    }
}
