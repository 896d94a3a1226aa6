//! The gourds under a track, as something to add to it: eight for each side, handed to its strongest notes.
//!
//! A single gourd is the same row with every gourd alike and fed alike, so one can glide into the other. Both sides'
//! gourds are driven equally hard and then turned down to their note's place, which keeps the buzz there.

use fearless_simd::{f32x16, prelude::*};

use super::fade::Fade;
use super::level::Level;
use super::notes::Notes;
use super::row::Row;
use super::semitones::{LOWEST_KEY, RING_SECONDS};
use super::settings::Settings;
use super::{Arrangement, GourdPatch, GourdReadout};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{SUBNORMAL_GUARD, hz_from_pitch, lerp};
use crate::blocks::vector::{HALF, Lanes, in_halves, load_all, store_all};
use crate::control::dry_wet::WetPath;
use crate::control::param::Patch;

/// A row has gourds for notes within this many octaves of its middle. Past that, a note's drive falls by this many
/// octaves for each further one.
const REACH_OCTAVES: f32 = 2.67;
const FALL: f32 = 3.0;
/// A note's gourd hears its fundamental alone. This gain makes it buzz as a single gourd does on the whole stroke.
const ROW_DRIVE: f32 = 1.25;
/// A gourd that is exactly in tune with its note is loud. In a row its mouth gets this gain, times this power of its
/// Q with feedback, which gives format 1 projects the loudness that they were saved with.
const ROW_MOUTH: f32 = 0.6;
const ROW_MOUTH_POWER: f32 = -0.17;

/// For a single gourd: the time constant of each side's power in seconds, and the least fraction of the louder side's
/// amplitude that the other is reckoned to have.
const POWER_LAG: f32 = 0.02;
const LEAST_SIDE: f32 = 0.03;

/// For this many seconds after the gourds are switched in, every note counts as having rung already.
const WAKING_SECONDS: f32 = 0.2;

impl GourdPatch {
    /// The time that the slowest gourd takes to fall 100 dB.
    pub fn tail_seconds(&self) -> f32 {
        match self.arrangement {
            Arrangement::Single => self.ring_seconds(self.clamped().resonance),
            Arrangement::Row => RING_SECONDS + self.ring_seconds(hz_from_pitch(LOWEST_KEY)),
        }
    }
}

pub(crate) struct Gourds {
    patch: GourdPatch,
    sample_rate: f32,
    row: Row,
    notes: Notes,
    pub(super) level: Level,
    /// The track's highest sample in this tick. Its power, sample by sample and at the last tick, a side in each half.
    peaks: Lanes,
    powers: Lanes,
    track_fade: Fade,
    /// What drives each gourd: its own note's cosine, and the whole track. Their gains, and each sample's change.
    gains: [Lanes; 2],
    changes: [Lanes; 2],
    pans: [Lanes; 2],
    /// Into the gourds; and what is added of the track itself.
    drive: Ramp,
    bar_level: Ramp,
    waking_seconds: f32,
}

impl Gourds {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let patch = GourdPatch::default();
        let mut gourds = Self {
            patch,
            sample_rate,
            row: Row::prepare(sample_rate, &patch),
            notes: Notes::prepare(sample_rate),
            level: Level::default(),
            peaks: Lanes::ZERO,
            powers: Lanes::ZERO,
            track_fade: Fade::default(),
            gains: Default::default(),
            changes: Default::default(),
            pans: Default::default(),
            drive: Ramp::prepare(sample_rate),
            bar_level: Ramp::prepare(sample_rate),
            waking_seconds: 0.0,
        };
        gourds.set_patch(&patch);
        gourds.settle();
        gourds
    }

    /// The level that has been found stays.
    pub(crate) fn reset(&mut self) {
        let patch = self.patch;
        *self = Self { level: self.level, ..Self::prepare(self.sample_rate) };
        self.level.reset();
        self.set_patch(&patch);
    }

    /// `patch` must be in range.
    pub(crate) fn set_patch(&mut self, patch: &GourdPatch) {
        self.patch = *patch;
        let sharpness = patch.mouth / (1.0 - 0.01 * patch.feedback);
        let is_row = patch.arrangement == Arrangement::Row;
        self.row.set_patch(patch, if is_row { ROW_MOUTH * sharpness.powf(ROW_MOUTH_POWER) } else { 1.0 });
        self.level.set_patch(patch);
        self.bar_level.aim(0.01 * patch.bar_level - 1.0);
    }

    pub(crate) fn patch(&self) -> &GourdPatch {
        &self.patch
    }

    pub(crate) fn read(&mut self) -> GourdReadout {
        GourdReadout {
            pressure: std::mem::take(&mut self.row.pressure),
            thresholds: std::array::from_fn(|n| self.row.membranes.onset(n)),
            learned: self.level.learned(),
            level: self.level.found(),
        }
    }

    /// A stereo run with the gourds' sound added, at no cost while there is none.
    #[inline(always)]
    pub(crate) fn add_unless_off<S: Simd>(
        &mut self,
        simd: S,
        sides: [f32x16<S>; 2],
        input_gain: f32x16<S>,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.row.is_off() {
            self.row.skip(length);
            self.notes.semitones.skip(length);
            self.waking_seconds = WAKING_SECONDS;
            return sides;
        }
        // The sound buzzes as it would have before `input_gain` turned it down.
        let added = self.addition(simd, [sides[0] / input_gain, sides[1] / input_gain], 2, length);
        [added[0].mul_add(input_gain, sides[0]), added[1].mul_add(input_gain, sides[1])]
    }

    /// Hands out the gourds, and sets their drives for the next tick.
    #[inline(always)]
    fn plan<S: Simd>(&mut self, simd: S) {
        let seconds = self.row.tick_seconds();
        let settings = self.row.settings;
        self.notes.step(simd, &self.row, self.waking_seconds == 0.0);
        self.waking_seconds = (self.waking_seconds - seconds).max(0.0);
        let struck = self.notes.notes.iter().filter(|note| note.is_struck).map(|note| note.amplitude);
        self.level.step(
            seconds,
            std::mem::take(&mut self.peaks).load(simd).reduce_max(),
            struck.fold(0.0, f32::max),
        );
        self.drive.aim(self.level.drive());

        let levels = [self.powers[0], self.powers[HALF]].map(f32::sqrt);
        let loudest = levels[0].max(levels[1]).max(SUBNORMAL_GUARD);
        let track_gain = self.track_fade.step(f32x16::splat(simd, loudest), seconds, &settings)[0];
        let Settings { octave, spread, bleed, .. } = settings;
        let mut targets = [Lanes::ZERO; 2];
        for (index, note) in self.notes.notes.iter().enumerate() {
            let off = note.hz.log2() - octave;
            let hz = if spread == 1.0 { note.hz } else { (octave + spread * off).exp2() };
            let gain = spread * ROW_DRIVE * note.gain * (FALL * (REACH_OCTAVES - off.abs()).min(0.0)).exp2();
            for (side, lane) in [index, HALF + index].into_iter().enumerate() {
                let track_side = (levels[side] / loudest).max(LEAST_SIDE);
                self.row.tune(lane, hz, 1.0);
                targets[0][lane] = gain * note.amplitude * (1.0 - bleed * note.sides[side]);
                targets[1][lane] = gain * bleed + (1.0 - spread) * track_gain / track_side;
                self.pans[side][lane] = lerp(track_side / HALF as f32, note.sides[side], spread * spread);
            }
        }
        for ((change, gain), target) in self.changes.iter_mut().zip(&self.gains).zip(targets) {
            change.store(
                (target.load(simd) + SUBNORMAL_GUARD - gain.load(simd)) * (1.0 / self.row.tick_length as f32),
            );
        }
    }
}

impl WetPath for Gourds {
    fn settle(&mut self) {
        self.row.settle();
        self.drive.aim(self.level.drive());
        self.drive.settle();
        self.bar_level.settle();
        self.waking_seconds = 0.0;
    }

    #[inline(always)]
    fn addition<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.row.tick() {
            self.plan(simd);
        }
        let input = [input[0], input[channels - 1]];
        self.notes.semitones.feed(input, length);
        let mut drives = in_halves(input);
        let drive = self.drive.run(simd, length);
        let cosines = self.notes.filters.process(simd, &drives[..length]).cosines;
        let [mut own, mut whole] = load_all(simd, &self.gains);
        let changes = load_all(simd, &self.changes);
        let mut peaks = self.peaks.load(simd);
        let mut powers = self.powers.load(simd);
        let power_coefficient = 1.0 / (POWER_LAG * self.sample_rate);
        for ((sample, cosine), drive) in drives.iter_mut().zip(cosines).zip(drive.to_array()).take(length) {
            let size = sample.abs() + SUBNORMAL_GUARD;
            peaks = peaks.max(size);
            powers = size.mul_sub(size, powers).mul_add(power_coefficient, powers);
            own += changes[0];
            whole += changes[1];
            *sample = cosine.mul_add(own, *sample * whole) * drive;
        }
        store_all(&mut self.gains, [own, whole]);
        self.peaks.store(peaks);
        self.powers.store(powers);

        let sound = self.row.process(simd, &drives[..length], load_all(simd, &self.pans));
        let bar_level = self.bar_level.run(simd, length);
        [bar_level.mul_add(input[0], sound[0] / drive), bar_level.mul_add(input[1], sound[1] / drive)]
    }
}
