//! The computer's keys as a piano, for the standalone application. In a plugin they belong to the host.

use egui::{Context, Key};
use silkgourd_dsp::{Event, Notes};

/// A key's index is its semitones above C. The home row is the white keys, and the row above the black ones.
const KEYS: [Key; 17] = {
    use Key::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P, Semicolon]
};
const MIDDLE_C: i32 = 60;
/// Z and X shift the keys by these octaves from middle C. The lowest reaches the Guzheng's key switches.
const OCTAVES: std::ops::RangeInclusive<i32> = -3..=3;
/// Every note has this velocity, from 0 to 1.
const VELOCITY: f32 = 0.75;

#[derive(Default)]
pub(super) struct LetterKeys {
    octave: i32,
    /// This has the MIDI key that each of [`KEYS`] is holding.
    held: [Option<u8>; KEYS.len()],
}

impl LetterKeys {
    pub(super) fn play(&mut self, context: &Context, send: impl Fn(Event)) {
        let is_playing = !context.text_edit_focused() && !context.input(|input| input.modifiers.command);
        let is_pressed = |key| is_playing && context.input(|input| input.key_pressed(key));
        self.octave += i32::from(is_pressed(Key::X)) - i32::from(is_pressed(Key::Z));
        self.octave = self.octave.clamp(*OCTAVES.start(), *OCTAVES.end());
        for ((key, held), semitone) in KEYS.into_iter().zip(&mut self.held).zip(0..) {
            // A key that repeats is down at the end of every frame, and so stays one note.
            if held.is_none() && is_pressed(key) {
                let note = (MIDDLE_C + 12 * self.octave + semitone) as u8;
                *held = Some(note);
                send(Event::NoteOn { channel: 0, key: note, id: None, velocity: VELOCITY });
            }
            if let Some(note) = *held
                && !context.input(|input| input.key_down(key))
            {
                *held = None;
                send(Event::NoteOff(Notes::key(0, note)));
            }
        }
    }
}
