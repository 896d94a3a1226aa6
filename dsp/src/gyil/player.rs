//! Which note each bar is sounding, and what the wheel, the faders and a host's expressions do to it.

use super::GyilPatch;
use super::bars::Stroke;
use super::note::BarNote;
use super::tuning::{Bar, BarTuning};
use super::xylophone::Xylophone;
use crate::blocks::units::{pan_gains, pitch_from_hz, ratio_from_semitones};
use crate::blocks::vector::LANES;
use crate::control::scala::Tuning;
use crate::midi::channels::{ChannelSet, Channels};
use crate::midi::controller;
use crate::midi::event::DOUBLED_SECONDS;
use crate::midi::held_keys::HeldKeys;
use crate::midi::wheel::{ControllerTargets, WheelBend};
use crate::{Event, Expression, Notes};

/// A stroke at full velocity has this amplitude, which leaves headroom for a two-handed roll.
pub(super) const HARDEST_STROKE: f32 = 0.16;
/// A stroke's amplitude goes as this power of its velocity, so that half the velocity is 9 dB softer.
const VELOCITY_EXPONENT: f32 = 1.5;

/// The bars of these keys lie furthest to the left and the right.
const LEFTMOST_KEY: f32 = 40.0;
const RIGHTMOST_KEY: f32 = 88.0;
/// Until notes take the lanes, their gourds are tuned to the keys of a gyil in G, so that even the first
/// stroke has neighbours to bleed into.
const IDLE_KEYS: [u8; LANES] = [43, 45, 47, 50, 52, 55, 57, 59, 62, 64, 67, 69, 71, 74, 76, 79];

/// The lanes of this many latest strokes are never stolen, however quiet they are, so that no chord loses a
/// note.
const PROTECTED_STROKES: u64 = 10;
/// Bars under this amplitude, -100 dBFS, count as equally silent.
const SILENT_AMPLITUDE: f32 = 1e-5;

pub(super) struct Player {
    sample_rate: f32,
    tuning: Box<BarTuning>,
    channels: Channels,
    held_keys: HeldKeys,
    /// This many samples have passed, including silent ones.
    now: u64,
    notes: [BarNote; LANES],
}

impl Player {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            tuning: Box::default(),
            channels: Channels::new(GyilPatch::default().midi_settings()),
            held_keys: HeldKeys::prepare(sample_rate),
            now: 0,
            notes: IDLE_KEYS.map(BarNote::idle),
        }
    }

    /// Forgets all notes and rests the controllers. The tuning, the registered parameters and an MPE zone
    /// stay.
    pub(super) fn reset(&mut self) {
        self.channels = self.channels.at_rest();
        self.held_keys.clear(Notes::default());
        self.notes = IDLE_KEYS.map(BarNote::idle);
    }

    /// Takes over what a reset would keep of `former`'s MIDI set-up.
    pub(super) fn inherit_midi_setup(&mut self, former: &Self) {
        self.channels = former.channels.at_rest();
        self.tuning.messages = former.tuning.messages;
    }

    pub(super) fn set_patch(&mut self, patch: &GyilPatch, xylophone: &mut Xylophone) {
        let changed_bends = self.channels.apply_settings(patch.midi_settings());
        self.follow_wheels(changed_bends, patch, xylophone);
        self.follow_faders(patch, xylophone);
    }

    /// See [`crate::Playable::set_channel_tuning`].
    pub(super) fn set_table(
        &mut self,
        channel: Option<u8>,
        table: Option<Tuning>,
        patch: &GyilPatch,
        xylophone: &mut Xylophone,
    ) {
        self.edit_tuning(|tuning| tuning.tables.set(channel, table), patch);
        self.follow_tuning(xylophone);
    }

    /// Changes the tuning. Bars that have been struck keep their pitches until [`Self::follow_tuning`].
    fn edit_tuning(&mut self, edit: impl FnOnce(&mut BarTuning), patch: &GyilPatch) {
        let pitches = |player: &Self| player.notes.map(|note| Some(player.bar(note.name, patch)?.hz));
        let before = pitches(self);
        edit(&mut self.tuning);
        let after = pitches(self);
        for (lane, note) in self.notes.iter_mut().enumerate() {
            if let Some((old, new)) = before[lane].zip(after[lane]) {
                note.deferred_retuning *= new / old;
            }
        }
    }

    /// Applies the changes of tuning to the bars that have been struck.
    fn follow_tuning(&mut self, xylophone: &mut Xylophone) {
        for (lane, note) in self.notes.iter_mut().enumerate() {
            if note.deferred_retuning != 1.0 {
                note.hz *= note.deferred_retuning;
                note.deferred_retuning = 1.0;
                note.retune(lane, xylophone);
            }
        }
    }

    /// Forgets all notes, and tunes the gourds of a silent `xylophone` to [`IDLE_KEYS`].
    pub(super) fn reset_to_idle(&mut self, xylophone: &mut Xylophone) {
        self.notes = IDLE_KEYS.map(BarNote::idle);
        for (lane, note) in self.notes.iter().enumerate() {
            xylophone.tune_gourd(lane, note.hz, &note.wood);
        }
    }

    pub(super) fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
        self.notes.iter_mut().for_each(|note| note.age = note.age.saturating_add(samples as u32));
    }

    /// Returns the lane and the note of each bar that has been struck.
    pub(super) fn struck(&self) -> impl Iterator<Item = (usize, &BarNote)> {
        self.notes.iter().enumerate().filter(|(_, note)| note.is_struck())
    }

    /// Returns the lane and the note of each struck bar that `named` addresses.
    fn named(&mut self, named: Notes) -> impl Iterator<Item = (usize, &mut BarNote)> {
        self.notes
            .iter_mut()
            .enumerate()
            .filter(move |(_, note)| note.is_struck() && named.includes(note.name))
    }

    /// The event's values must be in range.
    pub(super) fn handle(&mut self, event: Event, patch: &GyilPatch, xylophone: &mut Xylophone) {
        match event {
            Event::NoteOn { channel, key, id, velocity } => {
                let name = Notes { id, ..Notes::key(channel, key) };
                self.held_keys.press(name, &self.channels, self.now);
                self.strike(name, velocity, patch, xylophone);
            }
            Event::NoteOff(named) => {
                if let Some(ended) = self.held_keys.release(named, &self.channels, self.now) {
                    self.named(ended).for_each(|(_, note)| note.is_held = false);
                }
            }
            Event::Choke(named) => self.stop(named, xylophone),
            Event::Expression { notes, kind, value } => self.apply_expression(notes, kind, value, xylophone),
            Event::Wheel { channel, position } => {
                self.channels[channel.into()].wheel = position;
                self.follow_wheels(ChannelSet::from_iter([channel.into()]), patch, xylophone);
            }
            Event::Tuning { channels, change } => {
                self.edit_tuning(|tuning| tuning.messages.apply(channels, change), patch);
                if change.is_real_time() {
                    self.follow_tuning(xylophone);
                }
            }
            Event::ChannelPressure { .. } => {}
            Event::Control { number: controller::ALL_SOUND_OFF, .. } => {
                self.stop(Notes::default(), xylophone)
            }
            Event::Control { channel, number: controller::ALL_NOTES_OFF.., .. } => {
                self.lift_keys(self.channels.notes_addressed_by(channel));
            }
            Event::Control { channel, number, value } => {
                let changed_bends = self.channels.set_controller(channel.into(), number, value);
                self.follow_wheels(changed_bends, patch, xylophone);
            }
        }
        self.follow_faders(patch, xylophone);
    }

    /// Releases keys, however many note-ons each has had. The bars ring on.
    fn lift_keys(&mut self, named: Notes) {
        self.held_keys.clear(named);
        self.named(named).for_each(|(_, note)| note.is_held = false);
    }

    /// Stops bars with a hand.
    fn stop(&mut self, named: Notes, xylophone: &mut Xylophone) {
        self.lift_keys(named);
        self.named(named).for_each(|(lane, _)| xylophone.bars.stop(lane));
    }

    pub(super) fn lift_hands(&mut self, patch: &GyilPatch, xylophone: &mut Xylophone) {
        let centred = self.channels.lift_hands();
        self.follow_wheels(centred, patch, xylophone);
        self.lift_keys(Notes::default());
    }

    fn bar(&self, name: Notes, patch: &GyilPatch) -> Option<Bar> {
        self.tuning.bar(name.channel?.into(), name.key?, &self.channels, patch)
    }

    /// Strikes a bar in its own lane if it still has one, and otherwise in the quietest lane.
    fn strike(&mut self, name: Notes, velocity: f32, patch: &GyilPatch, xylophone: &mut Xylophone) {
        let channel = name.channel.map_or(0, usize::from);
        let Some(Bar { key, hz }) = self.bar(name, patch) else { return };
        let force =
            self.channels.faders(channel).breath() * HARDEST_STROKE * velocity.powf(VELOCITY_EXPONENT);
        // Each channel has its own bar for a key, so that one channel's faders leave another's note alone.
        let own = self.struck().find(|(_, note)| note.channel == channel && note.key == key);
        // Two note-ons for one bar in quick succession are one stroke, as hard as the harder of the two.
        let duplicate = own.filter(|(_, note)| note.age as f32 <= DOUBLED_SECONDS * self.sample_rate);
        let applied_force = duplicate.map_or(0.0, |(_, note)| note.force);
        if force <= applied_force {
            return;
        }
        let lane = own.map_or_else(|| self.free_lane(key, xylophone), |(lane, _)| lane);
        if own.is_none() {
            xylophone.bars.scale_vibration(lane, 0.0);
        } else if duplicate.is_none() {
            xylophone.bars.damp_under_mallet(lane, force);
        }
        let serial = self.channels.start_note(channel);
        let mut note = BarNote { name, channel, hz, is_held: true, force, serial, ..BarNote::idle(key) };
        if patch.can_bend() {
            note.hz *= ratio_from_semitones(self.channels[channel].transposition());
            note.wheels = WheelBend::of_new_note(channel, &self.channels);
        }
        self.notes[lane] = note;
        xylophone.strike(
            lane,
            Stroke { hz: note.bent_hz(), wood: note.wood, force, applied_force, velocity },
            patch,
        );
    }

    /// Returns the quietest lane that may be stolen. Among silent lanes, it takes the one whose gourd is
    /// nearest in pitch.
    fn free_lane(&self, key: u8, xylophone: &Xylophone) -> usize {
        let strokes = self.channels.latest_note_of_all();
        let is_free = |&lane: &usize| {
            !self.notes[lane].is_struck() || self.notes[lane].serial + PROTECTED_STROKES <= strokes
        };
        let rank = |&lane: &usize| {
            // Positive floats have the same order as their bits, which unlike floats can be a sort key.
            (xylophone.bars.level(lane).max(SILENT_AMPLITUDE).to_bits(), self.notes[lane].key.abs_diff(key))
        };
        (0..LANES).filter(is_free).min_by_key(rank).unwrap_or_default()
    }

    /// Applies the pitch wheels of the `moved` channels to the bars.
    fn follow_wheels(&mut self, moved: ChannelSet, patch: &GyilPatch, xylophone: &mut Xylophone) {
        let targets = ControllerTargets::new(&self.channels, self.notes.iter().map(BarNote::status));
        for (lane, note) in self.notes.iter_mut().enumerate().filter(|(_, note)| note.is_struck()) {
            let before = note.wheels;
            if patch.can_bend() {
                for channel in moved.iter() {
                    targets.follow_wheel(channel, note.status(), &mut note.wheels);
                }
            } else {
                note.wheels = WheelBend::default();
            }
            if note.wheels != before {
                note.retune(lane, xylophone);
            }
        }
    }

    /// Pans each bar by its pitch, and applies the faders of its channel. An idle gourd uses the channel of
    /// the last note.
    fn follow_faders(&self, patch: &GyilPatch, xylophone: &mut Xylophone) {
        let last_channel = self.notes.iter().max_by_key(|note| note.serial).map_or(0, |note| note.channel);
        for (lane, note) in self.notes.iter().enumerate() {
            let position =
                2.0 * (pitch_from_hz(note.hz) - LEFTMOST_KEY) / (RIGHTMOST_KEY - LEFTMOST_KEY) - 1.0;
            let gains = pan_gains(0.01 * patch.width * position.clamp(-1.0, 1.0));
            let channel = if note.is_struck() { note.channel } else { last_channel };
            let gains = note.fader.apply(self.channels.faders(channel).fader().apply(gains));
            xylophone.bars.pan(lane, gains, note.age == 0);
        }
    }

    fn apply_expression(&mut self, named: Notes, kind: Expression, value: f32, xylophone: &mut Xylophone) {
        for (lane, note) in self.named(named) {
            match kind {
                Expression::Volume => note.fader.gain = value,
                Expression::Pan => note.fader.pan = value,
                Expression::Pitch => note.bend = value,
                Expression::Detune if note.age == 0 => note.detune = value,
                _ => {}
            }
            if matches!(kind, Expression::Pitch | Expression::Detune) {
                note.retune(lane, xylophone);
            }
        }
    }
}
