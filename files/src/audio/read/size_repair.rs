//! Repairs the sizes in an AIFF or CAF file that was written to a pipe or cut short. Symphonia would refuse
//! such a file, so it is shown a header with the true sizes. The file itself is not changed. The same walk
//! through the chunks collects those that are not the sound.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use super::pcm::unsigned;
use crate::audio::metadata::apple::Chunks;

pub(super) struct SizeRepaired {
    file: File,
    length: u64,
    /// Each correction is an offset in the file, and the byte that is read there instead of the file's own.
    corrections: Vec<(u64, u8)>,
    pub is_cut_short: bool,
}

impl SizeRepaired {
    pub(super) fn new(file: File, is_caf: bool) -> Result<(Self, Chunks)> {
        let mut chunks = Chunks::new(is_caf);
        let mut repaired =
            Self { length: file.metadata()?.len(), file, corrections: Vec::new(), is_cut_short: false };
        let sound_chunk_name = if is_caf { b"data" } else { b"SSND" };
        // A chunk starts with a name of 4 bytes and a size. The first chunk follows the file's own header.
        let size_bytes = if is_caf { 8 } else { 4 };
        let mut next = if is_caf { 8 } else { 12 };
        let mut header = vec![0; 4 + size_bytes];
        while next < repaired.length {
            let file = &mut repaired.file;
            let outcome = file.seek(SeekFrom::Start(next)).and_then(|_| file.read_exact(&mut header));
            // No chunk's name starts with a zero, so such bytes only trail the last chunk.
            if outcome.is_err() || header[0] == 0 {
                break;
            }
            let start = next + header.len() as u64;
            let size = unsigned(&header[4..], true);
            let bytes_left = repaired.length - start;
            let is_unknown = size == 0 || header[4..].iter().all(|&byte| byte == 0xff);
            if header.starts_with(sound_chunk_name) {
                if is_unknown || size > bytes_left {
                    repaired.is_cut_short = !is_unknown;
                    repaired.correct(next + 4, bytes_left, size_bytes);
                    if !is_caf {
                        // AIFF's `FORM` header also holds the size of all that follows it.
                        repaired.correct(4, repaired.length - 8, size_bytes);
                    }
                    break;
                }
            } else if size <= bytes_left {
                chunks.read([header[0], header[1], header[2], header[3]], size, &mut repaired.file)?;
            }
            next = start.saturating_add(size).saturating_add(if is_caf { 0 } else { size % 2 });
        }
        repaired.file.rewind()?;
        Ok((repaired, chunks))
    }

    /// Makes the `bytes` bytes at `offset` read as `size`, in big-endian order.
    fn correct(&mut self, offset: u64, size: u64, bytes: usize) {
        self.corrections.extend((offset..).zip(size.to_be_bytes().into_iter().skip(8 - bytes)));
    }
}

impl Read for SizeRepaired {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let start = self.file.stream_position()?;
        let count = self.file.read(buffer)?;
        for &(offset, byte) in
            self.corrections.iter().filter(|(offset, _)| (start..start + count as u64).contains(offset))
        {
            buffer[(offset - start) as usize] = byte;
        }
        Ok(count)
    }
}

impl Seek for SizeRepaired {
    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for SizeRepaired {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length)
    }
}
