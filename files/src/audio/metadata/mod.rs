//! Carries a file's loops, markers, tempo and tags from the input to the output.
//!
//! WAV holds the most, so all that has a position in the sound is kept as WAV's chunks, whatever file it came
//! from. Tags have the names that FLAC and Ogg use. Whatever cannot be carried is listed for the user.

pub(super) mod apple;
mod apple_layout;
pub(super) mod chunks;
pub(super) mod container;
mod fields;
pub(super) mod flac_blocks;
pub(super) mod id3v1;
pub(super) mod id3v2;
pub(super) mod ixml;
pub(super) mod positions;
pub(super) mod quicktime;
pub(super) mod rescale;
pub(super) mod tags;

use std::io::Read;

use tags::{Picture, Tag};

/// No more than this is kept of one file, which is also about the most that a FLAC block holds.
const MAX_BYTES: u64 = 15 << 20;
/// Each item counts as this many bytes more than it holds, so that empty ones cannot pile up.
const ITEM_BYTES: u64 = 256;
/// No more tags than this are kept. That leaves room for all the chapters that tags can number.
const MAX_TAGS: usize = 2500;
/// No more than this many different things are named as left out.
const MAX_LEFT_OUT: usize = 16;

/// These chunks of a WAV file stay true when the sound is processed.
const CARRIED_CHUNKS: [&[u8; 4]; 16] = [
    b"bext", b"cue ", b"smpl", b"inst", b"acid", b"plst", b"strc", b"cart", b"LIST", b"id3 ", b"iXML",
    b"axml", b"chna", b"_PMX", b"DISP", b"CSET",
];
/// These chunks are padding, or describe the old samples: their format, peaks, checksum, picture or identity.
/// They are dropped without a word.
const OBSOLETE_CHUNKS: [&[u8; 4]; 19] = [
    b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr", b"RIFF", b"fmt ", b"fact", b"ds64", b"PEAK", b"levl",
    b"MD5 ", b"LGWV", b"ovwf", b"minf", b"elm1", b"elmo", b"DGDA", b"umid",
];

/// A chunk of a WAV, AIFF or CAF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Chunk {
    pub name: [u8; 4],
    pub body: Vec<u8>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Metadata {
    pub chunks: Vec<Chunk>,
    pub tags: Vec<Tag>,
    pub pictures: Vec<Picture>,
    /// Each entry names something that is not carried, in words for the user.
    pub left_out: Vec<String>,
    bytes_kept: u64,
}

impl Metadata {
    pub(super) fn leave_out(&mut self, what: impl Into<String>) {
        let what = what.into();
        if !self.left_out.contains(&what) && self.left_out.len() < MAX_LEFT_OUT {
            self.left_out.push(what);
        }
    }

    pub(super) fn leave_out_chunk(&mut self, name: [u8; 4]) {
        if !OBSOLETE_CHUNKS.contains(&&name) {
            self.leave_out(format!("the \"{}\" chunk", name.trim_ascii().escape_ascii()));
        }
    }

    /// Counts an item of so many `bytes` against the limit, and returns whether it fits.
    fn make_room(&mut self, bytes: u64) -> bool {
        let total = self.bytes_kept.saturating_add(bytes).saturating_add(ITEM_BYTES);
        if total > MAX_BYTES {
            self.leave_out(format!("tags and chunks past the limit of {} MiB", MAX_BYTES >> 20));
            return false;
        }
        self.bytes_kept = total;
        true
    }

    /// Takes a WAV chunk whose `body` has `size` bytes. A body that is not kept is not read.
    pub(super) fn read_chunk(
        &mut self,
        name: [u8; 4],
        size: u64,
        body: &mut impl Read,
    ) -> std::io::Result<()> {
        let name = if &name == b"ID3 " { *b"id3 " } else { name };
        if !CARRIED_CHUNKS.contains(&&name) {
            self.leave_out_chunk(name);
        } else if self.make_room(size) {
            let mut chunk = Chunk { name, body: Vec::new() };
            body.take(size).read_to_end(&mut chunk.body)?;
            if &name == b"bext" {
                chunks::forget_loudness(&mut chunk.body);
            } else if &name == b"iXML" {
                ixml::forget_loudness(&mut chunk.body);
            }
            self.chunks.push(chunk);
        }
        Ok(())
    }

    pub(super) fn chunk(&self, name: &[u8; 4]) -> Option<&[u8]> {
        self.chunks.iter().find(|chunk| &chunk.name == name).map(|chunk| chunk.body.as_slice())
    }

    /// Adds a chunk that was made from something else, unless the file has its own.
    fn add_chunk(&mut self, chunk: Chunk) {
        if self.chunk(&chunk.name).is_none() {
            self.chunks.push(chunk);
        }
    }

    /// Adds a tag, unless it is empty, obsolete or there already.
    pub(super) fn add_tag(&mut self, name: &str, value: &str) {
        let tag = Tag::new(name, value);
        let is_wanted = !tag.name.is_empty() && !tag.value.is_empty() && !tags::is_obsolete(&tag.name);
        if self.tags.len() >= MAX_TAGS {
            self.leave_out(format!("every tag after the first {MAX_TAGS}"));
        } else if is_wanted && self.make_room((name.len() + value.len()) as u64) && !self.tags.contains(&tag)
        {
            self.tags.push(tag);
        }
    }

    /// Removes a tag, and returns its value.
    pub(super) fn take_tag(&mut self, name: &str) -> Option<String> {
        let index = self.tags.iter().position(|tag| tag.name == name)?;
        Some(self.tags.remove(index).value)
    }

    fn add_picture(&mut self, picture: Picture) {
        if self.make_room(picture.data.len() as u64) {
            self.pictures.push(picture);
        }
    }
}
