//! Reads audio files of most kinds, a block at a time.

mod codec;
mod compressed;
mod joined;
mod mp4;
mod pcm;
mod resized;
mod tidying;
mod unsupported;
mod wav;

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Block, Format, Placement, Source, resampler};

/// A file's kind is told from this many bytes at its start.
type Magic = [u8; 12];
type Opened = (Format, Placement, Box<dyn Source>);

const MOST_CHANNELS: usize = 1024;
const RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;
const LONGEST_HOURS: u64 = 12;

/// Reads a file in memory that does not grow with its length.
pub struct Reader {
    pub(super) path: PathBuf,
    source: Box<dyn Source>,
    format: Format,
    placement: Placement,
    /// Decoded, and not yet asked for.
    pending: Block,
    frames_read: u64,
    is_pipe: bool,
}

impl Reader {
    /// The kind of file is told from its contents, not from its name. `-` is standard input.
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
            let (format, placement, source) = match wav::Dialect::of(&magic) {
                Some(dialect) => wav::open(file, &magic, dialect, is_pipe),
                None => compressed::open(file, &magic, is_pipe),
            }?;
            check_rate(format.rate)?;
            check_channels(format.channels)?;
            check_length(format.frames.unwrap_or(0), format.rate)?;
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

    /// Whether it can be read only once.
    pub fn is_pipe(&self) -> bool {
        self.is_pipe
    }

    /// Once all has been read: whether the file was cut short or had damaged parts, as far as it can tell.
    pub fn is_incomplete(&self) -> bool {
        self.source.is_incomplete()
    }

    /// The same sound at another rate. Call it before the first read.
    pub fn at_rate(self, rate: u32) -> Result<Self> {
        if rate == self.format.rate {
            return Ok(self);
        }
        let frames = self.format.frames.map(|frames| resampler::length(frames, self.format.rate, rate));
        let source = Box::new(resampler::Resampled::new(self.source, self.format, rate)?);
        let placement = self.placement.at_rate(self.format.rate, rate);
        Ok(Self { source, placement, format: Format { rate, frames, ..self.format }, ..self })
    }

    /// The next `frames` frames, or fewer at the end. NaN and infinity come as silence.
    pub fn read(&mut self, frames: usize) -> Result<Block> {
        let mut fill = || -> Result<()> {
            while self.pending[0].len() < frames {
                let Some(block) = self.source.next()? else { break };
                self.frames_read += block[0].len() as u64;
                check_length(self.frames_read, self.format.rate)?;
                self.pending.iter_mut().zip(block).for_each(|(pending, channel)| pending.extend(channel));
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
        RATES.contains(&rate),
        "its sample rate, {rate} Hz, is outside {} to {} Hz",
        RATES.start(),
        RATES.end()
    );
    Ok(())
}

fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        (1..=MOST_CHANNELS).contains(&channels),
        "it has {channels} channels, and the limit is 1 to {MOST_CHANNELS}"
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

fn deinterleave(samples: impl Iterator<Item = f32>, channels: usize) -> Block {
    let mut block = vec![Vec::new(); channels];
    for (sample, channel) in samples.zip((0..channels).cycle()) {
        block[channel].push(if sample.is_finite() { sample } else { 0.0 });
    }
    block
}
