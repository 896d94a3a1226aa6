//! The 21 untuned lengths of string beyond the bridges, which ring on under every note.
//!
//! The wood's ring after each pluck excites them. The strings' steady motion reaches them only weakly, so an
//! afterlength that happens to be in tune with a note cannot build up and drown the note.

use fearless_simd::{f32x16, prelude::*};

use super::loss::HAND_LOSSES;
use super::physics::Setup;
use super::wire::{OPEN_STRINGS, fraction_across};
use crate::blocks::delays::delay_line::{DelayLine, LineLoss};
use crate::blocks::units::{pan_gains, smoothstep};

/// A sweep crosses this many afterlengths a second, which is the speed of a long glissando.
const SWEEP_RATE: f32 = 22.0;
/// A sweep plucks each afterlength at this fraction of its length.
const SWEEP_POSITION: f32 = 0.14;
/// A sweep's force is this fraction of a pluck's at the same velocity.
const SWEEP_FORCE: f32 = 0.4;
/// The pulse that a sweep leaves is this many times as long as its rise time.
const SWEEP_SHARPNESS: f32 = 4.0;

/// The outermost afterlengths are panned this far to the sides, where 1 is fully. They lie wider than the
/// strings, so that they surround the strings.
const PAN_SPREAD: f32 = 0.9;

/// The bridges' velocity feeds an afterlength at this rate, per second. An afterlength that is in tune with a
/// partial reaches this fraction of it in a second.
const STEADY_COUPLING: f32 = 0.15;
/// The ring of the wood feeds an afterlength at this rate, per second.
const SHAKING_COUPLING: f32 = 100.0;

/// A hand damps the afterlengths as it does a partial at this frequency, near which their fundamentals lie.
const USUAL_HZ: f32 = 300.0;

/// However the bridges are moved, no afterlength's period is longer than this many seconds, which is 50 Hz.
const LONGEST_PERIOD: f32 = 0.02;
/// A period changes by at most this fraction of the time that passes. That is faster than a hand, and slow
/// enough to make no click.
const FASTEST_GLIDE: f32 = 0.007;
/// For the same reasons, a hand's damping changes by at most this many nepers a second in each second.
const FASTEST_DAMPING: f32 = 7000.0;
/// The afterlengths' own loss, which only the Decay knob moves, changes by at most this many nepers a second
/// in each second.
const FASTEST_DECAY: f32 = 80.0;

/// One afterlength is a plain delay loop. It needs no exact tuning, and nothing returns from it to the
/// strings.
struct Afterlength {
    line: DelayLine<1>,
    pan: [f32; 2],
    /// The loop's period in seconds, which glides towards `target_period`.
    period: f32,
    target_period: f32,
}

/// A nail on its way across the afterlengths.
#[derive(Clone, Copy)]
struct Sweep {
    force: f32,
    /// The time since the sweep began, in samples.
    now: usize,
}

pub(crate) struct Afterlengths {
    lengths: [Afterlength; OPEN_STRINGS],
    /// The afterlengths' own loss, which glides towards `target_loss`.
    loss: LineLoss,
    /// The damping by a hand in nepers a second, which glides towards `target_damping`.
    damping: f32,
    target_damping: f32,
    target_loss: LineLoss,
    /// This is set once everything has reached its target.
    is_settled: bool,
    sweep: Option<Sweep>,
    sample_rate: f32,
}

impl Afterlengths {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let lengths = std::array::from_fn(|string| Afterlength {
            line: DelayLine::prepare(LONGEST_PERIOD, sample_rate),
            pan: pan_gains(PAN_SPREAD * (2.0 * fraction_across(string as f32) - 1.0)),
            period: LONGEST_PERIOD,
            target_period: LONGEST_PERIOD,
        });
        let loss = LineLoss { steady: 0.0, treble: 0.0 };
        Self {
            lengths,
            loss,
            damping: 0.0,
            target_damping: 0.0,
            target_loss: loss,
            is_settled: false,
            sweep: None,
            sample_rate,
        }
    }

    pub(crate) fn reset(&mut self) {
        for length in &mut self.lengths {
            length.line.reset();
        }
        self.sweep = None;
    }

    /// Sets the targets: each afterlength's period in seconds, the loss that the Decay knob gives, and a
    /// hand's `damping` in nepers a second.
    pub(crate) fn follow(&mut self, periods: &[f32; OPEN_STRINGS], setup: &Setup, damping: f32) {
        for (length, period) in self.lengths.iter_mut().zip(periods) {
            length.target_period = period.min(LONGEST_PERIOD);
        }
        self.target_loss = LineLoss {
            steady: setup.calibration.afterlength_loss / setup.decay(),
            treble: setup.calibration.afterlength_treble_loss / setup.decay(),
        };
        self.target_damping = damping;
        self.is_settled = false;
    }

    /// Moves towards the targets for `seconds`. An infinite time reaches them at once.
    #[inline(always)]
    pub(crate) fn glide(&mut self, seconds: f32) {
        if self.is_settled {
            return;
        }
        let slew = |value: f32, target: f32, speed: f32| {
            target.max(value - speed * seconds).min(value + speed * seconds)
        };
        let old_damping = self.damping;
        let old_loss = self.loss;
        self.damping = slew(self.damping, self.target_damping, FASTEST_DAMPING);
        self.loss.steady = slew(self.loss.steady, self.target_loss.steady, FASTEST_DECAY);
        self.loss.treble = slew(self.loss.treble, self.target_loss.treble, FASTEST_DECAY);
        let loss_has_changed = self.damping != old_damping || self.loss != old_loss;
        let hand_steady = HAND_LOSSES.at(USUAL_HZ);
        let hand_treble = HAND_LOSSES.at(LineLoss::TREBLE_HZ) - hand_steady;
        let loss = LineLoss {
            steady: self.loss.steady + self.damping * hand_steady,
            treble: self.loss.treble + self.damping * hand_treble,
        };
        self.is_settled = true;
        for length in &mut self.lengths {
            let old_period = length.period;
            length.period = slew(length.period, length.target_period, FASTEST_GLIDE);
            if length.period != old_period || loss_has_changed {
                length.line.tune(length.period, loss);
                self.is_settled = false;
            }
        }
    }

    /// Draws a nail across all the afterlengths, from the bass up.
    pub(crate) fn sweep(&mut self, force: f32) {
        self.sweep = Some(Sweep { force: SWEEP_FORCE * force, now: 0 });
    }

    pub(crate) fn end_sweep(&mut self) {
        self.sweep = None;
    }

    /// Drives the afterlengths with `length` samples of the bridges' `velocity` and of the wood's `shaking`,
    /// and adds their sound to `sides`.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        velocity: f32x16<S>,
        shaking: f32x16<S>,
        length: usize,
        sides: &mut [f32x16<S>; 2],
    ) {
        // An afterlength pulls the bridge against the motion that set it going, hence the sign.
        let drive = velocity.mul_add(-STEADY_COUPLING, shaking * SHAKING_COUPLING);
        let rate = self.sample_rate;
        let mut sums = *sides;
        for (string, Afterlength { line, pan, period, .. }) in self.lengths.iter_mut().enumerate() {
            let [mut wave] = line.read(drive.simd);
            if let Some(Sweep { force, now }) = self.sweep {
                let pulse_start = string as f32 * rate / SWEEP_RATE;
                let pulse_length = SWEEP_POSITION * *period * rate;
                for (sample, at) in wave.iter_mut().zip(now..) {
                    let phase = (at as f32 - pulse_start) / pulse_length;
                    *sample += force * smoothstep(SWEEP_SHARPNESS * phase.min(1.0 - phase));
                }
            }
            line.write(&[drive.mul_add(*period, wave)], length);
            line.prefetch();
            sums = [wave.mul_add(pan[0], sums[0]), wave.mul_add(pan[1], sums[1])];
        }
        *sides = sums;
        let end = (OPEN_STRINGS as f32 * rate / SWEEP_RATE) as usize;
        if let Some(sweep) = &mut self.sweep {
            sweep.now += length;
            if sweep.now >= end {
                self.sweep = None;
            }
        }
    }
}
