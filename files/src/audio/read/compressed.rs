//! AIFF, CAF, FLAC, MP3, M4A and Ogg, through Symphonia.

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

use super::codec::{Codec, Decoded, DecodedStream, guarded};
use super::joined::Joined;
use super::{Format, Magic, Opened, Placement, tidying, unsupported};

/// A file may say that it is this many frames longer than it is, without being cut short: one packet's worth.
const SLACK: u64 = 4096;

/// One sound in a file. A chained Ogg file has several in a row.
struct Link {
    track: u32,
    parameters: AudioCodecParameters,
    codec: Codec,
    /// The frames that the file promises, and those that have been decoded.
    promised: Option<u64>,
    decoded: u64,
    /// The decoded frames that are the encoder's own: before the sound, and after it.
    fillers: [Range<u64>; 2],
}

impl Link {
    fn new(container: &dyn FormatReader, delay: Option<u64>) -> Result<Self> {
        let track = container.default_track(TrackType::Audio).or(container.first_track(TrackType::Audio));
        let track =
            track.with_context(|| format!("it has no sound that can be read; {}", unsupported::CONVERT))?;
        let parameters =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).context("it has no sound")?.clone();
        // Vorbis's decoder trims for itself.
        let delay =
            delay.or(track.delay.map(u64::from)).filter(|_| parameters.codec != CODEC_ID_VORBIS).unwrap_or(0);
        let padding = track.padding.filter(|_| parameters.codec == CODEC_ID_MP3).map_or(0, u64::from);
        let end = delay.saturating_add(track.num_frames.unwrap_or(0));
        let fillers = [0..delay, end..end.saturating_add(track.num_frames.map_or(0, |_| padding))];
        Ok(Self {
            track: track.id,
            codec: Codec::new(&parameters)?,
            parameters,
            promised: track.num_frames,
            decoded: 0,
            fillers,
        })
    }

    fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        let mut decoded = self.codec.decode(packet)?;
        let first = self.decoded;
        self.decoded += decoded.block.first().map_or(0, Vec::len) as u64;
        let local = |frame: u64| (frame.clamp(first, self.decoded) - first) as usize;
        for filler in self.fillers.iter().rev() {
            decoded
                .block
                .iter_mut()
                .for_each(|channel| drop(channel.drain(local(filler.start)..local(filler.end))));
        }
        Ok(decoded)
    }

    fn is_short(&self) -> bool {
        // FLAC files cannot be joined, and what follows the first comes out in scraps.
        let is_joined = |promised| self.parameters.codec == CODEC_ID_FLAC && self.decoded > promised;
        self.promised.is_some_and(|promised| self.decoded + SLACK < promised || is_joined(promised))
    }
}

struct Stream {
    container: Box<dyn FormatReader>,
    link: Link,
    /// The packets that could not be decoded, and the last packet if it is one of them.
    lost: u64,
    refused: Option<Packet>,
    has_lost_a_part: bool,
}

/// `file` has been read as far as its `magic`.
pub(super) fn open(file: File, magic: &Magic, is_pipe: bool) -> Result<Opened> {
    let tidying::Tidied { source, delay, is_cut_short } = tidying::tidied(file, magic, is_pipe)?;
    let (container, link) = guarded(|| {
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
                unsupported::CONVERT
            )
        })?;
        Link::new(&*container, delay).map(|link| (container, link))
    })?;
    let speakers = match &link.parameters.channels {
        Some(Channels::Positioned(positions)) if positions.bits().count_ones() > 2 => positions.bits() as u32,
        _ => 0,
    };
    let frames = link.promised;
    let stated = link.parameters.clone();
    let mut stream = Stream { container, link, lost: 0, refused: None, has_lost_a_part: is_cut_short };
    // The header's rate and channels need not be those that come out.
    let first = stream.next()?;
    let stated =
        || Some((stated.sample_rate?, stated.channels.as_ref()?.count())).filter(|_| !stream.is_incomplete());
    let found = first.as_ref().map(|first| (first.rate, first.block.len())).or_else(stated);
    let (rate, channels) =
        found.with_context(|| format!("none of its sound can be decoded; {}", unsupported::CONVERT))?;
    let format = Format { rate, channels, frames };
    Ok((
        format,
        Placement { speakers, broadcast: None },
        Box::new(Joined::new(Box::new(stream), first, format)),
    ))
}

impl DecodedStream for Stream {
    fn is_incomplete(&self) -> bool {
        self.lost > 0 || self.has_lost_a_part || self.link.is_short()
    }

    fn next(&mut self) -> Result<Option<Decoded>> {
        guarded(|| {
            while let Some(packet) = self.next_packet()? {
                if let Some(decoded) = self
                    .decode(packet)
                    .filter(|decoded| decoded.block.iter().any(|frames| !frames.is_empty()))
                {
                    return Ok(Some(decoded));
                }
            }
            Ok(None)
        })
    }
}

impl Stream {
    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.link.track => {}
                Err(Error::ResetRequired) => {
                    self.has_lost_a_part |= self.link.is_short();
                    self.link = Link::new(&*self.container, None)?;
                }
                Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                packet => return packet.context("it is damaged"),
            }
        }
    }

    /// An MP3 decoder refuses a change of rate or channels. So two refused packets in a row are tried on a new one.
    fn decode(&mut self, packet: Packet) -> Option<Decoded> {
        let refused = self.refused.take();
        if let Ok(decoded) = self.link.decode(&packet) {
            return Some(decoded);
        }
        let again = refused.filter(|_| self.link.parameters.codec == CODEC_ID_MP3).and_then(|first| {
            self.link.codec = Codec::new(&self.link.parameters).ok()?;
            let mut both = self.link.decode(&first).ok()?;
            let second = self.link.decode(&packet).ok()?;
            both.block.iter_mut().zip(second.block).for_each(|(both, second)| both.extend(second));
            Some(both)
        });
        if again.is_some() {
            self.lost -= 1;
        } else {
            self.lost += 1;
            self.refused = Some(packet);
        }
        again
    }
}
