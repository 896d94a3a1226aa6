//! An AIFF or CAF file whose sound is not as long as its header says: it was written to a pipe, or cut short.
//! Symphonia would refuse it, so it is shown a header with the true sizes.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use super::pcm::number;

pub(super) struct Resized {
    file: File,
    length: u64,
    /// Bytes that stand in for the file's own, each after its place.
    corrections: Vec<(u64, u8)>,
    pub is_cut_short: bool,
}

impl Resized {
    pub(super) fn new(file: File, is_caf: bool) -> Result<Self> {
        let mut resized =
            Self { length: file.metadata()?.len(), file, corrections: Vec::new(), is_cut_short: false };
        let (sound, size_bytes, mut next) = if is_caf { (b"data", 8, 8) } else { (b"SSND", 4, 12) };
        let mut header = vec![0; 4 + size_bytes];
        while next < resized.length
            && resized
                .file
                .seek(SeekFrom::Start(next))
                .and_then(|_| resized.file.read_exact(&mut header))
                .is_ok()
        {
            let start = next + header.len() as u64;
            let size = number(&header[4..], true);
            let left = resized.length - start;
            let is_unknown = size == 0 || header[4..].iter().all(|&byte| byte == 0xff);
            if header.starts_with(sound) {
                if is_unknown || size > left {
                    resized.is_cut_short = !is_unknown;
                    resized.correct(next + 4, left, size_bytes);
                    if !is_caf {
                        resized.correct(4, resized.length - 8, size_bytes);
                    }
                }
                break;
            }
            next = start.saturating_add(size).saturating_add(if is_caf { 0 } else { size % 2 });
        }
        resized.file.rewind()?;
        Ok(resized)
    }

    fn correct(&mut self, place: u64, size: u64, bytes: usize) {
        self.corrections.extend((place..).zip(size.to_be_bytes().into_iter().skip(8 - bytes)));
    }
}

impl Read for Resized {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let start = self.file.stream_position()?;
        let count = self.file.read(buffer)?;
        for &(place, byte) in
            self.corrections.iter().filter(|(place, _)| (start..start + count as u64).contains(place))
        {
            buffer[(place - start) as usize] = byte;
        }
        Ok(count)
    }
}

impl Seek for Resized {
    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for Resized {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length)
    }
}
