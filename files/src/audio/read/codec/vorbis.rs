//! Decodes Vorbis with lewton. Symphonia 0.6's own decoder garbles more than two channels.

use anyhow::{Context, Result};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

use super::{Decoded, from_vorbis_order};
use crate::audio::Block;

/// The identification header has this many bytes.
const IDENTIFICATION_BYTES: usize = 30;

pub(in crate::audio::read) struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    /// Each packet overlaps the second half of the one before it.
    overlap: PreviousWindowRight,
}

impl Vorbis {
    /// Symphonia's Ogg reader gives the `headers` as the identification header and then the setup header.
    pub(super) fn new(headers: &[u8]) -> Result<Self> {
        let read = || {
            let (identification, setup) = headers.split_at_checked(IDENTIFICATION_BYTES)?;
            let identification = read_header_ident(identification).ok()?;
            let block_sizes = (identification.blocksize_0, identification.blocksize_1);
            let setup = read_header_setup(setup, identification.audio_channels, block_sizes).ok()?;
            Some(Self { identification, setup, overlap: PreviousWindowRight::new() })
        };
        read().context("it is damaged")
    }

    pub(super) fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        let mut block: Block =
            read_audio_packet_generic(&self.identification, &self.setup, &packet.data, &mut self.overlap)?;
        for channel in &mut block {
            channel.truncate(channel.len().saturating_sub(packet.trim_end.get() as usize));
            channel.drain(..channel.len().min(packet.trim_start.get() as usize));
            for sample in channel.iter_mut().filter(|sample| !sample.is_finite()) {
                *sample = 0.0;
            }
        }
        Ok(Decoded { rate: self.identification.audio_sample_rate, block: from_vorbis_order(block) })
    }
}
