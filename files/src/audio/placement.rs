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
    /// The metadata is as the file held it, and its positions count frames of `source`.
    pub(super) metadata: Metadata,
    pub(super) source: Option<Format>,
    /// The sound has been converted to this sample rate, to which the writer must move the positions.
    pub(super) new_rate: Option<u32>,
}

impl Placement {
    pub(super) fn new(speakers: u32, metadata: Metadata) -> Self {
        Self { speakers, metadata, ..Self::default() }
    }

    /// Returns whether the file is marked as a loop of a whole number of beats, so that its length matters.
    pub fn is_tempo_loop(&self) -> bool {
        self.metadata.chunk(b"acid").is_some_and(chunks::is_tempo_loop)
    }

    /// Returns whether the file has a sampler's loop over only a part of it, so that its end never leads
    /// back to its start.
    pub fn has_partial_loop(&self) -> bool {
        let Some(source) = self.source else { return false };
        let mut metadata = self.metadata.clone();
        positions::tags_to_chunks(&mut metadata, source.rate, source.frames);
        metadata.has_partial_loop(source.frames)
    }

    /// Takes the file's format, and the speakers from its tags if it has them there.
    pub(super) fn set_source(&mut self, format: Format) {
        self.source = Some(format);
        let mask = self.metadata.take_tag(SPEAKERS_TAG).map(|mask| mask.to_ascii_lowercase());
        let mask = mask.and_then(|mask| u32::from_str_radix(mask.strip_prefix("0x")?, 16).ok());
        if let Some(mask) = mask.filter(|mask| mask.count_ones() as usize <= format.channels) {
            self.speakers = mask;
        }
    }
}
