//! These functions change the notes as a key goes down, comes up or is retuned.

use super::context::Context;
use super::left_hand::Ornament;
use super::note::{CHORD_SECONDS, Hold, Note};
use super::note_list::NoteList;
use super::tuning::KeyTuning;
use crate::Notes;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::{PRESSING_REACH_SEMITONES, SAME_PITCH_SEMITONES};
use crate::midi::channels::Channels;
use crate::midi::event::DOUBLED_SECONDS;

/// A legato slide needs a string that still rings: this mean square is about 40 dB under a usual pluck.
const SLIDABLE_ENERGY: f32 = 5e-6;
/// Legato reaches this many semitones from the plucked pitch. The extra half semitone allows for other
/// tunings.
const LEGATO_REACH: f32 = PRESSING_REACH_SEMITONES + 0.5;

#[derive(Clone, Copy)]
pub(super) struct KeyPress {
    pub name: Notes,
    /// The pitch is in MIDI keys, and a string must be able to play it.
    pub pitch: f32,
    pub stroke: Stroke,
    /// The note gets this ornament, because its key switch is down or armed.
    pub ornament: Option<Ornament>,
    /// The note gets a vibrato, because that switch was armed.
    pub has_vibrato: bool,
}

/// Names an open string that is played directly, by a key number above MIDI's range.
pub(super) fn name_of_string(string: usize) -> Notes {
    Notes::key(0, u8::MAX - string as u8)
}

/// Returns the pitch of a key, or of a string that [`name_of_string`] has named.
fn named_pitch(tuning: &KeyTuning, name: Notes, channels: &Channels) -> Option<f32> {
    let key = name.key?;
    let open_string = tuning.strings.open_pitches.get(usize::from(u8::MAX - key)).copied();
    open_string.or_else(|| tuning.key_pitch(name.channel?.into(), key, channels))
}

/// Starts a note, or with Legato slides a held note to the new pitch. Returns whether a note has started.
pub(super) fn press(
    notes: &mut NoteList,
    press: KeyPress,
    context: &mut Context,
    instrument: &Instrument,
) -> bool {
    if context.patch.legato {
        let has_slid = slide(notes, press, context, instrument);
        if has_slid {
            context.add_slur(press.name, press.pitch, press.stroke.velocity);
            return false;
        }
    }
    let KeyPress { name, pitch, stroke, ornament, has_vibrato } = press;
    let is_double = |note: &&Note| {
        note.name.channel == name.channel
            && note.name.key == name.key
            && context.clock.seconds_since(note.pressed_at) <= DOUBLED_SECONDS
            && note.hold != Hold::Muted
    };
    let velocity =
        notes.iter().filter(is_double).map(|note| note.stroke.velocity).fold(stroke.velocity, f32::max);
    notes.retain(|note| !note.is_undecided() || note.name != name);

    let mut note = Note::new(name, pitch, Stroke { velocity, ..stroke }, context);
    note.serial = context.channels.start_note(note.channel());
    note.has_armed_vibrato = has_vibrato;
    if let Some(ornament) = ornament {
        ornament.give_to(&mut note, context);
    }
    notes.add(note);
    true
}

/// Presses the channel's latest note to the new pitch, if that note is held, rings and is within reach.
/// Returns whether it has slid.
fn slide(notes: &mut NoteList, press: KeyPress, context: &Context, instrument: &Instrument) -> bool {
    let serial = context.channels.latest_note(press.name.channel.map_or(0, usize::from));
    let is_latest = |note: &Note| note.serial == serial && note.is_fingered();
    let can_slide = |note: &&Note| {
        is_latest(note)
            && note.octave == 0
            && context.clock.seconds_since(note.start) > CHORD_SECONDS
            && (press.pitch - note.pitch).abs() > SAME_PITCH_SEMITONES
            && (press.pitch - note.plucked_pitch).abs() < LEGATO_REACH
            && note.string.is_some_and(|string| instrument.string_energy(string) > SLIDABLE_ENERGY)
    };
    let Some(semitones) = notes.iter().find(can_slide).map(|note| press.pitch - note.pitch) else {
        return false;
    };
    // The note's octave doubles slide with it.
    for note in notes.iter_mut().filter(|note| is_latest(note)) {
        note.slide_to_new_key(press.name, note.pitch + semitones);
    }
    true
}

/// Releases the `named` notes. A legato note slides back to a key that is still down.
pub(super) fn lift(notes: &mut NoteList, named: Notes, context: &mut Context) {
    for note in notes.iter_mut() {
        for slot in &mut note.legato_keys {
            if slot.is_some_and(|key| named.includes(key.name)) {
                *slot = None;
            }
        }
        if note.hold != Hold::Down || !named.includes(note.name) {
            continue;
        }
        let has_slid_back = note.slide_back();
        if !has_slid_back {
            note.release(context);
        } else if note.octave == 0 {
            context.add_slur(note.name, note.pitch, note.stroke.velocity);
        }
    }
    notes.retain(|note| !note.is_over());
}

/// Returns the semitones by which the pitch of a key differs between the `old` tuning and the present one.
fn pitch_change(name: Notes, old: &KeyTuning, context: &Context) -> Option<f32> {
    let Context { tuning, channels, .. } = context;
    Some(named_pitch(tuning, name, channels)? - named_pitch(old, name, channels)?)
}

/// Moves the notes to a new tuning. They glide after a change of A4, and follow their keys to a new scale. A
/// change of Key leaves them alone.
pub(super) fn retune(notes: &mut NoteList, old: &KeyTuning, context: &Context, instrument: &Instrument) {
    let moved = context.tuning.strings.reference - old.strings.reference;
    if moved != 0.0 {
        for note in notes.iter_mut() {
            note.pitch += moved;
            note.press.slide_by(moved);
        }
    }
    if !context.tuning.has_scale_of(old) {
        let change = |name| pitch_change(name, old, context).map_or(0.0, |change| change - moved);
        for note in notes.iter_mut().filter(|note| !note.is_passing()) {
            let deferred = std::mem::take(&mut note.deferred_retuning);
            note.retune(|name, pitch| instrument.playable_pitch(pitch + deferred + change(name)));
        }
    }
}

/// Leaves the notes at their pitches, and records how far their keys have moved. They catch up at the next
/// [`retune`] that changes the scale.
pub(super) fn defer_retuning(notes: &mut NoteList, old: &KeyTuning, context: &Context) {
    for note in notes.iter_mut() {
        note.deferred_retuning += pitch_change(note.name, old, context).unwrap_or(0.0);
    }
}
