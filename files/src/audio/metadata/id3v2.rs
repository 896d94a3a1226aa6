//! ID3v2, the tags of an MP3. WAV and AIFF hold the same in an `id3 ` chunk.

use std::io::Cursor;

use id3::frame::{Comment, ExtendedText, Lyrics, PictureType};
use id3::{Content, Frame, TagLike, Version};

use super::chunks::Marker;
use super::tags::{NAMES, Picture, is_obsolete, vorbis_name};
use super::{Chunk, Metadata, positions};

const UNKNOWN_LANGUAGE: &str = "XXX";

/// Removes the `id3 ` chunk, and returns those of its frames that still hold after processing. Frames with a
/// position in the sound, whose sample rate is `rate`, become tags and markers instead.
pub(in crate::audio) fn take_frames(metadata: &mut Metadata, rate: u32) -> Vec<Frame> {
    let Some(chunk) = metadata.chunk(b"id3 ") else { return Vec::new() };
    let outcome = id3::Tag::read_from2(Cursor::new(chunk));
    metadata.chunks.retain(|chunk| &chunk.name != b"id3 ");
    let mut tag = outcome.unwrap_or_else(|error| {
        metadata.leave_out("a damaged part of the ID3 tag");
        error.partial_tag.unwrap_or_default()
    });
    // A genre may be given by its number.
    if let Some(genre) = tag.genre_parsed().map(String::from) {
        tag.set_genre(genre);
    }
    let mut frames = Vec::new();
    let mut markers = Vec::new();
    for frame in tag.frames().filter(|frame| !is_obsolete(name_of(frame))) {
        match frame.content() {
            Content::Chapter(chapter) => markers.push(Marker {
                frame: (1e-3 * f64::from(chapter.start_time) * f64::from(rate)).round() as u32,
                name: chapter.title().unwrap_or_default().to_owned(),
            }),
            Content::TableOfContents(_) => {}
            _ if positions::counts_frames(name_of(frame)) => add_text(metadata, frame),
            _ => {
                // An ID3v1 tag may have given the start of the same text.
                metadata.take_tag(name_of(frame));
                frames.push(frame.clone());
            }
        }
    }
    metadata.add_markers(&markers);
    frames
}

/// Returns our name for the tag that a frame holds.
fn name_of(frame: &Frame) -> &str {
    match frame.content() {
        Content::ExtendedText(text) => &text.description,
        Content::Comment(comment) if !comment.description.is_empty() => &comment.description,
        Content::Lyrics(_) => "LYRICS",
        _ => vorbis_name(frame.id(), |names| names.id3),
    }
}

/// Returns the text that a frame holds, in which a zero separates one value from the next.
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

/// Turns `frames` into tags and pictures, and names those that are neither as left out.
pub(in crate::audio) fn frames_to_tags(frames: Vec<Frame>, metadata: &mut Metadata) {
    for frame in frames {
        if let Content::Picture(picture) = frame.content() {
            metadata.add_picture(Picture {
                kind: picture.picture_type.into(),
                description: picture.description.clone(),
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
    match NAMES.iter().find(|names| names.vorbis == name).map_or("", |names| names.id3) {
        "" if name == "LYRICS" => {
            Lyrics { lang: UNKNOWN_LANGUAGE.to_owned(), description: String::new(), text: values.join("\n") }
                .into()
        }
        "" => ExtendedText { description: name.to_owned(), value: values.join("; ") }.into(),
        "COMM" => {
            Comment { lang: UNKNOWN_LANGUAGE.to_owned(), description: String::new(), text: values.join("\n") }
                .into()
        }
        id => Frame::text(id, values.join("\0")),
    }
}

/// Adds an `id3 ` chunk of the tags, the pictures and `frames`, and adds the frames' texts to the tags.
pub(in crate::audio) fn add_chunk(frames: Vec<Frame>, metadata: &mut Metadata) {
    let mut tag = id3::Tag::new();
    let mut values_by_name = std::collections::BTreeMap::<&str, Vec<&str>>::new();
    for each in &metadata.tags {
        values_by_name.entry(&each.name).or_default().push(&each.value);
    }
    for (name, values) in values_by_name {
        tag.add_frame(text_frame(name, &values));
    }
    for Picture { kind, description, media_type, data } in std::mem::take(&mut metadata.pictures) {
        let picture_type = PictureType::Undefined(kind);
        let picture = id3::frame::Picture { mime_type: media_type, picture_type, description, data };
        if tag.add_frame(picture).is_some() {
            metadata.leave_out("some of the pictures");
        }
    }
    for frame in frames {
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
