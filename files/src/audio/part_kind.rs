//! Recordings that replace the Guzheng's modelled body or pluck.

use std::path::Path;

use anyhow::Result;
use silkgourd_dsp::guzheng::Part;

use super::Recording;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    Body,
    Pluck,
}

impl PartKind {
    /// The recordings are stored at this sample rate in Hz, whatever the host's rate is.
    pub const RATE: u32 = 48_000;

    /// Reads as much of a file as this kind of part can use.
    pub fn read(self, path: &Path) -> Result<Recording> {
        let seconds = match self {
            Self::Body => Part::LONGEST_BODY,
            Self::Pluck => Part::LONGEST_PLUCK,
        };
        Recording::read(path, Self::RATE, seconds)
    }

    /// Builds the part for `sample_rate` from a recording. With `None`, it builds the model's own part.
    pub fn part(self, recording: Option<&Recording>, sample_rate: f32) -> Result<Part> {
        let recording =
            recording.map(|recording| recording.at_rate(sample_rate.round() as u32)).transpose()?;
        Ok(match self {
            Self::Body => Part::body(
                recording.as_ref().map(|recording| recording.sides.each_ref().map(Vec::as_slice)),
                sample_rate,
            ),
            Self::Pluck => Part::pluck(recording.as_ref().map(Recording::mono).as_deref(), sample_rate),
        })
    }
}
