//! The start of a WAV file that is being written. Past 4 GiB it becomes RF64.

use super::{Depth, Placement};

/// The tail of the identifiers that an extensible header gives to integer and float samples.
const SUBFORMAT_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

/// Each number in so many bytes.
fn little(fields: &[(u64, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|&(value, length)| value.to_le_bytes().into_iter().take(length)).collect()
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &little(&[(body.len() as u64, 4)]), body, &[0][..body.len() % 2]].concat()
}

pub(super) struct WavHeader {
    /// Those that do not depend on the length.
    chunks: Vec<u8>,
    frame_bytes: u64,
}

impl WavHeader {
    pub(super) fn new(rate: u32, channels: usize, depth: Depth, placement: &Placement) -> Self {
        let channels = channels as u64;
        let rate = u64::from(rate);
        let size = depth.bytes() as u64;
        let kind = if depth == Depth::Float32 { 3 } else { 1 };
        let is_extensible = channels > 2 || placement.speakers != 0;
        let tag = if is_extensible { 0xfffe } else { kind };
        let frame_bytes = channels * size;
        let mut format = little(&[
            (tag, 2),
            (channels, 2),
            (rate, 4),
            (rate * frame_bytes, 4),
            (frame_bytes, 2),
            (8 * size, 2),
        ]);
        if is_extensible {
            format.extend(little(&[(22, 2), (8 * size, 2), (placement.speakers.into(), 4), (kind, 2)]));
            format.extend(SUBFORMAT_TAIL);
        }
        let broadcast = placement.broadcast.as_ref().map(|body| chunk(b"bext", body));
        Self { chunks: [chunk(b"fmt ", &format), broadcast.unwrap_or_default()].concat(), frame_bytes }
    }

    /// The bytes that must follow the sound.
    pub(super) fn padding(&self, frames: u64) -> &'static [u8] {
        &[0][..(frames * self.frame_bytes % 2) as usize]
    }

    /// Always as long. With no `frames`, it says that the sound runs to the end, as it must in a pipe.
    pub(super) fn bytes(&self, frames: Option<u64>) -> Vec<u8> {
        let data = frames.unwrap_or(0) * self.frame_bytes;
        let riff = 4 + 36 + self.chunks.len() as u64 + 8 + data + data % 2;
        let is_long = riff > u32::MAX.into();
        // The long sizes have their place from the start, as a chunk that readers skip until it is needed.
        let sizes = little(&[(riff, 8), (data, 8), (frames.unwrap_or(0), 8), (0, 4)]);
        let short = |size: u64| little(&[(if is_long || frames.is_none() { u64::MAX } else { size }, 4)]);
        let [form, sizes_name] = if is_long { [b"RF64", b"ds64"] } else { [b"RIFF", b"JUNK"] };
        [form, &short(riff)[..], b"WAVE", &chunk(sizes_name, &sizes), &self.chunks, b"data", &short(data)]
            .concat()
    }
}
