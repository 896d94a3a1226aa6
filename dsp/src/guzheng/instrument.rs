//! From gestures to sound: the strings and the body on one clock, asleep while nothing rings.

use fearless_simd::{Level, dispatch, prelude::*};

use super::GuzhengPatch;
use super::body::Body;
use super::finish::Finish;
use super::nail::Touch;
use super::part::{Part, Piece};
use super::rub::Rub;
use super::string::Setup;
use super::strings::Strings;
use super::stroke::{Stroke, force_of};
use crate::random::Random;
use crate::vector::{RUN, store_run, tick_length};

/// Coefficients are redesigned about this often, in seconds, and glide in between.
const TICK_SECONDS: f32 = 128.0 / 48_000.0;

/// The instrument sleeps once its output has stayed under this peak, -110 dBFS, for this many seconds.
const SILENCE: f32 = 3e-6;
const SILENCE_SECONDS: f32 = 0.25;

/// A knuckle's knock and click against the hardest pluck's force, which make it about as loud as a pluck,
/// and its hardness against a nail's.
const KNUCKLE_FORCES: [f32; 2] = [3.0, 0.3];
const KNUCKLE_HARDNESS: f32 = 1.1;

const SEED: u64 = 5;

pub struct Instrument {
    pub strings: Strings,
    body: Body,
    finish: Finish,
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
    pub fn prepare(sample_rate: f32, level: Level) -> Self {
        let patch = GuzhengPatch::default();
        let mut instrument = Self {
            strings: Strings::prepare(sample_rate, Setup::new(&patch)),
            body: Body::prepare(sample_rate),
            finish: Finish::prepare(sample_rate),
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

    pub fn reset(&mut self) {
        self.sleep();
        self.random = Random::new(SEED);
    }

    /// Stops all sound at once.
    pub fn sleep(&mut self) {
        if self.quiet.take().is_some() {
            self.strings.reset();
            self.body.reset();
            self.finish.reset();
            self.clock = 0;
        }
    }

    fn wake(&mut self) {
        if self.quiet.replace(0).is_none() {
            self.strings.settle();
            self.body.settle();
            self.finish.settle();
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.quiet.is_none()
    }

    pub fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.patch = *patch;
        self.strings.set_setup(Setup::new(patch));
        self.body.set_patch(patch);
        self.finish.set_patch(patch);
    }

    pub fn exchange(&mut self, part: &mut Part) -> bool {
        if self.is_asleep() {
            self.body.settle();
        }
        match &mut part.0 {
            Piece::Body(convolvers) => self.body.exchange(convolvers),
            Piece::Pluck(recording) => self.strings.exchange(recording),
        }
    }

    pub fn tick_seconds(&self) -> f32 {
        self.tick_length as f32 / self.sample_rate
    }

    /// Whether the next sample begins a tick.
    pub fn is_at_tick(&self) -> bool {
        self.clock == 0 && !self.is_asleep()
    }

    /// `None` while asleep.
    pub fn samples_until_tick(&self) -> Option<usize> {
        self.quiet.map(|_| self.tick_length - self.clock)
    }

    /// Plucks the string at `index`, which is set up for `note` and bent to `pitch`.
    pub fn pluck(&mut self, index: usize, note: f32, pitch: f32, stroke: &Stroke) {
        self.wake();
        let mounting = self.strings.mounting_for(index, note);
        let (contact, touch) = stroke.on_string(note, mounting.pan(), &self.patch, &mut self.random);
        self.strings.pluck(index, mounting, pitch, &contact);
        self.strings.touch(&touch);
    }

    /// Raps on the soundboard with a knuckle.
    pub fn knock(&mut self, velocity: f32) {
        self.wake();
        let [knock, click] = KNUCKLE_FORCES.map(|force| force * force_of(velocity));
        self.strings.touch(&Touch {
            knock,
            click,
            hardness: KNUCKLE_HARDNESS,
            pan: [1.0; 2],
            seed: self.random.bits(),
        });
    }

    pub fn sweep_afterlengths(&mut self, velocity: f32) {
        self.wake();
        self.strings.afterlengths.sweep(force_of(velocity));
    }

    pub fn rub(&mut self, velocity: f32) {
        self.wake();
        self.strings.rub = Rub::start(force_of(velocity), self.random.bits(), self.sample_rate);
    }

    pub fn palm(&mut self) {
        if !self.is_asleep() {
            self.strings.palm();
        }
    }

    /// Renders no further than the next tick.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(quiet) = self.quiet else {
            left.fill(0.0);
            right.fill(0.0);
            return;
        };
        if self.clock == 0 {
            self.strings.tick(self.tick_seconds());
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

    /// Returns whether anything was above silence.
    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) -> bool {
        let mut done = 0;
        while done < left.len() {
            let into_run = self.clock % RUN;
            if into_run == 0 {
                self.strings.plan_run(simd, (self.clock == 0).then_some(self.tick_length / RUN));
            }
            let (forces, length) = self.strings.process(simd, (left.len() - done).min(RUN - into_run));
            let sound = self.body.process(simd, forces, length);
            let sound = self.finish.process(simd, sound, length);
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
