//! The layouts of WAV's chunks for markers, loops, tempo and time stamps. Offsets are in bytes, and most
//! fields are little-endian numbers of 32 bits.

use std::ops::Range;

use super::fields::{Fields, text};
use super::{Chunk, Metadata};

/// A `cue ` or `plst` chunk has a count and then its entries.
pub(super) const ENTRIES_AT: usize = 4;
/// A cue point has an id, a place in the playlist, three fields that name its chunk, and its frame.
pub(super) const CUE_BYTES: usize = 24;
pub(super) const CUE_POSITION_AT: usize = 4;
pub(super) const CUE_FRAME_AT: usize = 20;

/// A `smpl` chunk has the length of a sample in nanoseconds, a count of loops, and later the loops.
pub(super) const SAMPLE_PERIOD_AT: usize = 8;
pub(super) const LOOP_COUNT_AT: usize = 28;
pub(super) const LOOPS_AT: usize = 36;
/// A loop has an id, a direction, its first and its last frame, a fraction and a count of repeats.
pub(super) const LOOP_BYTES: usize = 24;
const LOOP_DIRECTION_AT: usize = 4;
pub(super) const LOOP_FIRST_AT: usize = 8;
pub(super) const LOOP_LAST_AT: usize = 12;
/// A `smpl` chunk has the MIDI key at which the sound has its own pitch. It is middle C if nothing says
/// otherwise.
pub(super) const ROOT_KEY_AT: usize = 12;
pub(super) const FINE_TUNING_AT: usize = 16;
pub(super) const DEFAULT_ROOT_KEY: u8 = 60;

// An `acid` chunk starts with these flags, and ends with its tempo.
const ONE_SHOT_FLAG: u32 = 1;
const ROOT_KEY_FLAG: u32 = 2;
const STRETCH_FLAG: u32 = 4;
const TEMPO_AT: usize = 20;

/// A `bext` chunk has at least this many bytes, of which these hold the time of the first frame, in samples
/// since midnight.
const BROADCAST_BYTES: usize = 602;
pub(super) const TIME_STAMP: Range<usize> = 338..346;
const BROADCAST_VERSION_AT: usize = 346;
/// From version 2 on, these bytes hold five loudness figures of 16 bits each.
const LOUDNESS: Range<usize> = 412..422;
/// A loudness figure with this value has not been measured.
const UNMEASURED: [u8; 2] = 0x7fff_u16.to_le_bytes();

pub(super) struct Marker {
    pub frame: u32,
    pub name: String,
}

pub(super) struct Loop {
    pub frames: Range<u32>,
    /// If this is not set, the loop plays forwards and backwards in turn, or only backwards.
    pub is_forward: bool,
}

/// What a loop says about its music.
pub(super) struct Rhythm {
    /// A sound with no beats is a one-shot.
    pub beats: u32,
    pub bpm: f32,
    pub numerator: u16,
    pub denominator: u16,
    pub root_key: u16,
}

pub(super) fn field(bytes: &[u8], at: usize) -> Option<u32> {
    Fields(bytes.get(at..)?).little_u32()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Returns a chunk's name, size and `body`, padded to an even length.
pub(in crate::audio) fn encode(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// Returns each chunk's name, and the place of its body, in the body of a `LIST` chunk of this `kind`.
pub(super) fn list_items(list: &[u8], kind: &[u8; 4]) -> Vec<([u8; 4], Range<usize>)> {
    let mut fields = Fields(list.strip_prefix(kind).unwrap_or_default());
    let next = || {
        let name = fields.array()?;
        let length = fields.counted(Fields::little_u32)?.len();
        let end = list.len() - fields.0.len();
        fields.bytes(length % 2);
        Some((name, end - length..end))
    };
    std::iter::from_fn(next).collect()
}

impl Metadata {
    /// Returns the name and the body of each chunk in the `LIST` chunks of this `kind`.
    pub(super) fn listed(&self, kind: &[u8; 4]) -> Vec<([u8; 4], &[u8])> {
        let mut listed = Vec::new();
        for list in self.chunks.iter().filter(|chunk| &chunk.name == b"LIST") {
            listed.extend(list_items(&list.body, kind).into_iter().map(|(name, at)| (name, &list.body[at])));
        }
        listed
    }

    pub(super) fn markers(&self) -> Vec<Marker> {
        let labels = self.listed(b"adtl").into_iter().filter(|(name, _)| name == b"labl");
        let names: std::collections::BTreeMap<_, _> =
            labels.filter_map(|(_, label)| Some((field(label, 0)?, text(label.get(4..)?)))).collect();
        let marker = |cue: &[u8]| {
            let name = names.get(&field(cue, 0)?).cloned().unwrap_or_default();
            Some(Marker { frame: field(cue, CUE_FRAME_AT)?, name })
        };
        let cues = self.chunk(b"cue ").and_then(|body| body.get(ENTRIES_AT..)).unwrap_or_default();
        cues.chunks_exact(CUE_BYTES).filter_map(marker).collect()
    }

    pub(super) fn add_markers(&mut self, markers: &[Marker]) {
        if markers.is_empty() || self.chunk(b"cue ").is_some() {
            return;
        }
        let mut cues = words(&[markers.len() as u32]);
        let mut labels = b"adtl".to_vec();
        for (marker, id) in markers.iter().zip(1..) {
            cues.extend(words(&[id, marker.frame, u32::from_le_bytes(*b"data"), 0, 0, marker.frame]));
            labels.extend(encode(b"labl", &[&words(&[id]), marker.name.as_bytes(), &[0]].concat()));
        }
        self.chunks.push(Chunk { name: *b"cue ", body: cues });
        self.chunks.push(Chunk { name: *b"LIST", body: labels });
    }

    pub(super) fn loops(&self) -> Vec<Loop> {
        let sampler = self.chunk(b"smpl").unwrap_or_default();
        let read = |entry: &[u8]| {
            let frames = field(entry, LOOP_FIRST_AT)?..field(entry, LOOP_LAST_AT)?.saturating_add(1);
            Some(Loop { frames, is_forward: field(entry, LOOP_DIRECTION_AT)? == 0 })
        };
        let count = field(sampler, LOOP_COUNT_AT).unwrap_or(0) as usize;
        sampler
            .get(LOOPS_AT..)
            .unwrap_or_default()
            .chunks_exact(LOOP_BYTES)
            .take(count)
            .filter_map(read)
            .collect()
    }

    /// Returns whether a loop leaves out the start or the end of a file, which has so many `frames` if known.
    pub(in crate::audio) fn has_partial_loop(&self, frames: Option<u64>) -> bool {
        let ends_early = |each: &Loop| frames.is_some_and(|frames| u64::from(each.frames.end) < frames);
        self.loops().iter().any(|each| each.frames.start > 0 || ends_early(each))
    }

    /// Adds a `smpl` chunk. No loop may be empty.
    pub(super) fn add_loops(&mut self, loops: &[Loop], root_key: u8, rate: u32) {
        let mut body = words(&[0, 0, sample_period(rate), root_key.into(), 0, 0, 0, loops.len() as u32, 0]);
        for (Loop { frames, is_forward }, id) in loops.iter().zip(0..) {
            body.extend(words(&[id, u32::from(!is_forward), frames.start, frames.end - 1, 0, 0]));
        }
        self.add_chunk(Chunk { name: *b"smpl", body });
    }

    pub(super) fn bpm(&self) -> Option<f32> {
        let tempo = f32::from_bits(field(self.chunk(b"acid")?, TEMPO_AT)?);
        (tempo > 0.0).then_some(tempo)
    }

    pub(super) fn add_rhythm(&mut self, rhythm: &Rhythm) {
        let kind_flag = if rhythm.beats == 0 { ONE_SHOT_FLAG } else { STRETCH_FLAG };
        let root_flag = if rhythm.root_key == 0 { 0 } else { ROOT_KEY_FLAG };
        let metre = u32::from(rhythm.denominator) | u32::from(rhythm.numerator) << 16;
        let tempo = rhythm.bpm.to_bits();
        let body = words(&[kind_flag | root_flag, rhythm.root_key.into(), 0, rhythm.beats, metre, tempo]);
        self.add_chunk(Chunk { name: *b"acid", body });
    }

    pub(super) fn time_stamp(&self) -> Option<u64> {
        Some(u64::from_le_bytes(self.chunk(b"bext")?.get(TIME_STAMP)?.try_into().ok()?))
    }

    pub(super) fn add_time_stamp(&mut self, stamp: u64) {
        let mut body = vec![0; BROADCAST_BYTES];
        body[TIME_STAMP].copy_from_slice(&stamp.to_le_bytes());
        self.add_chunk(Chunk { name: *b"bext", body });
    }
}

/// Returns the length of a sample in nanoseconds.
pub(super) fn sample_period(rate: u32) -> u32 {
    (1e9 / f64::from(rate)).round() as u32
}

pub(in crate::audio) fn is_tempo_loop(acid: &[u8]) -> bool {
    field(acid, 0).is_some_and(|flags| flags & ONE_SHOT_FLAG == 0)
}

/// Marks the loudness in a `bext` chunk as unmeasured, because processing changes it.
pub(super) fn forget_loudness(broadcast: &mut [u8]) {
    if broadcast.len() >= LOUDNESS.end && broadcast[BROADCAST_VERSION_AT] >= 2 {
        broadcast[LOUDNESS].as_chunks_mut().0.fill(UNMEASURED);
    }
}

/// Returns whether a `bext` chunk has no description, originator or date, which come before its time stamp.
pub(in crate::audio) fn holds_only_a_time_stamp(broadcast: &[u8]) -> bool {
    broadcast.iter().take(TIME_STAMP.start).all(|&byte| byte == 0)
}
