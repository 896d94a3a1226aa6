//! AIFF, FLAC, MP3 and Ogg Vorbis, through Symphonia.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::audio::SampleBuffer;
use symphonia::core::codecs::{
    CODEC_TYPE_MP3, CODEC_TYPE_PCM_F32BE, CODEC_TYPE_PCM_F64BE, CODEC_TYPE_VORBIS, CodecParameters, Decoder,
};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::{Block, Format, Source};

/// The size of an ID3v1 tag, and of the start of an AIFF file in which its sample type is looked for.
const TAG_BYTES: u64 = 128;
const AIFF_HEAD_BYTES: u64 = 256;
/// Symphonia reads this many bytes past an AIFF file's samples, which would be a click if a chunk follows.
const AIFF_EXCESS: u64 = 8;
/// Without a header for it, an MP3's length is an estimate, which may be this many times too long.
const MP3_OVERESTIMATE: f64 = 1.1;

struct Compressed {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn Decoder>,
    track: u32,
    /// The frames that are still to come, at the least.
    owed: u64,
    stops_at_length: bool,
}

/// The decoders trust some header fields and panic on nonsense, which must not take a DAW down with it.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("it is damaged")))
}

/// Takes out two habits of other programs that Symphonia trips over: a tag after a FLAC file's last block, and
/// an AIFF file's floating-point type in capitals.
fn tidied(mut file: File, magic: &[u8; 4], is_pipe: bool) -> Result<Box<dyn MediaSource>> {
    let mut bytes = magic.to_vec();
    if magic == b"fLaC" && !is_pipe {
        bytes.clear();
        let tag_start = file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAG_BYTES)))?;
        file.read_to_end(&mut bytes)?;
        if bytes.starts_with(b"TAG") {
            file.rewind()?;
            return Ok(Box::new(ReadOnlySource::new(file.take(tag_start))));
        }
    } else if magic == b"FORM" {
        file.by_ref().take(AIFF_HEAD_BYTES).read_to_end(&mut bytes)?;
        let kind = bytes.windows(4).position(|kind| matches!(kind, b"FL32" | b"FL64"));
        if let Some(at) = kind.filter(|_| bytes.get(8..12) == Some(b"AIFC")) {
            bytes[at..at + 4].make_ascii_lowercase();
            return Ok(Box::new(ReadOnlySource::new(Cursor::new(bytes).chain(file))));
        }
    }
    if is_pipe {
        return Ok(Box::new(ReadOnlySource::new(Cursor::new(bytes).chain(file))));
    }
    file.rewind()?;
    Ok(Box::new(file))
}

fn sample_bytes(codec: &CodecParameters) -> u64 {
    match codec.codec {
        CODEC_TYPE_PCM_F32BE => 4,
        CODEC_TYPE_PCM_F64BE => 8,
        _ => codec.bits_per_coded_sample.map_or(1, |bits| bits.div_ceil(8).into()),
    }
}

/// `file` has been read as far as its `magic`.
pub(super) fn open(file: File, magic: &[u8; 4], is_pipe: bool) -> Result<(Format, Box<dyn Source>)> {
    guarded(|| {
        let stream = MediaSourceStream::new(tidied(file, magic, is_pipe)?, Default::default());
        let options = FormatOptions { enable_gapless: true, ..Default::default() };
        let probed = symphonia::default::get_probe().format(
            &Default::default(),
            stream,
            &options,
            &Default::default(),
        );
        let container = probed.context("it is not a whole WAV, AIFF, FLAC, MP3 or Ogg Vorbis file")?.format;
        let track = container.default_track().context("it has no sound")?;
        let codec = &track.codec_params;
        let decoder = symphonia::default::get_codecs()
            .make(codec, &Default::default())
            .context("its sound is not PCM, FLAC, MP3 or Vorbis")?;
        let channels = codec.channels.context("it does not say how many channels it has")?.count();
        // Symphonia 0.5 undoes Vorbis's channel coupling in the wrong order, which matters only in 5.1.
        ensure!(
            codec.codec != CODEC_TYPE_VORBIS || channels != 6,
            "5.1 Ogg Vorbis is not supported; save it as WAV or FLAC"
        );
        let overestimate = if codec.codec == CODEC_TYPE_MP3 { MP3_OVERESTIMATE } else { 1.0 };
        let is_aiff = magic == b"FORM";
        let excess = if is_aiff { AIFF_EXCESS / (sample_bytes(codec) * channels as u64).max(1) } else { 0 };
        let frames = codec.n_frames.map(|frames| frames.saturating_sub(excess));
        let owed = (frames.unwrap_or(0) as f64 / overestimate) as u64;
        let format = Format { rate: codec.sample_rate.context("it has no sample rate")?, channels, frames };
        Ok((
            format,
            Box::new(Compressed { track: track.id, container, decoder, owed, stops_at_length: is_aiff })
                as Box<dyn Source>,
        ))
    })
}

impl Source for Compressed {
    fn is_incomplete(&self) -> bool {
        self.owed > 0
    }

    fn next(&mut self) -> Result<Option<Block>> {
        guarded(|| {
            loop {
                let packet = match self.container.next_packet() {
                    Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                        return Ok(None);
                    }
                    packet => packet.context("it is damaged")?,
                };
                if packet.track_id() == self.track {
                    let decoded = self.decoder.decode(&packet).context("it is damaged")?;
                    let channels = decoded.spec().channels.count();
                    let frames = (decoded.frames() as u64).min(if self.stops_at_length {
                        self.owed
                    } else {
                        u64::MAX
                    });
                    self.owed = self.owed.saturating_sub(frames);
                    if frames > 0 {
                        let mut samples = SampleBuffer::<f32>::new(decoded.frames() as u64, *decoded.spec());
                        samples.copy_interleaved_ref(decoded);
                        let samples = samples.samples().iter().copied().take(frames as usize * channels);
                        return Ok(Some(super::deinterleave(samples, channels)));
                    }
                }
            }
        })
    }
}
