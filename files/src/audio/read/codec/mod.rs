//! Decodes packets to samples, whose channels are in WAV's order.

mod opus;
mod vorbis;

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ALAC, CODEC_ID_OPUS, CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::{Block, deinterleave, unsupported};
use opus::Opus;
use vorbis::Vorbis;

/// For three to eight channels, each list gives the Vorbis channel for each of WAV's (RFC 7845, 5.1.1.2).
const VORBIS_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];
/// Symphonia 0.6 gives ALAC's 6.1 and 7.1 with the rear pair last. Each list gives its channel for each of
/// WAV's.
const ALAC_ORDERS: [&[usize]; 2] = [&[0, 1, 2, 3, 5, 6, 4], &[0, 1, 2, 3, 6, 7, 4, 5]];

/// Rearranges `channels` by the one of `orders` that is as long, if there is one.
fn reordered<T: Default>(mut channels: Vec<T>, orders: &[&[usize]]) -> Vec<T> {
    match orders.iter().find(|order| order.len() == channels.len()) {
        Some(order) => order.iter().map(|&index| std::mem::take(&mut channels[index])).collect(),
        None => channels,
    }
}

fn from_vorbis_order<T: Default>(channels: Vec<T>) -> Vec<T> {
    reordered(channels, &VORBIS_ORDERS)
}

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
    Opus(Box<Opus>),
    Vorbis(Box<Vorbis>),
}

impl Codec {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        if parameters.codec == CODEC_ID_OPUS {
            return Ok(Self::Opus(Box::new(Opus::new(parameters)?)));
        }
        if parameters.codec == CODEC_ID_VORBIS {
            let headers = parameters.extra_data.as_deref().unwrap_or_default();
            return Ok(Self::Vorbis(Box::new(Vorbis::new(headers)?)));
        }
        let mut parameters = parameters.clone();
        // CAF gives the size of a coded sample, but the decoder expects the size of a decoded sample.
        if matches!(parameters.codec, CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW) {
            parameters.bits_per_sample = None;
            parameters.bits_per_coded_sample = None;
        }
        // If the decoder trimmed its own padding, it would drop a second MP3 that is joined to the first.
        let options = AudioDecoderOptions::default().gapless(false);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(&parameters, &options);
        decoder.map(Self::Symphonia).map_err(|_| unsupported::codec(parameters.codec))
    }

    pub(super) fn decode(&mut self, packet: &Packet) -> Result<Decoded> {
        match self {
            Self::Symphonia(decoder) => {
                let is_alac = decoder.codec_params().codec == CODEC_ID_ALAC;
                let decoded = decoder.decode(packet)?;
                let mut samples = Vec::<f32>::new();
                decoded.copy_to_vec_interleaved(&mut samples);
                let mut block = deinterleave(&samples, decoded.spec().channels().count(), |&sample| sample);
                if is_alac {
                    block = reordered(block, &ALAC_ORDERS);
                }
                Ok(Decoded { rate: decoded.spec().rate(), block })
            }
            Self::Opus(decoder) => decoder.decode(packet),
            Self::Vorbis(decoder) => decoder.decode(packet),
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
