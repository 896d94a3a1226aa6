//! Lands the nail on each string in its turn, and plucks it.

use super::arrangement::CHORD_SECONDS;
use super::note::{Hold, Note, Role};
use super::{Player, fingering, tremolo};
use crate::guzheng::instrument::Instrument;
use crate::guzheng::plucking::{Stroke, velocity_share};

impl Player {
    /// Makes the gestures whose sample has come.
    pub(crate) fn pluck_due_notes(&mut self, instrument: &mut Instrument) {
        self.arrange_new_notes(instrument);
        let now = self.now;
        while let Some(index) =
            self.notes.iter().position(|note| note.next_due().is_some_and(|due| due <= now))
        {
            let mut note = self.notes.remove(index);
            let string = note.string.unwrap_or_else(|| {
                fingering::string_for(note.pitch, note.name.channel, &self.notes, &instrument.strings, now)
            });
            match std::mem::take(&mut note.contact) {
                0 => self.pluck(&mut note, string, instrument),
                samples => instrument.touch(
                    string,
                    note.pitch,
                    &self.stroke_of(&note),
                    samples as f32 / self.sample_rate,
                ),
            }
            self.notes.push(note);
        }
        self.land_foreseen_nails(instrument);
    }

    /// Under the controllers as they are now.
    fn stroke_of(&self, note: &Note) -> Stroke {
        let (faders, channel, master) = (&self.controllers.faders, note.channel(), self.controllers.master);
        Stroke {
            force: note.stroke.force * faders.breath(channel, master),
            effort: note.stroke.effort * velocity_share(faders.dynamics(channel, master)),
            gains: self.controllers.gains(note),
            ..note.stroke
        }
    }

    fn pluck(&mut self, note: &mut Note, string: usize, instrument: &mut Instrument) {
        self.notes.retain(|other| other.string != Some(string));
        let bend = note.hand.semitones(self.seconds_since(note.start), self.patch.pressure_range);
        instrument.pluck(string, note.pitch, self.presses[string] + note.pitch + bend, &self.stroke_of(note));
        self.damps_at_rest = true;

        let is_first = note.string.replace(string).is_none();
        note.due = None;
        if note.role == Role::Tremolo && note.hold == Hold::Down {
            let seconds = note.tremolo.next_stroke(&mut note.stroke, &self.patch, self.tempo);
            let mut gap = (seconds * self.sample_rate).round() as u64;
            // One hand plays all the notes of a chord, so they keep together.
            let leads = |other: &&Note| {
                other.role == Role::Tremolo && self.seconds_since(other.start) < CHORD_SECONDS
            };
            if let Some(leader) =
                self.notes.iter().filter(|other| is_first && other.string.is_some()).find(leads)
                && let Some(due) = leader.due.filter(|&due| due > self.now)
            {
                (note.tremolo, gap) = (leader.tremolo.clone(), due - self.now);
            }
            (note.due, note.contact) = (Some(self.now + gap), (tremolo::CONTACT_SHARE * gap as f32) as u64);
        }
    }
}
