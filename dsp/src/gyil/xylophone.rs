//! The instrument itself: each of sixteen bars over a gourd of its own.

use fearless_simd::{f32x16, prelude::*};

use super::GyilPatch;
use super::bars::{Bars, Stroke};
use super::calibration::{Calibration, REFERENCE_HZ};
use super::modes;
use super::wood::Wood;
use crate::blocks::units::gain_from_db;
use crate::blocks::vector::{Lanes, RUN, load_all};
use crate::gourd::{Fade, GourdPatch, REFERENCE_PEAK_DB, Row};

/// About this many gourds are near enough in pitch to resonate with a bar. The gourds' output is turned down
/// by as much as Bleed adds through them.
const NEIGHBOURS: f32 = 3.0;
/// This gain keeps music at the loudness that saved projects rely on.
const OUTPUT_GAIN: f32 = 1.09;

pub(super) struct Xylophone {
    sample_rate: f32,
    pub bars: Bars,
    pub gourds: Row,
    fade: Fade,
    /// This gain is applied before all the gourds, and undone after them.
    drive: f32,
    /// Each bar drives its own gourd with this further gain, from its [`Wood`].
    bar_drives: Lanes,
    /// These are `bar_drives` times the gains from `fade`.
    faded_drives: Lanes,
    /// These are the gourds' settings at `prepare`. None of the Gyil's parameters changes the fields that are
    /// read here.
    gourd_patch: GourdPatch,
    /// The last stroke will have died away after this many samples.
    pub samples_left: usize,
    calibration: &'static Calibration,
}

impl Xylophone {
    pub(super) fn prepare(sample_rate: f32, calibration: &'static Calibration, gourds: &GourdPatch) -> Self {
        Self {
            sample_rate,
            bars: Bars::prepare(sample_rate, calibration),
            gourds: Row::prepare(sample_rate, gourds),
            fade: Fade::default(),
            drive: gain_from_db(calibration.sensitivity - REFERENCE_PEAK_DB),
            bar_drives: Lanes::ZERO,
            faded_drives: Lanes::ZERO,
            gourd_patch: *gourds,
            samples_left: 0,
            calibration,
        }
    }

    /// Resets the gourds to these settings, with no glide. Call it only when every stroke has died away.
    pub(super) fn reset_gourds(&mut self, gourds: &GourdPatch) {
        self.gourds = Row::prepare(self.sample_rate, gourds);
        self.fade = Fade::default();
    }

    /// Sets the pitch, buzz level and drive of the gourd under a bar of this pitch and `wood`.
    pub(super) fn tune_gourd(&mut self, lane: usize, hz: f32, wood: &Wood) {
        let Calibration { silk_scatter, silk_slope, .. } = self.calibration;
        let silk_db = silk_scatter * wood.flutter + silk_slope * (hz / REFERENCE_HZ).log2();
        self.gourds.tune(lane, hz, gain_from_db(silk_db));
        self.bar_drives[lane] = wood.drive;
    }

    pub(super) fn strike(&mut self, lane: usize, stroke: Stroke, patch: &GyilPatch) {
        self.bars.strike(lane, stroke, patch);
        self.tune_gourd(lane, stroke.hz, &stroke.wood);
        // A new stroke drives its gourd in full, however the last one had faded.
        self.fade.retrigger(lane);
        self.faded_drives[lane] = self.bar_drives[lane];
        self.ring_for(
            modes::ring_seconds(stroke.hz, patch, self.calibration)
                + self.gourd_patch.ring_seconds(stroke.hz),
        );
    }

    /// Bends a bar and its gourd. The bar keeps its decay, but a lower gourd rings longer.
    pub(super) fn retune(&mut self, lane: usize, hz: f32, wood: &Wood) {
        self.bars.tune(lane, hz, wood);
        self.tune_gourd(lane, hz, wood);
        if self.samples_left > 0 {
            self.ring_for(self.gourd_patch.ring_seconds(hz));
        }
    }

    fn ring_for(&mut self, seconds: f32) {
        self.samples_left = self.samples_left.max((seconds * self.sample_rate) as usize);
    }

    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, simd: S, length: usize) -> [f32x16<S>; 2] {
        if self.gourds.tick() {
            let levels = Lanes::from_fn(|lane| self.bars.level(lane)).load(simd);
            let gains = self.fade.step(levels, self.gourds.tick_seconds(), &self.gourds.settings);
            self.faded_drives.store(gains * self.bar_drives.load(simd));
        }
        let (sounds, bars) = self.bars.process(simd, length);
        // The bleed is taken after the faders, so that a channel which is turned down stays out of the other
        // channels' gourds.
        let [left, right] = load_all(simd, &self.bars.run_pans);
        let bleed = self.gourds.settings.bleed;
        let own = ((left + right).mul_add(-0.5 * bleed, 1.0) * self.faded_drives.load(simd)) * self.drive;
        let bled = (bars[0] + bars[1]) * (0.5 * bleed * self.drive);
        let mut drives = [own; RUN];
        for (sample, drive) in drives.iter_mut().enumerate() {
            *drive = sounds[sample].load(simd).mul_add(own, bled[sample]);
        }
        let gourds = self.gourds.process(simd, &drives[..length], [left, right]);
        let gourd_gain = OUTPUT_GAIN / (self.drive * (1.0 + NEIGHBOURS * bleed));
        let bar_gain = OUTPUT_GAIN * (0.01 * self.gourd_patch.bar_level);
        [gourds[0].mul_add(gourd_gain, bars[0] * bar_gain), gourds[1].mul_add(gourd_gain, bars[1] * bar_gain)]
    }
}
