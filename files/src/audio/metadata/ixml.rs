//! Keeps the numbers in an iXML chunk true. Field recorders write it, with the scene, the take and the
//! tracks' names.

use std::ops::Range;

/// Each pair of elements holds the high and the low 32 bits of a count of samples at the file's rate. The
/// `TIMESTAMP` elements come with a rate of their own, and so stay true.
const POSITIONS: [(&str, &str); 2] =
    [("BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW"), ("SYNC_POINT_HIGH", "SYNC_POINT_LOW")];
/// This element holds the length of a sync point's event, in samples.
const DURATION: &str = "SYNC_POINT_EVENT_DURATION";

/// Returns the place and the value of the number in each element with this `name`.
fn find_numbers(xml: &[u8], name: &str) -> Vec<(Range<usize>, u64)> {
    let opening = format!("<{name}>");
    let starts =
        xml.windows(opening.len()).zip(opening.len()..).filter(|(here, _)| *here == opening.as_bytes());
    let number = |(_, start): (_, usize)| {
        let end = start + xml[start..].iter().position(|&byte| byte == b'<')?;
        Some((start..end, str::from_utf8(&xml[start..end]).ok()?.trim().parse().ok()?))
    };
    starts.filter_map(number).collect()
}

/// Writes each number over the bytes in its place. The places must not overlap.
fn replace(xml: &mut Vec<u8>, mut numbers: Vec<(Range<usize>, u64)>) {
    numbers.sort_by_key(|(place, _)| place.start);
    let mut edited = Vec::new();
    let mut end = 0;
    for (place, number) in numbers {
        edited.extend(&xml[end..place.start]);
        edited.extend(number.to_string().bytes());
        end = place.end;
    }
    edited.extend(&xml[end..]);
    *xml = edited;
}

fn edit_numbers(xml: &mut Vec<u8>, name: &str, edit: impl Fn(u64) -> u64) {
    let edited = find_numbers(xml, name).into_iter().map(|(place, number)| (place, edit(number))).collect();
    replace(xml, edited);
}

pub(in crate::audio) fn set_depth(xml: &mut Vec<u8>, bits: u64) {
    edit_numbers(xml, "AUDIO_BIT_DEPTH", |_| bits);
}

/// `scale` converts a count of samples to the new `rate`.
pub(super) fn change_rate(xml: &mut Vec<u8>, rate: u32, scale: impl Fn(u64) -> u64) {
    edit_numbers(xml, "FILE_SAMPLE_RATE", |_| rate.into());
    edit_numbers(xml, DURATION, &scale);
    for (high_name, low_name) in POSITIONS {
        let mut highs = find_numbers(xml, high_name).into_iter();
        let mut edited = Vec::new();
        for (low_place, low) in find_numbers(xml, low_name) {
            // The high half may be left out.
            if let Some((high_place, high)) = highs.next() {
                let position = scale(high << 32 | low);
                edited.push((high_place, position >> 32));
                edited.push((low_place, position & u64::from(u32::MAX)));
            } else {
                edited.push((low_place, scale(low)));
            }
        }
        replace(xml, edited);
    }
}

/// Removes the loudness figures, because processing changes them.
pub(super) fn forget_loudness(xml: &mut Vec<u8>) {
    const CLOSING: &[u8] = b"</LOUDNESS>";
    let find = |part: &[u8]| xml.windows(part.len()).position(|here| here == part);
    if let Some((start, end)) = find(b"<LOUDNESS>").zip(find(CLOSING)).filter(|(start, end)| start < end) {
        xml.drain(start..end + CLOSING.len());
    }
}
