//! The 21 untuned lengths of string beyond the bridges, which ring on under every note.

use fearless_simd::{f32x16, prelude::*};

use super::loss::MUTE;
use super::wire::{OPEN_STRINGS, afterlength_hz, along};
use crate::blocks::delay_line::DelayLine;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{ease, pan_gains};
use crate::guzheng::calibration::{AFTERLENGTH_COUPLING, AFTERLENGTH_LOSS};

/// The lengths that a sweep crosses in a second: the speed of a long glissando.
const SWEEP_RATE: f32 = 22.0;
/// Its pluck point, as a share of each length, and its force against a pluck's.
const SWEEP_POSITION: f32 = 0.14;
const SWEEP_FORCE: f32 = 0.4;
/// The pulse that it leaves is this many times as long as its rise time.
const SWEEP_SHARPNESS: f32 = 4.0;

/// How far to the sides the outermost lengths sound: wider than the strings, so that they surround them.
const SPREAD: f32 = 0.9;

/// A plain loop of whole samples: nobody tunes these lengths, and nothing returns from them.
struct Afterlength {
    line: DelayLine,
    inlet: f32,
    pan: [f32; 2],
    /// The share of a wave that a palm takes on each trip.
    muted: f32,
    /// In samples: when a sweep's nail gets here, and how long the pulse is that it leaves.
    swept_at: usize,
    pulse: usize,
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
    /// 1 while a palm lies on them.
    palm: Ramp,
    sweep: Option<Sweep>,
    sample_rate: f32,
}

impl Afterlengths {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let lengths = std::array::from_fn(|string| {
            let period = afterlength_hz(string).recip();
            Afterlength {
                line: DelayLine::prepare(period, AFTERLENGTH_LOSS, sample_rate),
                // A length pulls the bridge against the motion that set it going, hence the sign.
                inlet: -AFTERLENGTH_COUPLING * period,
                pan: pan_gains(SPREAD * (2.0 * along(string as f32) - 1.0)),
                muted: -(-MUTE * period).exp_m1(),
                swept_at: (string as f32 * sample_rate / SWEEP_RATE) as usize,
                pulse: (SWEEP_POSITION * period * sample_rate) as usize,
            }
        });
        Self { lengths, palm: Ramp::prepare(sample_rate), sweep: None, sample_rate }
    }

    pub(crate) fn reset(&mut self) {
        self.lengths.iter_mut().for_each(|length| length.line.reset());
        (self.palm, self.sweep) = (Ramp::prepare(self.sample_rate), None);
    }

    pub(crate) fn damp(&mut self, palm_is_down: bool) {
        self.palm.aim(palm_is_down.into());
        self.sweep.take_if(|_| palm_is_down);
    }

    /// Draws a nail across them all, from the bass up.
    pub(crate) fn sweep(&mut self, force: f32) {
        self.sweep = Some(Sweep { force: SWEEP_FORCE * force, now: 0 });
    }

    /// Drives the lengths with `length` samples of the bridges' velocity, and adds their sound to `sides`.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        velocity: f32x16<S>,
        length: usize,
        sides: &mut [f32x16<S>; 2],
    ) {
        let palm = self.palm.run(simd, length);
        for Afterlength { line, inlet, pan, muted, swept_at, pulse } in &mut self.lengths {
            let mut wave = line.read(simd) * palm.mul_add(-*muted, 1.0);
            if let Some(Sweep { force, now }) =
                self.sweep.filter(|&Sweep { now, .. }| now + length > *swept_at && now < *swept_at + *pulse)
            {
                for (sample, at) in wave.iter_mut().zip(now..) {
                    let phase = (at as f32 - *swept_at as f32) / *pulse as f32;
                    *sample += force * ease(SWEEP_SHARPNESS * phase.min(1.0 - phase));
                }
            }
            line.write(velocity.mul_add(*inlet, wave), length);
            *sides = [wave.mul_add(pan[0], sides[0]), wave.mul_add(pan[1], sides[1])];
        }
        let end = self.lengths.last().map_or(0, |last| last.swept_at + last.pulse);
        self.sweep = self
            .sweep
            .map(|sweep| Sweep { now: sweep.now + length, ..sweep })
            .filter(|sweep| sweep.now < end);
    }
}
