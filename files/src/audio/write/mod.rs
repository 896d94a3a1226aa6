//! Writes a WAV or FLAC file that appears whole or not at all, or a WAV stream.

mod quantiser;
mod tagging;
mod wav_header;

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use tempfile::NamedTempFile;

use super::Placement;
use crate::{STANDARD_STREAM, streams};
use quantiser::Quantiser;
use wav_header::WavHeader;

const MAX_FLAC_CHANNELS: usize = 8;
/// This is the reference encoder's usual block. The quick options' own, 1152, needs more calls to the system.
const FLAC_BLOCK_FRAMES: u16 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Int16,
    Int24,
    Float32,
}

impl Depth {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float32 => 4,
        }
    }

    /// Returns the low bytes of each word, as a WAV file holds them.
    fn pack(self, words: &[i32]) -> Vec<u8> {
        fn low_bytes<const SIZE: usize>(words: &[i32]) -> Vec<u8> {
            let low = |word: &i32| std::array::from_fn::<u8, SIZE, _>(|byte| word.to_le_bytes()[byte]);
            Vec::from_iter(words.iter().map(low)).into_flattened()
        }
        match self {
            Self::Int16 => low_bytes::<2>(words),
            Self::Int24 => low_bytes::<3>(words),
            Self::Float32 => low_bytes::<4>(words),
        }
    }
}

/// A summary of what a [`Writer`] has written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Written {
    pub frames: u64,
    /// This is the largest magnitude before any clipping, where full scale is 1.
    pub peak: f32,
    /// This many samples were beyond full scale. Integer samples are clipped there, and floats are kept.
    pub overs: u64,
}

enum Encoder {
    Wav {
        file: BufWriter<File>,
        header: WavHeader,
        /// The true length can be put in at the end only if the header starts a file that can seek.
        can_rewrite_header: bool,
    },
    Flac(Box<FlacSampleWriter<File>>),
}

impl Encoder {
    fn wav(mut file: File, header: WavHeader) -> Result<Self> {
        let can_rewrite_header = streams::can_seek(&file) && file.metadata()?.len() == 0;
        file.write_all(&header.bytes(None))?;
        Ok(Self::Wav { file: BufWriter::new(file), header, can_rewrite_header })
    }

    fn flac(file: File, rate: u32, channels: usize, depth: Depth, placement: &mut Placement) -> Result<Self> {
        ensure!(depth != Depth::Float32, "FLAC holds 16 or 24 bits; floating point needs WAV");
        ensure!(
            channels <= MAX_FLAC_CHANNELS,
            "FLAC holds up to {MAX_FLAC_CHANNELS} channels; {channels} need WAV"
        );
        // The quickest options take less than half the time of the default ones, for files up to 4 % larger.
        let options = tagging::tag_flac(Options::fast().block_size(FLAC_BLOCK_FRAMES)?, placement, rate);
        Ok(Self::Flac(Box::new(FlacSampleWriter::new(
            file,
            options,
            rate,
            8 * depth.bytes() as u32,
            channels as u8,
            None,
        )?)))
    }

    fn finish(self, frames: u64) -> Result<()> {
        match self {
            Self::Wav { mut file, header, can_rewrite_header: true } => {
                file.write_all(header.padding(frames))?;
                let length = file.stream_position()?;
                file.rewind()?;
                file.write_all(&header.bytes(Some(frames)))?;
                file.flush()?;
                // Standard output may be a file in append mode. The second header has then landed at the end,
                // and must be cut off.
                if file.get_ref().metadata()?.len() > length {
                    file.get_ref().set_len(length)?;
                }
            }
            Self::Wav { mut file, can_rewrite_header: false, .. } => file.flush()?,
            Self::Flac(encoder) => encoder.finalize()?,
        }
        Ok(())
    }
}

pub struct Writer {
    path: PathBuf,
    /// The file goes here, which differs from `path` if that is a symbolic link.
    destination: PathBuf,
    left_out: Vec<String>,
    encoder: Encoder,
    /// The sound goes to this temporary file until it is finished. Standard output has none.
    staged: Option<NamedTempFile>,
    quantiser: Quantiser,
    depth: Depth,
    written: Written,
}

impl Writer {
    /// Starts a FLAC file if `path` ends in `.flac`, and otherwise a WAV file. `-` is standard output. A file
    /// appears at `path`, or replaces the one that is there, only in [`Self::finish`].
    pub fn create(path: &Path, rate: u32, channels: usize, depth: Depth) -> Result<Self> {
        Self::create_placed(path, rate, channels, depth, &Placement::default())
    }

    /// Does the same as [`Self::create`], and gives the file as much of another file's speaker layout, loops,
    /// markers and tags as its format can hold.
    pub fn create_placed(
        path: &Path,
        rate: u32,
        channels: usize,
        depth: Depth,
        placement: &Placement,
    ) -> Result<Self> {
        let create = || -> Result<_> {
            let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            let is_stream = path == STANDARD_STREAM;
            ensure!(
                is_stream || path.is_file() || !path.exists() && !names_a_folder,
                "it is not an ordinary file"
            );
            let destination = if is_stream { path.to_owned() } else { crate::atomic::follow_links(path)? };
            let mut placement = placement.clone();
            let staged = (!is_stream).then(|| crate::atomic::stage(&destination)).transpose()?;
            let file = staged.as_ref().map_or_else(streams::output, |staged| staged.as_file().try_clone())?;
            // The file that a link leads to decides the format, unless it has no extension.
            let extension = destination.extension().or(path.extension());
            let encoder = if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("flac")) {
                Encoder::flac(file, rate, channels, depth, &mut placement)
            } else {
                let metadata = tagging::wav_chunks(&mut placement, depth);
                Encoder::wav(file, WavHeader::new(rate, channels, depth, placement.speakers, &metadata))
            }?;
            Ok(Self {
                path: path.to_owned(),
                destination,
                left_out: placement.metadata.left_out,
                encoder,
                staged,
                quantiser: Quantiser::new(depth),
                depth,
                written: Written::default(),
            })
        };
        create().with_context(|| format!("cannot write {}", path.display()))
    }

    /// Names what the input held beside its sound and this file does not, such as `the "iXML" chunk`.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// Returns the hidden file that holds the sound so far. A program that exits without dropping the writer
    /// must remove that file.
    pub fn partial_path(&self) -> Option<&Path> {
        self.staged.as_ref().map(NamedTempFile::path)
    }

    /// Appends a block, which holds one list of samples for each channel.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        self.write_channels(&Vec::from_iter(block.iter().map(AsRef::as_ref)))
    }

    /// This is not generic, so that it is compiled here and fully optimised, whoever calls it.
    fn write_channels(&mut self, block: &[&[f32]]) -> Result<()> {
        let frames = block.first().map_or(0, |channel| channel.len());
        let mut samples = vec![0.0_f32; frames * block.len()];
        for (index, channel) in block.iter().enumerate() {
            for (frame, &sample) in samples.chunks_exact_mut(block.len()).zip(&channel[..frames]) {
                frame[index] = sample;
            }
        }
        self.written.frames += frames as u64;
        self.written.peak = samples.iter().fold(self.written.peak, |peak, sample| peak.max(sample.abs()));
        self.written.overs += samples.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        let words = match self.depth {
            Depth::Float32 => samples.iter().map(|sample| sample.to_bits().cast_signed()).collect(),
            _ => self.quantiser.quantise(&samples),
        };
        let written = match &mut self.encoder {
            Encoder::Wav { file, .. } => {
                file.write_all(&self.depth.pack(&words)).map_err(anyhow::Error::from)
            }
            Encoder::Flac(encoder) => encoder.write(&words).map_err(anyhow::Error::from),
        };
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }

    /// Completes the file and moves it to its path, where it replaces any other file.
    pub fn finish(self) -> Result<Written> {
        self.finish_by(NamedTempFile::persist)
    }

    /// Does the same as [`Self::finish`], but fails rather than replace a file.
    pub fn finish_as_new(self) -> Result<Written> {
        self.finish_by(NamedTempFile::persist_noclobber)
    }

    fn finish_by(
        self,
        persist: fn(NamedTempFile, PathBuf) -> Result<File, tempfile::PersistError>,
    ) -> Result<Written> {
        let finish = || -> Result<()> {
            self.encoder.finish(self.written.frames)?;
            if let Some(staged) = self.staged {
                staged.as_file().sync_all()?;
                persist(staged, self.destination)?;
            }
            Ok(())
        };
        finish().with_context(|| format!("cannot write {}", self.path.display())).map(|()| self.written)
    }
}
