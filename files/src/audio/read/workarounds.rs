//! Works around the habits of other programs that Symphonia 0.6 cannot read correctly.

use std::fs::File;
use std::io::{Cursor, Read, Seek};

use anyhow::{Result, ensure};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::size_repair::SizeRepaired;
use super::{Magic, mp4};
use crate::audio::metadata::{Metadata, apple, id3v1};

const ID3V2_HEADER_BYTES: usize = 10;
/// This many bytes are read at a time while ID3v2 tags are looked for.
const READ_BYTES: u64 = 1 << 15;
/// A piped file that has to be copied to disk must be smaller than this.
const LARGEST_SPOOL_GIB: u64 = 16;

pub(super) struct Prepared {
    pub source: Box<dyn MediaSource>,
    pub index: Option<mp4::Index>,
    /// This holds the tags that have been read apart from Symphonia.
    pub metadata: Metadata,
    /// An AIFF or CAF file has these chunks beside its sound.
    pub apple_chunks: Option<apple::Chunks>,
    pub is_cut_short: bool,
}

impl Prepared {
    pub(super) fn of(source: impl MediaSource + 'static) -> Self {
        Self {
            source: Box::new(source),
            index: None,
            metadata: Metadata::default(),
            apple_chunks: None,
            is_cut_short: false,
        }
    }
}

/// Wraps `file`, whose first bytes have already been read into `magic`, in a source that Symphonia can read.
pub(super) fn prepare(mut file: File, magic: &Magic, is_pipe: bool) -> Result<Prepared> {
    let whole = |file: File| Cursor::new(*magic).chain(file);
    let is_mp4 = &magic[4..8] == b"ftyp";
    if is_mp4 || magic.starts_with(b"caff") || magic.starts_with(b"FORM") {
        // MP4, CAF and AIFF files may have their header after their sound, so a pipe is first copied to disk.
        if is_pipe {
            let mut spool = tempfile::tempfile()?;
            let size = std::io::copy(&mut whole(file).take(LARGEST_SPOOL_GIB << 30), &mut spool)?;
            ensure!(
                size < LARGEST_SPOOL_GIB << 30,
                "a file of this kind can be piped up to {LARGEST_SPOOL_GIB} GiB"
            );
            file = spool;
        }
        if !is_mp4 {
            let (repaired, chunks) = SizeRepaired::new(file, magic.starts_with(b"caff"))?;
            let is_cut_short = repaired.is_cut_short;
            return Ok(Prepared { is_cut_short, apple_chunks: Some(chunks), ..Prepared::of(repaired) });
        }
        let index = mp4::Index::read(&mut file);
        file.rewind()?;
        return Ok(Prepared { index, ..Prepared::of(file) });
    }
    if is_pipe && magic.starts_with(b"OggS") {
        return Ok(Prepared::of(ReadOnlySource::new(whole(file))));
    }
    if magic.starts_with(b"OggS") {
        file.rewind()?;
        return Ok(Prepared::of(file));
    }
    let mut metadata = Metadata::default();
    let mut buffered = magic.to_vec();
    if let Some(size) = tag_size(&magic[..ID3V2_HEADER_BYTES]).filter(|&size| size > magic.len()) {
        let mut rest = (&file).take((size - magic.len()) as u64);
        metadata.read_chunk(*b"id3 ", size as u64, &mut Cursor::new(magic).chain(&mut rest))?;
        std::io::copy(&mut rest, &mut std::io::sink())?;
        buffered.clear();
    } else if !is_pipe && let Some(tag) = id3v1::find(&mut file)? {
        id3v1::read(&tag, &mut metadata);
    }
    // This source cannot seek, which keeps Symphonia from guessing an MP3's length from its first packets.
    Ok(Prepared { metadata, ..Prepared::of(ReadOnlySource::new(Untagged { file, buffered })) })
}

/// Returns all of a FLAC `file`, whose first bytes have already been read into `magic`. An ID3v1 tag at its
/// end is left off, because it would make Symphonia lose the last block.
pub(super) fn untagged_flac(mut file: File, magic: &Magic, is_pipe: bool) -> Result<impl Read + use<>> {
    let mut length = u64::MAX;
    if !is_pipe && id3v1::find(&mut file)?.is_some() {
        length = file.metadata()?.len() - id3v1::BYTES as u64;
    }
    Ok(Cursor::new(*magic).chain(file).take(length))
}

/// A file without its ID3v2 tags, wherever they are. Between two joined MP3s, a tag's picture would be taken
/// for sound.
struct Untagged {
    file: File,
    buffered: Vec<u8>,
}

/// Returns the size in bytes of the ID3v2 tag that starts with `header`, if one does. Compressed sound looks
/// like such a header by chance once in 10^13 bytes.
fn tag_size(header: &[u8]) -> Option<usize> {
    let [b'I', b'D', b'3', 2..=4, 0, flags, size @ ..] = header else { return None };
    // The four low flags are unused, and each byte of the size holds seven bits.
    let is_valid = flags & 0x0f == 0 && size.is_ascii();
    is_valid.then(|| {
        ID3V2_HEADER_BYTES + size.iter().fold(0, |sum, &seven_bits| sum << 7 | usize::from(seven_bits))
    })
}

impl Read for Untagged {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let mut has_ended = false;
            if self.buffered.len() < 2 * ID3V2_HEADER_BYTES {
                let bytes_read = (&self.file).take(READ_BYTES).read_to_end(&mut self.buffered)?;
                has_ended = bytes_read < READ_BYTES as usize;
            }
            let mut headers = self.buffered.windows(ID3V2_HEADER_BYTES).take(buffer.len()).enumerate();
            let untagged_bytes = match headers.find_map(|(at, header)| Some((at, tag_size(header)?))) {
                Some((0, size)) => {
                    let in_buffer = size.min(self.buffered.len());
                    self.buffered.drain(..in_buffer);
                    let unread = size - in_buffer;
                    std::io::copy(&mut (&self.file).take(unread as u64), &mut std::io::sink())?;
                    continue;
                }
                Some((at, _)) => at,
                None if has_ended => self.buffered.len(),
                // The last few bytes may be the start of a header.
                None => self.buffered.len() + 1 - ID3V2_HEADER_BYTES,
            };
            let count = untagged_bytes.min(buffer.len());
            buffer[..count].copy_from_slice(self.buffered.drain(..count).as_slice());
            return Ok(count);
        }
    }
}
