//! Decodes the samples of a WAV file: integers of 8 to 64 bits, floats, and through Symphonia, µ-law, A-law
//! and ADPCM.

use std::fs::File;
use std::io::{BufReader, Read, Take};

use anyhow::{Context, Result, ensure};
use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::codec::{Codec, catch_panics};
use super::{Block, Source, unsupported};
use crate::audio::wav_tag::{A_LAW, EXTENSIBLE, FLOAT, IMA_ADPCM, INTEGER, MICROSOFT_ADPCM, MU_LAW};

// The fields of the format chunk start at these offsets in bytes. Only an extensible header has the last two.
const TAG_AT: usize = 0;
const CHANNELS_AT: usize = 2;
const RATE_AT: usize = 4;
const BLOCK_ALIGN_AT: usize = 12;
const BITS_AT: usize = 14;
const CHANNEL_MASK_AT: usize = 20;
const SUBFORMAT_AT: usize = 24;

/// About this many bytes are decoded at a time.
const READ_BYTES: usize = 1 << 16;

/// Reads an unsigned integer of up to 8 bytes.
pub(super) fn unsigned(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}

#[derive(Clone, Copy)]
enum Kind {
    /// This many bits at the top of each sample are padding. An extensible header pads at the bottom, and has
    /// 0 here.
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
    /// WAV calls the least data that can be decoded a block. It holds one frame, except in ADPCM.
    block_bytes: usize,
    block_frames: usize,
}

impl Encoding {
    /// Reads the body of a `fmt ` chunk.
    pub(super) fn parse(chunk: &[u8], is_big_endian: bool) -> Result<Self> {
        let field = |at: usize, length: usize| {
            chunk
                .get(at..at + length)
                .map(|bytes| unsigned(bytes, is_big_endian))
                .context("its format chunk is cut short")
        };
        let mut tag = field(TAG_AT, 2)?;
        let channels = field(CHANNELS_AT, 2)?;
        let block_align = field(BLOCK_ALIGN_AT, 2)?;
        let bits = field(BITS_AT, 2)?;
        super::check_channels(channels as usize)?;
        let is_extensible = tag == EXTENSIBLE;
        let mut speakers = 0;
        if is_extensible {
            // In RIFX, programs disagree on which half of this field holds the format.
            tag = field(SUBFORMAT_AT, 2)?.max(field(SUBFORMAT_AT + 2, 2)?);
            speakers = field(CHANNEL_MASK_AT, 4)?;
        }
        let bytes = block_align / channels;
        let padding =
            if !is_extensible && bits > 0 { 8 * bytes.saturating_sub(bits.div_ceil(8)) as u32 } else { 0 };
        let kind = match tag {
            INTEGER => Kind::Integer(padding),
            FLOAT => Kind::Float,
            A_LAW => Kind::Coded(CODEC_ID_PCM_ALAW),
            MU_LAW => Kind::Coded(CODEC_ID_PCM_MULAW),
            MICROSOFT_ADPCM if bits == 4 => Kind::Coded(CODEC_ID_ADPCM_MS),
            IMA_ADPCM if bits == 4 => Kind::Coded(CODEC_ID_ADPCM_IMA_WAV),
            _ => return Err(unsupported::wav_format(tag)),
        };
        // In an ADPCM block, each channel has a header that holds one or two samples. Each further byte holds
        // two.
        let adpcm_frames =
            |header_bytes: u64, header_frames: u64| 2 * bytes.saturating_sub(header_bytes) + header_frames;
        let frames = match tag {
            MICROSOFT_ADPCM => adpcm_frames(7, 2),
            IMA_ADPCM => adpcm_frames(4, 1),
            _ => 1,
        };
        let is_valid_size = match tag {
            INTEGER => (1..=8).contains(&bytes),
            FLOAT => bytes == 4 || bytes == 8,
            MICROSOFT_ADPCM | IMA_ADPCM => bytes >= 8,
            _ => bytes == 1,
        };
        ensure!(
            block_align % channels == 0,
            "its header has {channels} channels in frames of {block_align} bytes"
        );
        ensure!(is_valid_size, "it has samples of {bytes} bytes");
        Ok(Self {
            rate: field(RATE_AT, 4)? as u32,
            channels: channels as usize,
            speakers: speakers as u32,
            kind,
            is_big_endian,
            block_bytes: block_align as usize,
            block_frames: frames as usize,
        })
    }

    /// Returns how many frames `bytes` of data hold. The file's own `count` is believed only if it ends
    /// inside the last block.
    pub(super) fn frames_in(&self, bytes: u64, count: Option<u64>) -> u64 {
        let frames = bytes.saturating_mul(self.block_frames as u64) / self.block_bytes as u64;
        count
            .filter(|&count| frames.checked_sub(count).is_some_and(|spare| spare < self.block_frames as u64))
            .unwrap_or(frames)
    }

    /// Decodes whole frames of integer or floating-point samples. Each size of sample gets a loop of its own,
    /// which is several times as quick as one loop for all.
    fn decode(&self, bytes: &[u8]) -> Block {
        match self.block_bytes / self.channels {
            1 => self.decode_sized::<1>(bytes),
            2 => self.decode_sized::<2>(bytes),
            3 => self.decode_sized::<3>(bytes),
            4 => self.decode_sized::<4>(bytes),
            5 => self.decode_sized::<5>(bytes),
            6 => self.decode_sized::<6>(bytes),
            7 => self.decode_sized::<7>(bytes),
            _ => self.decode_sized::<8>(bytes),
        }
    }

    fn decode_sized<const SIZE: usize>(&self, bytes: &[u8]) -> Block {
        super::deinterleave(bytes.as_chunks::<SIZE>().0, self.channels, |sample| self.sample(sample))
    }

    /// Decodes one sample, so that full scale is 1.
    fn sample<const SIZE: usize>(&self, bytes: &[u8; SIZE]) -> f32 {
        let bits = unsigned(bytes, self.is_big_endian);
        match (self.kind, SIZE as u32) {
            // Only 8-bit samples are unsigned.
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
    is_pipe: bool,
    is_cut_short: bool,
    /// This is set if a pipe has a chunk after the sound.
    has_late_chunk: bool,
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
                .with_frames_per_block(encoding.block_frames as u64)
                .with_max_frames_per_packet(
                    (READ_BYTES.div_ceil(encoding.block_bytes) * encoding.block_frames) as u64,
                );
            catch_panics(|| Codec::new(&parameters))
        };
        let codec = if let Kind::Coded(id) = encoding.kind { Some(codec(id)?) } else { None };
        // Only a pipe's length is unknown.
        let is_pipe = frames.is_none();
        Ok(Self {
            is_pipe,
            data,
            encoding,
            codec,
            frames_left: frames.unwrap_or(u64::MAX),
            is_cut_short,
            has_late_chunk: false,
        })
    }
}

impl Source for Samples {
    fn is_incomplete(&self) -> bool {
        self.is_cut_short
    }

    fn notice(&self) -> Option<&'static str> {
        self.has_late_chunk
            .then_some("has loops, markers or tags after its sound, which a pipe cannot carry over")
    }

    fn next(&mut self) -> Result<Option<Block>> {
        let Encoding { block_bytes, block_frames, .. } = self.encoding;
        let mut raw = Vec::new();
        self.data.by_ref().take(READ_BYTES.next_multiple_of(block_bytes) as u64).read_to_end(&mut raw)?;
        let frames = self.encoding.frames_in(raw.len() as u64, None).min(self.frames_left);
        if frames == 0 {
            if self.is_pipe {
                // Any chunk is longer than a padding byte and its name.
                self.has_late_chunk |= self.data.get_mut().read_exact(&mut [0; 8]).is_ok();
            }
            return Ok(None);
        }
        self.frames_left -= frames;
        raw.resize(raw.len().next_multiple_of(block_bytes), 0);
        let mut block = match &mut self.codec {
            Some(codec) => {
                let length = Duration::new((raw.len() / block_bytes * block_frames) as u64);
                catch_panics(|| {
                    codec.decode(&Packet::new(0, Timestamp::ZERO, length, raw)).context("it is damaged")
                })?
                .block
            }
            None => self.encoding.decode(&raw),
        };
        for channel in &mut block {
            channel.truncate(frames as usize);
        }
        Ok(Some(block))
    }
}
