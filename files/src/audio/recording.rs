//! A short sound, whole in memory: an impulse response, a pluck or a note.

use std::path::Path;

use anyhow::{Result, ensure};

use super::resampler::Resampled;
use super::{Block, Format, Reader, Source};

/// The sound must start within this many seconds of the file's start.
const LONGEST_WAIT: f32 = 10.0;
/// It starts this many seconds before it first reaches this fraction of its peak.
const LEAD_SECONDS: f32 = 0.0005;
const ONSET_FRACTION: f32 = 0.05;
/// A file that peaks under this, -100 dBFS, is silent.
const SILENCE: f32 = 1e-5;

#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    pub rate: u32,
    /// Left and right, equally long. A mono file gives the same on both.
    pub sides: [Vec<f32>; 2],
}

impl Recording {
    /// At most `seconds` of a file's first two channels at `rate`, from where the sound starts.
    pub fn read(path: &Path, rate: u32, seconds: f32) -> Result<Self> {
        Self::take(Reader::open(path)?.at_rate(rate)?, seconds)
    }

    /// The same from a file that is open, at its rate.
    pub fn take(mut reader: Reader, seconds: f32) -> Result<Self> {
        let rate = reader.format().rate;
        let mut sides = [Vec::new(), Vec::new()];
        let samples = |seconds: f32| (seconds * rate as f32) as usize;
        while sides[0].len() < samples(LONGEST_WAIT + seconds) {
            let block = reader.read(4096)?;
            if block[0].is_empty() {
                break;
            }
            sides
                .iter_mut()
                .zip(block.iter().cycle())
                .for_each(|(side, channel)| side.extend_from_slice(channel));
        }
        let sizes = || {
            sides[0]
                .iter()
                .zip(&sides[1])
                .map(|(left, right)| left.abs().max(right.abs()))
                .take(samples(LONGEST_WAIT))
        };
        let peak = sizes().fold(0.0, f32::max);
        ensure!(peak > SILENCE, "{} is silent for its first {LONGEST_WAIT} seconds", reader.path.display());
        let start = sizes()
            .position(|size| size >= ONSET_FRACTION * peak)
            .unwrap_or(0)
            .saturating_sub(samples(LEAD_SECONDS));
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
            sides.iter_mut().zip(block).for_each(|(side, channel)| side.extend(channel));
        }
        Ok(Self { rate, sides })
    }

    pub fn mono(&self) -> Vec<f32> {
        self.sides[0].iter().zip(&self.sides[1]).map(|(left, right)| 0.5 * (left + right)).collect()
    }
}

impl Source for Option<Block> {
    fn next(&mut self) -> Result<Option<Block>> {
        Ok(self.take())
    }
}
