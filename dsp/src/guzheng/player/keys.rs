//! What a key sets in motion as it goes down and comes up.

use super::Player;
use super::arrangement::{CHORD_SECONDS, add};
use super::key_switches::KeySwitch;
use super::latch::Latch;
use super::left_hand::LeftHand;
use super::note::{Hold, Note, Role};
use super::ornament::Ornament;
use super::tremolo::Tremolo;
use crate::Notes;
use crate::control::event::DOUBLED;
use crate::control::faders::Fader;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::{PRESSING_REACH, SAME_PITCH};

/// A legato slide needs a string that still rings: this mean square is about 40 dB under a usual pluck.
const SLIDABLE: f32 = 5e-6;

/// Notation programs send a key switch up to 3 ms after its note. In seconds, with room for their rounding.
const LATE_SWITCH: f32 = 0.0033;

/// Of a key, or of an open string that [`Player::touch_string`] has named.
pub(super) fn named_pitch(tuning: &crate::guzheng::strings::StringTuning, name: Notes) -> Option<f32> {
    let key = name.key?;
    tuning.open_pitches.get(usize::from(u8::MAX - key)).copied().or_else(|| tuning.key_pitch(key))
}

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
            if matches!(switch, KeySwitch::Knock | KeySwitch::Sweep | KeySwitch::Rub) {
                self.count_as_playing(channel.into());
                self.damps_at_rest = false;
            }
            return self.key_switch(switch, velocity, instrument);
        }
        if let Some(pitch) = self.pitch_of(channel, key) {
            self.play(Notes { id, ..Notes::key(channel, key) }, pitch, velocity, instrument);
        }
    }

    /// `None` for a key that a Scala mapping leaves silent.
    pub(super) fn pitch_of(&self, channel: u8, key: u8) -> Option<f32> {
        let transposition =
            12.0 * self.patch.octave as f32 + self.controllers.channels[usize::from(channel)].transposition();
        Some(self.tuning.key_pitch(key)? + transposition)
    }

    /// Plays an open string directly, or with `None` lifts the finger that did.
    pub(crate) fn touch_string(&mut self, string: usize, velocity: Option<f32>, instrument: &mut Instrument) {
        let Some(&pitch) = self.tuning.open_pitches.get(string) else { return };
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
        let doubles =
            self.notes.iter().filter(|note| (note.name.channel, note.name.key) == (name.channel, name.key));
        let doubles = doubles.filter(|note| self.is_recent(note, DOUBLED) && note.hold != Hold::Muted);
        let velocity = doubles.map(|note| note.stroke.velocity).fold(velocity, f32::max);
        self.notes.retain(|note| note.role != Role::Undecided || note.name != name);
        self.serial += 1;
        self.controllers.latest[channel] = self.serial;
        self.count_as_playing(channel);

        let mut hand = LeftHand::default();
        hand.wheels = self.controllers.wheels(channel, &self.patch);
        hand.pressure = controls.pressure;
        hand.ornament = self.switches.ornament().map(|ornament| self.with_step(ornament, pitch));
        let note = Note {
            name,
            serial: self.serial,
            role: Role::Undecided,
            hold: Hold::Down,
            is_caught: false,
            fader: Fader::NEUTRAL,
            pressed: self.now,
            pitch,
            plucked_pitch: pitch,
            octave: 0,
            stroke: Stroke { brightness: controls.brightness, ..Stroke::plain(velocity) },
            hand,
            vibrato: 0.0,
            under: Default::default(),
            start: self.now,
            due: Some(self.now),
            contact: 0,
            tremolo: Tremolo::new(self.random.bits()),
            string: None,
        };
        add(&mut self.notes, note);
    }

    fn with_step(&self, ornament: Ornament, pitch: f32) -> (Ornament, f32) {
        (ornament, self.tuning.string_pitch(self.tuning.string_below(pitch) + 1) - pitch)
    }

    fn key_switch(&mut self, switch: KeySwitch, velocity: f32, instrument: &mut Instrument) {
        match switch {
            KeySwitch::Knock => instrument.knock(velocity),
            KeySwitch::Sweep => instrument.sweep_afterlengths(velocity),
            KeySwitch::Rub => instrument.rub(velocity),
            KeySwitch::Palm => {
                let late = (LATE_SWITCH * self.sample_rate) as u64;
                self.notes
                    .iter_mut()
                    .filter(|note| {
                        note.pressed + late < self.now && note.start < self.now || note.is_passing()
                    })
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
            KeySwitch::Latch(technique) => {
                if technique != self.technique() {
                    self.rearrange_recent_notes(instrument);
                }
                self.latch = Latch::new(technique, self.song_position());
            }
            KeySwitch::Vibrato => {}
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
            note.slide_on(name, note.pitch + semitones);
        }
        true
    }

    pub(super) fn key_up(&mut self, notes: Notes) {
        self.switches.release(notes);
        for note in &mut self.notes {
            for under in &mut note.under {
                under.take_if(|(name, _)| name.overlaps(notes));
            }
            if note.hold == Hold::Down && note.name.overlaps(notes) && !note.slide_back() {
                note.release(self.controllers.pedal(note));
            }
        }
        self.notes.retain(|note| !note.is_over());
    }

    /// Lifts keys, however many notes each is down for.
    pub(super) fn lift_keys(&mut self, notes: Notes) {
        self.overlaps.clear(notes);
        self.key_up(notes);
    }

    fn is_recent(&self, note: &Note, seconds: f32) -> bool {
        self.seconds_since(note.pressed) <= seconds
    }

    /// Plays the notes that have only just come again, so that a late key switch counts for them.
    fn rearrange_recent_notes(&mut self, instrument: &mut Instrument) {
        let is_arranged = |note: &Note| note.role != Role::Undecided && note.hold != Hold::Muted;
        while let Some(index) =
            self.notes.iter().position(|note| is_arranged(note) && self.is_recent(note, LATE_SWITCH))
        {
            let note = self.notes.remove(index);
            if let Some(string) = note.string {
                instrument.strings.withdraw(string);
                // It keeps the string damped until that is plucked again, which a lead-in does much later.
                self.notes.push(Note { hold: Hold::Muted, due: None, ..note.clone() });
            }
            if note.octave == 0 && !note.is_passing() {
                let stroke =
                    Stroke { brightness: note.stroke.brightness, ..Stroke::plain(note.stroke.velocity) };
                let (start, due) = (self.now, Some(self.now));
                add(
                    &mut self.notes,
                    Note { role: Role::Undecided, stroke, start, due, contact: 0, string: None, ..note },
                );
            }
            self.chord = None;
        }
    }
}
