//! Converts the chunks of AIFF and CAF files, whose numbers are big-endian.

use std::io::Read;

use super::chunks::{Loop, Marker, Rhythm};
use super::fields::{Fields, text};
use super::{Chunk, Metadata, apple_layout};
use crate::audio::Format;

/// These chunks are converted.
const AIFF_CHUNKS: [&[u8; 4]; 10] =
    [b"CHAN", b"MARK", b"INST", b"basc", b"NAME", b"AUTH", b"(c) ", b"ANNO", b"ID3 ", b"id3 "];
const CAF_CHUNKS: [&[u8; 4]; 2] = [b"chan", b"info"];
/// These chunks are padding, or describe the old samples.
const SAMPLE_CHUNKS: [&[u8; 4]; 8] = [b"COMM", b"FVER", b"desc", b"pakt", b"kuki", b"free", b"peak", b"ovvw"];

/// An AIFF loop has this mode if it plays forwards. It has 0 if it is off.
const FORWARD_MODE: u16 = 1;

/// The chunks of a file, collected before its format is known.
pub(in crate::audio) struct Chunks {
    is_caf: bool,
    /// This holds the chunks in their own layouts, within the usual limit of size.
    collected: Metadata,
}

impl Chunks {
    pub(in crate::audio) fn new(is_caf: bool) -> Self {
        Self { is_caf, collected: Metadata::default() }
    }

    /// Takes a chunk whose `body` has `size` bytes.
    pub(in crate::audio) fn read(
        &mut self,
        name: [u8; 4],
        size: u64,
        body: &mut impl Read,
    ) -> std::io::Result<()> {
        let converted: &[_] = if self.is_caf { &CAF_CHUNKS } else { &AIFF_CHUNKS };
        if converted.contains(&&name) {
            if self.collected.make_room(size) {
                let mut chunk = Chunk { name, body: vec![0; size as usize] };
                body.read_exact(&mut chunk.body)?;
                self.collected.chunks.push(chunk);
            }
        } else if !SAMPLE_CHUNKS.contains(&&name) {
            self.collected.leave_out_chunk(name);
        }
        Ok(())
    }

    /// Returns WAV's channel mask for the file's speakers, or 0 if it has none. A layout that no mask can
    /// describe is left out of `metadata`.
    pub(in crate::audio) fn speakers(&self, channels: usize, metadata: &mut Metadata) -> u32 {
        let layout = self.collected.chunk(b"CHAN").or(self.collected.chunk(b"chan"));
        let Some(layout) = layout.filter(|_| channels > 2) else { return 0 };
        let mask = apple_layout::channel_mask(Fields(layout));
        let mask = mask.filter(|mask| mask.count_ones() as usize <= channels);
        if mask.is_none() {
            metadata.leave_out("the speaker layout");
        }
        mask.unwrap_or(0)
    }
}

pub(in crate::audio) fn read(chunks: &Chunks, format: Format, metadata: &mut Metadata) {
    let Chunks { collected, .. } = chunks;
    metadata.left_out.clone_from(&collected.left_out);
    let (marker_ids, markers): (Vec<u16>, Vec<Marker>) =
        read_markers(Fields(collected.chunk(b"MARK").unwrap_or_default())).into_iter().unzip();
    metadata.add_markers(&markers);
    let frame_of = |id| Some(markers[marker_ids.iter().position(|&own| own == id)?].frame);
    for Chunk { name, body } in &collected.chunks {
        let mut outcome = Some(());
        match name {
            b"NAME" => metadata.add_tag("TITLE", &text(body)),
            b"AUTH" => metadata.add_tag("ARTIST", &text(body)),
            b"(c) " => metadata.add_tag("COPYRIGHT", &text(body)),
            b"ANNO" => metadata.add_tag("COMMENT", &text(body)),
            b"ID3 " | b"id3 " => metadata.add_chunk(Chunk { name: *b"id3 ", body: body.clone() }),
            b"INST" if metadata.chunk(b"inst").is_none() => {
                outcome = read_instrument(Fields(body), frame_of, format.rate, metadata)
            }
            b"basc" => outcome = read_apple_loop(Fields(body), format, metadata),
            b"info" => read_caf_tags(body, metadata),
            _ => {}
        }
        if outcome.is_none() {
            metadata.leave_out_chunk(*name);
        }
    }
}

/// Reads AIFF's markers, each with its id.
fn read_markers(mut fields: Fields) -> Vec<(u16, Marker)> {
    let count = fields.big_u16().unwrap_or(0);
    let next = || {
        let id = fields.big_u16()?;
        let frame = fields.big_u32()?;
        let [length] = fields.array()?;
        let name = text(fields.bytes(length.into())?);
        // The name is padded so that it has an even length with the byte before it.
        fields.bytes(usize::from(length % 2 == 0));
        Some((id, Marker { frame, name }))
    };
    std::iter::from_fn(next).take(count.into()).collect()
}

/// Reads AIFF's key range, and its loops for the sustain and the release, whose ends are markers.
fn read_instrument(
    mut fields: Fields,
    frame_of: impl Fn(u16) -> Option<u32>,
    rate: u32,
    metadata: &mut Metadata,
) -> Option<()> {
    let [root_key, cents, lowest_key, highest_key, lowest_velocity, highest_velocity] = fields.array()?;
    // The gain is a signed number of dB, so its low byte holds it whole.
    let [_, gain] = fields.array()?;
    let mut loops = Vec::new();
    for _ in 0..2 {
        let mode = fields.big_u16()?;
        let start = frame_of(fields.big_u16()?);
        let end = frame_of(fields.big_u16()?);
        if let Some((start, end)) = start.zip(end).filter(|(start, end)| mode != 0 && start < end) {
            loops.push(Loop { frames: start..end, is_forward: mode == FORWARD_MODE });
        }
    }
    metadata.add_loops(&loops, root_key, rate);
    let body = vec![root_key, cents, gain, lowest_key, highest_key, lowest_velocity, highest_velocity];
    metadata.add_chunk(Chunk { name: *b"inst", body });
    Some(())
}

/// Reads an Apple Loop's beats, key and metre. Its tempo follows from its length.
fn read_apple_loop(mut fields: Fields, format: Format, metadata: &mut Metadata) -> Option<()> {
    let _version = fields.big_u32()?;
    let beats = fields.big_u32()?;
    let root_key = fields.big_u16()?;
    let _scale = fields.big_u16()?;
    let numerator = fields.big_u16()?;
    let denominator = fields.big_u16()?;
    let minutes = format.frames.filter(|&frames| frames > 0)? as f64 / f64::from(format.rate) / 60.0;
    let bpm = (f64::from(beats) / minutes) as f32;
    metadata.add_rhythm(&Rhythm { beats, bpm, numerator, denominator, root_key });
    Some(())
}

/// Reads CAF's tags, which are a count and then names and values in turn, each ended by a zero.
fn read_caf_tags(body: &[u8], metadata: &mut Metadata) {
    let texts: Vec<String> = body.get(4..).unwrap_or_default().split(|&byte| byte == 0).map(text).collect();
    for [name, value] in texts.as_chunks().0 {
        let name = match name.as_str() {
            "tempo" => "BPM",
            "key signature" => "INITIALKEY",
            "comments" => "COMMENT",
            "track number" => "TRACKNUMBER",
            "year" | "recorded date" => "DATE",
            "encoding application" => "ENCODER",
            other => other,
        };
        metadata.add_tag(name, value);
    }
}
