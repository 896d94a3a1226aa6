//! Moves every position in WAV's chunks to another sample rate.

use super::chunks::*;
use super::{Metadata, ixml};

/// A segment of a playlist has an id, a length and a count of repeats. A region, in an `ltxt` chunk, starts
/// alike.
const SEGMENT_BYTES: usize = 12;
const LENGTH_AT: usize = 4;

/// These chunks hold positions in a layout that is not followed here.
const UNSCALED_CHUNKS: [[u8; 4]; 2] = [*b"strc", *b"cart"];

fn edit_field(bytes: &mut [u8], at: usize, edit: impl Fn(u64) -> u64) {
    if let Some(value) = field(bytes, at) {
        let edited = u32::try_from(edit(value.into())).unwrap_or(u32::MAX);
        bytes[at..at + 4].copy_from_slice(&edited.to_le_bytes());
    }
}

/// Returns the entries of so many `bytes` each that start at `at`.
fn entries(body: &mut [u8], at: usize, bytes: usize) -> impl Iterator<Item = &mut [u8]> {
    body.get_mut(at..).unwrap_or_default().chunks_exact_mut(bytes)
}

pub(in crate::audio) fn change_rate(metadata: &mut Metadata, from: u32, to: u32) {
    let scale = |frames: u64| (frames as f64 * f64::from(to) / f64::from(from)).round() as u64;
    for name in UNSCALED_CHUNKS {
        if metadata.chunk(&name).is_some() {
            metadata.chunks.retain(|chunk| chunk.name != name);
            metadata.leave_out_chunk(name);
        }
    }
    for chunk in &mut metadata.chunks {
        let body = &mut chunk.body;
        match &chunk.name {
            b"bext" => {
                if let Some(stamp) = body.get_mut(TIME_STAMP).and_then(|stamp| stamp.first_chunk_mut()) {
                    *stamp = scale(u64::from_le_bytes(*stamp)).to_le_bytes();
                }
            }
            b"cue " => {
                for cue in entries(body, ENTRIES_AT, CUE_BYTES) {
                    edit_field(cue, CUE_POSITION_AT, scale);
                    edit_field(cue, CUE_FRAME_AT, scale);
                }
            }
            b"smpl" => {
                edit_field(body, SAMPLE_PERIOD_AT, |_| sample_period(to).into());
                let count = field(body, LOOP_COUNT_AT).unwrap_or(0) as usize;
                for entry in entries(body, LOOPS_AT, LOOP_BYTES).take(count) {
                    edit_field(entry, LOOP_FIRST_AT, scale);
                    // The loop ends after its last frame.
                    edit_field(entry, LOOP_LAST_AT, |last| scale(last + 1).saturating_sub(1));
                }
            }
            b"plst" => {
                for segment in entries(body, ENTRIES_AT, SEGMENT_BYTES) {
                    edit_field(segment, LENGTH_AT, scale);
                }
            }
            b"LIST" => {
                for (_, region) in list_items(body, b"adtl").into_iter().filter(|(name, _)| name == b"ltxt") {
                    edit_field(&mut body[region], LENGTH_AT, scale);
                }
            }
            b"iXML" => ixml::change_rate(body, to, scale),
            _ => {}
        }
    }
}
