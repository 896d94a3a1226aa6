//! Reads the tags of a MOV file and the chapters of an MP4 file, which Symphonia 0.6 skips.

use super::Metadata;
use super::chunks::Marker;
use super::fields::{Fields, text};
use super::tags::vorbis_name;

/// A chapter's time counts this many ticks a second.
const CHAPTER_TIMESCALE: f64 = 1e7;

/// Takes one box of the user data. The name of a tag starts with a copyright sign.
pub(in crate::audio) fn read(name: &[u8], body: &[u8], rate: u32, metadata: &mut Metadata) {
    if name == b"chpl" {
        metadata.add_markers(&read_chapters(Fields(body), rate).unwrap_or_default());
    } else if name.starts_with(b"\xa9")
        && let Some(value) = read_text(Fields(body))
    {
        metadata.add_tag(vorbis_name(&text(name), |names| names.mp4), &value);
    }
}

fn read_text(mut fields: Fields) -> Option<String> {
    let length = fields.big_u16()?;
    let _language = fields.big_u16()?;
    fields.bytes(length.into()).map(text)
}

fn read_chapters(mut fields: Fields, rate: u32) -> Option<Vec<Marker>> {
    let [version, _, _, _] = fields.array()?;
    if version > 0 {
        let _reserved = fields.big_u32()?;
    }
    let [count] = fields.array()?;
    let read = |_| {
        let seconds = u64::from_be_bytes(fields.array()?) as f64 / CHAPTER_TIMESCALE;
        let [length] = fields.array()?;
        Some(Marker {
            frame: (seconds * f64::from(rate)).round() as u32,
            name: text(fields.bytes(length.into())?),
        })
    };
    (0..count).map(read).collect()
}
