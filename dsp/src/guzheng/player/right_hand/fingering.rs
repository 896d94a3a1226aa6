//! This module allocates a string to each note, as a synthesiser allocates voices.

use crate::guzheng::SAME_PITCH_SEMITONES;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::{Hold, Note};
use crate::guzheng::strings::{OPEN_STRINGS, STRINGS};

/// Returns the string to play `note` on. The first choice is a string that sounds this pitch already, then
/// the open string that has it or can be pressed to it, then a spare, and then any other. A string that
/// another key or a pedal holds is taken only when all 32 are held. A string on which another part's note
/// rings is left to that part, while there are spares.
pub(super) fn string_for(note: &Note, others: &[Note], context: &Context, instrument: &Instrument) -> usize {
    let pitch = note.pitch;
    let channel = note.channel();
    let now = context.clock.now();
    let part = context.part_of(channel);
    let mut has_other_part = [false; STRINGS];
    let mut held = [false; STRINGS];
    let mut fingered = [false; STRINGS];
    let mut unison_string = None;
    for (other, string) in others.iter().filter_map(|other| Some((other, other.string?))) {
        let is_unison = (other.pitch - pitch).abs() < SAME_PITCH_SEMITONES;
        // A key that is struck again takes its own string back, but a note that Right Hand adds does not.
        // Notes that start together are a chord, however short, so each holds its string.
        let is_own = other.channel() == channel && !note.is_added();
        held[string] = (other.is_fingered() || other.start == now || other.hold == Hold::Pedalled)
            && !(is_unison && is_own);
        fingered[string] = other.is_fingered();
        has_other_part[string] = context.part_of(other.channel()) != part;
        if is_unison && !held[string] && !has_other_part[string] {
            unison_string = Some(string);
        }
    }
    let open = instrument.open_string_for(pitch).filter(|&string| !held[string] && !has_other_part[string]);
    // Idle spares are taken in order, which lets the last group of lanes sleep. The bits of a positive float
    // sort as the float does.
    let cost = |&string: &usize| {
        let loudness =
            if instrument.is_string_still(string) { 0 } else { instrument.string_energy(string).to_bits() };
        let is_free_open_string = string < OPEN_STRINGS && !held[string];
        // Tuples compare from the left, and `false` sorts first, so the worst drawback comes first.
        (fingered[string], held[string], is_free_open_string, loudness)
    };
    unison_string.or(open).or_else(|| (0..STRINGS).min_by_key(cost)).unwrap_or_default()
}
