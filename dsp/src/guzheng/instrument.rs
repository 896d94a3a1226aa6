//! From gestures to sound: the strings and the body on one clock, asleep while nothing rings.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::GuzhengPatch;
use super::ambience::Ambience;
use super::body::{Radiator, Soundboard};
use super::effects::Effects;
use super::part::{Part, Piece};
use super::plucking::{Attack, Nails, Rub, Stroke, force_of};
use super::strings::{Afterlengths, STRINGS, Setup, StringSet};
use crate::blocks::random::Random;
use crate::blocks::vector::{Lanes, RUN, store_run, tick_length};

/// Coefficients are redesigned about this often, in seconds, and glide in between.
const TICK_SECONDS: f32 = 128.0 / 48_000.0;

/// The instrument sleeps once its output has stayed under this peak, -110 dBFS, for this many seconds.
const SILENCE: f32 = 3e-6;
const SILENCE_SECONDS: f32 = 0.25;

/// A knuckle's knock and click against the hardest pluck's force, which make it about as loud as a pluck,
/// and its hardness against a nail's.
const KNUCKLE_KNOCK: f32 = 3.0;
const KNUCKLE_CLICK: f32 = 0.3;
const KNUCKLE_HARDNESS: f32 = 1.1;

const SEED: u64 = 5;

pub(crate) struct Instrument {
    pub strings: StringSet,
    nails: Nails,
    rub: Rub,
    board: Soundboard,
    afterlengths: Afterlengths,
    radiator: Radiator,
    ambience: Ambience,
    effects: Effects,
    patch: GuzhengPatch,
    random: Random,
    level: Level,
    sample_rate: f32,
    /// In samples, and a whole number of runs.
    tick_length: usize,
    /// Samples since the last tick. It starts afresh on waking, so that equal notes come out equal.
    clock: usize,
    /// The samples for which the output has been silent; `None` when asleep.
    quiet: Option<usize>,
}

impl Instrument {
    pub(crate) fn prepare(sample_rate: f32, level: Level) -> Self {
        let patch = GuzhengPatch::default();
        let mut instrument = Self {
            strings: StringSet::prepare(sample_rate, Setup::new(&patch)),
            nails: Nails::prepare(STRINGS, sample_rate),
            rub: Rub::default(),
            board: Soundboard::prepare(sample_rate),
            afterlengths: Afterlengths::prepare(sample_rate),
            radiator: Radiator::prepare(sample_rate),
            ambience: Ambience::prepare(sample_rate),
            effects: Effects::prepare(sample_rate),
            patch,
            random: Random::new(SEED),
            level,
            sample_rate,
            tick_length: tick_length(TICK_SECONDS, sample_rate),
            clock: 0,
            quiet: None,
        };
        instrument.set_patch(&patch);
        instrument
    }

    pub(crate) fn reset(&mut self) {
        self.sleep();
        self.random = Random::new(SEED);
    }

    /// Stops all sound at once.
    pub(crate) fn sleep(&mut self) {
        if self.quiet.take().is_some() {
            self.strings.reset();
            self.nails.reset();
            self.rub = Rub::default();
            self.board.reset();
            self.afterlengths.reset();
            self.radiator.reset();
            self.ambience.reset();
            self.effects.reset();
            self.clock = 0;
        }
    }

    fn wake(&mut self) {
        if self.quiet.replace(0).is_none() {
            self.strings.settle();
            self.radiator.settle();
            self.ambience.settle();
            self.effects.settle();
        }
    }

    pub(crate) fn is_asleep(&self) -> bool {
        self.quiet.is_none()
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.patch = *patch;
        self.strings.set_setup(Setup::new(patch));
        self.radiator.set_patch(patch);
        self.ambience.set_patch(patch);
        self.effects.set_patch(patch);
    }

    pub(crate) fn exchange(&mut self, part: &mut Part) -> bool {
        if self.is_asleep() {
            self.radiator.settle();
        }
        match &mut part.0 {
            Piece::Body(convolvers) => self.radiator.exchange(convolvers),
            Piece::Pluck(recording) => self.strings.exchange(recording),
        }
    }

    pub(crate) fn tick_seconds(&self) -> f32 {
        self.tick_length as f32 / self.sample_rate
    }

    /// Whether the next sample begins a tick.
    pub(crate) fn is_at_tick(&self) -> bool {
        self.clock == 0 && !self.is_asleep()
    }

    /// `None` while asleep.
    pub(crate) fn samples_until_tick(&self) -> Option<usize> {
        self.quiet.map(|_| self.tick_length - self.clock)
    }

    /// Plucks the string at `index`, which is set up for `note` and bent to `pitch`.
    pub(crate) fn pluck(&mut self, index: usize, note: f32, pitch: f32, stroke: &Stroke) {
        self.wake();
        let mounting = self.strings.mounting_for(index, note);
        let (contact, attack) = stroke.on_string(note, mounting.pan(), &self.patch, &mut self.random);
        self.strings.pluck(index, mounting, pitch, &contact);
        self.nails.start(&attack);
    }

    /// Raps on the soundboard with a knuckle.
    pub(crate) fn knock(&mut self, velocity: f32) {
        self.wake();
        let [knock, click] = [KNUCKLE_KNOCK, KNUCKLE_CLICK].map(|force| force * force_of(velocity));
        self.nails.start(&Attack {
            knock,
            click,
            hardness: KNUCKLE_HARDNESS,
            pan: [1.0; 2],
            seed: self.random.bits(),
        });
    }

    pub(crate) fn sweep_afterlengths(&mut self, velocity: f32) {
        self.wake();
        self.afterlengths.sweep(force_of(velocity));
    }

    pub(crate) fn rub(&mut self, velocity: f32) {
        self.wake();
        self.rub = Rub::start(force_of(velocity), self.random.bits(), self.sample_rate);
    }

    pub(crate) fn palm(&mut self) {
        if !self.is_asleep() {
            self.strings.palm();
            self.afterlengths.damp(true);
            self.rub = Rub::default();
        }
    }

    /// Renders no further than the next tick.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(quiet) = self.quiet else {
            left.fill(0.0);
            right.fill(0.0);
            return;
        };
        if self.clock == 0 {
            self.strings.tick(self.tick_seconds());
            self.afterlengths.damp(self.strings.is_under_palm());
        }
        let is_loud = dispatch!(self.level, simd => self.render(simd, left, right));
        // Counted in whole ticks, so that it does not matter how they are cut into blocks.
        let quiet = if is_loud { 0 } else { quiet };
        self.quiet = Some(quiet);
        if self.clock == self.tick_length {
            (self.clock, self.quiet) = (0, Some(quiet + self.tick_length));
            if quiet as f32 > SILENCE_SECONDS * self.sample_rate {
                self.sleep();
            }
        }
    }

    /// Moves the strings and the soundboard on by `wanted` samples, or as many as the shortest string allows.
    /// Returns the left and right force on the bridges, and that length.
    #[inline(always)]
    fn vibrate<S: Simd>(&mut self, simd: S, wanted: usize) -> ([f32x16<S>; 2], usize) {
        let (length, mut rubbing) = (self.strings.arrive(simd, wanted), Lanes::ZERO);
        if self.rub.is_active() {
            self.rub.add_to(&mut self.strings.bass_waves()[..length], &mut rubbing);
        }
        let mut forces = self.strings.forces(simd);
        for force in &mut forces {
            force.store(force.load(simd) + rubbing.load(simd));
        }
        self.nails.add_to(&mut forces, length);

        let [mut motion, left, right] = forces;
        self.board.process(simd, self.strings.load(), &mut motion[..length]);
        self.strings.leave(simd, &motion[..length]);
        let mut sides = [left.load(simd), right.load(simd)];
        // The calibration holds for Sympathy at a half.
        let drive = motion.load(simd) * (2.0 * self.strings.setup().sympathy);
        self.afterlengths.process(simd, drive, length, &mut sides);
        (sides, length)
    }

    /// Returns whether anything was above silence.
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) -> bool {
        let mut done = 0;
        while done < left.len() {
            let into_run = self.clock % RUN;
            if into_run == 0 {
                self.strings.plan_run(simd, (self.clock == 0).then_some(self.tick_length / RUN));
            }
            let (forces, length) = self.vibrate(simd, (left.len() - done).min(RUN - into_run));
            let sound = self.radiator.process(simd, forces, length);
            let sound = self.ambience.process(simd, sound, length);
            let sound = self.effects.process(simd, sound, length);
            for (side, sound) in [&mut *left, &mut *right].into_iter().zip(sound) {
                store_run(sound, &mut side[done..done + length]);
            }
            (done, self.clock) = (done + length, self.clock + length);
        }
        left.iter()
            .zip(right)
            .fold(false, |is_loud, (left, right)| is_loud | (left.abs() + right.abs() > SILENCE))
    }
}
