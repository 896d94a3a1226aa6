//! Sounds that were joined end to end may differ in rate and channels. This converts them all to the format
//! of the first.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;

use super::codec::{Decoded, DecodedStream};
use super::resampler::Resampled;
use super::{Block, Format, Source};

/// A stream that has been read one packet ahead.
struct PeekedStream {
    stream: Box<dyn DecodedStream>,
    peeked: Option<Decoded>,
    has_changed_format: bool,
}

type Shared = Rc<RefCell<PeekedStream>>;

/// A part of the stream that has one sample rate. It ends at the first packet with another rate.
struct Segment {
    shared: Shared,
    format: Format,
}

impl Source for Segment {
    fn next(&mut self) -> Result<Option<Block>> {
        let PeekedStream { stream, peeked, has_changed_format } = &mut *self.shared.borrow_mut();
        let Some(Decoded { block, .. }) = peeked.take_if(|next| next.rate == self.format.rate) else {
            return Ok(None);
        };
        *has_changed_format |= block.len() != self.format.channels;
        *peeked = stream.next()?;
        Ok(Some(with_channels(block, self.format.channels)))
    }
}

/// Converts a block to `channels` channels. Missing channels repeat the others, and extra ones are averaged
/// in.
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
        let shared = Rc::new(RefCell::new(PeekedStream { stream, peeked: first, has_changed_format: false }));
        Self { current: Box::new(Segment { shared: shared.clone(), format }), shared, format }
    }
}

impl Source for Joined {
    fn is_incomplete(&self) -> bool {
        self.shared.borrow().stream.is_incomplete()
    }

    fn notice(&self) -> Option<&'static str> {
        let notice = "changes its rate or channels midway; the rest is converted to those of its start";
        self.shared.borrow().has_changed_format.then_some(notice)
    }

    fn next(&mut self) -> Result<Option<Block>> {
        loop {
            if let Some(block) = self.current.next()? {
                return Ok(Some(block));
            }
            let Some(rate) = self.shared.borrow().peeked.as_ref().map(|next| next.rate) else {
                return Ok(None);
            };
            super::check_rate(rate)?;
            self.shared.borrow_mut().has_changed_format = true;
            let format = Format { rate, ..self.format };
            let segment = Box::new(Segment { shared: self.shared.clone(), format });
            self.current = if rate == self.format.rate {
                segment
            } else {
                Box::new(Resampled::new(segment, format, self.format.rate)?)
            };
        }
    }
}
