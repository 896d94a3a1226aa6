//! A change of sample rate that adds no delay and keeps the duration.

use anyhow::Result;
use rubato::{FftFixedIn, Resampler};

use super::{Block, Format, Source};

/// The frames that go in at a time.
const CHUNK: usize = 2048;

pub(super) fn length(frames: u64, from: u32, to: u32) -> u64 {
    (frames * u64::from(to)).div_ceil(from.into())
}

pub(super) struct Resampled {
    source: Box<dyn Source>,
    resampler: FftFixedIn<f32>,
    rates: [u32; 2],
    pending: Block,
    has_ended: bool,
    /// The frames of the resampler's own delay that are still to be dropped.
    delay: usize,
    /// The frames that have come in, and gone out.
    counts: [u64; 2],
}

impl Resampled {
    pub(super) fn new(source: Box<dyn Source>, format: Format, rate: u32) -> Result<Self> {
        let resampler = FftFixedIn::new(format.rate as usize, rate as usize, CHUNK, 1, format.channels)?;
        let pending = vec![Vec::new(); format.channels];
        let delay = resampler.output_delay();
        Ok(Self {
            source,
            resampler,
            rates: [format.rate, rate],
            pending,
            has_ended: false,
            delay,
            counts: [0; 2],
        })
    }
}

impl Source for Resampled {
    fn is_incomplete(&self) -> bool {
        self.source.is_incomplete()
    }

    fn next(&mut self) -> Result<Option<Block>> {
        while !self.has_ended && self.pending[0].len() < CHUNK {
            let block = self.source.next()?;
            self.has_ended = block.is_none();
            self.counts[0] += block.as_ref().map_or(0, |block| block[0].len() as u64);
            self.pending
                .iter_mut()
                .zip(block.unwrap_or_default())
                .for_each(|(pending, channel)| pending.extend(channel));
        }
        let owed = length(self.counts[0], self.rates[0], self.rates[1]) - self.counts[1];
        if self.has_ended && owed == 0 {
            return Ok(None);
        }
        let chunk = |pending: &mut Vec<f32>| {
            pending.resize(pending.len().max(CHUNK), 0.0);
            pending.drain(..CHUNK).collect::<Vec<_>>()
        };
        let mut block =
            self.resampler.process(&self.pending.iter_mut().map(chunk).collect::<Block>(), None)?;
        let dropped = self.delay.min(block[0].len());
        for channel in &mut block {
            channel.drain(..dropped);
            channel.truncate(owed as usize);
        }
        self.delay -= dropped;
        self.counts[1] += block[0].len() as u64;
        Ok(Some(block))
    }
}
