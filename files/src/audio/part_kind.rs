//! Recordings that take the place of a part of the Guzheng.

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
    /// They are kept at this rate, whatever the host's.
    pub const RATE: u32 = 48_000;

    /// As much of a file as this part can use.
    pub fn read(self, path: &Path) -> Result<Recording> {
        Recording::read(
            path,
            Self::RATE,
            if self == Self::Body { Part::LONGEST_BODY } else { Part::LONGEST_PLUCK },
        )
    }

    /// With `None`, the model's own part.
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
