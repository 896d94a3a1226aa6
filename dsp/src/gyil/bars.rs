//! Sixteen wooden bars in vector lanes: a fundamental and six overtones each, struck by a filtered impulse
//! with a burst of noise (Godlovitch et al., section 4).

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::GyilPatch;
use super::calibration::{Calibration, USUAL_HZ};
use super::modes;
use super::wood::{MODES, Wood};
use crate::blocks::filter::{SvfCoefficients, TwoPole};
use crate::blocks::random::Random;
use crate::blocks::units::{SUBNORMAL_GUARD, gain_from_db, lerp, smoothing_coefficient};
use crate::blocks::vector::{Lanes, RUN, load_all, store_all, sum_each};

/// The octaves by which the mallet's corner rises over the range of Hardness, and of velocity.
const HARDNESS_OCTAVES: f32 = 4.0;
const VELOCITY_OCTAVES: f32 = 1.2;
const USUAL_VELOCITY: f32 = 0.7;
/// The corner stays above this many times the fundamental, so that a soft mallet still sounds a high bar.
const SOFTEST_CORNER: f32 = 1.2;
/// The knock's and the tick's amplitudes go as these powers of that corner. With more, the hardest mallet's
/// tick would outweigh its note.
const KNOCK_POWER: f32 = 0.5;
const TICK_POWER: f32 = 0.25;
/// The tick is wood on wood, which rings over about an octave.
const TICK_Q: f32 = 1.4;

/// The fraction of its vibration that a bar keeps under a mallet. What is kept adds to the new stroke or
/// takes from it, and with this little a roll's level depends on its tempo by under 3 dB.
const KEPT_UNDER_MALLET: f32 = 0.15;
/// The loss of a bar that is stopped by hand, in nepers a second.
const MUTE: f32 = 600.0;

/// Modes stop at this fraction of the sample rate.
const HIGHEST_FRACTION: f32 = 0.45;
/// The time constant with which a ringing bar follows its note's volume and pan, in seconds.
const FADER_LAG: f32 = 0.007;

const SEED: u64 = 7;

#[derive(Clone, Copy, Default)]
struct Mode {
    state: [Lanes; 2],
    pole: [Lanes; 2],
    weight: Lanes,
}

/// A burst of noise in each lane.
struct Burst {
    levels: Lanes,
    /// After a low-pass.
    noise: Lanes,
    /// Per sample: what is kept of the level, and the low-pass's coefficient.
    kept: f32,
    coefficient: f32,
}

impl Burst {
    fn prepare(decay: f32, corner: f32, sample_rate: f32) -> Self {
        let coefficient = smoothing_coefficient(sample_rate.recip(), (TAU * corner).recip());
        Self { levels: Lanes::ZERO, noise: Lanes::ZERO, kept: (-decay / sample_rate).exp(), coefficient }
    }

    #[inline(always)]
    fn add_to<S: Simd>(&mut self, simd: S, sounds: &mut [f32x16<S>], white: &[f32]) {
        // Scaled so that the noise has the same power at any sample rate.
        let gain = (6.0 / self.coefficient).sqrt();
        let mut levels = self.levels.load(simd);
        let mut noise = self.noise.load(simd);
        for (sound, white) in sounds.iter_mut().zip(white) {
            levels = levels.mul_add(self.kept, SUBNORMAL_GUARD);
            noise += (levels * (gain * white) - noise) * self.coefficient;
            *sound += noise;
        }
        self.levels.store(levels);
        self.noise.store(noise);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub hz: f32,
    pub wood: Wood,
    /// The amplitude that it gives the fundamental before levelling, and what of that it has been given
    /// already.
    pub force: f32,
    pub given: f32,
    pub velocity: f32,
}

pub(super) struct Bars {
    sample_rate: f32,
    calibration: &'static Calibration,
    modes: [Mode; MODES],
    /// The mallet is an impulse through two low-passes.
    mallet: [Lanes; 2],
    mallet_coefficient: Lanes,
    knock: Burst,
    tick: Burst,
    tick_band: (TwoPole, SvfCoefficients),
    /// The gain at which each bar is heard. Its gourd is driven in full.
    levelling: Lanes,
    /// Left and right gains, and where they are gliding to.
    pans: [Lanes; 2],
    target_pans: [Lanes; 2],
    /// The gourds take the gains as they were at the start of the run, however a host's blocks cut that up.
    pub run_pans: [Lanes; 2],
    random: Random,
}

impl Bars {
    pub(super) fn prepare(sample_rate: f32, calibration: &'static Calibration) -> Self {
        Self {
            sample_rate,
            calibration,
            modes: Default::default(),
            mallet: Default::default(),
            mallet_coefficient: Lanes::ZERO,
            knock: Burst::prepare(calibration.knock_decay, calibration.knock_corner, sample_rate),
            tick: Burst::prepare(calibration.tick_decay, calibration.tick_corner, sample_rate),
            tick_band: (
                TwoPole::default(),
                SvfCoefficients::new(calibration.tick_corner, TICK_Q, sample_rate),
            ),
            levelling: Lanes::ZERO,
            pans: Default::default(),
            target_pans: Default::default(),
            run_pans: Default::default(),
            random: Random::new(SEED),
        }
    }

    /// The amplitude of a lane's fundamental, and of what is still to reach it.
    pub(super) fn level(&self, lane: usize) -> f32 {
        let [re, im] = &self.modes[0].state;
        (re[lane] * re[lane] + im[lane] * im[lane]).sqrt() + self.knock.levels[lane]
    }

    /// Lays a mallet on a bar with this `force`. A light one takes no more than it gives.
    pub(super) fn touch(&mut self, lane: usize, force: f32) {
        let kept = (1.0 - force / self.level(lane)).max(KEPT_UNDER_MALLET);
        self.keep(lane, kept);
    }

    /// Leaves a fraction of a bar's vibration. The rest goes out as a thud, and not as a step.
    pub(super) fn keep(&mut self, lane: usize, fraction: f32) {
        for Mode { state: [re, im], .. } in &mut self.modes {
            self.knock.noise[lane] += (1.0 - fraction) * im[lane];
            re[lane] *= fraction;
            im[lane] *= fraction;
        }
    }

    pub(super) fn strike(&mut self, lane: usize, stroke: Stroke, patch: &GyilPatch) {
        let Stroke { hz, wood, force, given, velocity } = stroke;
        let calibration = self.calibration;
        let struck = modes::struck_modes(hz, &wood, patch, calibration);
        for (mode, struck) in self.modes.iter_mut().zip(struck) {
            mode.pole[0][lane] = (-struck.decay / self.sample_rate).exp();
            mode.pole[1][lane] = 0.0;
            mode.weight[lane] = struck.amplitude;
        }
        self.tune(lane, hz, &wood);
        let octaves =
            HARDNESS_OCTAVES * (0.01 * patch.hardness - 0.5) + VELOCITY_OCTAVES * (velocity - USUAL_VELOCITY);
        let corner =
            (calibration.mallet_corner * (hz / USUAL_HZ).powf(calibration.mallet_power) * octaves.exp2())
                .max(SOFTEST_CORNER * hz);
        // The gain acts on what still rings too, so a faint stroke must hardly move it.
        let stroke_fraction = force / (force + self.level(lane));
        self.levelling[lane] = lerp(self.levelling[lane], modes::levelling(&struck, corner), stroke_fraction);
        self.mallet_coefficient[lane] =
            smoothing_coefficient(self.sample_rate.recip(), (TAU * corner).recip());
        // A softer mallet is swung harder, so that the fundamental is as loud.
        self.mallet[0][lane] +=
            (force - given) * (1.0 + (hz / corner).powi(2)) * self.mallet_coefficient[lane];
        let knock_level = calibration.knock_level + calibration.knock_slope * (hz / USUAL_HZ).log2();
        self.knock.levels[lane] = force * gain_from_db(knock_level) * (KNOCK_POWER * octaves).exp2();
        self.tick.levels[lane] = force * gain_from_db(calibration.tick_level) * (TICK_POWER * octaves).exp2();
    }

    /// Keeps each mode's decay. One that would alias is stopped.
    pub(super) fn tune(&mut self, lane: usize, hz: f32, wood: &Wood) {
        for (Mode { pole: [re, im], .. }, ratio) in self.modes.iter_mut().zip(wood.ratios) {
            let fits = ratio * hz < HIGHEST_FRACTION * self.sample_rate;
            let radius = if fits { re[lane].hypot(im[lane]) } else { 0.0 };
            let (sin, cos) = (TAU * ratio * hz / self.sample_rate).sin_cos();
            re[lane] = radius * cos;
            im[lane] = radius * sin;
        }
    }

    /// Gives a bar its left and right gains, at once or gliding.
    pub(super) fn pan(&mut self, lane: usize, gains: [f32; 2], at_once: bool) {
        for (side, gain) in gains.into_iter().enumerate() {
            self.target_pans[side][lane] = gain;
            if at_once {
                self.pans[side][lane] = gain;
                self.run_pans[side][lane] = gain;
            }
        }
    }

    pub(super) fn start_run(&mut self) {
        self.run_pans = self.pans;
    }

    /// Stops a bar with a hand.
    pub(super) fn stop(&mut self, lane: usize) {
        let loss = (-MUTE / self.sample_rate).exp();
        self.modes.iter_mut().flat_map(|mode| &mut mode.pole).for_each(|pole| pole[lane] *= loss);
        self.knock.levels[lane] = 0.0;
    }

    /// Each sample of every bar, and a run of their sum on each side.
    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, simd: S, length: usize) -> ([f32x16<S>; RUN], [f32x16<S>; 2]) {
        let [mut impulse, mut push] = load_all(simd, &self.mallet);
        let coefficient = self.mallet_coefficient.load(simd);
        let zero = f32x16::splat(simd, 0.0);
        let mut pushes = [zero; RUN];
        let mut sounds = [zero; RUN];
        let mut white = [0.0; RUN];
        for (pushed, white) in pushes.iter_mut().zip(&mut white).take(length) {
            push += coefficient * (impulse - push);
            impulse = impulse - coefficient * (impulse - SUBNORMAL_GUARD);
            *pushed = push;
            *white = self.random.signed();
        }
        store_all(&mut self.mallet, [impulse, push]);
        self.knock.add_to(simd, &mut sounds, &white[..length]);
        let (filter, band) = &mut self.tick_band;
        white.iter_mut().take(length).for_each(|noise| *noise = filter.split(band, *noise).band);
        self.tick.add_to(simd, &mut sounds, &white[..length]);
        for Mode { state, pole, weight } in &mut self.modes {
            let [mut re, mut im] = load_all(simd, state);
            let [cos, sin] = load_all(simd, pole);
            for (push, sound) in pushes.iter().zip(&mut sounds).take(length) {
                let pushed = push.mul_add(weight.load(simd), re + SUBNORMAL_GUARD);
                re = pushed.mul_sub(cos, im * sin);
                im = pushed.mul_add(sin, im * cos);
                *sound += im;
            }
            store_all(state, [re, im]);
        }
        let mut sides = [sounds; 2];
        let levelling = self.levelling.load(simd);
        let fader_coefficient = smoothing_coefficient(self.sample_rate.recip(), FADER_LAG);
        for ((side, pan), target) in sides.iter_mut().zip(&mut self.pans).zip(&self.target_pans) {
            let mut gain = pan.load(simd);
            let target = target.load(simd) + SUBNORMAL_GUARD;
            for sound in side.iter_mut().take(length) {
                gain += (target - gain) * fader_coefficient;
                *sound *= gain * levelling;
            }
            pan.store(gain);
        }
        (sounds, [sum_each(&sides[0]), sum_each(&sides[1])])
    }
}
