//! Decodes Opus, which Symphonia lacks.

use anyhow::{Context, Result};
use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::{Decoded, from_vorbis_order};
use crate::audio::read::{deinterleave, unsupported};

/// Opus is always decoded at this rate in Hz, whatever the rate of the original was.
const RATE: u32 = 48_000;

// The fields of the identification header start at these offsets in bytes (RFC 7845, 5.1).
const VERSION_AT: usize = 8;
const CHANNELS_AT: usize = 9;
const GAIN_AT: usize = 16;
const FAMILY_AT: usize = 18;
const MAPPING_TABLE_AT: usize = 19;

/// The output gain is a signed 16-bit number of 256ths of a dB.
const GAIN_STEPS_PER_DB: f32 = 256.0;

/// The first channel mapping family is mono or stereo, and has no table.
const PLAIN_FAMILY: u8 = 0;
/// This family has up to eight speakers, in Vorbis's order.
const SURROUND_FAMILY: u8 = 1;
const MAX_SURROUND_CHANNELS: usize = 8;
/// This family gives its channels no meaning.
const DISCRETE_FAMILY: u8 = 255;

/// How a file's channels are packed into Opus streams.
struct ChannelMapping {
    streams: usize,
    /// This many of the streams are stereo. They come first.
    stereo_streams: usize,
    /// Each of the file's channels is this one of the streams' channels. An index past them means silence.
    mapping: Vec<u8>,
}

impl ChannelMapping {
    fn plain(channels: usize) -> Self {
        Self {
            streams: 1,
            stereo_streams: usize::from(channels > 1),
            mapping: (0..2).take(channels).collect(),
        }
    }

    fn from_table(table: &[u8], channels: usize) -> Option<Self> {
        let (&[streams, stereo_streams], mapping) = table.split_first_chunk()?;
        let mapping = mapping.get(..channels)?.to_vec();
        Some(Self { streams: streams.into(), stereo_streams: stereo_streams.into(), mapping })
    }

    /// Finds a decoder for the streams. The library builds only the standard mappings, but one with more
    /// stereo streams will do, because a stereo decoder gives a mono stream on both sides.
    fn decoder(&self) -> Option<OpusMSDecoder> {
        let surround = (1..=MAX_SURROUND_CHANNELS).map(|channels| (channels, SURROUND_FAMILY));
        surround
            .chain([(self.streams, DISCRETE_FAMILY)])
            .filter_map(|(channels, family)| OpusMSDecoder::new(RATE as i32, channels, family).ok())
            .find(|decoder| {
                let layout = decoder.layout();
                layout.nb_streams == self.streams && layout.nb_coupled_streams >= self.stereo_streams
            })
    }

    /// Returns the output of `decoder` that carries each of the file's channels.
    fn outputs(&self, decoder: &OpusMSDecoder) -> Vec<Option<usize>> {
        let layout = decoder.layout();
        let output = |&index: &u8| {
            let mut index = usize::from(index);
            if index >= 2 * self.stereo_streams {
                let stream = index - self.stereo_streams;
                index = stream + stream.min(layout.nb_coupled_streams);
            }
            layout.mapping.iter().position(|&own| usize::from(own) == index)
        };
        self.mapping.iter().map(output).collect()
    }
}

pub(in crate::audio::read) struct Opus {
    decoder: OpusMSDecoder,
    gain: f32,
    /// Each channel, in WAV's order, is this output of the decoder, or is silent.
    outputs: Vec<Option<usize>>,
}

impl Opus {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let head = parameters.extra_data.as_deref().unwrap_or_default();
        if !head.starts_with(b"OpusHead") {
            // CAF has no identification header, and holds only mono or stereo.
            let channels = parameters.channels.as_ref().map(|channels| channels.count());
            let channel_mapping = channels.filter(|&channels| channels <= 2).map(ChannelMapping::plain);
            return Self::with_mapping(channel_mapping, 1.0);
        }
        let (fields, table) = head.split_first_chunk::<MAPPING_TABLE_AT>().context("it is damaged")?;
        let channels = usize::from(fields[CHANNELS_AT]);
        let gain_bytes = [fields[GAIN_AT], fields[GAIN_AT + 1]];
        // MP4's form of the header has the version 0, and big-endian numbers.
        let is_mp4 = fields[VERSION_AT] == 0;
        let gain_steps = if is_mp4 { i16::from_be_bytes(gain_bytes) } else { i16::from_le_bytes(gain_bytes) };
        let gain = 10_f32.powf(f32::from(gain_steps) / GAIN_STEPS_PER_DB / 20.0);
        let channel_mapping = match fields[FAMILY_AT] {
            PLAIN_FAMILY => Some(ChannelMapping::plain(channels)),
            SURROUND_FAMILY => ChannelMapping::from_table(table, channels).map(|channel_mapping| {
                ChannelMapping { mapping: from_vorbis_order(channel_mapping.mapping), ..channel_mapping }
            }),
            DISCRETE_FAMILY => ChannelMapping::from_table(table, channels),
            _ => None,
        };
        Self::with_mapping(channel_mapping, gain)
    }

    fn with_mapping(channel_mapping: Option<ChannelMapping>, gain: f32) -> Result<Self> {
        let opus = channel_mapping.and_then(|channel_mapping| {
            let decoder = channel_mapping.decoder()?;
            Some(Self { outputs: channel_mapping.outputs(&decoder), decoder, gain })
        });
        opus.ok_or_else(|| unsupported::named("Opus with an unusual layout of channels"))
    }

    pub(super) fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        let decoded_channels = self.decoder.channels();
        let mut samples = vec![0.0; MAX_PACKET_SAMPLES * decoded_channels];
        let frames = self.decoder.decode(&packet.data, MAX_PACKET_SAMPLES, &mut samples)?;
        let frames = frames.saturating_sub(packet.trim_end.get() as usize);
        samples.truncate(frames * decoded_channels);
        let decoded = deinterleave(&samples, decoded_channels, |sample| self.gain * sample);
        let channel = |output: &Option<usize>| output.map_or(vec![0.0; frames], |at| decoded[at].clone());
        Ok(Decoded { rate: RATE, block: self.outputs.iter().map(channel).collect() })
    }
}
