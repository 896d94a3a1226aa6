//! From packets to samples: Symphonia's decoders, and one for Opus, which it lacks.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow};
use opus_pure::OpusMSDecoder;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_OPUS, CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::{Block, deinterleave, unsupported};

const OPUS_RATE: u32 = 48_000;
/// For three to eight channels: where in Opus's order each of WAV's channels is (RFC 7845, 5.1.1.2).
const OPUS_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

/// The decoders trust some header fields and panic on nonsense, which must not take a DAW down with it.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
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
        // CAF gives the size of the coded sample, where the decoder expects that of the decoded one.
        if matches!(parameters.codec, CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW) {
            parameters.bits_per_sample = None;
            parameters.bits_per_coded_sample = None;
        }
        // The others' trimming would take a second MP3, joined to the first, for padding.
        let options = AudioDecoderOptions::default().gapless(parameters.codec == CODEC_ID_VORBIS);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(&parameters, &options);
        decoder.map(Self::Symphonia).map_err(|_| unsupported::codec(parameters.codec))
    }

    /// `head` is the stream's first packet (RFC 7845, 5.1).
    fn opus(head: &[u8]) -> Result<Self> {
        let &[.., channels, _, _, _, _, _, _, low, high, family] =
            head.first_chunk::<19>().context("it is damaged")?;
        let channels = usize::from(channels);
        let decoder = OpusMSDecoder::new(OPUS_RATE as i32, channels, family)
            .map_err(|_| unsupported::named("Opus with an unusual layout of channels"))?;
        let surround = OPUS_ORDERS.iter().find(|order| family == 1 && order.len() == channels);
        let order = surround.map_or_else(|| (0..channels).collect(), |order| order.to_vec());
        let gain_db = f32::from(i16::from_le_bytes([low, high])) / 256.0;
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
    /// Gives at least one frame, until the end of the data.
    fn next(&mut self) -> Result<Option<Decoded>>;

    /// See [`super::Source::is_incomplete`].
    fn is_incomplete(&self) -> bool;
}
