//! AIFF, FLAC, MP3 and Ogg Vorbis, through Symphonia.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow};
use symphonia::core::audio::SampleBuffer;
use symphonia::core::codecs::Decoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::MediaSourceStream;

use super::{Block, Format, Source};

struct Compressed {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn Decoder>,
    track: u32,
}

/// The decoders trust some header fields and panic on nonsense, which must not take a DAW down with it.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("it is damaged")))
}

pub fn open(file: File) -> Result<(Format, Box<dyn Source>)> {
    guarded(|| {
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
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
        let format = Format {
            rate: codec.sample_rate.context("it has no sample rate")?,
            channels,
            frames: codec.n_frames,
        };
        Ok((format, Box::new(Compressed { track: track.id, container, decoder }) as Box<dyn Source>))
    })
}

impl Source for Compressed {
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
                    if decoded.frames() > 0 {
                        let mut samples = SampleBuffer::<f32>::new(decoded.frames() as u64, *decoded.spec());
                        samples.copy_interleaved_ref(decoded);
                        return Ok(Some(super::deinterleave(samples.samples().iter().copied(), channels)));
                    }
                }
            }
        })
    }
}
