//! The computer's keys as a piano, for a window with no host to own them.

use egui::{Context, Key};
use silkgourd_dsp::{Event, Notes};

/// Semitones up from C: the home row is the white keys, and the row above it the black ones.
const KEYS: [Key; 17] = {
    use Key::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P, Semicolon]
};
/// From middle C. The lowest reaches the Guzheng's key switches.
const OCTAVES: std::ops::RangeInclusive<i32> = -3..=3;
const VELOCITY: f32 = 0.75;

#[derive(Default)]
pub(super) struct LetterKeys {
    octave: i32,
    /// The note that each is holding.
    held: [Option<u8>; KEYS.len()],
}

impl LetterKeys {
    pub(super) fn play(&mut self, context: &Context, send: impl Fn(Event)) {
        let is_free = !context.text_edit_focused() && !context.input(|input| input.modifiers.command);
        let is_pressed = |key| is_free && context.input(|input| input.key_pressed(key));
        self.octave += i32::from(is_pressed(Key::X)) - i32::from(is_pressed(Key::Z));
        self.octave = self.octave.clamp(*OCTAVES.start(), *OCTAVES.end());
        for ((key, held), semitone) in KEYS.into_iter().zip(&mut self.held).zip(0..) {
            // A key that repeats is down at the end of every frame, and so stays one note.
            if held.is_none() && is_pressed(key) {
                let key = *held.insert((60 + 12 * self.octave + semitone) as u8);
                send(Event::NoteOn { channel: 0, key, id: None, velocity: VELOCITY });
            }
            if let Some(note) = held.take_if(|_| !context.input(|input| input.key_down(key))) {
                send(Event::NoteOff(Notes::key(0, note)));
            }
        }
    }
}
