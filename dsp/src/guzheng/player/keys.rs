//! What a key sets in motion as it goes down and comes up.

use super::key_switches::KeySwitch;
use super::left_hand::LeftHand;
use super::note::{Hold, Note, Role};
use super::ornament::Ornament;
use super::{MOST_NOTES, Player, right_hand};
use crate::Notes;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::stroke::Stroke;
use crate::guzheng::{PRESSING_REACH, SAME_PITCH, Technique};

/// Keys that go down within this many seconds of each other are one chord.
const CHORD_SECONDS: f32 = 0.03;

/// The force on a double, against that on the note itself.
const DOUBLE_FORCE: f32 = 0.6;

/// A legato slide needs a string that still rings: this mean square is about 40 dB under a usual pluck.
const SLIDABLE: f32 = 5e-6;

impl Player {
    pub(super) fn key_down(
        &mut self,
        channel: u8,
        key: u8,
        id: Option<i32>,
        velocity: f32,
        instrument: &mut Instrument,
    ) {
        if let Some(switch) = self.patch.key_switches.then(|| self.switches.press(channel, key)).flatten() {
            self.count_as_playing(channel.into());
            return self.key_switch(switch, velocity, instrument);
        }
        let Some(pitch) = self.bridges.key_pitch(key) else { return };
        let transposition =
            12.0 * self.patch.octave as f32 + self.controllers.channels[usize::from(channel)].transposition();
        self.play(Notes { id, ..Notes::key(channel, key) }, pitch + transposition, velocity, instrument);
    }

    /// Plays an open string directly, or with `None` lifts the finger that did.
    pub fn touch_string(&mut self, string: usize, velocity: Option<f32>, instrument: &mut Instrument) {
        let Some(&pitch) = self.bridges.open_pitches.get(string) else { return };
        // Named by a key that no keyboard has.
        let name = Notes::key(0, u8::MAX - string as u8);
        match velocity {
            Some(velocity) => self.play(name, pitch, velocity, instrument),
            None => self.key_up(name),
        }
    }

    fn play(&mut self, name: Notes, pitch: f32, velocity: f32, instrument: &mut Instrument) {
        let channel = name.channel.map_or(0, usize::from);
        let (controls, pitch) = (self.controllers.channels[channel], instrument.strings.playable(pitch));
        if self.patch.legato && self.slide_to(name, pitch, instrument) {
            return;
        }
        self.serial += 1;
        self.controllers.latest[channel] = self.serial;
        self.count_as_playing(channel);

        let technique = self.technique();
        let mut hand = LeftHand::default();
        hand.wheels = self.controllers.wheels(channel, &self.patch);
        hand.pressure = controls.pressure;
        hand.ornament = self.switches.ornament().map(|ornament| self.with_step(ornament, pitch));
        let mut note = Note {
            name,
            serial: self.serial,
            role: if technique == Technique::Tremolo { Role::Tremolo } else { Role::Plain },
            hold: Hold::Down,
            pitch,
            plucked_pitch: pitch,
            octave: 0,
            stroke: Stroke {
                brightness: controls.brightness,
                harmonic: technique == Technique::Harmonic,
                ..Stroke::plain(velocity)
            },
            hand,
            vibrato: 0.0,
            under: None,
            start: self.now,
            due: None,
            string: None,
        };
        let notes = &mut self.notes;
        note.start += right_hand::glissando(
            technique,
            &note,
            &self.bridges,
            &self.patch,
            self.sample_rate,
            |passing| {
                add(notes, Note { pitch: instrument.strings.playable(passing.pitch), ..passing });
            },
        );
        for octave in -self.patch.octaves_below..=self.patch.octaves_above {
            let pitch = pitch + 12.0 * octave as f32;
            if octave == 0 || instrument.strings.playable(pitch) == pitch {
                let stroke = Stroke { force: if octave == 0 { 1.0 } else { DOUBLE_FORCE }, ..note.stroke };
                self.add_to_chord(Note { pitch, octave, stroke, ..note.clone() });
            }
        }
    }

    /// Schedules a note. With Chord Roll, those of a chord that are still to come go from the bottom up.
    fn add_to_chord(&mut self, mut note: Note) {
        if self.chord.is_none_or(|chord| self.seconds_since(chord.start) > CHORD_SECONDS) {
            self.chord = Some(super::Chord { start: self.now, first_serial: note.serial, size: 0 });
        }
        if let Some(chord) = self.chord.as_mut().filter(|_| self.patch.roll > 0.0) {
            note.start = note
                .start
                .max(chord.start + (chord.size as f32 * 1e-3 * self.patch.roll * self.sample_rate) as u64);
            chord.size += 1;
            let is_waiting = |other: &Note| {
                other.serial >= chord.first_serial && other.string.is_none() && !other.is_passing()
            };
            // An insertion sort: the note trades places with each higher one, from the last back.
            while let Some(higher) = self
                .notes
                .iter_mut()
                .filter(|other| is_waiting(other) && other.pitch > note.pitch && other.start < note.start)
                .max_by_key(|other| other.start)
            {
                std::mem::swap(&mut higher.start, &mut note.start);
                higher.due = Some(higher.start);
            }
        }
        add(&mut self.notes, Note { due: Some(note.start), ..note });
    }

    fn with_step(&self, ornament: Ornament, pitch: f32) -> (Ornament, f32) {
        (ornament, self.bridges.string_pitch(self.bridges.string_below(pitch) + 1) - pitch)
    }

    fn key_switch(&mut self, switch: KeySwitch, velocity: f32, instrument: &mut Instrument) {
        match switch {
            KeySwitch::Knock => instrument.knock(velocity),
            KeySwitch::Sweep => instrument.sweep_afterlengths(velocity),
            KeySwitch::Rub => instrument.rub(velocity),
            KeySwitch::Palm => {
                self.notes
                    .iter_mut()
                    .filter(|note| note.start < self.now || note.is_passing())
                    .for_each(Note::mute);
                instrument.palm();
            }
            // A switch that is part of a chord counts for its notes, whichever came first.
            KeySwitch::Ornament(ornament) => {
                for index in 0..self.notes.len() {
                    let note = &self.notes[index];
                    if note.is_fingered() && self.seconds_since(note.start) < CHORD_SECONDS {
                        self.notes[index].hand.ornament = Some(self.with_step(ornament, note.pitch));
                    }
                }
            }
            KeySwitch::Latch(_) | KeySwitch::Vibrato => {}
        }
    }

    /// Presses the channel's latest note to `pitch`, if it is held, rings and is within reach.
    fn slide_to(&mut self, name: Notes, pitch: f32, instrument: &Instrument) -> bool {
        let serial = self.controllers.latest[name.channel.map_or(0, usize::from)];
        let can_slide = |note: &&Note| {
            note.serial == serial
                && note.octave == 0
                && note.is_fingered()
                && self.seconds_since(note.start) > CHORD_SECONDS
                && (pitch - note.pitch).abs() > SAME_PITCH
                && (pitch - note.plucked_pitch).abs() < PRESSING_REACH + 0.5
                && note.string.is_some_and(|string| instrument.strings.energy(string) > SLIDABLE)
        };
        let Some(semitones) = self.notes.iter().find(can_slide).map(|note| pitch - note.pitch) else {
            return false;
        };
        for note in self.notes.iter_mut().filter(|note| note.serial == serial && note.is_fingered()) {
            note.under = Some((note.name, note.pitch));
            note.slide_to(name, note.pitch + semitones);
        }
        true
    }

    pub(super) fn key_up(&mut self, notes: Notes) {
        self.switches.release(notes);
        for note in &mut self.notes {
            note.under.take_if(|(name, _)| name.overlaps(notes));
            if note.hold != Hold::Down || !note.name.overlaps(notes) {
                continue;
            }
            if let Some((name, pitch)) = note.under.take() {
                note.slide_to(name, pitch);
                continue;
            }
            let channel = note.channel();
            note.release(self.controllers.pedal(channel));
        }
        self.notes.retain(|note| !note.is_over());
        // The next note on a member channel must not inherit this one's bend or pressure.
        let held = self.held_channels();
        for channel in (0..super::CHANNELS).filter(|&channel| held >> channel & 1 == 0) {
            if self.controllers.is_member(channel)
                && notes.channel.is_none_or(|named| usize::from(named) == channel)
            {
                let controls = &mut self.controllers.channels[channel];
                (controls.wheel, controls.pressure, controls.brightness) = (0.0, 0.0, 0.5);
            }
        }
    }
}

/// Never grows the list: when it is full, the note that has waited longest gives way.
fn add(notes: &mut Vec<Note>, note: Note) {
    if notes.len() == MOST_NOTES {
        notes.remove(notes.iter().position(|note| note.string.is_none()).unwrap_or(0));
    }
    notes.push(note);
}
