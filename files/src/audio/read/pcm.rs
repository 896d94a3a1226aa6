//! The samples in a WAV file: integers of 8 to 64 bits and floats, and through Symphonia, µ-law, A-law and ADPCM.

use std::fs::File;
use std::io::{BufReader, Read, Take};

use anyhow::{Context, Result, ensure};
use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::codec::{Codec, guarded};
use super::{Block, Source, unsupported};

const INTEGER: u64 = 1;
const MICROSOFT_ADPCM: u64 = 2;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const IMA_ADPCM: u64 = 0x11;
const EXTENSIBLE: u64 = 0xfffe;

/// About this many bytes are decoded at a time.
const READ_BYTES: usize = 1 << 16;

pub(super) fn number(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}

#[derive(Clone, Copy)]
enum Kind {
    /// With the bits at the top of a sample that are padding. Only the plain header pads at that end.
    Integer(u32),
    Float,
    Coded(AudioCodecId),
}

#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub rate: u32,
    pub channels: usize,
    pub speakers: u32,
    kind: Kind,
    is_big_endian: bool,
    /// The least that can be decoded: one frame, but for ADPCM.
    unit_bytes: usize,
    unit_frames: usize,
}

impl Encoding {
    pub(super) fn parse(chunk: &[u8], is_big_endian: bool) -> Result<Self> {
        let field = |at: usize, length: usize| {
            chunk
                .get(at..at + length)
                .map(|bytes| number(bytes, is_big_endian))
                .context("its format chunk is cut short")
        };
        let tag = field(0, 2)?;
        let channels = field(2, 2)?;
        let unit = field(12, 2)?;
        let bits = field(14, 2)?;
        super::check_channels(channels as usize)?;
        let (tag, speakers, is_plain) = match tag {
            // In RIFX, programs disagree on which half of this field holds the format.
            EXTENSIBLE => (field(24, 2)?.max(field(26, 2)?), field(20, 4)?, false),
            _ => (tag, 0, true),
        };
        let bytes = unit / channels;
        let padding =
            if is_plain && bits > 0 { 8 * bytes.saturating_sub(bits.div_ceil(8)) as u32 } else { 0 };
        // An ADPCM block starts with some bytes a channel that hold one or two frames, and goes on at two to a byte.
        let adpcm = |header: u64, frames: u64| 2 * bytes.saturating_sub(header) + frames;
        let (kind, frames, sizes) = match tag {
            INTEGER => (Kind::Integer(padding), 1, 1..=8),
            FLOAT if bytes == 4 => (Kind::Float, 1, 4..=4),
            FLOAT => (Kind::Float, 1, 8..=8),
            A_LAW => (Kind::Coded(CODEC_ID_PCM_ALAW), 1, 1..=1),
            MU_LAW => (Kind::Coded(CODEC_ID_PCM_MULAW), 1, 1..=1),
            MICROSOFT_ADPCM if bits == 4 => (Kind::Coded(CODEC_ID_ADPCM_MS), adpcm(7, 2), 8..=u64::MAX),
            IMA_ADPCM if bits == 4 => (Kind::Coded(CODEC_ID_ADPCM_IMA_WAV), adpcm(4, 1), 8..=u64::MAX),
            _ => return Err(unsupported::wav_format(tag)),
        };
        ensure!(unit % channels == 0, "its header has {channels} channels in frames of {unit} bytes");
        ensure!(sizes.contains(&bytes), "it has samples of {bytes} bytes");
        Ok(Self {
            rate: field(4, 4)? as u32,
            channels: channels as usize,
            speakers: speakers as u32,
            kind,
            is_big_endian,
            unit_bytes: unit as usize,
            unit_frames: frames as usize,
        })
    }

    /// The file's own `count` is believed only as far as it says where in the last unit the sound ends.
    pub(super) fn frames_in(&self, bytes: u64, count: Option<u64>) -> u64 {
        let frames = bytes.saturating_mul(self.unit_frames as u64) / self.unit_bytes as u64;
        count
            .filter(|&count| frames.checked_sub(count).is_some_and(|spare| spare < self.unit_frames as u64))
            .unwrap_or(frames)
    }

    fn sample(&self, bytes: &[u8]) -> f32 {
        let bits = number(bytes, self.is_big_endian);
        match (self.kind, bytes.len() as u32) {
            (Kind::Integer(_), 1) => (bits as f32 - 128.0) / 128.0,
            (Kind::Integer(padding), size) => {
                ((bits << (64 - 8 * size + padding)) as i64) as f32 / -(i64::MIN as f32)
            }
            (_, 4) => f32::from_bits(bits as u32),
            _ => f64::from_bits(bits) as f32,
        }
    }
}

pub(super) struct Samples {
    data: Take<BufReader<File>>,
    encoding: Encoding,
    codec: Option<Codec>,
    frames_left: u64,
    is_cut_short: bool,
}

impl Samples {
    pub(super) fn new(
        data: Take<BufReader<File>>,
        encoding: Encoding,
        frames: Option<u64>,
        is_cut_short: bool,
    ) -> Result<Self> {
        let codec = |id| {
            let mut parameters = AudioCodecParameters::new();
            let count = encoding.channels as u32;
            parameters
                .for_codec(id)
                .with_sample_rate(encoding.rate)
                .with_channels(
                    Position::from_count(count)
                        .map_or(Channels::Discrete(count as u16), Channels::Positioned),
                )
                .with_frames_per_block(encoding.unit_frames as u64)
                .with_max_frames_per_packet(
                    (READ_BYTES.div_ceil(encoding.unit_bytes) * encoding.unit_frames) as u64,
                );
            guarded(|| Codec::new(&parameters))
        };
        let codec = if let Kind::Coded(id) = encoding.kind { Some(codec(id)?) } else { None };
        Ok(Self { data, encoding, codec, frames_left: frames.unwrap_or(u64::MAX), is_cut_short })
    }
}

impl Source for Samples {
    fn is_incomplete(&self) -> bool {
        self.is_cut_short
    }

    fn next(&mut self) -> Result<Option<Block>> {
        let Encoding { channels, unit_bytes, unit_frames, .. } = self.encoding;
        let mut raw = Vec::new();
        self.data.by_ref().take(READ_BYTES.next_multiple_of(unit_bytes) as u64).read_to_end(&mut raw)?;
        let frames = self.encoding.frames_in(raw.len() as u64, None).min(self.frames_left);
        if frames == 0 {
            return Ok(None);
        }
        self.frames_left -= frames;
        raw.resize(raw.len().next_multiple_of(unit_bytes), 0);
        let mut block = match &mut self.codec {
            Some(codec) => {
                let length = Duration::new((raw.len() / unit_bytes * unit_frames) as u64);
                guarded(|| {
                    codec.decode(&Packet::new(0, Timestamp::ZERO, length, raw)).context("it is damaged")
                })?
                .block
            }
            None => {
                let samples =
                    raw.chunks_exact(unit_bytes / channels).map(|bytes| self.encoding.sample(bytes));
                super::deinterleave(samples, channels)
            }
        };
        block.iter_mut().for_each(|channel| channel.truncate(frames as usize));
        Ok(Some(block))
    }
}
