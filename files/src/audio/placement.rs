//! What a file says about its sound: its speakers, its place on a timeline, its loops, markers and tags.

use super::Format;
use super::metadata::{Metadata, chunks, positions};

/// FLAC and Ogg files give WAV's channel mask in this tag, as a hexadecimal number.
pub(super) const SPEAKERS_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// A file's speaker layout, time stamp, loops, markers and tags, which pass from a [`super::Reader`] to a
/// [`super::Writer`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// This is WAV's channel mask, or 0 if the file gives none.
    pub(super) speakers: u32,
    pub(super) metadata: Metadata,
}

impl Placement {
    /// Returns whether the file is marked as a loop of a whole number of beats, so that its length matters.
    pub fn is_tempo_loop(&self) -> bool {
        self.metadata.chunk(b"acid").is_some_and(chunks::is_tempo_loop)
    }

    /// Takes out the tags that stand for something which WAV holds in another way.
    pub(super) fn interpret_tags(&mut self, format: Format) {
        let mask = self.metadata.take_tag(SPEAKERS_TAG).map(|mask| mask.to_ascii_lowercase());
        let mask = mask.and_then(|mask| u32::from_str_radix(mask.strip_prefix("0x")?, 16).ok());
        if let Some(mask) = mask.filter(|mask| mask.count_ones() as usize <= format.channels) {
            self.speakers = mask;
        }
        positions::tags_to_chunks(&mut self.metadata, format.rate, format.frames);
    }

    /// Converts every position, which counts samples, from one sample rate to another.
    pub(super) fn at_rate(mut self, from: u32, to: u32) -> Self {
        super::metadata::rescale::change_rate(&mut self.metadata, from, to);
        self
    }
}
