//! Reads audio files of most kinds, a block at a time.

mod codec;
mod compressed;
mod flac;
mod joined;
mod link;
mod mp4;
mod pcm;
mod size_repair;
mod tagged;
mod unsupported;
mod wav;
mod workarounds;

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Block, Format, Placement, Source, append, resampler};
use tagged::Tagged;

/// A file's kind is recognised from these first bytes.
type Magic = [u8; 12];

/// A file whose header has been read.
struct Opened {
    format: Format,
    placement: Placement,
    source: Box<dyn Source>,
}

// A file outside these limits is refused. They are stated in `docs/command-line.md`.
const MAX_CHANNELS: usize = 1024;
const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;
const LONGEST_HOURS: u64 = 12;

/// Reads a file in memory that does not grow with its length.
pub struct Reader {
    pub(super) path: PathBuf,
    source: Box<dyn Source>,
    format: Format,
    placement: Placement,
    /// These frames have been decoded, but not yet returned by `read`.
    pending: Block,
    frames_read: u64,
    is_pipe: bool,
}

impl Reader {
    /// Opens a file, whose kind is recognised from its contents and not from its name. `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || -> Result<_> {
            ensure!(!path.is_dir(), "it is a folder");
            let mut file = crate::streams::open(path)?;
            let mut magic = Magic::default();
            let is_pipe = !crate::streams::can_seek(&file);
            if !is_pipe {
                file.rewind()?;
            }
            file.read_exact(&mut magic).ok().context("it is empty, or too short to be audio")?;
            unsupported::refuse_by_magic(&magic)?;
            let Opened { format, mut placement, source } = match wav::Dialect::of(&magic) {
                Some(dialect) => wav::open(file, &magic, dialect, is_pipe),
                None => {
                    let tagged = Tagged::read(file, magic, is_pipe)?;
                    if tagged.is_flac() {
                        flac::open(tagged)
                    } else {
                        compressed::open(workarounds::prepare(tagged)?)
                    }
                }
            }?;
            check_rate(format.rate)?;
            check_channels(format.channels)?;
            check_length(format.frames.unwrap_or(0), format.rate)?;
            placement.set_source(format);
            Ok(Self {
                path: path.to_owned(),
                source,
                format,
                placement,
                pending: vec![Vec::new(); format.channels],
                frames_read: 0,
                is_pipe,
            })
        };
        open().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn placement(&self) -> &Placement {
        &self.placement
    }

    /// Returns whether the input cannot seek, and so can be read only once.
    pub fn is_pipe(&self) -> bool {
        self.is_pipe
    }

    /// Returns whether the file was found to be cut short or damaged. Ask once all of it has been read.
    pub fn is_incomplete(&self) -> bool {
        self.source.is_incomplete()
    }

    /// Returns anything else that the user should know, such as a change of rate along the way, as a sentence
    /// that follows the file's name. Ask once all of it has been read.
    pub fn notice(&self) -> Option<&'static str> {
        self.source.notice()
    }

    /// Makes the reader resample to `rate`. Call it before the first read.
    pub fn at_rate(self, rate: u32) -> Result<Self> {
        if rate == self.format.rate {
            return Ok(self);
        }
        let frames = self.format.frames.map(|frames| resampler::length(frames, self.format.rate, rate));
        let source = Box::new(resampler::Resampled::new(self.source, self.format, rate)?);
        let placement = Placement { new_rate: Some(rate), ..self.placement };
        Ok(Self { source, placement, format: Format { rate, frames, ..self.format }, ..self })
    }

    /// Returns the next `frames` frames, or fewer at the end. NaN and infinity are replaced by silence.
    pub fn read(&mut self, frames: usize) -> Result<Block> {
        let mut fill = || -> Result<()> {
            while self.pending[0].len() < frames {
                let Some(block) = self.source.next()? else { break };
                self.frames_read += block[0].len() as u64;
                check_length(self.frames_read, self.format.rate)?;
                append(&mut self.pending, block);
            }
            Ok(())
        };
        fill().with_context(|| format!("cannot read {}", self.path.display()))?;
        let length = frames.min(self.pending[0].len());
        Ok(self.pending.iter_mut().map(|pending| pending.drain(..length).collect()).collect())
    }
}

fn check_rate(rate: u32) -> Result<()> {
    ensure!(
        RATES_HZ.contains(&rate),
        "its sample rate, {rate} Hz, is outside {} to {} Hz",
        RATES_HZ.start(),
        RATES_HZ.end()
    );
    Ok(())
}

fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        (1..=MAX_CHANNELS).contains(&channels),
        "it has {channels} channels, and the limit is 1 to {MAX_CHANNELS}"
    );
    Ok(())
}

fn check_length(frames: u64, rate: u32) -> Result<()> {
    ensure!(
        frames <= LONGEST_HOURS * 3600 * u64::from(rate),
        "it is longer than the limit of {LONGEST_HOURS} hours"
    );
    Ok(())
}

/// Decodes interleaved `samples` into channels, and replaces NaN and infinity by silence. A last frame that
/// is incomplete is dropped.
fn deinterleave<T>(samples: &[T], channels: usize, decode: impl Fn(&T) -> f32) -> Block {
    let finite = |sample: f32| if sample.is_finite() { sample } else { 0.0 };
    let channel = |channel: usize| {
        samples.chunks_exact(channels).map(|frame| finite(decode(&frame[channel]))).collect()
    };
    (0..channels).map(channel).collect()
}
