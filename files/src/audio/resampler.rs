//! Sample rate conversion that adds no delay and keeps the duration.

use anyhow::Result;
use rubato::{FftFixedIn, Resampler};

use super::{Block, Format, Source};

/// The resampler takes this many input frames at a time.
const CHUNK_FRAMES: usize = 2048;

/// Returns how many frames at the rate `to` last as long as `frames` at the rate `from`, rounded up.
pub(super) fn length(frames: u64, from: u32, to: u32) -> u64 {
    (frames * u64::from(to)).div_ceil(from.into())
}

pub(super) struct Resampled {
    source: Box<dyn Source>,
    resampler: FftFixedIn<f32>,
    input_rate: u32,
    output_rate: u32,
    /// These input frames have not been resampled yet.
    pending: Block,
    has_ended: bool,
    /// This many frames of the resampler's own delay are still to be dropped from the output.
    delay: usize,
    frames_in: u64,
    frames_out: u64,
}

impl Resampled {
    pub(super) fn new(source: Box<dyn Source>, format: Format, rate: u32) -> Result<Self> {
        let resampler =
            FftFixedIn::new(format.rate as usize, rate as usize, CHUNK_FRAMES, 1, format.channels)?;
        let pending = vec![Vec::new(); format.channels];
        let delay = resampler.output_delay();
        Ok(Self {
            source,
            resampler,
            input_rate: format.rate,
            output_rate: rate,
            pending,
            has_ended: false,
            delay,
            frames_in: 0,
            frames_out: 0,
        })
    }
}

impl Source for Resampled {
    fn is_incomplete(&self) -> bool {
        self.source.is_incomplete()
    }

    fn notice(&self) -> Option<&'static str> {
        self.source.notice()
    }

    fn next(&mut self) -> Result<Option<Block>> {
        while !self.has_ended && self.pending[0].len() < CHUNK_FRAMES {
            match self.source.next()? {
                Some(block) => {
                    self.frames_in += block[0].len() as u64;
                    super::append(&mut self.pending, block);
                }
                None => self.has_ended = true,
            }
        }
        let frames_due = length(self.frames_in, self.input_rate, self.output_rate) - self.frames_out;
        if self.has_ended && frames_due == 0 {
            return Ok(None);
        }
        // After the end of the source, silence flushes the last frames out of the resampler.
        let chunk = |pending: &mut Vec<f32>| {
            pending.resize(pending.len().max(CHUNK_FRAMES), 0.0);
            pending.drain(..CHUNK_FRAMES).collect::<Vec<_>>()
        };
        let mut block =
            self.resampler.process(&self.pending.iter_mut().map(chunk).collect::<Block>(), None)?;
        let dropped = self.delay.min(block[0].len());
        for channel in &mut block {
            channel.drain(..dropped);
            channel.truncate(frames_due as usize);
        }
        self.delay -= dropped;
        self.frames_out += block[0].len() as u64;
        Ok(Some(block))
    }
}
