//! Reads the blocks at the start of a FLAC file (RFC 9639, section 8).

use super::Metadata;
use super::fields::{Fields, text};
use super::tags::Picture;

// A block has one of these types. The others hold nothing that outlasts processing.
const APPLICATION: u8 = 2;
const COMMENTS: u8 = 4;
const CUE_SHEET: u8 = 5;
const PICTURE: u8 = 6;

/// A picture's width, height, depth and count of colours take this many bytes.
const PICTURE_SIZE_BYTES: usize = 16;

pub(in crate::audio) fn read(kind: u8, body: &[u8], metadata: &mut Metadata) {
    let (outcome, what) = match kind {
        APPLICATION => (read_wav_chunk(Fields(body), metadata), "another program's FLAC block"),
        COMMENTS => (read_comments(Fields(body), metadata), "a damaged part of the tags"),
        CUE_SHEET => (None, "the cue sheet"),
        PICTURE => (read_picture(Fields(body), metadata), "a damaged picture"),
        _ => return,
    };
    if outcome.is_none() {
        metadata.leave_out(what);
    }
}

/// Reads a block in which `flac --keep-foreign-metadata` has kept one chunk of a WAV file.
fn read_wav_chunk(mut fields: Fields, metadata: &mut Metadata) -> Option<()> {
    fields.array().filter(|program| program == b"riff")?;
    let name = fields.array()?;
    let size = fields.little_u32()?;
    if &name == b"data" { Some(()) } else { metadata.read_chunk(name, size.into(), &mut fields.0).ok() }
}

fn read_comments(mut fields: Fields, metadata: &mut Metadata) -> Option<()> {
    // The encoder's name comes first.
    fields.counted(Fields::little_u32)?;
    for _ in 0..fields.little_u32()? {
        if let Some((name, value)) = text(fields.counted(Fields::little_u32)?).split_once('=') {
            metadata.add_tag(name, value);
        }
    }
    Some(())
}

fn read_picture(mut fields: Fields, metadata: &mut Metadata) -> Option<()> {
    let kind = fields.big_u32()?.try_into().ok()?;
    let media_type = text(fields.counted(Fields::big_u32)?);
    let description = text(fields.counted(Fields::big_u32)?);
    fields.bytes(PICTURE_SIZE_BYTES)?;
    let data = fields.counted(Fields::big_u32)?.to_vec();
    metadata.add_picture(Picture { kind, description, media_type, data });
    Some(())
}
