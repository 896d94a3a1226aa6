//! Which notes each event acts on.

use super::note::{Hold, Note, Role};
use super::{CHANNELS, Player};
use crate::control::event::control;
use crate::guzheng::instrument::Instrument;
use crate::{Event, Expression, Notes};

/// Hosts can send anything. NaN counts as 0.
fn within(value: f32, low: f32, high: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(low, high) }
}

impl Player {
    pub(crate) fn handle(&mut self, event: Event, instrument: &mut Instrument) {
        let index = |channel: u8| usize::from(channel) % CHANNELS;
        match event {
            Event::NoteOn { channel, key, id, velocity } => {
                self.overlaps.press(index(channel) as u8, key);
                self.key_down(index(channel) as u8, key, id, within(velocity, 0.0, 1.0), instrument);
            }
            Event::NoteOff(notes) => {
                // An id says which note has ended. A key switch keeps none.
                let is_named = notes.id.is_some() && !notes.key.is_some_and(|key| self.is_switch(key));
                if !self.overlaps.release(notes) || is_named {
                    self.key_up(notes);
                }
            }
            Event::Choke(notes) => {
                self.named(notes).for_each(Note::mute);
                self.lift_keys(notes);
            }
            Event::Expression { notes, kind, value } => self.express(notes, kind, value, instrument),
            Event::Wheel { channel, position } => {
                self.controllers.channels[index(channel)].wheel = within(position, -1.0, 1.0);
                self.follow_wheel(index(channel));
            }
            Event::ChannelPressure { channel, pressure } => {
                self.controllers.channels[index(channel)].pressure = within(pressure, 0.0, 1.0);
                self.follow_pressure(index(channel));
            }
            Event::Control { channel, number, value } => {
                self.control(index(channel), number, within(value, 0.0, 1.0))
            }
        }
    }

    pub(super) fn is_switch(&self, key: u8) -> bool {
        self.patch.key_switches && super::key_switch_name(key).is_some()
    }

    fn named(&mut self, notes: Notes) -> impl Iterator<Item = &mut Note> {
        self.notes.iter_mut().filter(move |note| notes.includes(note.name))
    }

    /// The notes that the left hand is on, as `channel` moves it.
    fn reached(&mut self, channel: usize) -> impl Iterator<Item = &mut Note> {
        let (held, controllers) = (self.held_channels(), &self.controllers);
        self.notes.iter_mut().filter(move |note| controllers.reaches(channel, note, held))
    }

    fn express(&mut self, notes: Notes, kind: Expression, value: f32, instrument: &Instrument) {
        let value = kind.limit(value);
        for note in self.named(notes) {
            match kind {
                Expression::Volume => note.fader.gain = value,
                Expression::Pan => note.fader.pan = value,
                _ if note.is_passing() => {}
                Expression::Pitch => note.hand.tuning = value,
                Expression::Pressure => note.hand.pressure = value,
                Expression::Vibrato => note.vibrato = value,
                Expression::Brightness => note.stroke.brightness = value,
                Expression::Detune if note.role == Role::Undecided => {
                    note.pitch = instrument.strings.playable(note.plucked_pitch + value);
                    note.plucked_pitch = note.pitch;
                }
                Expression::Detune => {}
            }
        }
    }

    fn control(&mut self, channel: usize, number: u8, value: f32) {
        let had_sostenuto = self.controllers.channels[channel].sostenuto;
        self.controllers.faders.set(channel, number, value);
        if let Some(members) = self.controllers.channels[channel].set(number, value) {
            self.controllers.configure_zone(channel, members);
        }
        match number {
            control::DATA | control::DATA_FINE => self.follow_bend_range(channel),
            control::SOSTENUTO if self.controllers.channels[channel].sostenuto && !had_sostenuto => {
                let is_master = self.controllers.master == Some(channel);
                for note in self.notes.iter_mut().filter(|note| is_master || note.channel() == channel) {
                    note.is_caught = note.hold == Hold::Down;
                }
            }
            control::PEDAL | control::SOSTENUTO => self.follow_pedals(),
            control::BRIGHTNESS => {
                let brightness = self.controllers.channels[channel].brightness;
                self.reached(channel).for_each(|note| note.stroke.brightness = brightness);
            }
            control::RESET => {
                self.follow_wheel(channel);
                self.follow_pressure(channel);
                self.follow_pedals();
            }
            control::ALL_NOTES_OFF.. => {
                let is_master = self.controllers.master == Some(channel);
                self.lift_keys(Notes { channel: (!is_master).then_some(channel as u8), ..Notes::default() });
            }
            _ => {}
        }
    }

    /// The members of an MPE zone share one bend range, whichever of them is told it.
    fn follow_bend_range(&mut self, told: usize) {
        let range = self.controllers.channels[told].bend_range;
        for channel in 0..CHANNELS {
            if channel == told || self.controllers.is_member(told) && self.controllers.is_member(channel) {
                self.controllers.channels[channel].bend_range = range;
                self.follow_wheel(channel);
            }
        }
    }

    pub(super) fn follow_wheel(&mut self, channel: usize) {
        let (bend, held) = (self.controllers.bend(channel, &self.patch), self.held_channels());
        let (controllers, is_master) = (&self.controllers, self.controllers.master == Some(channel));
        for note in &mut self.notes {
            let (is_reached, is_own) = (controllers.reaches(channel, note, held), note.channel() == channel);
            let wheel = &mut note.hand.wheels[usize::from(!is_own)];
            if is_reached {
                *wheel = bend;
            } else if is_master || is_own && !controllers.is_member(channel) {
                // A string that the hand has left bent comes back with the wheel, and goes no further.
                *wheel = bend.clamp(wheel.min(0.0), wheel.max(0.0));
            }
        }
    }

    pub(super) fn follow_pressure(&mut self, channel: usize) {
        let pressure = self.controllers.channels[channel].pressure;
        self.reached(channel).for_each(|note| note.hand.pressure = pressure);
        if !self.controllers.is_member(channel) {
            let left = self.notes.iter_mut().filter(|note| note.channel() == channel && !note.is_fingered());
            left.for_each(|note| note.hand.pressure = note.hand.pressure.min(pressure));
        }
    }

    /// As on a piano, the pedal also lifts the damper from a note that is dying away.
    pub(super) fn follow_pedals(&mut self) {
        for note in self.notes.iter_mut().filter(|note| matches!(note.hold, Hold::Up | Hold::Pedalled)) {
            note.hold = if self.controllers.pedal(note) { Hold::Pedalled } else { Hold::Up };
        }
    }
}
