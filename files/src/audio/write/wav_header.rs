//! The header of a WAV file that is being written. Past 4 GiB the file becomes RF64.

use super::Depth;
use crate::audio::metadata::chunks::encode;
use crate::audio::wav_tag;

/// In an extensible header, the subformat's GUID is the format tag followed by these bytes.
const SUBFORMAT_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// An extensible header adds this many bytes to the format chunk, after the field that gives their count.
const EXTENSION_BYTES: u64 = 22;
/// A chunk starts with its name and its size, in four bytes each.
const CHUNK_HEADER_BYTES: u64 = 8;
/// RF64's `ds64` chunk holds three sizes of 8 bytes and a table's length of 4.
const DS64_CHUNK_BYTES: u64 = CHUNK_HEADER_BYTES + 28;

/// Encodes fields that are each given as a value and its length in bytes.
fn little_endian(fields: &[(u64, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|&(value, length)| value.to_le_bytes().into_iter().take(length)).collect()
}

pub(super) struct WavHeader {
    /// These chunks, `fmt ` and those of the metadata, do not depend on the length of the sound.
    chunks: Vec<u8>,
    frame_bytes: u64,
}

impl WavHeader {
    /// `speakers` is a channel mask or 0, and `metadata` holds whole chunks.
    pub(super) fn new(rate: u32, channels: usize, depth: Depth, speakers: u32, metadata: &[u8]) -> Self {
        let channels = channels as u64;
        let rate = u64::from(rate);
        let size = depth.bytes() as u64;
        let sample_format = if depth == Depth::Float32 { wav_tag::FLOAT } else { wav_tag::INTEGER };
        let is_extensible = channels > 2 || speakers != 0;
        let tag = if is_extensible { wav_tag::EXTENSIBLE } else { sample_format };
        let frame_bytes = channels * size;
        let mut format = little_endian(&[
            (tag, 2),
            (channels, 2),
            (rate, 4),
            (rate * frame_bytes, 4),
            (frame_bytes, 2),
            (8 * size, 2),
        ]);
        if is_extensible {
            format.extend(little_endian(&[
                (EXTENSION_BYTES, 2),
                (8 * size, 2),
                (speakers.into(), 4),
                (sample_format, 2),
            ]));
            format.extend(SUBFORMAT_TAIL);
        }
        Self { chunks: [&encode(b"fmt ", &format), metadata].concat(), frame_bytes }
    }

    /// Returns the byte, if any, that must follow the samples to give the data chunk an even length.
    pub(super) fn padding(&self, frames: u64) -> &'static [u8] {
        &[0][..(frames * self.frame_bytes % 2) as usize]
    }

    /// Returns the header, whose length never changes, so that it can be rewritten in place. With no
    /// `frames`, the header says that the sound runs to the end of the file, as it must in a pipe.
    pub(super) fn bytes(&self, frames: Option<u64>) -> Vec<u8> {
        let data = frames.unwrap_or(0) * self.frame_bytes;
        let data_chunk_bytes = CHUNK_HEADER_BYTES + data + data % 2;
        let riff = b"WAVE".len() as u64 + DS64_CHUNK_BYTES + self.chunks.len() as u64 + data_chunk_bytes;
        let is_rf64 = riff > u32::MAX.into();
        // The 64-bit sizes have their place from the start, in a `JUNK` chunk that readers skip.
        let sizes = little_endian(&[(riff, 8), (data, 8), (frames.unwrap_or(0), 8), (0, 4)]);
        let size_field =
            |size: u64| little_endian(&[(if is_rf64 || frames.is_none() { u64::MAX } else { size }, 4)]);
        let form = if is_rf64 { b"RF64" } else { b"RIFF" };
        let sizes_name = if is_rf64 { b"ds64" } else { b"JUNK" };
        [
            form,
            &size_field(riff)[..],
            b"WAVE",
            &encode(sizes_name, &sizes),
            &self.chunks,
            b"data",
            &size_field(data),
        ]
        .concat()
    }
}
