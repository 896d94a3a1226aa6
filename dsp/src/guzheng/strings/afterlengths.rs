//! The 21 untuned lengths of string beyond the bridges, which ring on under every note.
//!
//! The jolt of each pluck sets them going. The strings' steady motion reaches them only weakly, so one that
//! happens to be in tune with a note cannot build up and drown it.

use fearless_simd::{f32x16, prelude::*};

use super::loss::HAND_LOSSES;
use super::physics::Setup;
use super::wire::{OPEN_STRINGS, along};
use crate::blocks::delays::delay_line::{DelayLine, LineLoss};
use crate::blocks::units::{ease, pan_gains};

/// The lengths that a sweep crosses in a second: the speed of a long glissando.
const SWEEP_RATE: f32 = 22.0;
/// Its pluck point, as a fraction of each length, and its force against a pluck's.
const SWEEP_POSITION: f32 = 0.14;
const SWEEP_FORCE: f32 = 0.4;
/// The pulse that it leaves is this many times as long as its rise time.
const SWEEP_SHARPNESS: f32 = 4.0;

/// How far to the sides the outermost lengths sound: wider than the strings, so that they surround them.
const SPREAD: f32 = 0.9;

/// How fast the bridges' velocity feeds a length, in nepers a second. One that is in tune with a partial
/// reaches this fraction of it in a second.
const STEADY_COUPLING: f32 = 0.15;
/// The same for the ring of the wood.
const SHAKING_COUPLING: f32 = 100.0;

/// A hand damps the lengths as it does a partial at this frequency, in Hz, near which their fundamentals lie.
const USUAL_HZ: f32 = 300.0;

/// In seconds. However the bridges are moved, no length is longer than this, which is 50 Hz.
const LONGEST_PERIOD: f32 = 0.02;
/// A period changes by at most this fraction of the time that passes, and a loss by this many nepers a second in
/// each second. Both are faster than a hand, and slow enough to make no click.
const FASTEST_GLIDE: f32 = 0.007;
const FASTEST_DAMPING: f32 = 7000.0;
/// The same for their own loss, which only the Decay knob moves.
const FASTEST_DECAY: f32 = 80.0;

/// A plain loop: nobody tunes these lengths, and nothing returns from them.
struct Afterlength {
    line: DelayLine,
    pan: [f32; 2],
    /// In seconds.
    period: f32,
    target_period: f32,
}

/// A nail on its way across them.
#[derive(Clone, Copy)]
struct Sweep {
    force: f32,
    /// In samples since it began.
    now: usize,
}

pub(crate) struct Afterlengths {
    lengths: [Afterlength; OPEN_STRINGS],
    /// Their own loss, and what a hand adds to it, now and once it has come down.
    loss: LineLoss,
    damping: f32,
    target_damping: f32,
    target_loss: LineLoss,
    sweep: Option<Sweep>,
    sample_rate: f32,
}

impl Afterlengths {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let lengths = std::array::from_fn(|string| Afterlength {
            line: DelayLine::prepare(LONGEST_PERIOD, sample_rate),
            pan: pan_gains(SPREAD * (2.0 * along(string as f32) - 1.0)),
            period: LONGEST_PERIOD,
            target_period: LONGEST_PERIOD,
        });
        let loss = LineLoss { steady: 0.0, treble: 0.0 };
        Self { lengths, loss, damping: 0.0, target_damping: 0.0, target_loss: loss, sweep: None, sample_rate }
    }

    pub(crate) fn reset(&mut self) {
        self.lengths.iter_mut().for_each(|length| length.line.reset());
        self.sweep = None;
    }

    /// Sets each one's period in seconds, and the nepers a second that a hand takes from all.
    pub(crate) fn follow(&mut self, periods: &[f32; OPEN_STRINGS], setup: &Setup, damping: f32) {
        for (length, period) in self.lengths.iter_mut().zip(periods) {
            length.target_period = period.min(LONGEST_PERIOD);
        }
        self.target_loss = LineLoss {
            steady: setup.calibration.afterlength_loss / setup.decay(),
            treble: setup.calibration.afterlength_treble_loss / setup.decay(),
        };
        self.target_damping = damping;
    }

    /// Moves on towards that by `seconds`. Infinity arrives at once.
    pub(crate) fn glide(&mut self, seconds: f32) {
        let moved = |value: &mut f32, target: f32, speed: f32| {
            let reached = target.clamp(*value - speed * seconds, *value + speed * seconds);
            std::mem::replace(value, reached) != reached
        };
        let all_change = moved(&mut self.damping, self.target_damping, FASTEST_DAMPING)
            | moved(&mut self.loss.steady, self.target_loss.steady, FASTEST_DECAY)
            | moved(&mut self.loss.treble, self.target_loss.treble, FASTEST_DECAY);
        let hand_steady = HAND_LOSSES.at(USUAL_HZ);
        let hand_treble = HAND_LOSSES.at(LineLoss::TREBLE_HZ) - hand_steady;
        let loss = LineLoss {
            steady: self.loss.steady + self.damping * hand_steady,
            treble: self.loss.treble + self.damping * hand_treble,
        };
        for length in &mut self.lengths {
            if moved(&mut length.period, length.target_period, FASTEST_GLIDE) || all_change {
                length.line.tune(length.period, loss);
            }
        }
    }

    /// Draws a nail across them all, from the bass up.
    pub(crate) fn sweep(&mut self, force: f32) {
        self.sweep = Some(Sweep { force: SWEEP_FORCE * force, now: 0 });
    }

    pub(crate) fn end_sweep(&mut self) {
        self.sweep = None;
    }

    /// Drives the lengths with `length` samples of the bridges' `velocity` and of the wood's `shaking`, and adds
    /// their sound to `sides`.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        velocity: f32x16<S>,
        shaking: f32x16<S>,
        length: usize,
        sides: &mut [f32x16<S>; 2],
    ) {
        // A length pulls the bridge against the motion that set it going, hence the sign.
        let drive = velocity.mul_add(-STEADY_COUPLING, shaking * SHAKING_COUPLING);
        let rate = self.sample_rate;
        for (string, Afterlength { line, pan, period, .. }) in self.lengths.iter_mut().enumerate() {
            let mut wave = line.read(drive.simd);
            if let Some(Sweep { force, now }) = self.sweep {
                let reached = string as f32 * rate / SWEEP_RATE;
                let pulse = SWEEP_POSITION * *period * rate;
                for (sample, at) in wave.iter_mut().zip(now..) {
                    let phase = (at as f32 - reached) / pulse;
                    *sample += force * ease(SWEEP_SHARPNESS * phase.min(1.0 - phase));
                }
            }
            line.write(drive.mul_add(*period, wave), length);
            *sides = [wave.mul_add(pan[0], sides[0]), wave.mul_add(pan[1], sides[1])];
        }
        let end = (OPEN_STRINGS as f32 * rate / SWEEP_RATE) as usize;
        self.sweep = self
            .sweep
            .map(|sweep| Sweep { now: sweep.now + length, ..sweep })
            .filter(|sweep| sweep.now < end);
    }
}
