//! WAV as DAWs and recorders write it: integers of 8 to 64 bits, floats, the extensible header, and RF64.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use super::{Block, Format, Source};

const INTEGER: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xfffe;

/// All of a header chunk that is of interest lies within this many bytes.
const HEADER_BYTES: u64 = 40;
const BLOCK_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Encoding {
    channels: usize,
    /// Of one sample.
    bytes: usize,
    is_float: bool,
    /// The bits at the top of a sample that are padding. Only the plain header pads at that end.
    padding: u32,
}

struct Wav {
    data: std::io::Take<BufReader<File>>,
    encoding: Encoding,
    is_cut_short: bool,
}

fn number(bytes: &[u8], at: usize, length: usize) -> Option<u64> {
    Some(bytes.get(at..at + length)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

fn parse_format(chunk: &[u8]) -> Result<(Encoding, u32)> {
    let field = |at, length| number(chunk, at, length).context("its format chunk is cut short");
    let (tag, channels, frame_bytes, bits) = (field(0, 2)?, field(2, 2)?, field(12, 2)?, field(14, 2)?);
    let kind = if tag == EXTENSIBLE { field(24, 2)? } else { tag };
    ensure!(
        matches!(kind, INTEGER | FLOAT),
        "it is compressed (WAV format {kind:#x}); save it as PCM or float"
    );
    ensure!(
        channels > 0 && frame_bytes % channels == 0,
        "its header has {channels} channels in frames of {frame_bytes} bytes"
    );
    let (bytes, is_float) = (frame_bytes / channels, kind == FLOAT);
    ensure!(
        if is_float { matches!(bytes, 4 | 8) } else { (1..=8).contains(&bytes) },
        "it has samples of {bytes} bytes"
    );
    let padding =
        if tag == INTEGER && bits > 0 { 8 * bytes.saturating_sub(bits.div_ceil(8)) as u32 } else { 0 };
    Ok((
        Encoding { channels: channels as usize, bytes: bytes as usize, is_float, padding },
        field(4, 4)? as u32,
    ))
}

/// `file` has been read as far as its first four bytes.
pub(super) fn open(file: File, is_pipe: bool) -> Result<(Format, Box<dyn Source>)> {
    let file_length = if is_pipe { u64::MAX } else { file.metadata()?.len() };
    let (mut file, mut header, mut next) = (BufReader::new(file), [0; 8], 12);
    ensure!(
        file.read_exact(&mut header).is_ok() && header.ends_with(b"WAVE"),
        "it is a RIFF file, but not a WAV"
    );
    let (mut format, mut data, mut long_size, mut chunk) = (None, None, None, [0; 8]);
    let mut is_cut_short = false;
    while (format.is_none() || data.is_none()) && file.read_exact(&mut chunk).is_ok() {
        let (start, mut size) = (next + 8, number(&chunk, 4, 4).unwrap_or(0));
        let mut body = Vec::new();
        if !chunk.starts_with(b"data") {
            file.by_ref().take(size.min(HEADER_BYTES)).read_to_end(&mut body)?;
        }
        match &chunk[..4] {
            b"fmt " => format = Some(parse_format(&body)?),
            b"ds64" => long_size = number(&body, 8, 8),
            b"data" => {
                // A recorder that was cut off, or wrote to a pipe, leaves no size: the sound runs to the end.
                let is_unfinished = size == 0 && number(&header, 0, 4).is_some_and(|riff| riff + 8 <= start);
                if size == u64::from(u32::MAX) || is_unfinished {
                    size = long_size.filter(|&size| size > 0).unwrap_or(u64::MAX);
                }
                is_cut_short = size != u64::MAX && size > file_length.saturating_sub(start);
                size = size.min(file_length.saturating_sub(start));
                data = Some((start, size));
                if is_pipe {
                    break;
                }
            }
            _ => {}
        }
        next = start + size + size % 2;
        if is_pipe {
            std::io::copy(&mut file.by_ref().take(next - start - body.len() as u64), &mut std::io::sink())?;
        } else {
            file.seek(SeekFrom::Start(next))?;
        }
    }
    let (Some((encoding, rate)), Some((start, size))) = (format, data) else {
        bail!("it has no {} chunk", if format.is_none() { "format" } else { "data" });
    };
    if !is_pipe {
        file.seek(SeekFrom::Start(start))?;
    }
    let format = Format {
        rate,
        channels: encoding.channels,
        // What writes to a pipe cannot go back to correct the size that it guessed.
        frames: (!is_pipe).then_some(size / (encoding.channels * encoding.bytes) as u64),
    };
    Ok((format, Box::new(Wav { data: file.take(size), encoding, is_cut_short })))
}

impl Source for Wav {
    fn is_incomplete(&self) -> bool {
        self.is_cut_short
    }

    fn next(&mut self) -> Result<Option<Block>> {
        let Encoding { channels, bytes, is_float, padding } = self.encoding;
        let (frame, mut raw) = (channels * bytes, Vec::new());
        self.data.by_ref().take(BLOCK_BYTES.next_multiple_of(frame) as u64).read_to_end(&mut raw)?;
        raw.truncate(raw.len() / frame * frame);
        let decode = |sample: &[u8]| {
            let bits = number(sample, 0, bytes).unwrap_or(0);
            match (is_float, bytes) {
                (true, 4) => f32::from_bits(bits as u32),
                (true, _) => f64::from_bits(bits) as f32,
                (false, 1) => (bits as f32 - 128.0) / 128.0,
                (false, _) => {
                    ((bits << (64 - 8 * bytes as u32 + padding)) as i64) as f32 / -(i64::MIN as f32)
                }
            }
        };
        Ok((!raw.is_empty()).then(|| super::deinterleave(raw.chunks_exact(bytes).map(decode), channels)))
    }
}
