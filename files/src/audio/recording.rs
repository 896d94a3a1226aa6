//! A short sound, whole in memory: an impulse response, a pluck or a note.

use std::path::Path;

use anyhow::{Result, ensure};

use super::resampler::Resampled;
use super::{Block, Format, Reader, Source};

/// The sound must start within this many seconds of the file's start.
const ONSET_SEARCH_SECONDS: f32 = 10.0;
/// A recording keeps this many seconds before the onset, so that the start of the attack is not cut off.
const PRE_ROLL_SECONDS: f32 = 0.0005;
/// The onset is the first sample that reaches this fraction of the peak (-26 dB). The value was chosen, not
/// measured.
const ONSET_FRACTION: f32 = 0.05;
/// A file whose peak does not exceed this amplitude (-100 dBFS) counts as silent.
const SILENT_PEAK: f32 = 1e-5;
/// The file is read this many frames at a time.
const READ_FRAMES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    pub rate: u32,
    /// The left and right channels are equally long. A mono file gives the same samples in both.
    pub sides: [Vec<f32>; 2],
}

impl Recording {
    /// Reads at most `seconds` of a file's first two channels at `rate`, from where the sound starts.
    pub fn read(path: &Path, rate: u32, seconds: f32) -> Result<Self> {
        Self::take(Reader::open(path)?.at_rate(rate)?, seconds)
    }

    /// Does the same as [`Self::read`] with a file that is already open, at the reader's sample rate.
    pub fn take(mut reader: Reader, seconds: f32) -> Result<Self> {
        Self::take_from(&mut reader, seconds)
    }

    /// Does the same as [`Self::take`], and leaves the reader to be asked whether the file was damaged.
    pub fn take_from(reader: &mut Reader, seconds: f32) -> Result<Self> {
        let rate = reader.format().rate;
        let mut sides = [Vec::new(), Vec::new()];
        let samples = |seconds: f32| (seconds * rate as f32) as usize;
        while sides[0].len() < samples(ONSET_SEARCH_SECONDS + seconds) {
            let block = reader.read(READ_FRAMES)?;
            if block[0].is_empty() {
                break;
            }
            for (side, channel) in sides.iter_mut().zip(block.iter().cycle()) {
                side.extend_from_slice(channel);
            }
        }
        let magnitudes = || {
            sides[0]
                .iter()
                .zip(&sides[1])
                .map(|(left, right)| left.abs().max(right.abs()))
                .take(samples(ONSET_SEARCH_SECONDS))
        };
        let peak = magnitudes().fold(0.0, f32::max);
        ensure!(
            peak > SILENT_PEAK,
            "{} is silent for its first {ONSET_SEARCH_SECONDS} seconds",
            reader.path.display()
        );
        let start = magnitudes()
            .position(|magnitude| magnitude >= ONSET_FRACTION * peak)
            .unwrap_or(0)
            .saturating_sub(samples(PRE_ROLL_SECONDS));
        Ok(Self {
            rate,
            sides: sides.map(|side| side.into_iter().skip(start).take(samples(seconds)).collect()),
        })
    }

    pub fn at_rate(&self, rate: u32) -> Result<Self> {
        if rate == self.rate {
            return Ok(self.clone());
        }
        let format = Format { rate: self.rate, channels: 2, frames: None };
        let mut resampled = Resampled::new(Box::new(Some(self.sides.to_vec())), format, rate)?;
        let mut sides = [Vec::new(), Vec::new()];
        while let Some(block) = resampled.next()? {
            super::append(&mut sides, block);
        }
        Ok(Self { rate, sides })
    }

    pub fn mono(&self) -> Vec<f32> {
        self.sides[0].iter().zip(&self.sides[1]).map(|(left, right)| 0.5 * (left + right)).collect()
    }
}

/// A block in memory is a source that delivers itself once.
impl Source for Option<Block> {
    fn next(&mut self) -> Result<Option<Block>> {
        Ok(self.take())
    }
}
