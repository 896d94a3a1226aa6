//! Reads WAV as DAWs and recorders write it, and its relatives RF64, RIFX and Wave64. Symphonia reads none of
//! those three, nor an unfinished recording, nor the chunks that give a sound's speakers, loops and markers.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use super::pcm::{Encoding, Samples, unsigned};
use super::{Format, Magic, Opened, Placement};

/// No more than this is read of a chunk that describes the samples. The fields that are used lie well within
/// it.
const MAX_CHUNK_BYTES: u64 = 1 << 16;
/// No real data chunk has this many bytes, so a 64-bit size from here up stands for an unknown length.
const MIN_PLACEHOLDER_SIZE: u64 = 1 << 62;

/// The lengths of a chunk's name and size fields, and the multiple to which a chunk is padded, all in bytes.
struct ChunkLayout {
    name_bytes: usize,
    size_bytes: usize,
    alignment: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Riff,
    /// RIFX is RIFF with big-endian numbers.
    Rifx,
    /// Wave64's chunk names have 16 bytes and start as RIFF's do. Its sizes have 8 and include the chunk's
    /// header.
    Wave64,
}

impl Dialect {
    pub(super) fn of(magic: &Magic) -> Option<Self> {
        match &magic[..4] {
            b"RIFF" | b"RF64" | b"BW64" => Some(Self::Riff),
            b"RIFX" => Some(Self::Rifx),
            b"riff" => Some(Self::Wave64),
            _ => None,
        }
    }

    fn layout(self) -> ChunkLayout {
        match self {
            Self::Riff | Self::Rifx => ChunkLayout { name_bytes: 4, size_bytes: 4, alignment: 2 },
            Self::Wave64 => ChunkLayout { name_bytes: 16, size_bytes: 8, alignment: 8 },
        }
    }
}

/// Opens `file`, whose first bytes have already been read into `magic`.
pub(super) fn open(file: File, magic: &Magic, dialect: Dialect, is_pipe: bool) -> Result<Opened> {
    let file_length = if is_pipe { u64::MAX } else { file.metadata()?.len() };
    let ChunkLayout { name_bytes, size_bytes, alignment } = dialect.layout();
    let is_big_endian = dialect == Dialect::Rifx;
    let mut file = BufReader::new(file);
    let mut header = vec![0; name_bytes + size_bytes];
    let mut start = magic.to_vec();
    file.by_ref().take((header.len() + name_bytes - magic.len()) as u64).read_to_end(&mut start)?;
    let is_wave =
        start.get(header.len()..header.len() + 4).is_some_and(|form| form.eq_ignore_ascii_case(b"WAVE"));
    ensure!(is_wave, "it is a RIFF file, but not a WAV; {}", super::unsupported::CONVERSION_ADVICE);
    let riff_size = unsigned(&start[name_bytes..header.len()], is_big_endian);
    let mut next = start.len() as u64;

    let mut encoding = None;
    let mut data = None;
    let mut rf64_data_size = None;
    let mut counted_frames = None;
    let mut placement = Placement::default();
    let mut is_cut_short = false;
    while next < file_length && file.read_exact(&mut header).is_ok() {
        let start = next + header.len() as u64;
        let mut size = unsigned(&header[name_bytes..], is_big_endian);
        if dialect == Dialect::Wave64 {
            size = size.saturating_sub(header.len() as u64);
        }
        let name = [header[0], header[1], header[2], header[3]];
        let stated_size = size;
        let mut unread = file.by_ref().take(size);
        let mut body = Vec::new();
        if matches!(&name, b"fmt " | b"ds64" | b"fact") {
            unread.by_ref().take(MAX_CHUNK_BYTES).read_to_end(&mut body)?;
        }
        match &name {
            b"fmt " if encoding.is_none() => encoding = Some(Encoding::parse(&body, is_big_endian)?),
            b"ds64" => rf64_data_size = body.get(8..16).map(|size| unsigned(size, false)),
            b"fact" => counted_frames = body.get(..4).map(|frames| unsigned(frames, is_big_endian)),
            b"data" if data.is_none() => {
                // A recorder that was cut off, or wrote to a pipe, leaves no size: the sound runs to the end.
                let is_unfinished = size == 0 && riff_size.saturating_add(8) <= start;
                if size == u64::from(u32::MAX) || size >= MIN_PLACEHOLDER_SIZE || is_unfinished {
                    size = rf64_data_size.filter(|&size| size > 0).unwrap_or(u64::MAX);
                }
                is_cut_short = size != u64::MAX && size > file_length.saturating_sub(start);
                size = size.min(file_length.saturating_sub(start));
                data = Some((start, size));
                if is_pipe {
                    break;
                }
            }
            // No chunk's name starts with a zero, so these bytes only trail the last chunk.
            _ if header[0] == 0 && data.is_some() => break,
            // A size that runs past the end of the file belongs to a chunk that was cut short, or to no
            // chunk.
            _ if size > file_length.saturating_sub(start) => {
                if name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ') {
                    placement.metadata.leave_out_chunk(name);
                }
            }
            _ if is_big_endian => placement.metadata.leave_out_chunk(name),
            _ => placement.metadata.read_chunk(name, size, &mut unread)?,
        }
        let bytes_read = stated_size - unread.limit();
        next = start
            .saturating_add(size)
            .checked_next_multiple_of(alignment)
            .unwrap_or(u64::MAX)
            .min(file_length);
        if is_pipe {
            std::io::copy(&mut file.by_ref().take(next - start - bytes_read), &mut std::io::sink())?;
        } else {
            file.seek(SeekFrom::Start(next))?;
        }
    }
    let Some((start, size)) = data else { bail!("it has no data chunk") };
    let encoding = encoding.context("it has no format chunk")?;
    if !is_pipe {
        file.seek(SeekFrom::Start(start))?;
    }
    placement.speakers = encoding.speakers;
    // A program that writes to a pipe cannot go back to correct the size that it guessed.
    let frames = (!is_pipe).then(|| encoding.frames_in(size, counted_frames));
    let format = Format { rate: encoding.rate, channels: encoding.channels, frames };
    let source = Box::new(Samples::new(file.take(size), encoding, frames, is_cut_short)?);
    Ok(Opened { format, placement, source })
}
