//! Playing from the window.

use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::{Event, Playable};

use crate::link::Mailbox;

/// More than a hand can make between two blocks. If the host has stopped processing, the oldest give way, so
/// a release is never lost after its press.
const CAPACITY: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// A string and a velocity, or `None` as the finger leaves it.
    Touch(usize, Option<f32>),
    /// A string and semitones.
    Press(usize, f32),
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

    /// For the audio thread.
    pub fn deliver(&self, guzheng: &mut Guzheng) {
        for gesture in self.0.take_all() {
            match gesture {
                Gesture::Touch(string, velocity) => guzheng.touch_string(string, velocity),
                Gesture::Press(string, semitones) => guzheng.press_string(string, semitones),
                Gesture::Key(event) => guzheng.handle(event),
            }
        }
    }
}
