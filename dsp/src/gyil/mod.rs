//! A playable gyil: modal bars over a gourd each.

mod bars;
pub(crate) mod calibration;
mod frame;
mod modes;
mod patch;
mod player;
mod wood;

pub use patch::{GyilPatch, GyilScale};

use fearless_simd::{Level, dispatch};

use crate::blocks::units::{decay_rate, hz_from_pitch};
use crate::blocks::vector::{RUN, store_run};
use crate::control::master::Master;
use crate::control::param::Patch;
use crate::control::scala::Tuning;
use crate::gourd::GourdPatch;
use crate::midi::channel::Channel;
use crate::midi::{CHANNELS, controller};
use crate::{Event, Notes, Playable, VectorPath};
use calibration::{Calibration, FITTED};
use frame::Frame;
use player::{HARDEST_STROKE, Player};

/// Keys outside this range play the nearest octave inside it.
const KEYS: [u8; 2] = [24, 108];
/// The notes of G major pentatonic, from C.
const PENTATONIC: [u8; 5] = [2, 4, 7, 9, 11];

/// A stroke is over once a usual bar would have fallen this many times 60 dB. The slowest has then fallen 106 dB.
const TAIL_T60S: f32 = 2.1;

impl GyilPatch {
    /// The key of the bar that `key` plays.
    pub fn bar_for(&self, key: u8) -> u8 {
        let key = key + KEYS[0].saturating_sub(key).next_multiple_of(12)
            - key.saturating_sub(KEYS[1]).next_multiple_of(12);
        self.bar_at_or_below(key)
    }

    fn bar_at_or_below(&self, key: u8) -> u8 {
        let has_bar = |key: &u8| self.scale == GyilScale::Chromatic || PENTATONIC.contains(&(key % 12));
        (0..=key).rev().find(has_bar).unwrap_or(key)
    }

    /// The longest that any stroke can sound.
    pub fn tail_seconds(&self) -> f32 {
        self.clamped().stroke_seconds(hz_from_pitch(KEYS[0].into()), &FITTED)
    }

    fn stroke_seconds(&self, hz: f32, calibration: &Calibration) -> f32 {
        TAIL_T60S * decay_rate(modes::decay(hz, self, calibration))
            + self.gourds(calibration).ring_seconds(hz)
    }

    fn gourds(&self, calibration: &Calibration) -> GourdPatch {
        let Self { buzz, asymmetry, variation, bleed, .. } = *self;
        // The bars themselves end the buzz.
        let (sustain, membrane_level) = (100.0, calibration.membrane_level);
        GourdPatch { buzz, asymmetry, variation, bleed, sustain, membrane_level, ..GourdPatch::default() }
    }
}

/// The Gyil instrument. Bars ring on after their keys come up.
pub struct Gyil {
    patch: GyilPatch,
    calibration: &'static Calibration,
    player: Player,
    frame: Frame,
    master: Master,
    level: Level,
    sample_rate: f32,
    into_run: usize,
    /// The samples until the last stroke has died.
    ringing: usize,
}

impl Gyil {
    pub(crate) fn calibrated(sample_rate: f32, path: VectorPath, calibration: &'static Calibration) -> Self {
        let patch = GyilPatch::default();
        Self {
            patch,
            calibration,
            player: Player::prepare(sample_rate),
            frame: Frame::prepare(sample_rate, calibration, &patch.gourds(calibration)),
            master: Master::prepare(sample_rate),
            level: path.level,
            sample_rate,
            into_run: 0,
            ringing: 0,
        }
    }

    /// Takes the keys' pitches from Scala files, or with `None` from equal temperament again. Bars that are
    /// ringing keep theirs.
    pub fn set_tuning(&mut self, tuning: Option<Tuning>) {
        self.player.set_tuning(tuning, &self.patch, &mut self.frame);
    }

    /// The key and the amplitude of each bar that may be ringing, where the hardest stroke is about 1.
    pub fn ringing_bars(&self) -> impl Iterator<Item = (u8, f32)> {
        let struck = self.player.struck().filter(|_| self.ringing > 0);
        struck.map(|(lane, key)| (key, self.frame.bars.level(lane) / HARDEST_STROKE))
    }

    fn follow_faders(&mut self) {
        self.master.aim(self.player.faders.bus(None), self.patch.gain);
        self.player.follow_faders(&self.patch, &mut self.frame);
    }

    fn follow_wheels(&mut self) {
        (0..CHANNELS).for_each(|channel| self.player.follow_wheel(channel, &self.patch, &mut self.frame));
    }

    fn strike(&mut self, channel: usize, key: u8, id: Option<i32>, velocity: f32) {
        let was_silent = self.ringing == 0;
        if was_silent {
            self.frame.silence(&self.patch.gourds(self.calibration));
            self.player.hang_idle_gourds(&mut self.frame);
            self.player.faders.clear_playing_channels();
            self.into_run = 0;
        }
        self.player.faders.count_as_playing(channel, None);
        let name = Notes { id, ..Notes::key(channel as u8, key) };
        if let Some(hz) = self.player.strike(name, velocity.clamp(0.0, 1.0), &self.patch, &mut self.frame) {
            let seconds = self.patch.stroke_seconds(hz, self.calibration);
            self.ringing = self.ringing.max((seconds * self.sample_rate) as usize);
        }
        if was_silent {
            self.follow_faders();
            self.master.settle();
        }
    }

    /// Stops the bar of `key` with a hand, or with `None` all of them.
    fn stop(&mut self, key: Option<u8>) {
        let is_named =
            |bar: u8| key.is_none_or(|key| self.player.bar(key, &self.patch).is_some_and(|own| own.0 == bar));
        self.player
            .struck()
            .filter(|&(_, bar)| is_named(bar))
            .for_each(|(lane, _)| self.frame.bars.stop(lane));
    }
}

impl Playable for Gyil {
    type Patch = GyilPatch;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        Self::calibrated(sample_rate, path, &FITTED)
    }

    fn reset(&mut self) {
        self.frame = Frame::prepare(self.sample_rate, self.calibration, &self.patch.gourds(self.calibration));
        self.player.reset();
        self.ringing = 0;
    }

    fn set_patch(&mut self, patch: &GyilPatch) {
        let old = std::mem::replace(&mut self.patch, patch.clamped());
        if old.bend_range != self.patch.bend_range {
            self.player.channels.iter_mut().for_each(|channel| channel.bend_range = None);
            self.follow_wheels();
        }
        if old != self.patch {
            self.frame.gourds.set_patch(&self.patch.gourds(self.calibration), 1.0);
            self.follow_faders();
        }
    }

    fn inherit(&mut self, former: &Self) {
        self.set_patch(&former.patch);
        self.player.channels = former.player.channels.map(Channel::at_rest);
    }

    fn handle(&mut self, event: Event) {
        let Some(event) = event.in_range() else { return };
        let index = |channel: u8| usize::from(channel) % CHANNELS;
        match event {
            Event::NoteOn { channel, key, id, velocity } if !velocity.is_nan() => {
                self.strike(index(channel), key, id, velocity)
            }
            Event::NoteOff(notes) => self.player.lift(notes),
            Event::Expression { notes, kind, value } => {
                self.player.express(notes, kind, value, &mut self.frame)
            }
            Event::Choke(notes) => self.stop(notes.key),
            Event::Wheel { channel, position } if !position.is_nan() => {
                self.player.channels[index(channel)].wheel = position.clamp(-1.0, 1.0);
                self.player.follow_wheel(index(channel), &self.patch, &mut self.frame);
            }
            Event::Control { number: controller::ALL_SOUND_OFF, .. } => self.stop(None),
            Event::Control { channel, number: controller::ALL_NOTES_OFF.., .. } => {
                self.player.lift(Notes { channel: Some(index(channel) as u8), ..Notes::default() })
            }
            Event::Control { channel, number, value: value @ 0.0..=1.0 } => {
                self.player.faders.set(index(channel), number, value);
                self.player.channels[index(channel)].set(number, value);
                self.player.follow_wheel(index(channel), &self.patch, &mut self.frame);
            }
            _ => {}
        }
        self.follow_faders();
    }

    fn lift_hands(&mut self) {
        self.player.lift(Notes::default());
        self.player.channels.iter_mut().for_each(|channel| channel.wheel = 0.0);
        self.follow_wheels();
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (total, mut done) = (left.len().min(right.len()), 0);
        dispatch!(self.level, simd => while done < total && self.ringing > 0 {
            let length = (total - done).min(RUN - self.into_run).min(self.ringing);
            if self.into_run == 0 && self.player.faders.advance(RUN as f32 / self.sample_rate) {
                self.follow_faders();
            }
            let sound = self.frame.process(simd, length);
            let (left, right) = (&mut left[done..done + length], &mut right[done..done + length]);
            store_run(sound[0], left);
            store_run(sound[1], right);
            self.master.process(left, right);
            self.player.advance(length);
            (done, self.into_run, self.ringing) = (done + length, (self.into_run + length) % RUN, self.ringing - length);
        });
        left[done..total].fill(0.0);
        right[done..total].fill(0.0);
    }

    fn tail_seconds(&self) -> f32 {
        self.ringing as f32 / self.sample_rate
    }
}
