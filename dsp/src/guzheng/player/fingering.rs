//! Which string a note is played on.

use super::note::Note;
use crate::guzheng::SAME_PITCH;
use crate::guzheng::strings::{OPEN_STRINGS, STRINGS, StringSet};

/// The string that is sounding this pitch already; else the open one, or the one below it, pressed; else
/// a spare; else any other. A string that another key holds is taken only when all 32 are held.
pub(crate) fn string_for(
    pitch: f32,
    channel: Option<u8>,
    others: &[Note],
    strings: &StringSet,
    now: u64,
) -> usize {
    let mut held = [false; STRINGS];
    let mut same = None;
    for (other, string) in others.iter().filter_map(|other| Some((other, other.string?))) {
        let is_unison = (other.pitch - pitch).abs() < SAME_PITCH;
        // A key that is struck again takes its own string back. Notes that start together are a chord,
        // however short.
        held[string] =
            (other.is_fingered() || other.start == now) && !(is_unison && other.name.channel == channel);
        if is_unison && !held[string] {
            same = Some(string);
        }
    }
    let open = strings.open_string_for(pitch).filter(|&string| !held[string]);
    // Idle spares go in order, which lets the last group of lanes sleep. Bits of a positive float sort
    // as it does.
    let cost = |&string: &usize| {
        let loudness = if strings.is_still(string) { 0 } else { strings.energy(string).to_bits() };
        (held[string], string < OPEN_STRINGS, loudness)
    };
    same.or(open).or_else(|| (0..STRINGS).min_by_key(cost)).unwrap_or_default()
}
