//! Audio files, a block at a time: WAV, AIFF, FLAC, MP3 and Ogg Vorbis in, and WAV out.

mod compressed;
mod part_kind;
mod recording;
mod resampler;
mod wav;
mod writer;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub use part_kind::{PartKind, PartKind as Replaces};
pub use recording::Recording;
pub use writer::{Depth, Writer, Written};

/// One list of samples a channel, all as long.
pub type Block = Vec<Vec<f32>>;

const STANDARD_INPUT: &str = "-";
const MOST_CHANNELS: usize = 1024;
const RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;
const LONGEST_HOURS: u64 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub rate: u32,
    pub channels: usize,
    /// If the file says.
    pub frames: Option<u64>,
}

trait Source {
    /// Any number of frames; `None` at the end.
    fn next(&mut self) -> Result<Option<Block>>;

    /// At the end: whether there was less sound than the file said.
    fn is_incomplete(&self) -> bool {
        false
    }
}

/// Reads a file in memory that does not grow with its length.
pub struct Reader {
    path: PathBuf,
    source: Box<dyn Source>,
    format: Format,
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
            let (mut file, mut magic) =
                (if path == STANDARD_INPUT { standard_input() } else { File::open(path) }?, [0; 4]);
            let is_pipe = !file.metadata()?.is_file();
            if !is_pipe {
                file.rewind()?;
            }
            file.read_exact(&mut magic).ok().context("it is empty, or too short to be audio")?;
            let (format, source) = if matches!(&magic, b"RIFF" | b"RF64" | b"BW64") {
                wav::open(file, is_pipe)
            } else {
                compressed::open(file, &magic, is_pipe)
            }?;
            ensure!(
                RATES.contains(&format.rate),
                "its sample rate, {} Hz, is outside {} to {} Hz",
                format.rate,
                RATES.start(),
                RATES.end()
            );
            ensure!(
                (1..=MOST_CHANNELS).contains(&format.channels),
                "it has {} channels, and the limit is 1 to {MOST_CHANNELS}",
                format.channels
            );
            check_length(format.frames.unwrap_or(0), format.rate)?;
            Ok(Self {
                path: path.to_owned(),
                source,
                format,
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
        Ok(Self { source, format: Format { rate, frames, ..self.format }, ..self })
    }

    /// The next `frames` frames, or fewer at the end. NaN and infinity come as silence.
    pub fn read(&mut self, frames: usize) -> Result<Block> {
        let mut fill = || -> Result<()> {
            while self.pending[0].len() < frames {
                let Some(block) = self.source.next()? else { break };
                ensure!(
                    block.len() == self.format.channels,
                    "its number of channels changes part of the way through"
                );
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

fn standard_input() -> std::io::Result<File> {
    #[cfg(unix)]
    let input = std::os::fd::AsFd::as_fd(&std::io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let input = std::os::windows::io::AsHandle::as_handle(&std::io::stdin()).try_clone_to_owned();
    input.map(File::from)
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
