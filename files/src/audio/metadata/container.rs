//! Takes the tags, pictures and chapters that Symphonia has read from an Ogg or MP4 file.

use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{ChapterGroupItem, MetadataContainer, RawValue, StandardTag, StandardVisualKey};

use super::Metadata;
use super::chunks::Marker;
use super::tags::{FRONT_COVER, Picture, vorbis_name};

pub(in crate::audio) fn read(container: &mut dyn FormatReader, rate: u32, metadata: &mut Metadata) {
    if let Some(revision) = container.metadata().skip_to_latest() {
        read_tags(&revision.media, metadata);
        for track in &revision.per_track {
            read_tags(&track.metadata, metadata);
        }
    }
    let marker = |item: &ChapterGroupItem| {
        let ChapterGroupItem::Chapter(chapter) = item else { return None };
        let frame = (chapter.start_time.as_secs_f64() * f64::from(rate)).round() as u32;
        let name = chapter.tags.first().map(|title| title.raw.value.to_string()).unwrap_or_default();
        Some(Marker { frame, name })
    };
    if let Some(chapters) = container.chapters() {
        metadata.add_markers(&chapters.items.iter().filter_map(marker).collect::<Vec<_>>());
    }
}

fn read_tags(found: &MetadataContainer, metadata: &mut Metadata) {
    for tag in &found.tags {
        // A free-form name in MP4 starts with its owner and a colon.
        let name = tag.raw.key.strip_prefix("com.apple.iTunes:").unwrap_or(&tag.raw.key);
        let name = vorbis_name(name, |names| names.mp4);
        // MP4 holds a few tags as codes, which Symphonia interprets.
        match (&tag.raw.value, &tag.std) {
            (RawValue::String(value), _) | (_, Some(StandardTag::Genre(value))) => {
                metadata.add_tag(name, value)
            }
            (_, Some(StandardTag::TrackTotal(total))) => metadata.add_tag("TRACKTOTAL", &total.to_string()),
            (_, Some(StandardTag::DiscTotal(total))) => metadata.add_tag("DISCTOTAL", &total.to_string()),
            (_, Some(StandardTag::TrackNumber(number) | StandardTag::DiscNumber(number))) => {
                metadata.add_tag(name, &number.to_string());
            }
            (RawValue::Binary(_), _) => metadata.leave_out(format!("the tag \"{}\"", name.escape_debug())),
            (value, _) => metadata.add_tag(name, &value.to_string()),
        }
    }
    for visual in &found.visuals {
        let is_front_cover = visual.usage.is_none_or(|usage| usage == StandardVisualKey::FrontCover);
        metadata.add_picture(Picture {
            kind: if is_front_cover { FRONT_COVER } else { 0 },
            description: String::new(),
            media_type: visual.media_type.clone().unwrap_or_default(),
            data: visual.data.to_vec(),
        });
    }
}
