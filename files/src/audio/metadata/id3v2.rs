//! ID3v2, the tags of an MP3. WAV and AIFF hold the same in an `id3 ` chunk.

use std::io::Cursor;

use id3::frame::{Comment, ExtendedText, PictureType};
use id3::{Content, Frame, TagLike, Version};

use super::tags::{NAMES, Picture, is_obsolete, own_name};
use super::{Chunk, Metadata};

/// Removes the `id3 ` chunk, and returns those of its frames that still hold after processing.
fn take_frames(metadata: &mut Metadata) -> Vec<Frame> {
    let Some(chunk) = metadata.chunk(b"id3 ") else { return Vec::new() };
    let outcome = id3::Tag::read_from2(Cursor::new(chunk));
    metadata.chunks.retain(|chunk| &chunk.name != b"id3 ");
    let tag = outcome.unwrap_or_else(|error| {
        metadata.leave_out("a damaged part of the ID3 tag");
        error.partial_tag.unwrap_or_default()
    });
    tag.frames().filter(|frame| !is_obsolete(name_of(frame))).cloned().collect()
}

/// Returns our name for the tag that a frame holds.
fn name_of(frame: &Frame) -> &str {
    match frame.content() {
        Content::ExtendedText(text) => &text.description,
        Content::Comment(comment) if !comment.description.is_empty() => &comment.description,
        Content::Lyrics(_) => "LYRICS",
        _ => own_name(frame.id(), |names| names.id3),
    }
}

/// Returns the text that a frame holds, in which zeros part several values.
fn text_of(frame: &Frame) -> Option<&str> {
    match frame.content() {
        Content::Text(text) | Content::Link(text) => Some(text),
        Content::ExtendedText(text) => Some(&text.value),
        Content::Comment(comment) => Some(&comment.text),
        Content::Lyrics(lyrics) => Some(&lyrics.text),
        _ => None,
    }
}

fn add_text(metadata: &mut Metadata, frame: &Frame) {
    for value in text_of(frame).unwrap_or_default().split('\0') {
        metadata.add_tag(name_of(frame), value);
    }
}

/// Replaces the `id3 ` chunk by tags and pictures, and names its other frames as left out.
pub(in crate::audio) fn chunk_to_tags(metadata: &mut Metadata) {
    for frame in take_frames(metadata) {
        if let Content::Picture(picture) = frame.content() {
            metadata.add_picture(Picture {
                is_front_cover: picture.picture_type == PictureType::CoverFront,
                media_type: picture.mime_type.clone(),
                data: picture.data.clone(),
            });
        } else if text_of(&frame).is_some() {
            add_text(metadata, &frame);
        } else {
            metadata.leave_out(format!("the ID3 frame \"{}\"", frame.id().escape_debug()));
        }
    }
}

fn text_frame(name: &str, values: &[&str]) -> Frame {
    match NAMES.iter().find(|names| names.own == name).map_or("", |names| names.id3) {
        "" => ExtendedText { description: name.to_owned(), value: values.join("; ") }.into(),
        // The language of a comment is unknown, which this code says.
        "COMM" => {
            Comment { lang: "XXX".to_owned(), description: String::new(), text: values.join("\n") }.into()
        }
        id => Frame::text(id, values.join("\0")),
    }
}

/// Puts the tags and the pictures into the `id3 ` chunk, and adds the chunk's own texts to the tags.
pub(in crate::audio) fn merge_with_chunk(metadata: &mut Metadata) {
    let mut tag = id3::Tag::new();
    let mut values_by_name = std::collections::BTreeMap::<&str, Vec<&str>>::new();
    for each in &metadata.tags {
        values_by_name.entry(&each.name).or_default().push(&each.value);
    }
    for (name, values) in values_by_name {
        tag.add_frame(text_frame(name, &values));
    }
    for Picture { is_front_cover, media_type, data } in std::mem::take(&mut metadata.pictures) {
        let picture_type = if is_front_cover { PictureType::CoverFront } else { PictureType::Other };
        let picture =
            id3::frame::Picture { mime_type: media_type, picture_type, description: String::new(), data };
        if tag.add_frame(picture).is_some() {
            metadata.leave_out("some of the pictures");
        }
    }
    for frame in take_frames(metadata) {
        add_text(metadata, &frame);
        tag.add_frame(frame);
    }
    if tag.frames().next().is_none() {
        return;
    }
    let mut body = Vec::new();
    match tag.write_to(&mut body, Version::Id3v24) {
        Ok(()) => metadata.chunks.push(Chunk { name: *b"id3 ", body }),
        Err(_) => metadata.leave_out("the ID3 tag"),
    }
}
