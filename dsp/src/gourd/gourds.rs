//! The whole of the gourds' sound: bar, mouths and membranes, as something to add to the input.

use fearless_simd::{f32x16, prelude::*};

use super::membranes::{MOST_MEMBRANES, Membranes};
use super::radiation::{Radiators, Silk};
use super::row::{Row, RowDesign, Sizes};
use super::{Arrangement, GourdModel, GourdPatch, GourdReadout};
use crate::blocks::filter::OnePole;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{approach, db_from_gain, gain_from_db, smoothing_share};
use crate::blocks::vector::tick_length;
use crate::control::effect::Colour;
use crate::control::param::Patch;

/// Thresholds are reckoned against a stroke of this peak, in dBFS, at a Sensitivity of 0 dB.
const USUAL_PEAK: f32 = -12.0;
/// Learn ignores anything under this, in dBFS, so that hiss before the first stroke does not count.
const LEARNING_FLOOR: f32 = -54.0;

/// Makes the default Buzz and Membrane Level as bright as the recorded balafons.
const RADIATION_GAIN: f32 = 17.0;
/// The buzz's amplitude goes as this power of its knob: twice the knob is 9 dB more.
const BUZZ_POWER: f32 = 1.5;
/// An offset fold makes a steady pressure, which this corner, in Hz, takes from the paper's model.
const DC_CORNER: f32 = 15.0;

/// Coefficients follow their knobs in steps of about this many seconds, with this time constant.
const TICK_SECONDS: f32 = 64.0 / 48_000.0;
const KNOB_LAG: f32 = 0.04;

/// Whatever is stepped once a tick.
#[derive(Clone, Copy, Default, PartialEq)]
struct Settings {
    sizes: Sizes,
    membranes: Membranes,
    variation: f32,
}

impl Settings {
    /// Covers `share` of the way to `target`.
    fn approach(&mut self, mut target: Self, share: f32) {
        for (value, target) in self.numbers().zip(target.numbers()) {
            *value = approach(*value, *target, share);
        }
        // By at most a neper in a time constant: a larger step snaps a buzzing membrane, or clicks.
        for (value, target) in self.ratios().zip(target.ratios()) {
            let gap = (*value / *target).ln();
            *value = *target * approach(gap, 0.0, share).clamp(gap - share, gap + share).exp();
        }
        self.membranes.count =
            self.membranes.shares.iter().rposition(|&share| share > 0.0).map_or(0, |last| last + 1);
    }

    /// Those that glide in a straight line.
    fn numbers(&mut self) -> impl Iterator<Item = &mut f32> {
        let Sizes { octave, spread, feedback, bleed, natural, .. } = &mut self.sizes;
        let Membranes { shares, offset, bends, .. } = &mut self.membranes;
        [octave, spread, feedback, bleed, offset, &mut self.variation, natural]
            .into_iter()
            .chain(shares)
            .chain(bends)
    }

    /// Those that glide by ratio. All are above 0.
    fn ratios(&mut self) -> impl Iterator<Item = &mut f32> {
        self.membranes.thresholds.iter_mut().chain([&mut self.sizes.q])
    }
}

fn sizes(patch: &GourdPatch) -> Sizes {
    Sizes {
        octave: patch.resonance.log2(),
        q: patch.mouth,
        spread: f32::from(patch.arrangement == Arrangement::Row),
        feedback: 0.01 * patch.feedback,
        bleed: 0.01 * patch.bleed,
        natural: f32::from(patch.model == GourdModel::Natural),
    }
}

impl GourdPatch {
    /// The time that the slowest gourd takes to fall 100 dB.
    pub fn tail_seconds(&self) -> f32 {
        12.0 * RowDesign::ring_seconds(sizes(&self.clamped())).max(1.0 / (std::f32::consts::TAU * DC_CORNER))
    }
}

#[derive(Clone)]
struct Channel {
    row: Row,
    dc_filter: OnePole,
}

pub(crate) struct Gourds {
    patch: GourdPatch,
    sample_rate: f32,
    tick_length: usize,
    clock: usize,
    target: Settings,
    settings: Settings,
    design: RowDesign,
    silk: Silk,
    /// The settings' membranes, as the silk has them now.
    membranes: Membranes,
    channels: [Channel; 2],
    radiators: Radiators,
    /// Into the gourds; and of the bar, the mouths, the radiated buzz and the paper's plain deviation.
    drive: Ramp,
    levels: [Ramp; 4],
    /// The input's highest peak while Learn has been on.
    learned_peak: f32,
    /// The highest pressure in any gourd since it was last read.
    pressure: f32,
}

impl Gourds {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let channel = Channel { row: Row::default(), dc_filter: OnePole::new(DC_CORNER, sample_rate) };
        let mut gourds = Self {
            patch: GourdPatch::default(),
            sample_rate,
            tick_length: tick_length(TICK_SECONDS, sample_rate),
            clock: 0,
            target: Settings::default(),
            settings: Settings::default(),
            design: RowDesign::default(),
            silk: Silk::prepare(sample_rate),
            membranes: Membranes::default(),
            channels: [channel.clone(), channel],
            radiators: Radiators::default(),
            drive: Ramp::prepare(sample_rate),
            levels: [(); 4].map(|()| Ramp::prepare(sample_rate)),
            learned_peak: 0.0,
            pressure: 0.0,
        };
        gourds.set_patch(&GourdPatch::default());
        gourds.settle();
        gourds
    }

    pub(crate) fn reset(&mut self) {
        let patch = self.patch;
        *self = Self::prepare(self.sample_rate);
        self.set_patch(&patch);
    }

    /// `patch` must be in range.
    pub(crate) fn set_patch(&mut self, patch: &GourdPatch) {
        self.patch = *patch;
        self.learned_peak *= f32::from(patch.learn);
        let natural = f32::from(patch.model == GourdModel::Natural);
        self.target = Settings {
            sizes: sizes(patch),
            membranes: Membranes::new(patch),
            variation: 0.01 * patch.variation * natural,
        };
        // With Buzz at a half, the paper's model is as published: its membranes pass the gourd's sound too.
        let (direct, buzz) = (0.01 * patch.membrane_level, (patch.buzz / 50.0).powf(BUZZ_POWER));
        let levels = [
            0.01 * patch.bar_level - 1.0,
            0.01 * patch.gourd_level + (1.0 - natural) * direct,
            natural * direct * buzz * RADIATION_GAIN,
            (1.0 - natural) * direct * buzz,
        ];
        self.levels.iter_mut().zip(levels).for_each(|(ramp, level)| ramp.aim(level));
        self.aim_drive();
    }

    /// In dB, once Learn has heard something.
    fn learned(&self) -> Option<f32> {
        let peak = db_from_gain(self.learned_peak);
        (peak > LEARNING_FLOOR).then(|| super::clamp_sensitivity(USUAL_PEAK - peak))
    }

    fn aim_drive(&mut self) {
        self.drive.aim(gain_from_db(self.learned().unwrap_or(self.patch.sensitivity) - USUAL_PEAK));
    }

    pub(crate) fn tail_seconds(&self) -> f32 {
        self.patch.tail_seconds()
    }

    pub(crate) fn read(&mut self) -> GourdReadout {
        let thresholds = std::array::from_fn(|n| self.membranes.onset(n));
        GourdReadout { pressure: std::mem::take(&mut self.pressure), thresholds, learned: self.learned() }
    }

    /// A stereo run with the gourds' sound added, at no cost while there is none.
    #[inline(always)]
    pub(crate) fn add_unless_off<S: Simd>(
        &mut self,
        simd: S,
        sides: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.levels.iter().all(Ramp::is_off) {
            self.skip(length);
            return sides;
        }
        let added = self.addition(simd, sides, 2, length);
        [sides[0] + added[0], sides[1] + added[1]]
    }

    fn skip(&mut self, length: usize) {
        self.clock = if self.clock + length < self.tick_length { self.clock + length } else { 0 };
    }

    fn tick(&mut self) {
        let seconds = self.tick_length as f32 / self.sample_rate;
        if self.settings != self.target {
            self.settings.approach(self.target, smoothing_share(seconds, KNOB_LAG));
        }
        if self.design.sizes() != self.settings.sizes {
            self.design = RowDesign::new(self.settings.sizes, self.sample_rate);
        }
        self.membranes = self.silk.tick(seconds, self.settings.variation, self.settings.membranes);
        if self.patch.learn {
            self.aim_drive();
        }
    }
}

impl Colour for Gourds {
    fn settle(&mut self) {
        self.settings = self.target;
        self.levels.iter_mut().chain([&mut self.drive]).for_each(Ramp::settle);
    }

    #[inline(always)]
    fn addition<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2] {
        if self.clock == 0 {
            self.tick();
            for channel in &mut self.channels {
                channel.row.drain(simd, &self.design, self.tick_length);
            }
        }
        self.skip(length);
        let (drive, flutter) = (self.drive.run(simd, length), self.silk.flutter(simd, length));
        let [bar, mouths, radiated, plain] = &mut self.levels;
        let is_plain = !plain.is_off();
        let (bar, mouths) = (bar.run(simd, length), mouths.run(simd, length));
        let (radiated, plain) = (radiated.run(simd, length) * flutter, plain.run(simd, length));

        let (zero, count) = (f32x16::splat(simd, 0.0), self.membranes.count);
        let (mut sounds, mut deviations) = ([zero; 2], [[zero; MOST_MEMBRANES]; 2]);
        for (side, channel) in self.channels.iter_mut().enumerate().take(channels) {
            if self.patch.learn {
                self.learned_peak = input[side]
                    .iter()
                    .take(length)
                    .fold(self.learned_peak, |peak, sample| sample.abs().max(peak));
            }
            let driven = (input[side] * drive).to_array();
            let voices = channel.row.process(simd, &self.design, &self.membranes, &driven[..length]);
            (sounds[side], deviations[side]) = (mouths * voices.gourds, voices.membranes);
            self.pressure = self.pressure.max(voices.pressure);
            if is_plain {
                let mut deviation = zero;
                for (voice, share) in voices.membranes.iter().zip(self.membranes.shares) {
                    deviation = voice.mul_add(share, deviation);
                }
                deviation
                    .iter_mut()
                    .take(length)
                    .for_each(|sample| *sample = channel.dc_filter.high_pass(*sample));
                sounds[side] += plain * deviation;
            }
        }
        let buzz = self.radiators.process(
            simd,
            &self.silk,
            [&deviations[0][..count], &deviations[1][..count]],
            length,
        );
        [
            bar * input[0] + radiated.mul_add(buzz[0], sounds[0]) / drive,
            bar * input[1] + radiated.mul_add(buzz[1], sounds[1]) / drive,
        ]
    }
}
