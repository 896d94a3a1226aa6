//! Reads what Symphonia 0.6 leaves out of an MP4 file's index: the edit list and the byte order of samples.
//!
//! The edit list says which parts of a track are heard. It hides the encoder's delay and padding, and
//! whatever was trimmed from a video without encoding it again.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::Result;

use super::pcm::unsigned;
use super::unsupported;

/// No more than this is read of the `moov` box, the file's index. Twelve hours of sound need a quarter of it.
const LARGEST_MOOV_BYTES: u64 = 64 << 20;
/// An edit at its natural speed has this rate, which is 1 with 16 bits of fraction. Some programs write 0
/// instead.
const NATURAL_RATE: u64 = 1 << 16;
/// A length is rounded to the movie's ticks, so one edit may seem to overlap the next by up to this time.
const MAX_ROUNDING_SECONDS: f32 = 0.01;
/// In the `data` box of Apple's `iTunSMPB` tag, these bytes hold the first four words of its text.
const ITUNES_WORDS: Range<usize> = 8..52;

/// Returns the bytes after the first occurrence of `name`.
fn after<'a>(bytes: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    Some(&bytes[bytes.windows(name.len()).position(|here| here == name)? + name.len()..])
}

fn number(bytes: &[u8], range: Range<usize>) -> Option<u64> {
    bytes.get(range).map(|field| unsigned(field, true))
}

/// Returns the lengths in bytes of the header and of the whole of the box that starts `bytes`.
fn box_lengths(bytes: &[u8]) -> Option<(usize, u64)> {
    let (header_length, length) = match number(bytes, 0..4)? {
        // A size of 0 means that the box runs to the end, and a size of 1 that the true size follows the
        // name.
        0 => (8, u64::MAX),
        1 => (16, number(bytes, 8..16)?),
        length => (8, length),
    };
    (length >= header_length as u64).then_some((header_length, length))
}

/// Returns the name and the body of each box in `bytes`.
fn children(mut bytes: &[u8]) -> Vec<(&[u8], &[u8])> {
    let mut found = Vec::new();
    while let Some((header_length, length)) = box_lengths(bytes) {
        let (whole, rest) = bytes.split_at(length.min(bytes.len() as u64) as usize);
        found.extend(whole.get(4..8).zip(whole.get(header_length..)));
        bytes = rest;
    }
    found
}

/// Returns the bodies of the boxes in `bytes` that have this `name`.
fn boxes<'a>(bytes: &'a [u8], name: &[u8]) -> Vec<&'a [u8]> {
    children(bytes).into_iter().filter(|&(own, _)| own == name).map(|(_, body)| body).collect()
}

/// Returns the body of the box at the end of a `path` of boxes within boxes.
fn find<'a>(bytes: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |parent, name| boxes(parent, *name).first().copied())
}

/// Reads the field that follows the two dates of a header box. That is the id in a track's header, and the
/// ticks in a second in the movie's and the media's. The dates are twice as long in version 1.
fn field_after_dates(header: &[u8]) -> Option<u64> {
    number(header, if header.first() == Some(&1) { 20..24 } else { 12..16 })
}

/// One entry of an edit list.
struct Edit {
    /// The length is in the movie's ticks. It is 0 if the edit runs to the end.
    length: u64,
    /// The start is in the track's own ticks. An edit with none only delays the track.
    start: Option<u64>,
    rate: u64,
}

/// The part of a track that an edit plays.
struct Segment {
    frames: Range<u64>,
    is_at_natural_speed: bool,
}

fn read_edits(list: &[u8]) -> Vec<Edit> {
    // The list starts with its version and its count, in 8 bytes. Version 1 has times of 64 bits.
    let time_bytes = if list.first() == Some(&1) { 8 } else { 4 };
    let edit = |entry: &[u8]| {
        let (length, rest) = entry.split_at(time_bytes);
        let (start, rate) = rest.split_at(time_bytes);
        let is_negative = start[0] >= 0x80;
        let start = (!is_negative).then(|| unsigned(start, true));
        Edit { length: unsigned(length, true), start, rate: unsigned(rate, true) }
    };
    list.get(8..).unwrap_or_default().chunks_exact(2 * time_bytes + 4).map(edit).collect()
}

/// The body of the `moov` box.
pub(super) struct Moov(Vec<u8>);

impl Moov {
    /// Skips from box to box until it finds the index.
    pub(super) fn read(file: &mut File) -> Option<Self> {
        let mut start = 0_u64;
        let mut header = [0; 16];
        loop {
            file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut header)).ok()?;
            let (header_length, length) = box_lengths(&header)?;
            if &header[4..8] == b"moov" {
                let mut body = header[header_length..].to_vec();
                file.take(length.min(LARGEST_MOOV_BYTES)).read_to_end(&mut body).ok()?;
                return Some(Self(body));
            }
            start = start.checked_add(length)?;
        }
    }

    /// Returns the name and the body of each box of user data, which holds QuickTime's tags and chapters.
    pub(super) fn user_data(&self) -> Vec<(&[u8], &[u8])> {
        children(find(&self.0, &[b"udta"]).unwrap_or_default())
    }

    fn track(&self, id: u32) -> Option<&[u8]> {
        let has_id = |track: &&[u8]| find(track, &[b"tkhd"]).and_then(field_after_dates) == Some(id.into());
        boxes(&self.0, b"trak").into_iter().find(has_id)
    }

    /// Returns whether a track holds uncompressed samples of more than 16 bits in big-endian order. That is
    /// QuickTime's order, unless an `enda` box holds a 1.
    pub(super) fn is_big_endian(&self, id: u32) -> bool {
        let descriptions =
            self.track(id).and_then(|track| find(track, &[b"mdia", b"minf", b"stbl", b"stsd"]));
        // The first description's name follows a version, a count and a size.
        descriptions.is_some_and(|descriptions| {
            matches!(descriptions.get(12..16), Some(b"in24" | b"in32" | b"fl32" | b"fl64"))
                && after(descriptions, b"enda").and_then(|flag| number(flag, 0..2)) != Some(1)
        })
    }

    /// Reads the frames of sound from Apple's `iTunSMPB` tag, whose second hexadecimal word is the encoder's
    /// delay and whose fourth is the length.
    fn itunes_frames(&self) -> Option<Range<u64>> {
        let text = after(after(&self.0, b"iTunSMPB")?, b"data")?.get(ITUNES_WORDS)?;
        let word =
            |index| u64::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(index)?, 16).ok();
        let delay = word(1)?;
        let length = word(3).filter(|&length| length > 0).unwrap_or(u64::MAX);
        Some(delay..delay.saturating_add(length))
    }

    /// Reads the parts of a track that its edit list names.
    fn segments(&self, id: u32, rate: u32) -> Option<Vec<Segment>> {
        let track = self.track(id)?;
        let timescale = |header| field_after_dates(header).filter(|&ticks| ticks > 0);
        let movie_timescale = timescale(find(&self.0, &[b"mvhd"])?)?;
        let track_timescale = timescale(find(track, &[b"mdia", b"mdhd"])?)?;
        let frames = |time: u64, ticks: u64| (time as f64 * f64::from(rate) / ticks as f64).round() as u64;
        let edited = |edit: Edit| {
            let start = frames(edit.start?, track_timescale);
            let length = if edit.length == 0 { u64::MAX } else { frames(edit.length, movie_timescale) };
            Some(Segment {
                frames: start..start.saturating_add(length),
                is_at_natural_speed: matches!(edit.rate, 0 | NATURAL_RATE),
            })
        };
        Some(read_edits(find(track, &[b"edts", b"elst"])?).into_iter().filter_map(edited).collect())
    }

    /// Returns the frames of a track that are heard, in order, or `None` if the file does not say. `rate` is
    /// the track's sample rate.
    pub(super) fn presented_frames(&self, id: u32, rate: u32) -> Result<Option<Vec<Range<u64>>>> {
        let segments = self.segments(id, rate).unwrap_or_default();
        let hides_no_delay = segments.len() <= 1 && segments.iter().all(|segment| segment.frames.start == 0);
        if hides_no_delay && let Some(mut frames) = self.itunes_frames() {
            if let Some(segment) = segments.first() {
                frames.end = frames.end.min(segment.frames.end.saturating_add(frames.start));
            }
            return Ok(Some(vec![frames]));
        }
        let rounding_frames = (MAX_ROUNDING_SECONDS * rate as f32) as u64;
        let is_in_order = segments
            .windows(2)
            .all(|pair| pair[0].frames.end <= pair[1].frames.start.saturating_add(rounding_frames));
        if !is_in_order || segments.iter().any(|segment| !segment.is_at_natural_speed) {
            return Err(unsupported::named(
                "an MP4 whose edits repeat, reorder or change the speed of its sound",
            ));
        }
        Ok((!segments.is_empty()).then(|| segments.into_iter().map(|segment| segment.frames).collect()))
    }
}
