//! Fits the input's loops, markers and tags to the format of the output.

use flac_codec::encode::Options;
use flac_codec::metadata::{Picture, PictureType};

use super::Depth;
use crate::audio::Placement;
use crate::audio::metadata::{chunks, id3v2, ixml, positions, rescale};
use crate::audio::placement::SPEAKERS_TAG;

/// FLAC's kinds of picture, in the order of their numbers. It is strict about the two kinds of icon, so those
/// become other pictures.
const PICTURE_TYPES: [PictureType; 9] = [
    PictureType::Other,
    PictureType::Other,
    PictureType::Other,
    PictureType::FrontCover,
    PictureType::BackCover,
    PictureType::LinerNotes,
    PictureType::MediaLabel,
    PictureType::LeadArtist,
    PictureType::Artist,
];

/// Gathers every position into WAV's chunks, at the output's sample rate. Returns the other frames of any ID3
/// tag.
fn gather_positions(placement: &mut Placement) -> Vec<id3::Frame> {
    let Placement { metadata, source: Some(source), new_rate, .. } = placement else { return Vec::new() };
    let frames = id3v2::take_frames(metadata, source.rate);
    positions::tags_to_chunks(metadata, source.rate, source.frames);
    if let Some(new_rate) = *new_rate {
        rescale::change_rate(metadata, source.rate, new_rate);
    }
    frames
}

/// Returns the chunks that carry `placement` in a WAV file, and adds whatever is lost to its list.
pub(super) fn wav_chunks(placement: &mut Placement, depth: Depth) -> Vec<u8> {
    let frames = gather_positions(placement);
    let metadata = &mut placement.metadata;
    // Some programs read only the one kind of tag, and some only the other.
    id3v2::add_chunk(frames, metadata);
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
    let frames = gather_positions(placement);
    let metadata = &mut placement.metadata;
    id3v2::frames_to_tags(frames, metadata);
    if !metadata.is_info_utf8() {
        metadata.leave_out("the encoding of tags that are not in UTF-8 (they were read as Latin-1)");
    }
    metadata.info_to_tags();
    positions::chunks_to_tags(metadata, rate);
    for chunk in std::mem::take(&mut metadata.chunks) {
        match &chunk.name {
            b"cue " | b"smpl" | b"LIST" => {}
            b"bext" if chunks::holds_only_a_time_stamp(&chunk.body) => {}
            b"bext" => metadata.leave_out("the broadcast description"),
            b"acid" => metadata.leave_out("the count of beats"),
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
            picture_type: PICTURE_TYPES.get(usize::from(picture.kind)).copied().unwrap_or(PictureType::Other),
            media_type: picture.media_type,
            description: picture.description,
            width: 0,
            height: 0,
            color_depth: 0,
            colors_used: None,
            data: picture.data,
        });
    }
    options
}
