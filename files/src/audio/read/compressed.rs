//! Reads AIFF, CAF, FLAC, MP3, M4A and Ogg files through Symphonia.

use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;

use super::codec::{Codec, Decoded, DecodedStream, catch_panics};
use super::joined::Joined;
use super::{Format, Magic, Opened, Placement, unsupported, workarounds};

/// A file may state this many more frames than it holds, about one packet, and still count as whole.
const LENGTH_TOLERANCE_FRAMES: u64 = 4096;

/// One logical stream of a file, with its decoder. A chained Ogg file has several such links in a row.
struct Link {
    track: u32,
    parameters: AudioCodecParameters,
    codec: Codec,
    stated_frames: Option<u64>,
    decoded_frames: u64,
    /// The encoder added these frames before the sound. They are decoded and then dropped.
    encoder_delay: Range<u64>,
    /// The encoder added these frames after the sound. They are dropped too.
    encoder_padding: Range<u64>,
}

impl Link {
    /// Opens the container's audio track. `delay`, in frames, overrides the encoder delay that Symphonia
    /// found.
    fn new(container: &dyn FormatReader, delay: Option<u64>) -> Result<Self> {
        let track = container.default_track(TrackType::Audio).or(container.first_track(TrackType::Audio));
        let track = track.with_context(|| {
            format!("it has no sound that can be read; {}", unsupported::CONVERSION_ADVICE)
        })?;
        let parameters =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).context("it has no sound")?.clone();
        // Vorbis's decoder trims for itself.
        let delay =
            delay.or(track.delay.map(u64::from)).filter(|_| parameters.codec != CODEC_ID_VORBIS).unwrap_or(0);
        let padding = track.padding.filter(|_| parameters.codec == CODEC_ID_MP3).map_or(0, u64::from);
        let end = delay.saturating_add(track.num_frames.unwrap_or(0));
        let encoder_padding = end..end.saturating_add(track.num_frames.map_or(0, |_| padding));
        Ok(Self {
            track: track.id,
            codec: Codec::new(&parameters)?,
            parameters,
            stated_frames: track.num_frames,
            decoded_frames: 0,
            encoder_delay: 0..delay,
            encoder_padding,
        })
    }

    fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        let mut decoded = self.codec.decode(packet)?;
        let first = self.decoded_frames;
        self.decoded_frames += decoded.block.first().map_or(0, Vec::len) as u64;
        let index_in_block = |frame: u64| (frame.clamp(first, self.decoded_frames) - first) as usize;
        // The later range goes first, so that the indices of the earlier one stay valid.
        for added in [&self.encoder_padding, &self.encoder_delay] {
            for channel in &mut decoded.block {
                channel.drain(index_in_block(added.start)..index_in_block(added.end));
            }
        }
        Ok(decoded)
    }

    /// Replaces the decoder with a new one, and decodes two packets into one block.
    fn decode_afresh(&mut self, first: &Packet, second: &Packet) -> Option<Decoded> {
        self.codec = Codec::new(&self.parameters).ok()?;
        let mut both = self.decode(first).ok()?;
        let second = self.decode(second).ok()?;
        super::append(&mut both.block, second.block);
        Some(both)
    }

    fn has_wrong_length(&self) -> bool {
        let Some(stated_frames) = self.stated_frames else { return false };
        // FLAC files cannot be joined end to end: only fragments of the second file are decoded.
        let is_joined_flac = self.parameters.codec == CODEC_ID_FLAC && self.decoded_frames > stated_frames;
        self.decoded_frames + LENGTH_TOLERANCE_FRAMES < stated_frames || is_joined_flac
    }
}

struct Stream {
    container: Box<dyn FormatReader>,
    link: Link,
    /// This many packets could not be decoded.
    lost_packets: u64,
    /// The latest packet is kept here if the decoder rejected it, so that it can be tried again.
    rejected_packet: Option<Packet>,
    is_cut_short: bool,
}

/// Opens `file`, whose first bytes have already been read into `magic`.
pub(super) fn open(file: File, magic: &Magic, is_pipe: bool) -> Result<Opened> {
    let workarounds::Prepared { source, delay, is_cut_short } = workarounds::prepare(file, magic, is_pipe)?;
    let (container, link) = catch_panics(|| {
        let stream = MediaSourceStream::new(source, Default::default());
        let probed = symphonia::default::get_probe().probe(
            &Default::default(),
            stream,
            Default::default(),
            Default::default(),
        );
        let container = probed.with_context(|| {
            format!(
                "it is not a whole WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg file; if it is audio, {}",
                unsupported::CONVERSION_ADVICE
            )
        })?;
        Link::new(&*container, delay).map(|link| (container, link))
    })?;
    let speakers = match &link.parameters.channels {
        Some(Channels::Positioned(positions)) if positions.bits().count_ones() > 2 => positions.bits() as u32,
        _ => 0,
    };
    let frames = link.stated_frames;
    let stated = link.parameters.clone();
    let mut stream = Stream { container, link, lost_packets: 0, rejected_packet: None, is_cut_short };
    // The first packet gives the rate and the channels, because the header's may differ from the decoder's.
    let first = stream.next()?;
    let stated =
        || Some((stated.sample_rate?, stated.channels.as_ref()?.count())).filter(|_| !stream.is_incomplete());
    let found = first.as_ref().map(|first| (first.rate, first.block.len())).or_else(stated);
    let (rate, channels) = found
        .with_context(|| format!("none of its sound can be decoded; {}", unsupported::CONVERSION_ADVICE))?;
    let format = Format { rate, channels, frames };
    Ok(Opened {
        format,
        placement: Placement { speakers, broadcast: None },
        source: Box::new(Joined::new(Box::new(stream), first, format)),
    })
}

impl DecodedStream for Stream {
    fn is_incomplete(&self) -> bool {
        self.lost_packets > 0 || self.is_cut_short || self.link.has_wrong_length()
    }

    fn next(&mut self) -> Result<Option<Decoded>> {
        catch_panics(|| {
            while let Some(packet) = self.next_packet()? {
                let Some(decoded) = self.decode(packet) else { continue };
                if decoded.block.iter().any(|channel| !channel.is_empty()) {
                    return Ok(Some(decoded));
                }
            }
            Ok(None)
        })
    }
}

impl Stream {
    /// Returns the audio track's next packet, and moves on to the next link of a chained file where one
    /// starts.
    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.link.track => {}
                Err(Error::ResetRequired) => {
                    self.is_cut_short |= self.link.has_wrong_length();
                    self.link = Link::new(&*self.container, None)?;
                }
                Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                packet => return packet.context("it is damaged"),
            }
        }
    }

    /// Returns `None` for a packet that cannot be decoded. An MP3 decoder rejects a change of rate or
    /// channels, so two rejected packets in a row are tried again on a new decoder.
    fn decode(&mut self, packet: Packet) -> Option<Decoded> {
        let rejected_packet = self.rejected_packet.take();
        if let Ok(decoded) = self.link.decode(&packet) {
            return Some(decoded);
        }
        let retried = match rejected_packet {
            Some(first) if self.link.parameters.codec == CODEC_ID_MP3 => {
                self.link.decode_afresh(&first, &packet)
            }
            _ => None,
        };
        if retried.is_some() {
            self.lost_packets -= 1;
        } else {
            self.lost_packets += 1;
            self.rejected_packet = Some(packet);
        }
        retried
    }
}
