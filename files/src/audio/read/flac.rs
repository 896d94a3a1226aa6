//! Reads FLAC frame by frame, so that its rate, channels or depth may change along the way. Symphonia 0.6
//! would skip every frame that differs from the file's header.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use anyhow::{Context, Result};
use flac_codec::decode::FlacStreamReader;
use symphonia::core::io::ReadOnlySource;

use super::codec::{Decoded, DecodedStream, catch_panics};
use super::joined::Joined;
use super::pcm::unsigned;
use super::tagged::Tagged;
use super::workarounds::Prepared;
use super::{Format, Opened, Placement, compressed, deinterleave, unsupported};
use crate::audio::metadata::{Metadata, flac_blocks};

/// A block's first byte holds its type, and this flag if no other block follows.
const LAST_BLOCK_FLAG: u8 = 0x80;
const STREAM_INFO_TYPE: u8 = 0;
const STREAM_INFO_BYTES: usize = 34;
/// The length takes the last 36 bits of these bytes of that block, and is 0 if it is unknown.
const LENGTH_BYTES: std::ops::Range<usize> = 13..18;
const LENGTH_MASK: u64 = (1 << 36) - 1;

/// FLAC's speakers for three to eight channels are these, as WAV's channel masks (RFC 9639, 9.1.3).
const SPEAKERS: [u32; 6] = [0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/// Returns whether `start` begins a frame that states its own rate and depth, as nearly every encoder's do. A
/// code of 0 refers to the file's header instead.
fn is_self_contained(start: &[u8]) -> bool {
    let &[0xff, 0xf8 | 0xf9, size_and_rate, channels_and_depth] = start else { return false };
    size_and_rate & 0x0f != 0 && channels_and_depth & 0x0e != 0
}

/// Reads the blocks before the sound into `metadata`, and returns the one that describes the stream.
fn read_blocks(file: &mut impl Read, metadata: &mut Metadata) -> Option<[u8; STREAM_INFO_BYTES]> {
    let mut stream_info = None;
    let mut header = [0; 4];
    // The first four bytes are the file's signature.
    file.read_exact(&mut header).ok()?;
    loop {
        file.read_exact(&mut header).ok()?;
        let mut body = vec![0; unsigned(&header[1..], true) as usize];
        file.read_exact(&mut body).ok()?;
        match header[0] & !LAST_BLOCK_FLAG {
            STREAM_INFO_TYPE => stream_info = body.try_into().ok(),
            kind => flac_blocks::read(kind, &body, metadata),
        }
        if header[0] & LAST_BLOCK_FLAG != 0 {
            return stream_info;
        }
    }
}

pub(super) fn open(Tagged { file, start, bytes_left, mut metadata, .. }: Tagged) -> Result<Opened> {
    let mut file = BufReader::new(Cursor::new(start).chain(file.take(bytes_left)));
    let stream_info =
        read_blocks(&mut file, &mut metadata).context("its FLAC header is cut short or damaged")?;
    let mut start = Vec::new();
    file.by_ref().take(4).read_to_end(&mut start)?;
    if !is_self_contained(&start) {
        let header =
            [b"fLaC", &[LAST_BLOCK_FLAG, 0, 0, STREAM_INFO_BYTES as u8][..], &stream_info, &start].concat();
        let source = ReadOnlySource::new(Cursor::new(header).chain(file));
        return compressed::open(Prepared { metadata, ..Prepared::of(source) });
    }

    let stated_frames = unsigned(&stream_info[LENGTH_BYTES], true) & LENGTH_MASK;
    let reader = FlacStreamReader::new(ByteReader(BufReader::new(Cursor::new(start).chain(file))));
    let mut stream = Stream { reader, frames_left: stated_frames, has_lost_frames: false };
    let first = stream.next()?;
    let first = first
        .with_context(|| format!("none of its sound can be decoded; {}", unsupported::CONVERSION_ADVICE))?;
    let channels = first.block.len();
    let format = Format { rate: first.rate, channels, frames: (stated_frames > 0).then_some(stated_frames) };
    let speakers = SPEAKERS.into_iter().find(|mask| mask.count_ones() as usize == channels).unwrap_or(0);
    let source = Box::new(Joined::new(Box::new(stream), Some(first), format));
    Ok(Opened { format, placement: Placement::new(speakers, metadata), source })
}

/// The decoder reads one byte at a time. This reader gives it that without a call or a copy of a slice.
struct ByteReader<R>(BufReader<R>);

impl<R: Read> Read for ByteReader<R> {
    #[inline(always)]
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let ([byte], [next, ..]) = (&mut *bytes, self.0.buffer()) else { return self.0.read(bytes) };
        *byte = *next;
        self.0.consume(1);
        Ok(1)
    }
}

impl<R: Read> BufRead for ByteReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.0.consume(length);
    }
}

struct Stream<R> {
    reader: FlacStreamReader<R>,
    /// The header promises this many more frames of samples.
    frames_left: u64,
    has_lost_frames: bool,
}

impl<R: BufRead> DecodedStream for Stream<R> {
    fn is_incomplete(&self) -> bool {
        self.has_lost_frames || self.frames_left > 0
    }

    fn next(&mut self) -> Result<Option<Decoded>> {
        catch_panics(|| {
            loop {
                match self.reader.read() {
                    Ok(frame) => {
                        let step = 0.5_f32.powi(frame.bits_per_sample as i32 - 1);
                        let block = deinterleave(frame.samples, frame.channels.into(), |&sample| {
                            step * sample as f32
                        });
                        self.frames_left = self.frames_left.saturating_sub(block[0].len() as u64);
                        return Ok(Some(Decoded { rate: frame.sample_rate, block }));
                    }
                    Err(flac_codec::Error::Io(error)) => match error.kind() {
                        ErrorKind::UnexpectedEof => return Ok(None),
                        // The decoder reports a number that is too large as invalid input.
                        ErrorKind::InvalidInput | ErrorKind::InvalidData => self.has_lost_frames = true,
                        _ => return Err(error.into()),
                    },
                    Err(_) => self.has_lost_frames = true,
                }
            }
        })
    }
}
