//! The old form of tag at the end of an MP3, which has a few fields of fixed length.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};

use super::Metadata;
use super::fields::text;

pub(in crate::audio) const BYTES: usize = 128;

/// Returns the tag, if `file` ends with one. The file's position stays as it was.
pub(in crate::audio) fn find(file: &mut File) -> Result<Option<[u8; BYTES]>> {
    let Some(start) = file.metadata()?.len().checked_sub(BYTES as u64) else { return Ok(None) };
    let position = file.stream_position()?;
    let mut tag = [0; BYTES];
    file.seek(SeekFrom::Start(start))?;
    file.read_exact(&mut tag)?;
    file.seek(SeekFrom::Start(position))?;
    Ok(tag.starts_with(b"TAG").then_some(tag))
}

pub(in crate::audio) fn read(tag: &[u8; BYTES], metadata: &mut Metadata) {
    for (name, place) in
        [("TITLE", 3..33), ("ARTIST", 33..63), ("ALBUM", 63..93), ("DATE", 93..97), ("COMMENT", 97..127)]
    {
        metadata.add_tag(name, text(&tag[place]).trim_end());
    }
}
