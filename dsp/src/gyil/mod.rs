//! A playable gyil: modal bars over a gourd each.

mod bars;
pub(crate) mod calibration;
mod modes;
mod note;
mod patch;
mod player;
mod tuning;
mod wood;
mod xylophone;

pub use patch::{GyilPatch, GyilScale};

use fearless_simd::{Level, dispatch};

use crate::blocks::vector::{RUN, store_run};
use crate::control::master::Master;
use crate::control::param::Patch;
use crate::control::scala::Tuning;
use crate::gourd::GourdPatch;
use crate::midi::channels::MidiSettings;
use crate::midi::velocity;
use crate::{Event, Playable, VectorPath};
use calibration::{Calibration, FITTED};
use note::LOWEST_HZ;
use player::{HARDEST_STROKE, Player};
use xylophone::Xylophone;

/// Keys outside this range play the nearest octave inside it.
const KEYS: [u8; 2] = [24, 108];
/// The notes of G major pentatonic, from C.
const PENTATONIC: [u8; 5] = [2, 4, 7, 9, 11];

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
        let patch = self.clamped();
        modes::ring_seconds(LOWEST_HZ, &patch, &FITTED) + patch.gourds(&FITTED).ring_seconds(LOWEST_HZ)
    }

    /// At a Bend Range of 0, no wheel and no registered parameter moves a bar, as in the first release.
    fn can_bend(&self) -> bool {
        self.bend_range > 0
    }

    fn midi_settings(&self) -> MidiSettings {
        MidiSettings { bend_range: self.bend_range, mpe: self.mpe }
    }

    fn gourds(&self, calibration: &Calibration) -> GourdPatch {
        let Self { buzz, asymmetry, variation, bleed, .. } = *self;
        // The bars themselves end the buzz.
        let sustain = 100.0;
        let membrane_level = calibration.membrane_level;
        GourdPatch { buzz, asymmetry, variation, bleed, sustain, membrane_level, ..GourdPatch::default() }
    }
}

/// The Gyil instrument. Bars ring on after their keys come up.
pub struct Gyil {
    patch: GyilPatch,
    calibration: &'static Calibration,
    player: Player,
    xylophone: Xylophone,
    master: Master,
    level: Level,
    sample_rate: f32,
    into_run: usize,
}

impl Gyil {
    pub(crate) fn calibrated(sample_rate: f32, path: VectorPath, calibration: &'static Calibration) -> Self {
        let patch = GyilPatch::default();
        Self {
            patch,
            calibration,
            player: Player::prepare(sample_rate),
            xylophone: Xylophone::prepare(sample_rate, calibration, &patch.gourds(calibration)),
            master: Master::prepare(sample_rate),
            level: path.level,
            sample_rate,
            into_run: 0,
        }
    }

    /// Takes the keys' pitches from Scala files, or with `None` from equal temperament again. Bars that are
    /// ringing go with their keys.
    pub fn set_tuning(&mut self, tuning: Option<Tuning>) {
        self.set_channel_tuning(None, tuning);
    }

    /// The key and the amplitude of each bar that may be ringing, where the hardest stroke is about 1.
    pub fn ringing_bars(&self) -> impl Iterator<Item = (u8, f32)> {
        let struck = self.player.struck().filter(|_| self.xylophone.ringing > 0);
        struck.map(|(lane, note)| (note.key, self.xylophone.bars.level(lane) / HARDEST_STROKE))
    }

    /// Readies a silent instrument for a stroke, so that equal notes come out equal.
    fn wake(&mut self) {
        self.xylophone.silence(&self.patch.gourds(self.calibration));
        self.player.hang_idle_gourds(&mut self.xylophone);
        self.master.aim(self.patch.gain);
        self.master.settle();
        self.into_run = 0;
    }
}

impl Playable for Gyil {
    type Patch = GyilPatch;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        Self::calibrated(sample_rate, path, &FITTED)
    }

    fn reset(&mut self) {
        self.xylophone =
            Xylophone::prepare(self.sample_rate, self.calibration, &self.patch.gourds(self.calibration));
        self.player.reset();
    }

    fn set_patch(&mut self, patch: &GyilPatch) {
        let old = std::mem::replace(&mut self.patch, patch.clamped());
        if old != self.patch {
            self.xylophone.gourds.set_patch(&self.patch.gourds(self.calibration), 1.0);
            self.master.aim(self.patch.gain);
            self.player.set_patch(&self.patch, &mut self.xylophone);
        }
    }

    fn set_channel_tuning(&mut self, channel: Option<u8>, tuning: Option<Tuning>) {
        self.player.set_table(channel, tuning, &self.patch, &mut self.xylophone);
    }

    fn inherit(&mut self, former: &Self) {
        self.set_patch(&former.patch);
        self.player.inherit_midi_setup(&former.player);
    }

    fn handle(&mut self, event: Event) {
        let Some(event) = event.in_range() else { return };
        let event = velocity::apply_curve(event, self.patch.velocity_curve);
        if matches!(event, Event::NoteOn { .. }) && self.xylophone.ringing == 0 {
            self.wake();
        }
        self.player.handle(event, &self.patch, &mut self.xylophone);
    }

    fn lift_hands(&mut self) {
        self.player.lift_hands(&self.patch, &mut self.xylophone);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let total = left.len().min(right.len());
        let mut done = 0;
        dispatch!(self.level, simd => while done < total && self.xylophone.ringing > 0 {
            let length = (total - done).min(RUN - self.into_run).min(self.xylophone.ringing);
            if self.into_run == 0 {
                self.xylophone.bars.start_run();
            }
            let sound = self.xylophone.process(simd, length);
            let left = &mut left[done..done + length];
            let right = &mut right[done..done + length];
            store_run(sound[0], left);
            store_run(sound[1], right);
            self.master.process(left, right);
            self.xylophone.ringing -= length;
            self.into_run = (self.into_run + length) % RUN;
            done += length;
        });
        left[done..total].fill(0.0);
        right[done..total].fill(0.0);
        self.player.advance(total);
    }

    fn tail_seconds(&self) -> f32 {
        self.xylophone.ringing as f32 / self.sample_rate
    }
}
