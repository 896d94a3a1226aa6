//! Fits the input's loops, markers and tags to the format of the output.

use flac_codec::encode::Options;
use flac_codec::metadata::{Picture, PictureType};

use super::Depth;
use crate::audio::Placement;
use crate::audio::metadata::{Metadata, chunks, id3v2, ixml, positions};
use crate::audio::placement::SPEAKERS_TAG;

/// Returns the chunks that carry `metadata` in a WAV file, and adds whatever is lost to its list.
pub(super) fn wav_chunks(metadata: &mut Metadata, depth: Depth) -> Vec<u8> {
    // Some programs read only the one kind of tag, and some only the other.
    id3v2::merge_with_chunk(metadata);
    metadata.tags_to_info();
    let mut bytes = Vec::new();
    for chunk in &mut metadata.chunks {
        if &chunk.name == b"iXML" {
            ixml::set_depth(&mut chunk.body, 8 * depth.bytes() as u64);
        }
        bytes.extend(chunks::encode(&chunk.name, &chunk.body));
    }
    bytes
}

/// Adds `placement` to a FLAC file's `options` as tags and pictures, and adds whatever is lost to its list.
pub(super) fn tag_flac(mut options: Options, placement: &mut Placement, rate: u32) -> Options {
    let metadata = &mut placement.metadata;
    id3v2::chunk_to_tags(metadata);
    metadata.info_to_tags();
    positions::chunks_to_tags(metadata, rate);
    for chunk in std::mem::take(&mut metadata.chunks) {
        match &chunk.name {
            b"cue " | b"smpl" | b"LIST" => {}
            b"bext" if chunks::holds_only_a_time_stamp(&chunk.body) => {}
            b"bext" => metadata.leave_out("the \"bext\" chunk but for its time stamp"),
            b"acid" => metadata.leave_out("the \"acid\" chunk but for its tempo"),
            _ => metadata.leave_out_chunk(chunk.name),
        }
    }
    if placement.speakers != 0 {
        options = options.tag(SPEAKERS_TAG, format!("{:#06x}", placement.speakers));
    }
    for tag in &metadata.tags {
        options = options.tag(&tag.name, &tag.value);
    }
    for picture in std::mem::take(&mut metadata.pictures) {
        // A size of 0 means that it is not stated.
        options = options.picture(Picture {
            picture_type: if picture.is_front_cover { PictureType::FrontCover } else { PictureType::Other },
            media_type: picture.media_type,
            description: String::new(),
            width: 0,
            height: 0,
            color_depth: 0,
            colors_used: None,
            data: picture.data,
        });
    }
    options
}
