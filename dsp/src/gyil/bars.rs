//! Sixteen wooden bars in vector lanes: a fundamental and six overtones each, struck by a filtered impulse
//! with a burst of noise (Godlovitch et al., section 4).

use std::f32::consts::{FRAC_PI_4, PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::GyilPatch;
use super::calibration::{Calibration, USUAL_HZ};
use crate::blocks::random::Random;
use crate::blocks::units::{
    SUBNORMAL_GUARD, gain_from_db, pan_gains, pitch_from_hz, ratio_from_semitones, smoothing_share,
};
use crate::blocks::vector::{LANES, Lanes, RUN, load_all, store_all, sum_each};
use crate::control::event::DOUBLED;
use crate::control::faders::{Fader, Faders};
use crate::{Expression, Notes};

/// The modes of a bar with free ends. A gyil's bars are hardly undercut, so theirs are near these.
const RATIOS: [f32; 7] = [1.0, 2.756, 5.404, 8.933, 13.34, 18.64, 24.81];
/// The octaves by which the mallet's corner rises over the range of Hardness, and of velocity.
const HARDNESS_OCTAVES: f32 = 4.0;
const VELOCITY_OCTAVES: f32 = 1.2;
const USUAL_VELOCITY: f32 = 0.7;
/// The corner stays above this many times the fundamental, so that a soft mallet still sounds a high bar.
const SOFTEST_CORNER: f32 = 1.2;
/// The outermost bars lie this far to the left and the right, and are those of these keys.
const SPREAD: f32 = 0.5;
const OUTERMOST_KEYS: [f32; 2] = [40.0, 88.0];
/// The loss of a bar that is stopped by hand, in nepers a second.
const MUTE: f32 = 600.0;

/// The bars of this many latest strokes keep their lanes, however quiet, so that no chord loses a note.
const SAFE_STROKES: u64 = 10;

/// Modes stop at this share of the sample rate.
const HIGHEST_SHARE: f32 = 0.45;
/// The time constant with which a ringing bar follows its note's volume and pan, in seconds.
const FADER_LAG: f32 = 0.007;

const SEED: u64 = 7;

/// The decay of the fundamental at `hz`, in nepers a second.
pub(crate) fn decay(hz: f32, patch: &GyilPatch, calibration: &Calibration) -> f32 {
    calibration.decay * (hz / USUAL_HZ).powf(calibration.decay_power) / (0.01 * patch.decay)
}

#[derive(Clone, Copy, Default)]
struct Mode {
    state: [Lanes; 2],
    pole: [Lanes; 2],
    weight: Lanes,
}

/// The note that a bar was last struck for, and the host's expressions on it.
#[derive(Clone, Copy)]
struct Note {
    name: Notes,
    hz: f32,
    /// In semitones.
    detune: f32,
    bend: f32,
    fader: Fader,
    /// The bar's own left and right gains.
    place: [f32; 2],
    /// Those of its channel.
    share: [f32; 2],
    /// The force of its stroke, and the samples since that.
    force: f32,
    age: u32,
}

#[derive(Clone)]
pub(crate) struct Bars {
    sample_rate: f32,
    calibration: &'static Calibration,
    /// The key that each lane was last struck for.
    pub keys: [Option<u8>; LANES],
    /// Counts the strokes, and the count until which each lane is safe.
    strokes: u64,
    safe_until: [u64; LANES],
    modes: [Mode; RATIOS.len()],
    /// The mallet is an impulse through two low-passes.
    mallet: [Lanes; 2],
    mallet_share: Lanes,
    /// The knock's level, and its noise after a low-pass.
    knock: [Lanes; 2],
    notes: [Option<Note>; LANES],
    /// Left and right gains, and where they are gliding to.
    pans: [Lanes; 2],
    target_pans: [Lanes; 2],
    random: Random,
}

impl Bars {
    pub(crate) fn prepare(sample_rate: f32, calibration: &'static Calibration) -> Self {
        let (zero, random) = ([Lanes::ZERO; 2], Random::new(SEED));
        Self {
            sample_rate,
            calibration,
            keys: [None; LANES],
            strokes: 0,
            safe_until: [0; LANES],
            modes: Default::default(),
            mallet: zero,
            mallet_share: Lanes::ZERO,
            knock: zero,
            notes: [None; LANES],
            pans: zero,
            target_pans: zero,
            random,
        }
    }

    /// The amplitude of a lane's fundamental, and of what is still to reach it.
    pub(crate) fn level(&self, lane: usize) -> f32 {
        let [re, im] = self.modes[0].state;
        re[lane].hypot(im[lane]) + self.knock[0][lane]
    }

    /// Strikes the bar of `key`, in its own lane if it still has one and else in the quietest.
    pub(crate) fn strike(
        &mut self,
        name: Notes,
        key: u8,
        hz: f32,
        force: f32,
        velocity: f32,
        patch: &GyilPatch,
    ) {
        let is_double = |note: &Note| {
            (note.name.channel, note.name.key) == (name.channel, name.key)
                && note.age as f32 <= DOUBLED * self.sample_rate
        };
        // A note that has been written twice is one stroke, as hard as the harder of the two.
        let struck = self.notes.iter().flatten().find(|note| is_double(note)).map(|note| note.force);
        if struck >= Some(force) {
            return;
        }
        let (whole_force, force) = (force, force - struck.unwrap_or(0.0));
        // Each channel has its own bar, so that one's faders leave the other's note alone.
        let is_own = |&lane: &usize| {
            self.keys[lane] == Some(key)
                && self.notes[lane].is_some_and(|note| note.name.channel == name.channel)
        };
        let free = (0..LANES).filter(|&lane| self.safe_until[lane] <= self.strokes);
        let quietest = || free.min_by(|&a, &b| self.level(a).total_cmp(&self.level(b)));
        let lane = (0..LANES).find(is_own).or_else(quietest).unwrap_or_default();
        self.strokes += 1;
        (self.keys[lane], self.safe_until[lane]) = (Some(key), self.strokes + SAFE_STROKES);
        for (index, (mode, ratio)) in self.modes.iter_mut().zip(RATIOS).enumerate() {
            let radius = (-decay(hz, patch, self.calibration)
                * ratio.powf(self.calibration.overtone_decay_power)
                / self.sample_rate)
                .exp();
            let (sin, cos) = (TAU * ratio * hz / self.sample_rate).sin_cos();
            // A free bar's shape, but for the last few per cent of its length.
            let shape = ((index as f32 + 1.5) * PI * 0.01 * patch.position + FRAC_PI_4).cos();
            let level = if index == 0 {
                0.0
            } else {
                self.calibration.overtone_drop + self.calibration.overtone_slope * ratio.log2()
            };
            let weight = if ratio * hz < HIGHEST_SHARE * self.sample_rate {
                shape * gain_from_db(-level)
            } else {
                0.0
            };
            (mode.pole[0][lane], mode.pole[1][lane], mode.weight[lane]) =
                (radius * cos, radius * sin, weight);
        }
        let octaves =
            HARDNESS_OCTAVES * (0.01 * patch.hardness - 0.5) + VELOCITY_OCTAVES * (velocity - USUAL_VELOCITY);
        let corner = (self.calibration.mallet_corner
            * (hz / USUAL_HZ).powf(self.calibration.mallet_power)
            * octaves.exp2())
        .max(SOFTEST_CORNER * hz);
        self.mallet_share[lane] = smoothing_share(self.sample_rate.recip(), (TAU * corner).recip());
        // A softer mallet is swung harder, so that the fundamental is as loud.
        self.mallet[0][lane] += force * (1.0 + (hz / corner).powi(2)) * self.mallet_share[lane];
        self.knock[0][lane] =
            whole_force * gain_from_db(self.calibration.knock_level) * (0.5 * octaves).exp2();
        let [lowest, highest] = OUTERMOST_KEYS;
        let place = (2.0 * (pitch_from_hz(hz) - lowest) / (highest - lowest) - 1.0).clamp(-1.0, 1.0);
        let place = pan_gains(SPREAD * place);
        let note = Note {
            name,
            hz,
            detune: 0.0,
            bend: 0.0,
            fader: Fader::NEUTRAL,
            place,
            share: [1.0; 2],
            force: whole_force,
            age: 0,
        };
        self.set_note(lane, note);
    }

    fn set_note(&mut self, lane: usize, note: Note) {
        self.notes[lane] = Some(note);
        for (side, gain) in
            note.fader.apply([0, 1].map(|side| note.place[side] * note.share[side])).into_iter().enumerate()
        {
            self.target_pans[side][lane] = gain;
            if note.age == 0 {
                self.pans[side][lane] = gain;
            }
        }
    }

    /// Gives each bar the faders of the channel that struck it last.
    pub(crate) fn follow(&mut self, faders: &Faders) {
        for lane in 0..LANES {
            if let Some(note) = self.notes[lane] {
                self.set_note(
                    lane,
                    Note { share: faders.share(note.name.channel.map_or(0, usize::from), None), ..note },
                );
            }
        }
    }

    /// `value` must be in range.
    pub(crate) fn express(&mut self, notes: Notes, kind: Expression, value: f32) {
        for lane in 0..LANES {
            let Some(mut note) = self.notes[lane].filter(|note| notes.includes(note.name)) else { continue };
            match kind {
                Expression::Volume => note.fader.gain = value,
                Expression::Pan => note.fader.pan = value,
                Expression::Pitch => note.bend = value,
                Expression::Detune if note.age == 0 => note.detune = value,
                _ => continue,
            }
            self.set_note(lane, note);
            if matches!(kind, Expression::Pitch | Expression::Detune) {
                self.retune(lane, note.hz * ratio_from_semitones(note.detune + note.bend));
            }
        }
    }

    /// Keeps each mode's decay. One that would alias is stopped.
    fn retune(&mut self, lane: usize, hz: f32) {
        for (Mode { pole: [re, im], .. }, ratio) in self.modes.iter_mut().zip(RATIOS) {
            let fits = ratio * hz < HIGHEST_SHARE * self.sample_rate;
            let radius = if fits { re[lane].hypot(im[lane]) } else { 0.0 };
            let (sin, cos) = (TAU * ratio * hz / self.sample_rate).sin_cos();
            (re[lane], im[lane]) = (radius * cos, radius * sin);
        }
    }

    /// Stops the bar of `key` with a hand, or with `None` all of them.
    pub(crate) fn stop(&mut self, key: Option<u8>) {
        let loss = (-MUTE / self.sample_rate).exp();
        for lane in (0..LANES)
            .filter(|&lane| self.keys[lane].is_some() && key.is_none_or(|key| self.keys[lane] == Some(key)))
        {
            self.modes.iter_mut().flat_map(|mode| &mut mode.pole).for_each(|pole| pole[lane] *= loss);
            self.knock[0][lane] = 0.0;
        }
    }

    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, length: usize) -> [f32x16<S>; 2] {
        let (knock_decay, step) =
            ((-self.calibration.knock_decay / self.sample_rate).exp(), self.sample_rate.recip());
        // Scaled so that the knock's noise has the same power at any sample rate.
        let knock_share = smoothing_share(step, (TAU * self.calibration.knock_corner).recip());
        let knock_gain = (6.0 / knock_share).sqrt();
        let ([mut impulse, mut push], [mut knock, mut noise]) =
            (load_all(simd, &self.mallet), load_all(simd, &self.knock));
        let (share, zero) = (self.mallet_share.load(simd), f32x16::splat(simd, 0.0));
        let (mut pushes, mut sounds) = ([zero; RUN], [zero; RUN]);
        for (pushed, sound) in pushes.iter_mut().zip(&mut sounds).take(length) {
            push += share * (impulse - push);
            impulse = impulse - share * (impulse - SUBNORMAL_GUARD);
            knock = knock.mul_add(knock_decay, SUBNORMAL_GUARD);
            noise += (knock * (knock_gain * self.random.signed()) - noise) * knock_share;
            (*pushed, *sound) = (push, noise);
        }
        store_all(&mut self.mallet, [impulse, push]);
        store_all(&mut self.knock, [knock, noise]);
        for Mode { state, pole, weight } in &mut self.modes {
            let ([mut re, mut im], [cos, sin]) = (load_all(simd, state), load_all(simd, pole));
            for (push, sound) in pushes.iter().zip(&mut sounds).take(length) {
                let pushed = push.mul_add(weight.load(simd), re + SUBNORMAL_GUARD);
                (re, im) = (pushed.mul_sub(cos, im * sin), pushed.mul_add(sin, im * cos));
                *sound += im;
            }
            store_all(state, [re, im]);
        }
        let mut sides = [sounds; 2];
        let fader_share = smoothing_share(step, FADER_LAG);
        for ((side, pan), target) in sides.iter_mut().zip(&mut self.pans).zip(&self.target_pans) {
            let (mut gain, target) = (pan.load(simd), target.load(simd) + SUBNORMAL_GUARD);
            for sound in side.iter_mut().take(length) {
                gain += (target - gain) * fader_share;
                *sound *= gain;
            }
            pan.store(gain);
        }
        self.notes.iter_mut().flatten().for_each(|note| note.age = note.age.saturating_add(length as u32));
        [sum_each(&sides[0]), sum_each(&sides[1])]
    }
}
