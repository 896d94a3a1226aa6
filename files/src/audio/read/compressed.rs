//! Reads AIFF, CAF, MP3, M4A and Ogg files through Symphonia, and the FLAC files that [`super::flac`] cannot.

use anyhow::{Context, Result};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_MP3};
use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;

use super::codec::{Decoded, DecodedStream, catch_panics};
use super::joined::Joined;
use super::link::ChainLink;
use super::mp4::Moov;
use super::workarounds::Prepared;
use super::{Format, Opened, Placement, unsupported};
use crate::audio::metadata::{apple, container, quicktime};

struct Stream {
    container: Box<dyn FormatReader>,
    link: ChainLink,
    /// This many packets could not be decoded.
    lost_packets: u64,
    /// The latest packet is kept here if the decoder rejected it, so that it can be tried again.
    rejected_packet: Option<Packet>,
    /// This packet was read ahead, and comes next.
    peeked_packet: Option<Packet>,
    is_cut_short: bool,
}

pub(super) fn open(prepared: Prepared) -> Result<Opened> {
    let Prepared { source, moov, mut metadata, apple_chunks, is_cut_short, kind } = prepared;
    let (container, link) = catch_panics(|| {
        let stream = MediaSourceStream::new(source, Default::default());
        let probed = symphonia::default::get_probe().probe(
            &Default::default(),
            stream,
            Default::default(),
            Default::default(),
        );
        let container = probed.with_context(|| unsupported::unopened(kind))?;
        ChainLink::new(&*container, moov.as_ref()).map(|link| (container, link))
    })?;
    let mut speakers = match &link.parameters.channels {
        Some(Channels::Positioned(positions)) if positions.bits().count_ones() > 2 => positions.bits() as u32,
        _ => 0,
    };
    let stated = link.parameters.clone();
    let mut stream =
        Stream { container, link, lost_packets: 0, rejected_packet: None, peeked_packet: None, is_cut_short };
    if let Some(moov) = &moov {
        catch_panics(|| stream.follow_edits(moov))?;
    }
    let frames = stream.link.presented_length;
    // The first packet gives the rate and the channels, because the header's may differ from the decoder's.
    let first = stream.next()?;
    let stated =
        || Some((stated.sample_rate?, stated.channels.as_ref()?.count())).filter(|_| !stream.is_incomplete());
    let found = first.as_ref().map(|first| (first.rate, first.block.len())).or_else(stated);
    let (rate, channels) = found
        .with_context(|| format!("none of its sound can be decoded; {}", unsupported::CONVERSION_ADVICE))?;
    let format = Format { rate, channels, frames };
    match apple_chunks {
        Some(chunks) => {
            apple::read(&chunks, format, &mut metadata);
            // Symphonia 0.6 only counts these files' channels. ALAC has a layout of its own.
            if stream.link.parameters.codec != CODEC_ID_ALAC {
                speakers = chunks.speakers(channels, &mut metadata);
            }
        }
        None => container::read(&mut *stream.container, rate, &mut metadata),
    }
    for (name, body) in moov.iter().flat_map(Moov::user_data) {
        quicktime::read(name, body, rate, &mut metadata);
    }
    Ok(Opened {
        format,
        placement: Placement::new(speakers, metadata),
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
    fn follow_edits(&mut self, moov: &Moov) -> Result<()> {
        self.peeked_packet = self.next_packet()?;
        self.peeked_packet.as_ref().map_or(Ok(()), |packet| self.link.follow_edits(moov, packet))
    }

    /// Returns the audio track's next packet, and moves on to the next link of a chained file where one
    /// starts.
    fn next_packet(&mut self) -> Result<Option<Packet>> {
        if self.peeked_packet.is_some() {
            return Ok(self.peeked_packet.take());
        }
        loop {
            match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.link.track => {}
                Err(Error::ResetRequired) => {
                    self.is_cut_short |= self.link.has_wrong_length();
                    self.link = ChainLink::new(&*self.container, None)?;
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
                self.link.decode_with_new_decoder(&first, &packet)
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
