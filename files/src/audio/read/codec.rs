//! Decodes packets to samples, with Symphonia's decoders and a separate one for Opus, which Symphonia lacks.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow};
use opus_pure::OpusMSDecoder;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_OPUS, CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::{Block, deinterleave, unsupported};

/// Opus is always decoded at this rate in Hz, whatever the rate of the original was.
const OPUS_RATE: u32 = 48_000;
/// For three to eight channels, each list gives the Opus channel for each of WAV's (RFC 7845, 5.1.1.2).
const OPUS_CHANNEL_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

/// Turns a panic into an error. The decoders trust some header fields and panic on nonsense, which must not
/// take a DAW down.
pub(super) fn catch_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("it is damaged")))
}

pub(super) struct Decoded {
    pub rate: u32,
    pub block: Block,
}

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus { decoder: Box<OpusMSDecoder>, gain: f32, order: Vec<usize> },
}

impl Codec {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        if parameters.codec == CODEC_ID_OPUS {
            return Self::opus(parameters.extra_data.as_deref().unwrap_or_default());
        }
        // Symphonia 0.6 undoes Vorbis's channel coupling in the wrong order, which matters only in 5.1.
        if parameters.codec == CODEC_ID_VORBIS
            && parameters.channels.as_ref().is_some_and(|all| all.count() == 6)
        {
            return Err(unsupported::named("Ogg Vorbis in 5.1"));
        }
        let mut parameters = parameters.clone();
        // CAF gives the size of a coded sample, but the decoder expects the size of a decoded sample.
        if matches!(parameters.codec, CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW) {
            parameters.bits_per_sample = None;
            parameters.bits_per_coded_sample = None;
        }
        // Only Vorbis trims its own delay and padding. With trimming on, a second MP3 that is joined to the
        // first would be dropped as padding.
        let options = AudioDecoderOptions::default().gapless(parameters.codec == CODEC_ID_VORBIS);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(&parameters, &options);
        decoder.map(Self::Symphonia).map_err(|_| unsupported::codec(parameters.codec))
    }

    /// Builds a decoder from `head`, the stream's identification header (RFC 7845, 5.1).
    fn opus(head: &[u8]) -> Result<Self> {
        const HEAD_BYTES: usize = 19;
        const CHANNELS_AT: usize = 9;
        /// The output gain is a signed 16-bit number of 256ths of a dB.
        const GAIN_AT: usize = 16;
        const GAIN_STEPS_PER_DB: f32 = 256.0;
        const MAPPING_FAMILY_AT: usize = 18;
        /// This channel mapping family has the speakers in Vorbis's order.
        const SURROUND_FAMILY: u8 = 1;

        let head = head.first_chunk::<HEAD_BYTES>().context("it is damaged")?;
        let channels = usize::from(head[CHANNELS_AT]);
        let family = head[MAPPING_FAMILY_AT];
        let decoder = OpusMSDecoder::new(OPUS_RATE as i32, channels, family)
            .map_err(|_| unsupported::named("Opus with an unusual layout of channels"))?;
        let surround =
            OPUS_CHANNEL_ORDERS.iter().find(|order| family == SURROUND_FAMILY && order.len() == channels);
        let order = surround.map_or_else(|| (0..channels).collect(), |order| order.to_vec());
        let gain_db = f32::from(i16::from_le_bytes([head[GAIN_AT], head[GAIN_AT + 1]])) / GAIN_STEPS_PER_DB;
        Ok(Self::Opus { decoder: Box::new(decoder), gain: 10_f32.powf(gain_db / 20.0), order })
    }

    pub(super) fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        match self {
            Self::Symphonia(decoder) => {
                let decoded = decoder.decode(packet)?;
                let mut samples = Vec::<f32>::new();
                decoded.copy_to_vec_interleaved(&mut samples);
                let block = deinterleave(samples.into_iter(), decoded.spec().channels().count());
                Ok(Decoded { rate: decoded.spec().rate(), block })
            }
            Self::Opus { decoder, gain, order } => {
                let mut samples = vec![0.0; opus_pure::MAX_PACKET_SAMPLES * order.len()];
                let frames = decoder.decode(&packet.data, opus_pure::MAX_PACKET_SAMPLES, &mut samples)?;
                samples.truncate(frames.saturating_sub(packet.trim_end.get() as usize) * order.len());
                let block = deinterleave(samples.into_iter().map(|sample| *gain * sample), order.len());
                Ok(Decoded {
                    rate: OPUS_RATE,
                    block: order.iter().map(|&channel| block[channel].clone()).collect(),
                })
            }
        }
    }
}

/// A file's decoded packets, in order. Their rate and channels may change along the way.
pub(super) trait DecodedStream {
    /// Returns at least one frame, or `None` at the end of the data.
    fn next(&mut self) -> Result<Option<Decoded>>;

    /// See [`super::Source::is_incomplete`].
    fn is_incomplete(&self) -> bool;
}
