//! Sixteen wooden bars in vector lanes: a fundamental and six overtones each, struck by a filtered impulse
//! with a burst of noise (Godlovitch et al., section 4).
//!
//! The noise has two parts. The knock is the low thud of bar and frame. The tick is the brief, high sound of
//! the contact itself, and has nothing to do with the ticks of the gourds' clock.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::GyilPatch;
use super::calibration::{Calibration, REFERENCE_HZ};
use super::modes;
use super::wood::{MODES, Wood};
use crate::blocks::filter::{SvfCoefficients, SvfState};
use crate::blocks::random::Random;
use crate::blocks::units::{SUBNORMAL_GUARD, gain_from_db, lerp, smoothing_coefficient};
use crate::blocks::vector::{
    Lanes, RUN, fold, load_all, load_parts, parts, store_all, store_parts, sum_folded,
};

/// The cutoff of the mallet's spectrum rises by this much over the whole range of Hardness.
const HARDNESS_OCTAVES: f32 = 4.0;
/// The cutoff also rises by this much from a velocity of 0 to a velocity of 1.
const VELOCITY_OCTAVES: f32 = 1.2;
/// At this velocity and the middle of Hardness, the mallet has its calibrated cutoff.
const REFERENCE_VELOCITY: f32 = 0.7;
/// The cutoff stays above this many times the fundamental, so that a soft mallet still sounds a high bar.
const LOWEST_CUTOFF_RATIO: f32 = 1.2;
/// The knock's and the tick's amplitudes go as these powers of the cutoff. With higher exponents, the hardest
/// mallet's tick would outweigh its note.
const KNOCK_EXPONENT: f32 = 0.5;
const TICK_EXPONENT: f32 = 0.25;
/// The tick is the sound of wood on wood, which covers about an octave.
const TICK_Q: f32 = 1.4;

/// A bar keeps at least this fraction of its vibration when a mallet lands on it. What is kept adds to the
/// new stroke or takes from it, and with this little a roll's level depends on its tempo by under 3 dB.
const KEPT_UNDER_MALLET: f32 = 0.15;
/// A hand that stops a bar adds this much to its decay.
const MUTE_NEPERS_PER_SECOND: f32 = 600.0;

/// A mode above this fraction of the sample rate is silenced, so that it does not alias.
const HIGHEST_MODE_FRACTION: f32 = 0.45;
/// A ringing bar follows its note's volume and pan with this time constant.
const FADER_SMOOTHING_SECONDS: f32 = 0.007;

/// Uniform noise has a power of a third, and a one-pole low-pass keeps about half its coefficient of that.
/// So the filtered noise's power is the coefficient divided by this number.
const NOISE_POWER_DIVISOR: f32 = 6.0;

/// The modes are rendered in two sets, of which the first has this many. More would not fit in the registers.
const LOW_MODES: usize = 4;
const SEED: u64 = 7;

/// One mode of every bar, as a complex one-pole resonator.
#[derive(Clone, Copy, Default)]
struct Mode {
    /// The state and the pole each have a real and an imaginary part.
    state: [Lanes; 2],
    pole: [Lanes; 2],
    /// The mallet drives the mode with this gain.
    weight: Lanes,
}

/// A decaying burst of low-passed noise in each lane.
struct Burst {
    levels: Lanes,
    /// This is the state of the low-pass, and also its output.
    noise: Lanes,
    /// The levels are multiplied by this gain in each sample.
    decay_gain: f32,
    low_pass_coefficient: f32,
}

impl Burst {
    /// `decay` is in nepers a second.
    fn prepare(decay: f32, cutoff_hz: f32, sample_rate: f32) -> Self {
        Self {
            levels: Lanes::ZERO,
            noise: Lanes::ZERO,
            decay_gain: (-decay / sample_rate).exp(),
            low_pass_coefficient: smoothing_coefficient(sample_rate.recip(), (TAU * cutoff_hz).recip()),
        }
    }

    #[inline(always)]
    fn add_to<S: Simd>(&mut self, simd: S, sounds: &mut [Lanes], white: &[f32]) {
        // This gain gives the low-passed noise a power of about 1 at any sample rate.
        let gain = (NOISE_POWER_DIVISOR / self.low_pass_coefficient).sqrt();
        let mut levels = self.levels.load(simd);
        let mut noise = self.noise.load(simd);
        for (sound, white) in sounds.iter_mut().zip(white) {
            levels = levels.mul_add(self.decay_gain, SUBNORMAL_GUARD);
            noise = levels.mul_sub(gain * white, noise).mul_add(self.low_pass_coefficient, noise);
            sound.store(sound.load(simd) + noise);
        }
        self.levels.store(levels);
        self.noise.store(noise);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub hz: f32,
    pub wood: Wood,
    /// The stroke gives the fundamental this amplitude, before the levelling gain.
    pub force: f32,
    /// This much of the force has been applied already, by a duplicate of the same note.
    pub applied_force: f32,
    pub velocity: f32,
}

pub(super) struct Bars {
    sample_rate: f32,
    calibration: &'static Calibration,
    modes: [Mode; MODES],
    /// The mallet's force is an impulse through two one-pole low-passes in series. These are their states.
    mallet: [Lanes; 2],
    mallet_coefficient: Lanes,
    knock: Burst,
    tick: Burst,
    /// The tick's noise passes through this band-pass first.
    tick_filter: SvfState,
    tick_coefficients: SvfCoefficients,
    /// Each bar is heard with this gain, from [`modes::levelling`]. The drive of its gourd is not turned
    /// down.
    levelling: Lanes,
    /// Each bar has these left and right gains, which glide towards `target_pans`.
    pans: [Lanes; 2],
    target_pans: [Lanes; 2],
    fader_coefficient: f32,
    /// The gourds use the gains as they were at the start of the run, so that the host's block size makes no
    /// difference.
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
            tick_filter: SvfState::default(),
            tick_coefficients: SvfCoefficients::new(calibration.tick_corner, TICK_Q, sample_rate),
            levelling: Lanes::ZERO,
            pans: Default::default(),
            target_pans: Default::default(),
            fader_coefficient: smoothing_coefficient(sample_rate.recip(), FADER_SMOOTHING_SECONDS),
            run_pans: Default::default(),
            random: Random::new(SEED),
        }
    }

    /// Returns the amplitude of a lane's fundamental plus that of its knock. The knock makes a new stroke
    /// count before the fundamental has built up.
    pub(super) fn level(&self, lane: usize) -> f32 {
        let [re, im] = &self.modes[0].state;
        (re[lane] * re[lane] + im[lane] * im[lane]).sqrt() + self.knock.levels[lane]
    }

    /// Damps a ringing bar as a mallet lands on it with this `force`. A light stroke removes no more
    /// amplitude than it adds.
    pub(super) fn damp_under_mallet(&mut self, lane: usize, force: f32) {
        let kept = (1.0 - force / self.level(lane)).max(KEPT_UNDER_MALLET);
        self.scale_vibration(lane, kept);
    }

    /// Scales a bar's vibration to this `fraction`. The rest decays through the knock's low-pass, so that the
    /// output has a thud and no step.
    pub(super) fn scale_vibration(&mut self, lane: usize, fraction: f32) {
        for Mode { state: [re, im], .. } in &mut self.modes {
            self.knock.noise[lane] += (1.0 - fraction) * im[lane];
            re[lane] *= fraction;
            im[lane] *= fraction;
        }
    }

    pub(super) fn strike(&mut self, lane: usize, stroke: Stroke, patch: &GyilPatch) {
        let Stroke { hz, wood, force, applied_force, velocity } = stroke;
        let calibration = self.calibration;
        let struck = modes::struck_modes(hz, &wood, patch, calibration);
        for (mode, struck) in self.modes.iter_mut().zip(struck) {
            let [re, im] = &mut mode.pole;
            re[lane] = (-struck.decay / self.sample_rate).exp();
            im[lane] = 0.0;
            mode.weight[lane] = struck.amplitude;
        }
        self.tune(lane, hz, &wood);
        let octaves = HARDNESS_OCTAVES * (0.01 * patch.hardness - 0.5)
            + VELOCITY_OCTAVES * (velocity - REFERENCE_VELOCITY);
        let cutoff_hz =
            (calibration.mallet_corner * (hz / REFERENCE_HZ).powf(calibration.mallet_power) * octaves.exp2())
                .max(LOWEST_CUTOFF_RATIO * hz);
        // The levelling gain acts on what still rings too, so a faint stroke must hardly change it.
        let stroke_fraction = force / (force + self.level(lane));
        self.levelling[lane] =
            lerp(self.levelling[lane], modes::levelling(&struck, cutoff_hz), stroke_fraction);
        self.mallet_coefficient[lane] =
            smoothing_coefficient(self.sample_rate.recip(), (TAU * cutoff_hz).recip());
        // A softer mallet is swung harder, so that the fundamental is as loud.
        self.mallet[0][lane] +=
            (force - applied_force) * (1.0 + (hz / cutoff_hz).powi(2)) * self.mallet_coefficient[lane];
        let knock_level = calibration.knock_level + calibration.knock_slope * (hz / REFERENCE_HZ).log2();
        self.knock.levels[lane] = force * gain_from_db(knock_level) * (KNOCK_EXPONENT * octaves).exp2();
        self.tick.levels[lane] =
            force * gain_from_db(calibration.tick_level) * (TICK_EXPONENT * octaves).exp2();
    }

    /// Sets the modes' frequencies, and keeps their decays. A mode that would alias is silenced.
    pub(super) fn tune(&mut self, lane: usize, hz: f32, wood: &Wood) {
        for (Mode { pole: [re, im], .. }, ratio) in self.modes.iter_mut().zip(wood.ratios) {
            let fits = ratio * hz < HIGHEST_MODE_FRACTION * self.sample_rate;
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
        let loss = (-MUTE_NEPERS_PER_SECOND / self.sample_rate).exp();
        self.modes.iter_mut().flat_map(|mode| &mut mode.pole).for_each(|pole| pole[lane] *= loss);
        self.knock.levels[lane] = 0.0;
    }

    /// Returns each sample of every bar, which drives the gourds, and a run of the bars' mix for each
    /// channel.
    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, simd: S, length: usize) -> ([Lanes; RUN], [f32x16<S>; 2]) {
        let [mut impulse, mut force] = load_all(simd, &self.mallet);
        let coefficient = self.mallet_coefficient.load(simd);
        let zero = f32x16::splat(simd, 0.0);
        let mut forces = [Lanes::ZERO; RUN];
        let mut sounds = [Lanes::ZERO; RUN];
        let mut white = [0.0; RUN];
        for (stored, white) in forces.iter_mut().zip(&mut white).take(length) {
            force = coefficient.mul_add(impulse - force, force);
            impulse = (-coefficient).mul_add(impulse - SUBNORMAL_GUARD, impulse);
            stored.store(force);
            *white = self.random.signed();
        }
        store_all(&mut self.mallet, [impulse, force]);
        self.knock.add_to(simd, &mut sounds, &white[..length]);
        for noise in white.iter_mut().take(length) {
            *noise = self.tick_filter.split(&self.tick_coefficients, *noise).band;
        }
        self.tick.add_to(simd, &mut sounds, &white[..length]);
        for part in parts(simd) {
            let (low_modes, high_modes) = self.modes.split_at_mut(LOW_MODES);
            add_modes::<S, LOW_MODES>(simd, low_modes, part, &forces[..length], &mut sounds);
            add_modes::<S, { MODES - LOW_MODES }>(simd, high_modes, part, &forces[..length], &mut sounds);
        }

        let mut mixes = [zero; 2];
        let levelling = self.levelling.load(simd);
        for ((mix, pan), target) in mixes.iter_mut().zip(&mut self.pans).zip(&self.target_pans) {
            let mut gain = pan.load(simd);
            let target = target.load(simd) + SUBNORMAL_GUARD;
            let mut folded = [fold(zero); RUN];
            for (folded, sound) in folded.iter_mut().zip(&sounds).take(length) {
                gain = (target - gain).mul_add(self.fader_coefficient, gain);
                *folded = fold(sound.load(simd) * (gain * levelling));
            }
            pan.store(gain);
            *mix = sum_folded(&folded);
        }
        (sounds, mixes)
    }
}

/// Adds the sound of the first `COUNT` of `modes`, in one `part` of the lanes, to `sounds`. Several modes run
/// together, because each has to wait for its own last sample.
#[inline(always)]
fn add_modes<S: Simd, const COUNT: usize>(
    simd: S,
    modes: &mut [Mode],
    part: usize,
    forces: &[Lanes],
    sounds: &mut [Lanes; RUN],
) {
    let modes = &mut modes[..COUNT];
    let mut states = [[S::f32s::splat(simd, 0.0); 2]; COUNT];
    for (state, mode) in states.iter_mut().zip(&*modes) {
        *state = load_parts(simd, &mode.state, part);
    }
    for (force, sound) in forces.iter().zip(sounds) {
        let force = force.load_part(simd, part);
        let mut sum = sound.load_part(simd, part);
        for ([re, im], mode) in states.iter_mut().zip(&*modes) {
            let [cos, sin] = load_parts(simd, &mode.pole, part);
            let driven = *re + force.mul_add(mode.weight.load_part(simd, part), SUBNORMAL_GUARD);
            *re = driven.mul_sub(cos, *im * sin);
            *im = driven.mul_add(sin, *im * cos);
            sum += *im;
        }
        sound.store_part(simd, part, sum);
    }
    for (state, mode) in states.into_iter().zip(modes) {
        store_parts(simd, &mut mode.state, part, state);
    }
}
