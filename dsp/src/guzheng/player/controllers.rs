//! These functions apply wheels, pressure, pedals and note expressions to the notes.

use super::note::{Hold, Note};
use super::note_list::NoteList;
use crate::Expression;
use crate::guzheng::instrument::Instrument;
use crate::midi::channels::{ChannelSet, Channels};
use crate::midi::controller;

/// Takes a controller's new value, from 0 to 1.
pub(super) fn set(notes: &mut NoteList, channels: &mut Channels, channel: usize, number: u8, value: f32) {
    let had_sostenuto = channels[channel].sostenuto;
    let changed_bends = channels.set_controller(channel, number, value);
    follow_wheels(notes, channels, changed_bends);
    match number {
        controller::SOSTENUTO if channels[channel].sostenuto && !had_sostenuto => {
            let named = channels.notes_addressed_by(channel as u8);
            for note in notes.named(named) {
                note.is_held_by_sostenuto = note.hold == Hold::Down;
            }
        }
        controller::SUSTAIN | controller::SOSTENUTO => follow_pedals(notes, channels),
        controller::BRIGHTNESS => {
            let targets = notes.targets(channels);
            for note in notes.iter_mut().filter(|note| targets.includes(channel, note.status())) {
                note.stroke.brightness = channels[channel].brightness;
            }
        }
        controller::RESET_ALL => {
            follow_pressure(notes, channels, channel);
            follow_pedals(notes, channels);
        }
        _ => {}
    }
}

/// Moves a channel's wheel to a `position` from -1 to 1, and bends its notes.
pub(super) fn move_wheel(notes: &mut NoteList, channels: &mut Channels, channel: usize, position: f32) {
    channels[channel].wheel = position;
    follow_wheels(notes, channels, ChannelSet::from_iter([channel]));
}

/// Updates the notes' bends from the wheels of the `moved` channels.
pub(super) fn follow_wheels(notes: &mut NoteList, channels: &Channels, moved: ChannelSet) {
    let targets = notes.targets(channels);
    for channel in moved.iter() {
        for note in notes.iter_mut() {
            targets.follow_wheel(channel, note.status(), &mut note.press.wheels);
        }
    }
}

/// Passes a channel's pressure to its notes. As with the wheel, a note that was left pressed can only come
/// back.
pub(super) fn follow_pressure(notes: &mut NoteList, channels: &Channels, channel: usize) {
    let pressure = channels[channel].pressure;
    let targets = notes.targets(channels);
    for note in notes.iter_mut() {
        if targets.includes(channel, note.status()) {
            note.press.pressure = pressure;
        } else if note.channel() == channel && !channels.is_member(channel) {
            note.press.pressure = note.press.pressure.min(pressure);
        }
    }
}

/// Updates which released notes a pedal holds. As on a piano, the pedal also lifts the damper from a note
/// that is dying away.
pub(super) fn follow_pedals(notes: &mut NoteList, channels: &Channels) {
    for note in notes.iter_mut().filter(|note| matches!(note.hold, Hold::Up | Hold::Pedalled)) {
        note.hold = note.hold_without_key(channels);
    }
}

/// Applies a note expression, whose `value` must be in range. A passing note follows only volume and pan.
pub(super) fn apply_expression(note: &mut Note, kind: Expression, value: f32, instrument: &Instrument) {
    match kind {
        Expression::Volume => note.fader.gain = value,
        Expression::Pan => note.fader.pan = value,
        _ if note.is_passing() => {}
        Expression::Pitch => note.press.tuning = value,
        Expression::Pressure => note.press.pressure = value,
        Expression::Vibrato => note.vibrato = value,
        Expression::Brightness => note.stroke.brightness = value,
        Expression::Detune if note.is_undecided() => {
            note.pitch = instrument.playable_pitch(note.plucked_pitch + value);
            note.plucked_pitch = note.pitch;
        }
        Expression::Detune => {}
    }
}
