//! From notes to gestures.

use super::instrument::Instrument;
use super::stringing::{OPEN_STRINGS, STANDARD_KEYS};
use super::strings::STRINGS;
use super::stroke::Stroke;
use super::{GuzhengPatch, PRESSING_REACH};
use crate::{Event, Notes};

/// The loss of a string that is stopped by hand, in nepers a second.
const MUTE: f32 = 70.0;

#[derive(Clone, Copy)]
struct Note {
    name: Notes,
    pitch: f32,
    is_held: bool,
}

#[derive(Default)]
pub struct Player {
    /// What each string was last asked to play, until it has stopped.
    notes: [Option<Note>; STRINGS],
}

impl Player {
    pub fn handle(&mut self, event: Event, patch: &GuzhengPatch, instrument: &mut Instrument) {
        match event {
            Event::NoteOn { channel, key, id, velocity } => {
                let pitch = instrument.strings.playable(f32::from(key) + 12.0 * patch.octave as f32);
                let string = self.string_for(pitch, instrument);
                self.notes[string] =
                    Some(Note { name: Notes { id, ..Notes::key(channel, key) }, pitch, is_held: true });
                instrument.pluck(string, pitch, pitch, &Stroke::plain(velocity.clamp(0.0, 1.0)));
            }
            Event::NoteOff(notes) | Event::Choke(notes) => {
                for (string, note) in self.notes.iter_mut().enumerate() {
                    if let Some(note) = note.as_mut().filter(|note| note.name.overlaps(notes)) {
                        note.is_held = false;
                        if matches!(event, Event::Choke(_)) {
                            instrument.strings.damp(string, MUTE);
                        }
                    }
                }
            }
            _ => {}
        }
    }

    /// The string that has this pitch already, else the open one below, else the quietest free one.
    fn string_for(&self, pitch: f32, instrument: &Instrument) -> usize {
        let is_held = |string: usize| self.notes[string].is_some_and(|note| note.is_held);
        let same = self.notes.iter().position(|note| note.is_some_and(|note| note.pitch == pitch));
        let below =
            STANDARD_KEYS.iter().rposition(|&key| (0.0..PRESSING_REACH).contains(&(pitch - f32::from(key))));
        let cost = |string: usize| {
            (is_held(string), string < OPEN_STRINGS, instrument.strings.energy(string).to_bits())
        };
        same.or(below.filter(|&string| !is_held(string)))
            .or((0..STRINGS).min_by_key(|&string| cost(string)))
            .unwrap_or(0)
    }

    pub fn tick(&mut self, instrument: &mut Instrument) {
        for (string, note) in self.notes.iter_mut().enumerate() {
            if note.take_if(|_| instrument.strings.is_still(string)).is_some() {
                instrument.strings.let_go(string);
            }
        }
    }
}
