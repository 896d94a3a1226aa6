//! Which note each bar is sounding, and what the wheel, the faders and a host's expressions do to it.

use super::bars::Stroke;
use super::frame::Frame;
use super::wood::Wood;
use super::{GyilPatch, KEYS};
use crate::blocks::units::{hz_from_pitch, pan_gains, pitch_from_hz, ratio_from_semitones};
use crate::blocks::vector::LANES;
use crate::control::scala::Tuning;
use crate::midi::CHANNELS;
use crate::midi::channel::Channel;
use crate::midi::event::DOUBLED_SECONDS;
use crate::midi::faders::{Fader, Faders};
use crate::{Expression, Notes};

/// The hardest stroke's amplitude, which leaves room for a two-handed roll; and the power of the velocity.
pub(super) const HARDEST_STROKE: f32 = 0.16;
const VELOCITY_POWER: f32 = 1.5;

/// The bars of these keys lie furthest to the left and the right.
const OUTERMOST_KEYS: [f32; 2] = [40.0, 88.0];
/// Until their lanes are needed, the gourds of a gyil in G hang there, so that even the first stroke has neighbours.
const IDLE_KEYS: [u8; LANES] = [43, 45, 47, 50, 52, 55, 57, 59, 62, 64, 67, 69, 71, 74, 76, 79];

/// The bars of this many latest strokes keep their lanes, however quiet, so that no chord loses a note.
const SAFE_STROKES: u64 = 10;
/// Bars under this amplitude, -100 dBFS, count as equally silent.
const SILENT: f32 = 1e-5;

#[derive(Clone, Copy)]
struct Note {
    name: Notes,
    channel: usize,
    /// The bar's key, and its pitch in Hz.
    key: u8,
    hz: f32,
    wood: Wood,
    /// In semitones: its tuning at the stroke, a host's expression, and the wheel.
    detune: f32,
    bend: f32,
    wheel: f32,
    is_held: bool,
    fader: Fader,
    /// The force of its stroke, and the samples since that.
    force: f32,
    age: u32,
    /// The count of strokes at its own; 0 for a bar that has not been struck.
    serial: u64,
}

impl Note {
    fn idle(key: u8) -> Self {
        Self {
            name: Notes::default(),
            channel: 0,
            key,
            hz: hz_from_pitch(key.into()),
            wood: Wood::of(key),
            detune: 0.0,
            bend: 0.0,
            wheel: 0.0,
            is_held: false,
            fader: Fader::NEUTRAL,
            force: 0.0,
            age: 0,
            serial: 0,
        }
    }

    fn bent_hz(&self) -> f32 {
        self.hz * ratio_from_semitones(self.detune + self.bend + self.wheel)
    }
}

pub(super) struct Player {
    sample_rate: f32,
    pub tuning: Option<Tuning>,
    pub channels: [Channel; CHANNELS],
    pub faders: Faders,
    notes: [Note; LANES],
    strokes: u64,
}

impl Player {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let (channels, faders) = Default::default();
        Self { sample_rate, tuning: None, channels, faders, notes: IDLE_KEYS.map(Note::idle), strokes: 0 }
    }

    /// The tuning and the registered parameters stay.
    pub(super) fn reset(&mut self) {
        *self = Self {
            tuning: self.tuning,
            channels: self.channels.map(Channel::at_rest),
            ..Self::prepare(self.sample_rate)
        };
    }

    /// Bars that have been struck go with their keys.
    pub(super) fn set_tuning(&mut self, tuning: Option<Tuning>, patch: &GyilPatch, frame: &mut Frame) {
        let pitches = |player: &Self| player.notes.map(|note| Some(player.bar(note.name.key?, patch)?.1));
        let before = pitches(self);
        self.tuning = tuning;
        for (lane, pair) in before.into_iter().zip(pitches(self)).enumerate() {
            if let (Some(old), Some(new)) = pair
                && old != new
            {
                self.notes[lane].hz *= new / old;
                retune(lane, &self.notes[lane], frame);
            }
        }
    }

    /// For a silent `frame`.
    pub(super) fn hang_idle_gourds(&mut self, frame: &mut Frame) {
        self.notes = IDLE_KEYS.map(Note::idle);
        self.notes.iter().enumerate().for_each(|(lane, note)| frame.hang(lane, note.hz, &note.wood));
    }

    pub(super) fn advance(&mut self, samples: usize) {
        self.notes.iter_mut().for_each(|note| note.age = note.age.saturating_add(samples as u32));
    }

    /// Each bar that has been struck: its lane and its key.
    pub(super) fn struck(&self) -> impl Iterator<Item = (usize, u8)> {
        self.notes.iter().enumerate().filter(|(_, note)| note.serial > 0).map(|(lane, note)| (lane, note.key))
    }

    /// The bar that `key` plays, and its pitch in Hz; `None` if a Scala mapping leaves the key out.
    pub(super) fn bar(&self, key: u8, patch: &GyilPatch) -> Option<(u8, f32)> {
        let Some(tuning) = &self.tuning else {
            return Some((patch.bar_for(key), hz_from_pitch(patch.bar_for(key).into())));
        };
        let key = patch.bar_at_or_below(key);
        let (pitch, [lowest, highest]) = (pitch_from_hz(tuning.hz(key)?), KEYS.map(f32::from));
        let octaves = ((lowest - pitch) / 12.0).ceil().max(0.0) - ((pitch - highest) / 12.0).ceil().max(0.0);
        Some((key, hz_from_pitch(pitch + 12.0 * octaves)))
    }

    /// Strikes a bar in its own lane if it still has one, and else in the quietest. Returns the pitch in Hz.
    pub(super) fn strike(
        &mut self,
        name: Notes,
        velocity: f32,
        patch: &GyilPatch,
        frame: &mut Frame,
    ) -> Option<f32> {
        let (channel, (key, hz)) = (usize::from(name.channel?), self.bar(name.key?, patch)?);
        let force = self.faders.breath(channel, None) * HARDEST_STROKE * velocity.powf(VELOCITY_POWER);
        // Each channel has its own bar, so that one's faders leave the other's note alone.
        let own =
            self.notes.iter().position(|note| note.serial > 0 && (note.channel, note.key) == (channel, key));
        // A note that has been written twice is one stroke, as hard as the harder of the two.
        let double = own
            .map(|lane| self.notes[lane])
            .filter(|note| note.age as f32 <= DOUBLED_SECONDS * self.sample_rate);
        let given = double.map_or(0.0, |note| note.force);
        if force <= given {
            return None;
        }
        let lane = own.unwrap_or_else(|| self.free_lane(key, frame));
        match (own, double) {
            (None, _) => frame.bars.keep(lane, 0.0),
            (Some(_), None) => frame.bars.touch(lane, force),
            (Some(_), Some(_)) => {}
        }
        self.strokes += 1;
        let detune = if patch.bend_range == 0 { 0.0 } else { self.channels[channel].transposition() };
        let (wheel, serial) = (self.bend(channel, patch), self.strokes);
        let note = Note {
            name,
            channel,
            hz: hz * ratio_from_semitones(detune),
            wheel,
            is_held: true,
            force,
            serial,
            ..Note::idle(key)
        };
        self.notes[lane] = note;
        frame.bars.strike(
            lane,
            Stroke { hz: note.bent_hz(), wood: note.wood, force, given, velocity },
            patch,
        );
        frame.hang(lane, note.bent_hz(), &note.wood);
        frame.freshen(lane);
        Some(note.hz)
    }

    /// Of equally silent lanes, the one whose gourd is nearest already.
    fn free_lane(&self, key: u8, frame: &Frame) -> usize {
        let is_free = |&lane: &usize| {
            self.notes[lane].serial == 0 || self.notes[lane].serial + SAFE_STROKES <= self.strokes
        };
        let rank = |&lane: &usize| {
            (frame.bars.level(lane).max(SILENT).to_bits(), self.notes[lane].key.abs_diff(key))
        };
        (0..LANES).filter(is_free).min_by_key(rank).unwrap_or_default()
    }

    pub(super) fn lift(&mut self, notes: Notes) {
        self.notes.iter_mut().filter(|note| notes.includes(note.name)).for_each(|note| note.is_held = false);
    }

    /// In semitones. At a Bend Range of 0, MIDI cannot set another.
    fn bend(&self, channel: usize, patch: &GyilPatch) -> f32 {
        let Channel { wheel, bend_range, .. } = self.channels[channel];
        wheel * bend_range.filter(|_| patch.bend_range > 0).unwrap_or(patch.bend_range as f32)
    }

    /// The wheel is on the held notes, or on the last one played if none is held. It only brings the others home.
    pub(super) fn follow_wheel(&mut self, channel: usize, patch: &GyilPatch, frame: &mut Frame) {
        let bend = self.bend(channel, patch);
        let is_own = |note: &Note| note.serial > 0 && note.channel == channel;
        let last =
            self.notes.iter().filter(|note| is_own(note)).map(|note| (note.is_held, note.serial)).max();
        for (lane, note) in self.notes.iter_mut().enumerate().filter(|(_, note)| is_own(note)) {
            let is_reached = note.is_held || last == Some((false, note.serial));
            let wheel = if is_reached { bend } else { bend.clamp(note.wheel.min(0.0), note.wheel.max(0.0)) };
            if std::mem::replace(&mut note.wheel, wheel) != wheel {
                retune(lane, note, frame);
            }
        }
    }

    /// Gives each bar its place, and the faders of the channel that struck it last.
    pub(super) fn follow_faders(&self, patch: &GyilPatch, frame: &mut Frame) {
        let ([lowest, highest], last_channel) =
            (OUTERMOST_KEYS, self.notes.iter().max_by_key(|note| note.serial).map_or(0, |note| note.channel));
        for (lane, note) in self.notes.iter().enumerate() {
            let place = (2.0 * (pitch_from_hz(note.hz) - lowest) / (highest - lowest) - 1.0).clamp(-1.0, 1.0);
            let channel = if note.serial > 0 { note.channel } else { last_channel };
            let (place, share) = (pan_gains(0.01 * patch.width * place), self.faders.share(channel, None));
            frame.bars.pan(lane, note.fader.apply([place[0] * share[0], place[1] * share[1]]), note.age == 0);
        }
    }

    /// `value` must be in range.
    pub(super) fn express(&mut self, notes: Notes, kind: Expression, value: f32, frame: &mut Frame) {
        let named = self
            .notes
            .iter_mut()
            .enumerate()
            .filter(|(_, note)| note.serial > 0 && notes.includes(note.name));
        for (lane, note) in named {
            match kind {
                Expression::Volume => note.fader.gain = value,
                Expression::Pan => note.fader.pan = value,
                Expression::Pitch => note.bend = value,
                Expression::Detune if note.age == 0 => note.detune = value,
                _ => {}
            }
            if matches!(kind, Expression::Pitch | Expression::Detune) {
                retune(lane, note, frame);
            }
        }
    }
}

fn retune(lane: usize, note: &Note, frame: &mut Frame) {
    frame.bars.tune(lane, note.bent_hz(), &note.wood);
    frame.hang(lane, note.bent_hz(), &note.wood);
}
