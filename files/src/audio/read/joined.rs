//! Sounds that were joined end to end may differ in rate and channels. All are given those of the first.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;

use super::codec::{Decoded, DecodedStream};
use super::resampler::Resampled;
use super::{Block, Format, Source};

/// A stream that has been read one packet ahead.
struct PeekedStream {
    stream: Box<dyn DecodedStream>,
    waiting: Option<Decoded>,
}

type Shared = Rc<RefCell<PeekedStream>>;

/// The stream for as long as it keeps one rate.
struct Stretch {
    shared: Shared,
    format: Format,
}

impl Source for Stretch {
    fn next(&mut self) -> Result<Option<Block>> {
        let PeekedStream { stream, waiting } = &mut *self.shared.borrow_mut();
        let Some(Decoded { block, .. }) = waiting.take_if(|next| next.rate == self.format.rate) else {
            return Ok(None);
        };
        *waiting = stream.next()?;
        Ok(Some(with_channels(block, self.format.channels)))
    }
}

/// Channels that are lacking repeat the others, and spare ones are mixed in.
fn with_channels(block: Block, channels: usize) -> Block {
    if block.len() == channels {
        return block;
    }
    let mix = |channel: usize| {
        let sources = || block.iter().skip(channel % block.len()).step_by(channels);
        (0..block[0].len())
            .map(|frame| sources().map(|source| source[frame]).sum::<f32>() / sources().count() as f32)
            .collect()
    };
    (0..channels).map(mix).collect()
}

pub(super) struct Joined {
    shared: Shared,
    format: Format,
    current: Box<dyn Source>,
}

impl Joined {
    pub(super) fn new(stream: Box<dyn DecodedStream>, first: Option<Decoded>, format: Format) -> Self {
        let shared = Rc::new(RefCell::new(PeekedStream { stream, waiting: first }));
        Self { current: Box::new(Stretch { shared: shared.clone(), format }), shared, format }
    }
}

impl Source for Joined {
    fn is_incomplete(&self) -> bool {
        self.shared.borrow().stream.is_incomplete()
    }

    fn next(&mut self) -> Result<Option<Block>> {
        loop {
            if let Some(block) = self.current.next()? {
                return Ok(Some(block));
            }
            let Some(rate) = self.shared.borrow().waiting.as_ref().map(|next| next.rate) else {
                return Ok(None);
            };
            super::check_rate(rate)?;
            let format = Format { rate, ..self.format };
            let stretch = Box::new(Stretch { shared: self.shared.clone(), format });
            self.current = if rate == self.format.rate {
                stretch
            } else {
                Box::new(Resampled::new(stretch, format, self.format.rate)?)
            };
        }
    }
}
