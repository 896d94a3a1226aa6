//! Tells a window what the player is doing.

use super::Player;
use super::note::{Note, Role};
use crate::guzheng::instrument::Instrument;
use crate::guzheng::{Figure, GuzhengReadout};

impl Player {
    /// Fills in the keys, the advice on Key, and the figures of both hands.
    pub(crate) fn read(&self, readout: &mut GuzhengReadout, instrument: &Instrument) {
        readout.keys = self.lit_keys();
        readout.armed_switch = self.techniques.armed_key();
        readout.advised_key = self.advised_key();
        for note in self.notes.iter() {
            let Some(string) = note.string else { continue };
            let place = instrument.place_of(string);
            let age = self.context.clock.seconds_since(note.start);
            readout.left_hand[place] = note.press.figure(age).or(readout.left_hand[place]);
            readout.right_hand[place] = self.right_hand_figure(note).or(readout.right_hand[place]);
        }
    }

    fn right_hand_figure(&self, note: &Note) -> Option<Figure> {
        let is_repeating = note.due.is_some();
        match note.role {
            Role::Tremolo if is_repeating => Some(Figure::Tremolo),
            Role::AddedTremolo { from } if is_repeating && from <= self.context.clock.now() => {
                Some(Figure::Tremolo)
            }
            _ if note.is_pinch() => Some(Figure::Octave),
            _ if note.is_added() => Some(Figure::GraceNote),
            _ => None,
        }
    }

    /// A scale of the user's own gets no advice.
    fn advised_key(&self) -> Option<i32> {
        let has_own_scale = self.context.tuning.tables.common.is_some();
        self.context.patch.advised_key(self.recent_keys.iter()).filter(|_| !has_own_scale)
    }

    fn lit_keys(&self) -> u128 {
        let notes = self.notes.iter().filter(|note| note.is_fingered()).filter_map(|note| note.name.key);
        let lit = notes.chain(self.techniques.lit_keys(&self.context.patch));
        lit.fold(0, |keys, key| keys | 1_u128.checked_shl(key.into()).unwrap_or(0))
    }
}
