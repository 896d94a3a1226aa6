//! Decides how each new note is played: by its technique, and with the figures that the two hands add.

use super::context::Context;
use super::left_hand;
use super::melody::Onset;
use super::note::Note;
use super::note_list::NoteList;
use super::right_hand::RightHand;
use super::techniques::Techniques;
use crate::guzheng::instrument::Instrument;

/// Gives each undecided note its technique and figures, and schedules its plucks. Call this once all of a
/// sample's events have been handled.
pub(super) fn arrange_new_notes(
    notes: &mut NoteList,
    techniques: &Techniques,
    right_hand: &mut RightHand,
    context: &mut Context,
    instrument: &Instrument,
) {
    while let Some(mut note) = notes.take_first(Note::is_undecided) {
        note.set_technique(techniques.current(&context.patch));
        // A note that is arranged again for a late key switch is in the melody already.
        if note.was_rearranged {
            right_hand.arrange(note, notes, context, instrument);
            continue;
        }
        let part = context.part_of(note.channel());
        let is_in_chord =
            notes.iter().any(|other| other.is_undecided() && context.part_of(other.channel()) == part);
        let mut onset = Onset {
            sample: note.pressed_at,
            pitch: note.pitch,
            velocity: note.stroke.velocity,
            single_note: (!is_in_chord).then_some(note.serial),
            is_slid: false,
        };
        let place = context.place_of(note.channel(), &onset);
        right_hand.end_earlier_figures(part, notes, context);
        let is_unshaped = !techniques.wants_vibrato() && !note.is_shaped_by_user(&context.channels);
        if is_unshaped {
            onset.is_slid = left_hand::add_figures(&mut note, &onset, &place, notes, context, instrument);
        }
        context.melodies[part].add(onset, &place);
        if onset.is_slid {
            continue;
        }
        if is_unshaped {
            right_hand.add_figures(&mut note, &place, notes, context);
        }
        right_hand.arrange(note, notes, context, instrument);
    }
}
