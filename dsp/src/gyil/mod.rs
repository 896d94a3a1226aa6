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

use fearless_simd::Level;

use crate::blocks::vector::{RUN, dispatch, store_run};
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

/// Keys outside these limits play the same note in the nearest octave inside them.
const LOWEST_KEY: u8 = 24;
const HIGHEST_KEY: u8 = 108;
/// These are the notes of G major pentatonic, in semitones above C.
const PENTATONIC: [u8; 5] = [2, 4, 7, 9, 11];

impl GyilPatch {
    /// Returns the key of the bar that `key` plays.
    pub fn bar_for(&self, key: u8) -> u8 {
        let semitones_up = LOWEST_KEY.saturating_sub(key).next_multiple_of(12);
        let semitones_down = key.saturating_sub(HIGHEST_KEY).next_multiple_of(12);
        self.bar_at_or_below(key + semitones_up - semitones_down)
    }

    fn bar_at_or_below(&self, key: u8) -> u8 {
        let has_bar = |key: &u8| self.scale == GyilScale::Chromatic || PENTATONIC.contains(&(key % 12));
        (0..=key).rev().find(has_bar).unwrap_or(key)
    }

    /// Returns the longest time that any stroke can sound.
    pub fn tail_seconds(&self) -> f32 {
        let patch = self.clamped();
        modes::ring_seconds(LOWEST_HZ, &patch, &FITTED) + patch.gourds(&FITTED).ring_seconds(LOWEST_HZ)
    }

    /// At a Bend Range of 0, neither a wheel nor a registered parameter moves a bar. Projects saved with the
    /// first release rely on that.
    fn can_bend(&self) -> bool {
        self.bend_range > 0
    }

    fn midi_settings(&self) -> MidiSettings {
        MidiSettings { bend_range: self.bend_range, mpe: self.mpe }
    }

    fn gourds(&self, calibration: &Calibration) -> GourdPatch {
        let Self { buzz, asymmetry, variation, bleed, .. } = *self;
        // The buzz needs no fade of its own, because it ends as the bar decays.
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
    /// This many samples of the present run have been rendered.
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
    /// ringing are retuned too.
    pub fn set_tuning(&mut self, tuning: Option<Tuning>) {
        self.set_channel_tuning(None, tuning);
    }

    /// Returns the key and the amplitude of each bar that may be ringing. The hardest stroke has an amplitude
    /// of about 1.
    pub fn ringing_bars(&self) -> impl Iterator<Item = (u8, f32)> {
        let struck = self.player.struck().filter(|_| self.xylophone.samples_left > 0);
        struck.map(|(lane, note)| (note.key, self.xylophone.bars.level(lane) / HARDEST_STROKE))
    }

    /// Resets the gourds and the output stage before a stroke that follows silence, so that they do not
    /// depend on what was played earlier.
    fn wake(&mut self) {
        self.xylophone.reset_gourds(&self.patch.gourds(self.calibration));
        self.player.reset_to_idle(&mut self.xylophone);
        self.master.set_target(self.patch.gain);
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
        let old = self.patch;
        self.patch = patch.clamped();
        if old != self.patch {
            self.xylophone.gourds.set_patch(&self.patch.gourds(self.calibration), 1.0);
            self.master.set_target(self.patch.gain);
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
        if matches!(event, Event::NoteOn { .. }) && self.xylophone.samples_left == 0 {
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
        dispatch!(self.level, simd => while done < total && self.xylophone.samples_left > 0 {
            let length = (total - done).min(RUN - self.into_run).min(self.xylophone.samples_left);
            if self.into_run == 0 {
                self.xylophone.bars.start_run();
            }
            let sound = self.xylophone.process(simd, length);
            let left = &mut left[done..done + length];
            let right = &mut right[done..done + length];
            store_run(sound[0], left);
            store_run(sound[1], right);
            self.master.process(left, right);
            self.xylophone.samples_left -= length;
            self.into_run = (self.into_run + length) % RUN;
            done += length;
        });
        left[done..total].fill(0.0);
        right[done..total].fill(0.0);
        self.player.advance(total);
    }

    fn tail_seconds(&self) -> f32 {
        self.xylophone.samples_left as f32 / self.sample_rate
    }
}
