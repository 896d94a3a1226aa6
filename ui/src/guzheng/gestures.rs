//! Playing from the window.

use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::{Event, Playable};

use crate::link::Mailbox;

/// The queue holds more gestures than a user can make between two blocks. If the host has stopped processing,
/// the oldest are dropped, so a release is never lost after its press.
const CAPACITY: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// Plucks the string with this index at a velocity from 0 to 1. `None` lifts the finger from it.
    Touch(usize, Option<f32>),
    /// Presses the string with this index up by so many semitones.
    Press(usize, f32),
    /// Taps the key switch on this key, at a velocity from 0 to 1.
    Switch(u8, f32),
    Key(Event),
}

pub struct Gestures(pub Mailbox<Gesture>);

impl Default for Gestures {
    fn default() -> Self {
        Self(Mailbox::new(CAPACITY))
    }
}

impl Gestures {
    pub fn send(&self, gesture: Gesture) {
        self.0.post(gesture);
    }

    /// Plays the waiting gestures on the instrument. The audio thread calls this.
    pub fn deliver(&self, guzheng: &mut Guzheng) {
        for gesture in self.0.take_all() {
            match gesture {
                Gesture::Touch(string, velocity) => guzheng.touch_string(string, velocity),
                Gesture::Press(string, semitones) => guzheng.press_string(string, semitones),
                Gesture::Switch(key, velocity) => guzheng.tap_switch(key, velocity),
                Gesture::Key(event) => guzheng.handle(event),
            }
        }
    }
}
