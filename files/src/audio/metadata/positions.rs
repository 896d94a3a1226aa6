//! Converts between WAV's chunks and the tags in which FLAC and Ogg files hold a loop, markers and a time
//! stamp.
//!
//! Game engines read a loop from `LOOPSTART` and `LOOPLENGTH`. Players read markers from `CHAPTER001` and
//! `CHAPTER001NAME`, whose times look like 00:01:30.250.

use super::Metadata;
use super::chunks::{DEFAULT_ROOT_KEY, FINE_TUNING_AT, Loop, Marker, ROOT_KEY_AT, field};

const TIME_STAMP_TAG: &str = "TIME_REFERENCE";
/// The tags of a loop's start, length and end have two spellings.
const LOOP_TAGS: [[&str; 3]; 2] =
    [["LOOPSTART", "LOOPLENGTH", "LOOPEND"], ["LOOP_START", "LOOP_LENGTH", "LOOP_END"]];
/// Chapters have numbers of three digits.
const MAX_CHAPTER: usize = 999;

/// Reads a time in hours, minutes and seconds, of which the first two may be left out.
fn seconds(time: &str) -> Option<f64> {
    time.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.trim().parse::<f64>().ok()?))
}

/// Reads a tag that holds a count of frames, or else a time with a colon or a point in it.
fn frames_in_tag(metadata: &Metadata, name: &str, rate: u32) -> Option<u64> {
    let value = metadata.tags.iter().find(|tag| tag.name == name)?.value.trim();
    value.parse().ok().or_else(|| Some((seconds(value)? * f64::from(rate)).round() as u64))
}

/// Returns whether a tag is one of those that count frames.
pub(super) fn counts_frames(name: &str) -> bool {
    let mut names = LOOP_TAGS.into_iter().flatten().chain([TIME_STAMP_TAG]);
    names.any(|own| own.eq_ignore_ascii_case(name))
}

/// Replaces the tags that hold positions by chunks.
pub(in crate::audio) fn tags_to_chunks(metadata: &mut Metadata, rate: u32, length: Option<u64>) {
    if let Some(stamp) = frames_in_tag(metadata, TIME_STAMP_TAG, rate) {
        metadata.take_tag(TIME_STAMP_TAG);
        metadata.add_time_stamp(stamp);
    }

    for [start_name, length_name, end_name] in LOOP_TAGS {
        let frames = |name| frames_in_tag(metadata, name, rate);
        let Some(start) = frames(start_name) else { continue };
        let end =
            frames(length_name).map(|length| start.saturating_add(length)).or(frames(end_name)).or(length);
        let Some(end) = end.filter(|&end| end > start).and_then(|end| u32::try_from(end).ok()) else {
            continue;
        };
        metadata.tags.retain(|tag| ![start_name, length_name, end_name].contains(&tag.name.as_str()));
        metadata.add_loops(&[Loop { frames: start as u32..end, is_forward: true }], DEFAULT_ROOT_KEY, rate);
    }

    let mut markers = Vec::new();
    for number in 0..=MAX_CHAPTER {
        let tag = format!("CHAPTER{number:03}");
        if let Some(frame) = frames_in_tag(metadata, &tag, rate).and_then(|frame| frame.try_into().ok()) {
            metadata.take_tag(&tag);
            markers
                .push(Marker { frame, name: metadata.take_tag(&format!("{tag}NAME")).unwrap_or_default() });
        }
    }
    metadata.add_markers(&markers);
}

/// Adds tags for as much of the chunks' positions and tempo as tags can hold, and names the rest as left out.
pub(in crate::audio) fn chunks_to_tags(metadata: &mut Metadata, rate: u32) {
    if let Some(stamp) = metadata.time_stamp() {
        metadata.add_tag(TIME_STAMP_TAG, &stamp.to_string());
    }
    if let Some(tempo) = metadata.bpm() {
        metadata.take_tag("BPM");
        metadata.add_tag("BPM", &tempo.to_string());
    }

    let loops = metadata.loops();
    if let Some(first) = loops.first() {
        metadata.add_tag("LOOPSTART", &first.frames.start.to_string());
        metadata.add_tag("LOOPLENGTH", &first.frames.len().to_string());
    }
    if loops.len() > 1 {
        metadata.leave_out("every loop but the first");
    }
    if loops.iter().any(|each| !each.is_forward) {
        metadata.leave_out("the loop's direction");
    }
    let root_key = metadata.chunk(b"smpl").and_then(|sampler| field(sampler, ROOT_KEY_AT));
    if root_key.is_some_and(|key| key != u32::from(DEFAULT_ROOT_KEY)) {
        metadata.leave_out("the root key");
    }

    if metadata
        .chunk(b"smpl")
        .and_then(|sampler| field(sampler, FINE_TUNING_AT))
        .is_some_and(|tuning| tuning != 0)
    {
        metadata.leave_out("the fine tuning");
    }

    let markers = metadata.markers();
    for (marker, number) in markers.iter().zip(1..=MAX_CHAPTER) {
        let milliseconds = (1000.0 * f64::from(marker.frame) / f64::from(rate)).round() as u64;
        let seconds = milliseconds / 1000;
        let minutes = seconds / 60;
        let time =
            format!("{:02}:{:02}:{:02}.{:03}", minutes / 60, minutes % 60, seconds % 60, milliseconds % 1000);
        metadata.add_tag(&format!("CHAPTER{number:03}"), &time);
        metadata.add_tag(&format!("CHAPTER{number:03}NAME"), &marker.name);
    }
    if markers.len() > MAX_CHAPTER {
        metadata.leave_out(format!("every marker after the first {MAX_CHAPTER}"));
    }
    if metadata.listed(b"adtl").iter().any(|(name, _)| name != b"labl") {
        metadata.leave_out("the markers' lengths and notes");
    }
}
