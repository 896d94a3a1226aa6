//! The wet path of Gyil Gourd: eight gourds for each channel, which are assigned to the track's strongest
//! notes.
//!
//! A single gourd is the same row with every gourd tuned and driven alike, so the two arrangements can
//! crossfade. Both channels' gourds are driven equally hard. Their outputs are then panned like their note,
//! so that the buzz comes from the same place.

use fearless_simd::{f32x16, prelude::*};

use super::fade::Fade;
use super::level::LevelDetector;
use super::notes::NoteTracker;
use super::row::Row;
use super::semitones::{LOWEST_KEY, RING_SECONDS};
use super::settings::Settings;
use super::stroke_meter::StrokeMeter;
use super::{Arrangement, GourdPatch, GourdReadout};
use crate::blocks::phasors::Polar;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{SUBNORMAL_GUARD, hz_from_pitch, lerp};
use crate::blocks::vector::{HALF, Lanes, RUN, in_halves, load_all};
use crate::control::dry_wet::WetPath;
use crate::control::param::Patch;

/// A row drives the gourds in full for notes within this distance of its middle.
const ROW_REACH_OCTAVES: f32 = 2.67;
/// Outside that range, a note's drive halves this many times for each further octave.
const HALVINGS_PER_OCTAVE: f32 = 3.0;
/// A note's gourd is driven by its fundamental alone. This gain makes it buzz as much as a single gourd does
/// on the whole stroke.
const ROW_DRIVE_GAIN: f32 = 1.25;
/// A gourd that is exactly in tune with its note is loud. In a row, the sound of its mouth is therefore
/// multiplied by this gain, and by its Q with feedback raised to this exponent. Projects saved in format 1
/// rely on the resulting loudness.
const ROW_MOUTH_GAIN: f32 = 0.6;
const ROW_MOUTH_EXPONENT: f32 = -0.17;

/// Each channel's power is averaged with this time constant. A single gourd is panned by those powers.
const POWER_SMOOTHING_SECONDS: f32 = 0.02;
/// The quieter channel counts as having at least this fraction of the louder one's amplitude. That limits the
/// gain which drives both channels' gourds equally hard.
const MIN_CHANNEL_FRACTION: f32 = 0.03;

/// For this long after the gourds are switched in, no strokes are detected, so that notes which were already
/// ringing do not buzz.
const WARMUP_SECONDS: f32 = 0.2;

impl GourdPatch {
    /// Returns the time that the slowest gourd takes to fall 100 dB.
    pub fn tail_seconds(&self) -> f32 {
        match self.arrangement {
            Arrangement::Single => self.ring_seconds(self.clamped().resonance),
            Arrangement::Row => RING_SECONDS + self.ring_seconds(hz_from_pitch(LOWEST_KEY)),
        }
    }
}

/// A gain for each lane, which moves in a straight line over each tick.
#[derive(Default)]
struct LinearGains {
    values: Lanes,
    /// Each value changes by this much in a sample.
    steps: Lanes,
}

impl LinearGains {
    /// Sets the steps that reach `targets` after so many `samples`.
    #[inline(always)]
    fn set_target<S: Simd>(&mut self, simd: S, targets: Lanes, samples: usize) {
        let distances = targets.load(simd) + SUBNORMAL_GUARD - self.values.load(simd);
        self.steps.store(distances * (1.0 / samples as f32));
    }
}

/// The first half of the lanes serves the left channel, and the second half the right.
pub(crate) struct Gourds {
    patch: GourdPatch,
    sample_rate: f32,
    row: Row,
    notes: NoteTracker,
    /// This is working space for the notes' phasors.
    polar: Polar,
    pub(super) level: LevelDetector,
    /// Each channel's lanes hold its highest sample in this tick.
    peaks: Lanes,
    /// Each channel's lanes hold its smoothed power.
    powers: Lanes,
    /// The single gourd's drive fades with the whole track, where a row's drives fade note by note.
    track_fade: Fade,
    /// Each gourd is driven by a cosine at its own note's phase, and by the whole track, with these gains.
    note_gains: LinearGains,
    track_gains: LinearGains,
    /// Each gourd is heard with these gains on the left and on the right.
    pans: [Lanes; 2],
    /// This gain is applied before the gourds, and undone after them.
    drive: Ramp,
    /// The track is added to itself with this gain, which is Bar Level minus 1.
    bar_level: Ramp,
    warmup_seconds_left: f32,
    stroke_meter: StrokeMeter,
}

impl Gourds {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let patch = GourdPatch::default();
        let mut gourds = Self {
            patch,
            sample_rate,
            row: Row::prepare(sample_rate, &patch),
            notes: NoteTracker::prepare(sample_rate),
            polar: Polar::default(),
            level: LevelDetector::default(),
            peaks: Lanes::ZERO,
            powers: Lanes::ZERO,
            track_fade: Fade::default(),
            note_gains: LinearGains::default(),
            track_gains: LinearGains::default(),
            pans: Default::default(),
            drive: Ramp::prepare(sample_rate),
            bar_level: Ramp::prepare(sample_rate),
            warmup_seconds_left: 0.0,
            stroke_meter: StrokeMeter::default(),
        };
        gourds.set_patch(&patch);
        gourds.settle();
        gourds
    }

    /// Returns to silence, and keeps the level that Auto Level or Learn has found.
    pub(crate) fn reset(&mut self) {
        let patch = self.patch;
        *self = Self { level: self.level, ..Self::prepare(self.sample_rate) };
        self.level.reset();
        self.set_patch(&patch);
    }

    /// `patch` must be in range.
    pub(crate) fn set_patch(&mut self, patch: &GourdPatch) {
        self.patch = *patch;
        let q_with_feedback = patch.mouth / (1.0 - 0.01 * patch.feedback);
        let is_row = patch.arrangement == Arrangement::Row;
        let mouth_gain = if is_row { ROW_MOUTH_GAIN * q_with_feedback.powf(ROW_MOUTH_EXPONENT) } else { 1.0 };
        self.row.set_patch(patch, mouth_gain);
        self.level.set_patch(patch);
        self.bar_level.set_target(0.01 * patch.bar_level - 1.0);
    }

    pub(crate) fn patch(&self) -> &GourdPatch {
        &self.patch
    }

    pub(crate) fn read(&mut self) -> GourdReadout {
        GourdReadout {
            pressure: std::mem::take(&mut self.stroke_meter.pressure),
            has_new_stroke: std::mem::take(&mut self.stroke_meter.has_new_stroke),
            stroke_pressure: self.stroke_meter.stroke_pressure,
            thresholds: std::array::from_fn(|n| self.row.membranes.onset(n)),
            learned: self.level.learned(),
            level: self.level.auto_level_db(),
        }
    }

    /// Returns a stereo run with the gourds' sound added. The gourds are skipped while all their levels are
    /// 0.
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
            self.warmup_seconds_left = WARMUP_SECONDS;
            return sides;
        }
        // The sound buzzes as it would have before `input_gain` turned it down.
        let added = self.wet_minus_dry(simd, [sides[0] / input_gain, sides[1] / input_gain], 2, length);
        [added[0].mul_add(input_gain, sides[0]), added[1].mul_add(input_gain, sides[1])]
    }

    /// Assigns the gourds to notes, and sets their pitches, drives and pans for the next tick.
    #[inline(always)]
    fn update_drives<S: Simd>(&mut self, simd: S) {
        let seconds = self.row.tick_seconds();
        let settings = self.row.settings;
        self.notes.step(simd, &self.row, self.warmup_seconds_left == 0.0);
        self.warmup_seconds_left = (self.warmup_seconds_left - seconds).max(0.0);
        let struck = self.notes.notes.iter().filter(|note| note.is_struck).map(|note| note.amplitude);
        let peak = std::mem::take(&mut self.peaks).load(simd).reduce_max();
        self.level.step(seconds, peak, struck.fold(0.0, f32::max));
        self.drive.set_target(self.level.drive());

        let levels = [self.powers[0], self.powers[HALF]].map(f32::sqrt);
        let loudest = levels[0].max(levels[1]).max(SUBNORMAL_GUARD);
        let track_gain = self.track_fade.step(f32x16::splat(simd, loudest), seconds, &settings)[0];
        let Settings { octave, spread, bleed, .. } = settings;
        let mut note_targets = Lanes::ZERO;
        let mut track_targets = Lanes::ZERO;
        for (index, note) in self.notes.notes.iter().enumerate() {
            let octaves_from_middle = note.hz.log2() - octave;
            let hz = if spread == 1.0 { note.hz } else { (octave + spread * octaves_from_middle).exp2() };
            let range_gain =
                (HALVINGS_PER_OCTAVE * (ROW_REACH_OCTAVES - octaves_from_middle.abs()).min(0.0)).exp2();
            let gain = spread * ROW_DRIVE_GAIN * note.gain * range_gain;
            for (side, lane) in [index, HALF + index].into_iter().enumerate() {
                let channel_fraction = (levels[side] / loudest).max(MIN_CHANNEL_FRACTION);
                self.row.tune(lane, hz, 1.0);
                note_targets[lane] = gain * note.amplitude * (1.0 - bleed * note.sides[side]);
                track_targets[lane] = gain * bleed + (1.0 - spread) * track_gain / channel_fraction;
                self.pans[side][lane] =
                    lerp(channel_fraction / HALF as f32, note.sides[side], spread * spread);
            }
        }
        self.note_gains.set_target(simd, note_targets, self.row.tick_length);
        self.track_gains.set_target(simd, track_targets, self.row.tick_length);
    }
}

impl WetPath for Gourds {
    fn settle(&mut self) {
        self.row.settle();
        self.drive.set_target(self.level.drive());
        self.drive.settle();
        self.bar_level.settle();
        self.warmup_seconds_left = 0.0;
    }

    #[inline(always)]
    fn wet_minus_dry<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.row.tick() {
            let pressures = std::mem::take(&mut self.row.highest_pressures);
            let flux = self.notes.semitones.flux(simd);
            self.stroke_meter.step(self.row.tick_seconds(), flux, &self.notes.notes, &pressures);
            self.update_drives(simd);
        }
        let input = [input[0], input[channels - 1]];
        self.notes.semitones.feed(input, length);
        let samples = in_halves(input);
        let mut drives = [f32x16::splat(simd, 0.0); RUN];
        let drive = self.drive.run(simd, length);
        self.notes.filters.process(simd, &samples[..length], &mut self.polar);
        let mut note_gains = self.note_gains.values.load(simd);
        let mut track_gains = self.track_gains.values.load(simd);
        let note_steps = self.note_gains.steps.load(simd);
        let track_steps = self.track_gains.steps.load(simd);
        let mut peaks = self.peaks.load(simd);
        let mut powers = self.powers.load(simd);
        let power_coefficient = 1.0 / (POWER_SMOOTHING_SECONDS * self.sample_rate);
        for n in 0..length.min(RUN) {
            let sample = samples[n].load(simd);
            let magnitude = sample.abs() + SUBNORMAL_GUARD;
            peaks = peaks.max(magnitude);
            powers = magnitude.mul_sub(magnitude, powers).mul_add(power_coefficient, powers);
            note_gains += note_steps;
            track_gains += track_steps;
            drives[n] = self.polar.cosines[n].load(simd).mul_add(note_gains, sample * track_gains) * drive[n];
        }
        self.note_gains.values.store(note_gains);
        self.track_gains.values.store(track_gains);
        self.peaks.store(peaks);
        self.powers.store(powers);

        let sound = self.row.process(simd, &drives[..length], load_all(simd, &self.pans));
        let bar_level = self.bar_level.run(simd, length);
        [bar_level.mul_add(input[0], sound[0] / drive), bar_level.mul_add(input[1], sound[1] / drive)]
    }
}
