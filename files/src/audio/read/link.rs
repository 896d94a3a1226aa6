//! One logical stream of a file that Symphonia reads, with its decoder. A chained Ogg file has several in a
//! row.

use std::ops::Range;

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::packet::Packet;

use super::codec::{Codec, Decoded};
use super::{mp4, unsupported};

/// A file may state this many more frames than it holds, about one packet, and still count as whole.
const LENGTH_TOLERANCE_FRAMES: u64 = 4096;

pub(super) struct ChainLink {
    pub track: u32,
    pub parameters: AudioCodecParameters,
    codec: Codec,
    /// The file says that it holds this many frames.
    stated_frames: Option<u64>,
    /// The sound has this many frames by the file's account, once all that is not heard has been dropped.
    pub presented_length: Option<u64>,
    decoded_frames: u64,
    /// These frames are decoded and then dropped. The ranges are in order, and do not overlap.
    dropped: Vec<Range<u64>>,
}

fn big_endian(codec: AudioCodecId) -> AudioCodecId {
    match codec {
        CODEC_ID_PCM_S24LE => CODEC_ID_PCM_S24BE,
        CODEC_ID_PCM_S32LE => CODEC_ID_PCM_S32BE,
        CODEC_ID_PCM_F32LE => CODEC_ID_PCM_F32BE,
        CODEC_ID_PCM_F64LE => CODEC_ID_PCM_F64BE,
        other => other,
    }
}

/// Returns the frames that the encoder added before and after the sound. What follows the padding is kept,
/// because it is another file that was joined to this one.
fn delay_and_padding(track: &Track) -> Vec<Range<u64>> {
    let delay = track.delay.map_or(0, u64::from);
    let padding = track.num_frames.zip(track.padding).map(|(frames, padding)| {
        let end = delay.saturating_add(frames);
        end..end.saturating_add(padding.into())
    });
    std::iter::once(0..delay).chain(padding).collect()
}

/// Returns the frames before, between and after the `heard` ones.
fn gaps(heard: &[Range<u64>]) -> Vec<Range<u64>> {
    let mut gaps = Vec::new();
    let mut end = 0;
    for range in heard {
        gaps.push(end..range.start.max(end));
        end = range.end.max(end);
    }
    gaps.push(end..u64::MAX);
    gaps
}

impl ChainLink {
    /// Opens the container's audio track. Only an MP4 file has a `moov` box.
    pub(super) fn new(container: &dyn FormatReader, moov: Option<&mp4::Moov>) -> Result<Self> {
        let track = container.default_track(TrackType::Audio).or(container.first_track(TrackType::Audio));
        let track = track.with_context(|| {
            format!("it has no sound that can be read; {}", unsupported::CONVERSION_ADVICE)
        })?;
        let mut parameters =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).context("it has no sound")?.clone();
        // Vorbis's decoder trims for itself.
        let dropped = if parameters.codec == CODEC_ID_VORBIS { Vec::new() } else { delay_and_padding(track) };
        if moov.is_some_and(|moov| moov.is_big_endian(track.id)) {
            parameters.codec = big_endian(parameters.codec);
        }
        Ok(Self {
            track: track.id,
            codec: Codec::new(&parameters)?,
            parameters,
            stated_frames: track.num_frames,
            presented_length: track.num_frames,
            decoded_frames: 0,
            dropped,
        })
    }

    /// Drops all that an MP4 file's edit list hides. The rate is found from a `packet`, because the file's
    /// header cannot hold one above 65,535 Hz.
    pub(super) fn follow_edits(&mut self, moov: &mp4::Moov, packet: &Packet) -> Result<()> {
        let decoded_rate = Codec::new(&self.parameters)?.decode(packet).ok().map(|decoded| decoded.rate);
        let Some(rate) = decoded_rate.or(self.parameters.sample_rate) else { return Ok(()) };
        if let Some(heard) = moov.presented_frames(self.track, rate)? {
            self.dropped = gaps(&heard);
            self.presented_length = self.stated_frames.map(|frames| {
                frames
                    - self.dropped.iter().map(|gap| gap.end.min(frames) - gap.start.min(frames)).sum::<u64>()
            });
        }
        Ok(())
    }

    pub(super) fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        let mut decoded = self.codec.decode(packet)?;
        let first = self.decoded_frames;
        self.decoded_frames += decoded.block.first().map_or(0, Vec::len) as u64;
        let index_in_block = |frame: u64| (frame.clamp(first, self.decoded_frames) - first) as usize;
        let from = self.dropped.partition_point(|range| range.end <= first);
        let to = self.dropped.partition_point(|range| range.start < self.decoded_frames);
        // Later ranges go first, so that the indices of earlier ones stay valid.
        for range in self.dropped[from..to.max(from)].iter().rev() {
            for channel in &mut decoded.block {
                channel.drain(index_in_block(range.start)..index_in_block(range.end));
            }
        }
        Ok(decoded)
    }

    /// Replaces the decoder with a new one, and decodes two packets into one block.
    pub(super) fn decode_with_new_decoder(&mut self, first: &Packet, second: &Packet) -> Option<Decoded> {
        self.codec = Codec::new(&self.parameters).ok()?;
        let mut both = self.decode(first).ok()?;
        let second = self.decode(second).ok()?;
        super::append(&mut both.block, second.block);
        Some(both)
    }

    pub(super) fn has_wrong_length(&self) -> bool {
        let Some(stated_frames) = self.stated_frames else { return false };
        // Of two FLAC files that are joined end to end, Symphonia decodes only fragments of the second.
        let is_joined_flac = self.parameters.codec == CODEC_ID_FLAC && self.decoded_frames > stated_frames;
        self.decoded_frames + LENGTH_TOLERANCE_FRAMES < stated_frames || is_joined_flac
    }
}
