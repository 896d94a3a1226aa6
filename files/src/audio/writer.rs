//! Writes a WAV file that appears whole or not at all. Past 4 GiB it becomes RF64.

use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// The tail of the identifiers that an extensible header gives to integer and float samples.
const SUBFORMAT_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Int16,
    Int24,
    Float32,
}

impl Depth {
    fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float32 => 4,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Written {
    pub frames: u64,
    /// Before any clipping.
    pub peak: f32,
    /// How many samples were beyond full scale. Integer samples are clipped there, and floats kept.
    pub overs: u64,
}

pub struct Writer {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
    rate: u32,
    channels: usize,
    depth: Depth,
    written: Written,
}

impl Writer {
    /// Nothing is at `path`, and what is there stays, until [`Self::finish`].
    pub fn create(path: &Path, rate: u32, channels: usize, depth: Depth) -> Result<Self> {
        let create = || -> Result<_> {
            let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            ensure!(path.is_file() || !path.exists() && !names_a_folder, "it is not an ordinary file");
            let file = BufWriter::new(crate::atomic::stage(path)?);
            let mut writer =
                Self { path: path.to_owned(), file, rate, channels, depth, written: Written::default() };
            writer.file.write_all(&writer.header())?;
            Ok(writer)
        };
        create().with_context(|| format!("cannot write {}", path.display()))
    }

    /// Appends one list of samples a channel.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let (frames, size) = (block.first().map_or(0, |channel| channel.as_ref().len()), self.depth.bytes());
        let full_scale = (1_u32 << (8 * size - 1)) as f32;
        let mut bytes = Vec::with_capacity(frames * block.len() * size);
        for sample in (0..frames).flat_map(|frame| block.iter().map(move |channel| channel.as_ref()[frame])) {
            self.written.peak = self.written.peak.max(sample.abs());
            self.written.overs += u64::from(sample.abs() > 1.0);
            let integer = || (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32;
            bytes.extend(
                &if self.depth == Depth::Float32 { sample.to_le_bytes() } else { integer().to_le_bytes() }
                    [..size],
            );
        }
        self.written.frames += frames as u64;
        self.file.write_all(&bytes).with_context(|| format!("cannot write {}", self.path.display()))
    }

    fn data_bytes(&self) -> u64 {
        self.written.frames * (self.channels * self.depth.bytes()) as u64
    }

    fn header(&self) -> Vec<u8> {
        let little = |fields: &[(u64, usize)]| {
            fields
                .iter()
                .flat_map(|&(value, length)| value.to_le_bytes().into_iter().take(length))
                .collect::<Vec<_>>()
        };
        let chunk = |name: &[u8], body: Vec<u8>| [name, &little(&[(body.len() as u64, 4)]), &body].concat();
        let (channels, rate, size) = (self.channels as u64, u64::from(self.rate), self.depth.bytes() as u64);
        let (kind, is_extensible) = (if self.depth == Depth::Float32 { 3 } else { 1 }, channels > 2);
        let mut format = little(&[
            (if is_extensible { 0xfffe } else { kind }, 2),
            (channels, 2),
            (rate, 4),
            (rate * channels * size, 4),
            (channels * size, 2),
            (8 * size, 2),
        ]);
        if is_extensible {
            format.extend(
                little(&[(22, 2), (8 * size, 2), (0, 4), (kind, 2)]).into_iter().chain(SUBFORMAT_TAIL),
            );
        }
        // The long sizes have their place from the start, as a chunk that readers skip until it is needed.
        let data = self.data_bytes();
        let riff = 4 + 36 + 8 + format.len() as u64 + 8 + data + data % 2;
        let is_long = riff > u32::MAX.into();
        let sizes = chunk(
            if is_long { b"ds64" } else { b"JUNK" },
            little(&[(riff, 8), (data, 8), (self.written.frames, 8), (0, 4)]),
        );
        let short = |size: u64| little(&[(if is_long { u64::MAX } else { size }, 4)]);
        [
            if is_long { b"RF64" } else { b"RIFF" },
            &short(riff)[..],
            b"WAVE",
            &sizes,
            &chunk(b"fmt ", format),
            b"data",
            &short(data),
        ]
        .concat()
    }

    pub fn finish(mut self) -> Result<Written> {
        let (header, padding, path) = (self.header(), (self.data_bytes() % 2) as usize, self.path);
        let finish = || -> Result<()> {
            self.file.write_all(&[0][..padding])?;
            let mut file = self.file.into_inner().map_err(std::io::IntoInnerError::into_error)?;
            file.rewind()?;
            file.write_all(&header)?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            Ok(())
        };
        finish().with_context(|| format!("cannot write {}", path.display())).map(|()| self.written)
    }
}
