//! Tags and pictures, and the names that each kind of file has for them.

use super::chunks::encode;
use super::fields::text;
use super::{Chunk, Metadata};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::audio) struct Tag {
    /// The name is that of FLAC and Ogg, in capitals. It holds only printable ASCII, and no equals sign.
    pub name: String,
    pub value: String,
}

impl Tag {
    pub(super) fn new(name: &str, value: &str) -> Self {
        let allowed = |letter: char| if matches!(letter, ' '..='}') && letter != '=' { letter } else { '_' };
        Self { name: name.to_ascii_uppercase().chars().map(allowed).collect(), value: value.to_owned() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::audio) struct Picture {
    /// ID3 and FLAC number the kinds of picture alike.
    pub kind: u8,
    pub description: String,
    /// This is a MIME type, such as `image/jpeg`.
    pub media_type: String,
    pub data: Vec<u8>,
}

/// This kind of picture is the front cover.
pub(super) const FRONT_COVER: u8 = 3;

/// A tag's names in FLAC and Ogg, in ID3v2, in WAV's `INFO` list and in MP4. A missing name is empty.
pub(super) struct Names {
    pub vorbis: &'static str,
    pub id3: &'static str,
    pub info: &'static str,
    pub mp4: &'static str,
}

const fn names(vorbis: &'static str, id3: &'static str, info: &'static str, mp4: &'static str) -> Names {
    Names { vorbis, id3, info, mp4 }
}

pub(super) const NAMES: [Names; 29] = [
    names("TITLE", "TIT2", "INAM", "©nam"),
    names("ARTIST", "TPE1", "IART", "©ART"),
    names("ALBUM", "TALB", "IPRD", "©alb"),
    names("ALBUMARTIST", "TPE2", "", "aART"),
    names("COMPOSER", "TCOM", "IMUS", "©wrt"),
    names("COMMENT", "COMM", "ICMT", "©cmt"),
    names("DATE", "TDRC", "ICRD", "©day"),
    names("DATE", "TYER", "", ""),
    names("GENRE", "TCON", "IGNR", "©gen"),
    names("GENRE", "", "", "gnre"),
    names("TRACKNUMBER", "TRCK", "IPRT", "trkn"),
    names("TRACKNUMBER", "", "ITRK", ""),
    names("DISCNUMBER", "TPOS", "", "disk"),
    names("COPYRIGHT", "TCOP", "ICOP", "cprt"),
    names("BPM", "TBPM", "", "tmpo"),
    names("INITIALKEY", "TKEY", "", ""),
    names("ISRC", "TSRC", "", "©isr"),
    names("GROUPING", "TIT1", "", "©grp"),
    names("LYRICS", "", "", "©lyr"),
    names("DESCRIPTION", "", "ISBJ", "desc"),
    names("KEYWORDS", "", "IKEY", "keyw"),
    names("ENGINEER", "", "IENG", ""),
    names("LABEL", "TPUB", "", "©pub"),
    names("CONDUCTOR", "TPE3", "", "©con"),
    names("COMPILATION", "TCMP", "", "cpil"),
    names("SOURCE", "", "ISRC", ""),
    names("COMMENT", "", "", "©des"),
    names("ENCODER", "", "", "©swr"),
    names("ENCODER", "TSSE", "ISFT", "©too"),
];

/// Returns our name for the tag that has this `name` in one column of [`NAMES`]. An unknown name stays as it
/// is.
pub(super) fn vorbis_name(name: &str, column: fn(&Names) -> &'static str) -> &str {
    NAMES.iter().find(|names| !name.is_empty() && column(names) == name).map_or(name, |names| names.vorbis)
}

/// Returns whether a tag describes the old samples: their loudness, their length or their encoder.
pub(super) fn is_obsolete(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    ["REPLAYGAIN_", "R128_", "MP3GAIN_"].iter().any(|start| name.starts_with(start))
        || ["ITUNNORM", "ITUNSMPB", "ENCODER", "ENCODER_OPTIONS", "TLEN", "RVA2", "RVAD"]
            .contains(&name.as_str())
}

impl Metadata {
    /// Returns whether all of WAV's `INFO` list is in UTF-8. Nothing in the list names any other encoding.
    pub(in crate::audio) fn is_info_utf8(&self) -> bool {
        self.listed(b"INFO").iter().all(|(_, body)| str::from_utf8(body).is_ok())
    }

    /// Adds a tag for each entry of WAV's `INFO` list.
    pub(in crate::audio) fn info_to_tags(&mut self) {
        let entries: Vec<_> =
            self.listed(b"INFO").iter().map(|(name, body)| (text(name), text(body))).collect();
        for (name, value) in entries {
            self.add_tag(vorbis_name(&name, |names| names.info), &value);
        }
    }

    /// Adds an `INFO` list of the tags that it has names for.
    pub(in crate::audio) fn tags_to_info(&mut self) {
        let entry = |tag: &Tag| {
            let name =
                NAMES.iter().find(|names| names.vorbis == tag.name)?.info.as_bytes().try_into().ok()?;
            Some(encode(name, &[tag.value.as_bytes(), &[0]].concat()))
        };
        let entries: Vec<u8> = self.tags.iter().filter_map(entry).flatten().collect();
        if !entries.is_empty() && self.listed(b"INFO").is_empty() {
            self.chunks.push(Chunk { name: *b"LIST", body: [b"INFO", &entries[..]].concat() });
        }
    }
}
