//! One note, from the key that asks for it until its string has stopped or been taken.

use super::left_hand::LeftHand;
use super::tremolo::Tremolo;
use crate::Notes;
use crate::control::faders::Fader;
use crate::guzheng::plucking::Stroke;

/// The other fingers of one hand.
const MOST_UNDER: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hold {
    Down,
    /// The key is up and the pedal keeps the damper off.
    Pedalled,
    Up,
    /// Stopped by hand, whatever Release says.
    Muted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// Its key has just gone down, and a key switch may still follow on the same sample.
    Undecided,
    Plain,
    /// Plucked again and again while its key is down.
    Tremolo,
    /// A string that a glissando crosses. The left hand leaves it alone.
    Passing {
        needs_key: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Note {
    pub name: Notes,
    /// Counts key presses. A note shares it with its doubles and its glissando.
    pub serial: u64,
    pub role: Role,
    pub hold: Hold,
    /// Whether its key was down as the sostenuto pedal went down.
    pub is_caught: bool,
    /// From the host's note expressions.
    pub fader: Fader,
    /// The sample at which its key went down.
    pub pressed: u64,
    /// In MIDI keys, before the left hand.
    pub pitch: f32,
    /// The pitch at which it was first asked for, before any legato.
    pub plucked_pitch: f32,
    /// The octaves by which this is a double of the note that was played.
    pub octave: i32,
    pub stroke: Stroke,
    pub hand: LeftHand,
    /// From the host's note expressions, 0 to 1.
    pub vibrato: f32,
    /// The keys that are still down under this legato note, latest first, and the pitches to return to.
    pub under: [Option<(Notes, f32)>; MOST_UNDER],
    /// The sample of its first pluck, and of its next one, if one is to come.
    pub start: u64,
    pub due: Option<u64>,
    /// The samples by which the nail lands before that pluck. 0 once it has, or if it will not.
    pub contact: u64,
    pub tremolo: Tremolo,
    /// `None` until the first pluck.
    pub string: Option<usize>,
}

impl Note {
    pub(crate) fn channel(&self) -> usize {
        self.name.channel.map_or(0, usize::from)
    }

    /// The sample at which the nail next lands or plucks.
    pub(crate) fn next_due(&self) -> Option<u64> {
        self.due.map(|due| due.saturating_sub(self.contact))
    }

    pub(crate) fn is_passing(&self) -> bool {
        matches!(self.role, Role::Passing { .. })
    }

    pub(crate) fn is_fingered(&self) -> bool {
        self.hold == Hold::Down && !self.is_passing()
    }

    pub(crate) fn is_latest(&self, latest_serial: u64) -> bool {
        self.serial == latest_serial && !self.is_passing()
    }

    /// Lifts the key. What is still to be plucked is called off if it needed the key.
    pub(crate) fn release(&mut self, pedal: bool) {
        if self.hold == Hold::Down {
            self.hold = if pedal { Hold::Pedalled } else { Hold::Up };
            let is_repeating = self.role == Role::Tremolo && self.string.is_some();
            if is_repeating || self.role == (Role::Passing { needs_key: true }) {
                self.due = None;
            }
        }
    }

    /// Becomes the note of another key, by pressing, and remembers its own.
    pub(crate) fn slide_on(&mut self, name: Notes, pitch: f32) {
        let gap = self.under.iter().position(Option::is_none).unwrap_or(MOST_UNDER - 1);
        self.under[..=gap].rotate_right(1);
        self.under[0] = Some((self.name, self.pitch));
        self.slide_to(name, pitch);
    }

    /// Returns to the latest key that is still down under it. `false` if there is none.
    pub(crate) fn slide_back(&mut self) -> bool {
        let under = self.under.iter_mut().find_map(Option::take);
        under.inspect(|&(name, pitch)| self.slide_to(name, pitch)).is_some()
    }

    fn slide_to(&mut self, name: Notes, pitch: f32) {
        self.hand.slide_by(pitch - self.pitch);
        (self.name, self.pitch) = (name, pitch);
    }

    /// Gives it, and each key under it, the pitch that `retuned` makes of its name and its old one.
    pub(crate) fn retune(&mut self, retuned: impl Fn(Notes, f32) -> f32) {
        let pitch = retuned(self.name, self.pitch);
        (self.plucked_pitch, self.pitch) = (self.plucked_pitch + pitch - self.pitch, pitch);
        self.under.iter_mut().flatten().for_each(|(name, pitch)| *pitch = retuned(*name, *pitch));
    }

    pub(crate) fn mute(&mut self) {
        (self.hold, self.due) = (Hold::Muted, None);
    }

    /// Whether it neither sounds nor will.
    pub(crate) fn is_over(&self) -> bool {
        self.string.is_none() && self.due.is_none()
    }
}
