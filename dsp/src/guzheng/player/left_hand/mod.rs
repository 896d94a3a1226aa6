//! The left hand presses the strings, gives them vibrato and damps them.

mod idiom;
mod ornament;
mod press;
pub(super) mod slide;
mod vibrato;

pub(super) use ornament::Ornament;
pub(super) use press::Press;

use super::clock::Clock;
use super::context::Context;
use super::melody::{Onset, PlaceInMelody};
use super::mix;
use super::note::{CHORD_SECONDS, Hold, Note, Role};
use super::note_list::NoteList;
use super::techniques::LATE_SWITCH_SECONDS;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::strings::{MUTE_DAMPING, OPEN_STRINGS, STRINGS};
use crate::guzheng::{GuzhengPatch, PRESSING_REACH_SEMITONES};
use crate::midi::channels::Channels;
use crate::midi::wheel::ControllerTargets;

/// The damping grows as this power of the Release knob's position, which gives the knob's lower half to long,
/// gentle releases.
const RELEASE_POWER: i32 = 3;
/// A note rings for at least this many seconds, even if its key came up before it was plucked.
const SHORTEST_NOTE_SECONDS: f32 = 0.03;
/// A released note is forgotten, and its string let go, once its energy is this fraction of the loudest
/// string's. That is 50 dB down.
const MASKED_ENERGY_FRACTION: f32 = 1e-5;

/// The vibrato of the key switch begins this many seconds after the pluck, as in recordings.
const VIBRATO_DELAY_SECONDS: f32 = 0.11;
/// The mod wheel's top gives this many times Vibrato Depth.
const FULL_MOD_WHEEL: f32 = 2.0;

#[derive(Default)]
pub(super) struct LeftHand {
    /// Each open string is pressed directly by this many semitones, as from a window. A spare string's entry
    /// stays 0.
    presses: [f32; STRINGS],
}

impl LeftHand {
    pub(super) fn presses(&self) -> &[f32; STRINGS] {
        &self.presses
    }

    /// Presses an open string directly. Ignores a string that does not exist, and NaN.
    pub(super) fn press_string(&mut self, string: usize, semitones: f32) {
        if string < OPEN_STRINGS && !semitones.is_nan() {
            self.presses[string] = semitones.clamp(0.0, PRESSING_REACH_SEMITONES);
        }
    }

    /// Gives each note's string its pitch, damping and gains for the next tick.
    pub(super) fn hold_strings(
        &self,
        notes: &mut NoteList,
        has_vibrato_switch: bool,
        context: &Context,
        instrument: &mut Instrument,
    ) {
        let release = release_damping(&context.patch);
        forget_faded_notes(notes, release, &context.channels, instrument);
        let targets = notes.targets(&context.channels);
        for note in notes.iter_mut() {
            let Some(string) = note.string else { continue };
            let age = context.clock.seconds_since(note.start);
            let depth = manual_vibrato_depth(note, age, has_vibrato_switch, &targets, context);
            note.press.manual_vibrato.advance(
                age,
                instrument.tick_seconds(),
                depth,
                context.patch.vibrato_rate,
            );
            // An added vibrato or tremolo ends as soon as the user shapes the note.
            if has_vibrato_switch || note.is_shaped_by_user(&context.channels) {
                note.press.end_added_vibrato(age);
                note.end_added_tremolo();
            }
            note.press.advance(age, instrument.tick_seconds());
            let pitch =
                self.presses[string] + note.pitch + note.press.semitones(age, context.patch.pressure_range);
            let damping = match note.hold {
                Hold::Muted => MUTE_DAMPING,
                Hold::Up if age > SHORTEST_NOTE_SECONDS => release,
                _ => 0.0,
            };
            instrument.hold(string, pitch, damping, note.gains(&context.channels));
        }
    }

    /// Lets go of the strings that have no note. Once no key or pedal holds a note, Release damps these
    /// strings too, unless the last sound was a knock, a sweep or a rub. A fade to silence damps them and the
    /// room.
    pub(super) fn rest_other_strings(
        &self,
        notes: &[Note],
        has_plucked_last: bool,
        context: &Context,
        instrument: &mut Instrument,
    ) {
        let is_let_go = |note: &Note| {
            matches!(note.hold, Hold::Up | Hold::Muted)
                && note.due.is_none()
                && context.clock.seconds_since(note.start) > SHORTEST_NOTE_SECONDS
        };
        let is_at_rest =
            has_plucked_last && notes.iter().all(is_let_go) && !context.channels.is_any_sustained();
        let is_faded_out = mix::is_faded_out(&context.channels);
        let released = if is_at_rest { release_damping(&context.patch) } else { 0.0 };
        instrument.damp_resting_strings(if is_faded_out { MUTE_DAMPING } else { released });
        instrument.damp_room(is_faded_out);

        let mut has_note = [false; STRINGS];
        for string in notes.iter().filter_map(|note| note.string) {
            has_note[string] = true;
        }
        for string in (0..STRINGS).filter(|&string| !has_note[string]) {
            instrument.rest(string, self.presses[string]);
        }
    }
}

/// Adds Left Hand's figures to a new `note` that the user has not shaped, and that is not among the `others`.
/// Returns `true` if a ringing string has slid to the note, which is then among the `others` and needs no
/// pluck.
pub(super) fn add_figures(
    note: &mut Note,
    onset: &Onset,
    place: &PlaceInMelody,
    others: &mut [Note],
    context: &Context,
    instrument: &Instrument,
) -> bool {
    if note.role != Role::Plain || note.stroke.harmonic {
        return false;
    }
    if note.is_plain(&context.channels)
        && let Some(previous) = place.previous.and_then(|previous| previous.single_note)
        && let Some(seconds) = slide::choose(onset, place, note.seed, context)
        && slide::can_slide_from(note, previous, others, context, instrument)
    {
        idiom::add_vibrato(note, seconds, place, context);
        slide::slide_from(note, previous, seconds, others, context);
        return true;
    }
    if place.is_in_chord {
        idiom::remove_vibrato_from_lower_notes(note, others, context);
    }
    if !place.is_in_chord || idiom::is_top_of_chord(note, others, context) {
        idiom::add_vibrato(note, 0.0, place, context);
    }
    false
}

/// Returns the nepers a second by which Release damps a string.
fn release_damping(patch: &GuzhengPatch) -> f32 {
    MUTE_DAMPING * (0.01 * patch.release).powi(RELEASE_POWER)
}

fn forget_faded_notes(notes: &mut NoteList, release: f32, channels: &Channels, instrument: &Instrument) {
    // A string with no note bypasses the faders, so it must be masked by what the others have left after
    // theirs.
    let mut heard: [f32; STRINGS] = std::array::from_fn(|string| instrument.string_energy(string));
    for note in notes.iter() {
        if let Some(string) = note.string {
            let [left, right] = note.gains(channels);
            heard[string] *= left.max(right).powi(2);
        }
    }
    let loudest = heard.into_iter().fold(0.0, f32::max);
    // A note that Release is damping stays until it has stopped.
    let masked = if release > 0.0 { 0.0 } else { MASKED_ENERGY_FRACTION * loudest };
    notes.retain(|note| {
        let has_faded = |string| {
            instrument.is_string_still(string)
                || note.hold != Hold::Down && instrument.is_string_under(string, masked)
        };
        note.due.is_some() || !note.string.is_none_or(has_faded)
    });
}

/// Returns the depth of the vibrato that the user asks for, in semitones, `age` seconds after the note's
/// pluck.
fn manual_vibrato_depth(
    note: &Note,
    age: f32,
    has_vibrato_switch: bool,
    targets: &ControllerTargets,
    context: &Context,
) -> f32 {
    if !targets.includes(context.channels.master().unwrap_or(note.channel()), note.status()) {
        return 0.0;
    }
    let switched = f32::from((has_vibrato_switch || note.has_armed_vibrato) && age > VIBRATO_DELAY_SECONDS);
    let asked = switched.max(FULL_MOD_WHEEL * context.channels.mod_wheel(note.channel()).max(note.vibrato));
    0.01 * context.patch.vibrato_depth * asked
}

/// Mutes the whole instrument, except for the notes that came together with the key switch.
pub(super) fn palm(notes: &mut NoteList, clock: &Clock, instrument: &mut Instrument) {
    let late = (LATE_SWITCH_SECONDS * clock.sample_rate()) as u64;
    let has_started = |note: &Note| note.start < clock.now() || note.is_delayed;
    let is_earlier = |note: &Note| note.pressed_at + late < clock.now() && has_started(note);
    notes.iter_mut().filter(|note| is_earlier(note) || note.is_passing()).for_each(Note::mute);
    instrument.palm();
}

/// Gives an ornament to the notes that have only just started. So a key switch that is played with a chord
/// counts for its notes, whichever came first.
pub(super) fn ornament_chord(notes: &mut NoteList, ornament: Ornament, context: &Context) {
    for note in notes.iter_mut() {
        if note.is_fingered() && context.clock.seconds_since(note.start) < CHORD_SECONDS {
            ornament.give_to(note, context);
        }
    }
}
