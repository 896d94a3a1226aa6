//! Works around the habits of other programs that Symphonia 0.6 cannot read correctly.

use std::fs::File;
use std::io::{Cursor, Read, Seek};

use anyhow::{Result, ensure};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::mp4;
use super::size_repair::SizeRepaired;
use super::tagged::{ID3V2_HEADER_BYTES, Tagged, tag_size};
use crate::audio::metadata::{Metadata, apple};

/// This many bytes are read at a time while ID3v2 tags are looked for.
const READ_BYTES: u64 = 1 << 15;
/// A piped file that has to be copied to disk must be smaller than this.
const LARGEST_SPOOL_GIB: u64 = 16;

pub(super) struct Prepared {
    pub source: Box<dyn MediaSource>,
    pub moov: Option<mp4::Moov>,
    /// This holds the tags that have been read apart from Symphonia.
    pub metadata: Metadata,
    /// An AIFF or CAF file has these chunks beside its sound.
    pub apple_chunks: Option<apple::Chunks>,
    pub is_cut_short: bool,
    /// An error message names this kind of file, if the file's index or first bytes have shown it.
    pub kind: Option<&'static str>,
}

impl Prepared {
    pub(super) fn of(source: impl MediaSource + 'static) -> Self {
        Self {
            source: Box::new(source),
            moov: None,
            metadata: Metadata::default(),
            apple_chunks: None,
            is_cut_short: false,
            kind: None,
        }
    }
}

/// Wraps a file in a source that Symphonia can read.
pub(super) fn prepare(Tagged { mut file, is_pipe, start, metadata, .. }: Tagged) -> Result<Prepared> {
    let whole = |file: File| Cursor::new(start.clone()).chain(file);
    let is_mp4 = start.get(4..8) == Some(b"ftyp");
    if is_mp4 || start.starts_with(b"caff") || start.starts_with(b"FORM") {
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
            let (repaired, chunks) = SizeRepaired::new(file, start.starts_with(b"caff"))?;
            let is_cut_short = repaired.is_cut_short;
            return Ok(Prepared { is_cut_short, apple_chunks: Some(chunks), ..Prepared::of(repaired) });
        }
        let moov = mp4::Moov::read(&mut file);
        file.rewind()?;
        let kind = moov.is_some().then_some("an MP4 or MOV");
        return Ok(Prepared { moov, kind, ..Prepared::of(file) });
    }
    if start.starts_with(b"OggS") {
        let prepared = if is_pipe {
            Prepared::of(ReadOnlySource::new(whole(file)))
        } else {
            file.rewind()?;
            Prepared::of(file)
        };
        return Ok(Prepared { kind: Some("an Ogg"), ..prepared });
    }
    // This source cannot seek, which keeps Symphonia from guessing an MP3's length from its first packets.
    Ok(Prepared { metadata, ..Prepared::of(ReadOnlySource::new(Untagged { file, buffered: start })) })
}

/// A file without its ID3v2 tags, wherever they are. Between two joined MP3s, a tag's picture would be taken
/// for sound.
struct Untagged {
    file: File,
    buffered: Vec<u8>,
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
