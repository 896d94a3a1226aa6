//! A playable gyil: modal bars over the row of gourds.

mod bars;
pub(crate) mod calibration;
mod patch;

pub use patch::{GyilPatch, GyilScale};

use fearless_simd::{Level, dispatch};

use crate::blocks::units::{decay_rate, hz_from_pitch};
use crate::blocks::vector::{RUN, store_run};
use crate::control::effect::Colour;
use crate::control::event::control;
use crate::control::faders::{CHANNELS, Faders};
use crate::control::master::Master;
use crate::control::param::Patch;
use crate::gourd::{GourdPatch, Gourds};
use crate::{Event, Notes, Playable, VectorPath};
use bars::Bars;
use calibration::{Calibration, FITTED};

/// Keys outside this range play the nearest octave inside it.
const KEYS: [u8; 2] = [24, 108];
/// The notes of G major pentatonic, from C.
const PENTATONIC: [u8; 5] = [2, 4, 7, 9, 11];

/// The hardest stroke's amplitude, which leaves room for a two-handed roll; and the power of the velocity.
const HARDEST_STROKE: f32 = 0.16;
const VELOCITY_POWER: f32 = 1.5;
/// A stroke is over once it has fallen this many times 60 dB.
const TAIL_T60S: f32 = 1.8;

impl GyilPatch {
    /// The key of the bar that `key` plays.
    pub fn bar_for(&self, key: u8) -> u8 {
        let key = key + KEYS[0].saturating_sub(key).next_multiple_of(12)
            - key.saturating_sub(KEYS[1]).next_multiple_of(12);
        let has_bar = |key: &u8| self.scale == GyilScale::Chromatic || PENTATONIC.contains(&(key % 12));
        (0..=key).rev().find(has_bar).unwrap_or(key)
    }

    /// The longest that any stroke can sound.
    pub fn tail_seconds(&self) -> f32 {
        self.clamped().stroke_seconds(hz_from_pitch(KEYS[0].into()), &FITTED)
    }

    fn stroke_seconds(&self, hz: f32, calibration: &Calibration) -> f32 {
        TAIL_T60S * decay_rate(bars::decay(hz, self, calibration)) + self.gourds(calibration).tail_seconds()
    }

    fn gourds(&self, calibration: &Calibration) -> GourdPatch {
        let Self { buzz, asymmetry, variation, bleed, .. } = *self;
        let Calibration { sensitivity, membrane_level, .. } = *calibration;
        GourdPatch { buzz, asymmetry, variation, bleed, sensitivity, membrane_level, ..GourdPatch::default() }
    }
}

/// The Gyil instrument. Bars ring on after their keys come up.
pub struct Gyil {
    patch: GyilPatch,
    calibration: &'static Calibration,
    bars: Bars,
    gourds: Gourds,
    master: Master,
    faders: Faders,
    level: Level,
    sample_rate: f32,
    into_run: usize,
    /// The samples until the last stroke has died.
    ringing: usize,
}

impl Gyil {
    pub(crate) fn calibrated(sample_rate: f32, path: VectorPath, calibration: &'static Calibration) -> Self {
        let mut gyil = Self {
            patch: GyilPatch::default(),
            bars: Bars::prepare(sample_rate, calibration),
            calibration,
            gourds: Gourds::prepare(sample_rate),
            master: Master::prepare(sample_rate),
            faders: Faders::default(),
            level: path.level,
            sample_rate,
            into_run: 0,
            ringing: 0,
        };
        gyil.set_patch(&GyilPatch::default());
        gyil
    }

    /// The key and the amplitude of each bar that may be ringing, where the hardest stroke is about 1.
    pub fn ringing_bars(&self) -> impl Iterator<Item = (u8, f32)> {
        let lanes = self.bars.keys.iter().enumerate().filter(|_| self.ringing > 0);
        lanes.filter_map(|(lane, key)| Some(((*key)?, self.bars.level(lane) / HARDEST_STROKE)))
    }

    fn follow_faders(&mut self) {
        self.master.aim(self.faders.bus(None), self.patch.gain);
        self.bars.follow(&self.faders);
    }

    fn strike(&mut self, channel: u8, key: u8, id: Option<i32>, velocity: f32) {
        let name = Notes { id, ..Notes::key(channel % CHANNELS as u8, key) };
        let channel = usize::from(channel) % CHANNELS;
        if self.ringing == 0 {
            self.faders.hear_silence();
        }
        self.faders.count_as_playing(channel, None);
        self.follow_faders();
        if self.ringing == 0 {
            self.gourds.reset();
            self.gourds.settle();
            self.master.settle();
            self.into_run = 0;
        }
        let (key, velocity) = (self.patch.bar_for(key), velocity.clamp(0.0, 1.0));
        let hz = hz_from_pitch(key.into());
        self.bars.strike(
            name,
            key,
            hz,
            self.faders.breath(channel, None) * HARDEST_STROKE * velocity.powf(VELOCITY_POWER),
            velocity,
            &self.patch,
        );
        self.ringing =
            self.ringing.max((self.patch.stroke_seconds(hz, self.calibration) * self.sample_rate) as usize);
    }
}

impl Playable for Gyil {
    type Patch = GyilPatch;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        Self::calibrated(sample_rate, path, &FITTED)
    }

    fn reset(&mut self) {
        (self.bars, self.faders, self.ringing) =
            (Bars::prepare(self.sample_rate, self.calibration), Faders::default(), 0);
        self.follow_faders();
    }

    fn set_patch(&mut self, patch: &GyilPatch) {
        self.patch = patch.clamped();
        self.gourds.set_patch(&self.patch.gourds(self.calibration));
        self.follow_faders();
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::NoteOn { channel, key, id, velocity } if !velocity.is_nan() => {
                self.strike(channel, key, id, velocity)
            }
            Event::Expression { notes, kind, value } => self.bars.express(notes, kind, kind.limit(value)),
            Event::Choke(notes) => self.bars.stop(notes.key.map(|key| self.patch.bar_for(key))),
            Event::Control { number: control::ALL_SOUND_OFF, .. } => self.bars.stop(None),
            Event::Control { channel, number, value: value @ 0.0..=1.0 } => {
                self.faders.set(usize::from(channel) % CHANNELS, number, value)
            }
            _ => {}
        }
        self.follow_faders();
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (total, mut done) = (left.len().min(right.len()), 0);
        dispatch!(self.level, simd => while done < total && self.ringing > 0 {
            let length = (total - done).min(RUN - self.into_run).min(self.ringing);
            if self.into_run == 0 && self.faders.advance(RUN as f32 / self.sample_rate) {
                self.follow_faders();
            }
            let bars = self.bars.process(simd, length);
            let sound = self.gourds.add_unless_off(simd, bars, length);
            let (left, right) = (&mut left[done..done + length], &mut right[done..done + length]);
            store_run(sound[0], left);
            store_run(sound[1], right);
            self.master.process(left, right);
            (done, self.into_run, self.ringing) = (done + length, (self.into_run + length) % RUN, self.ringing - length);
        });
        left[done..total].fill(0.0);
        right[done..total].fill(0.0);
    }

    fn tail_seconds(&self) -> f32 {
        self.ringing as f32 / self.sample_rate
    }
}
