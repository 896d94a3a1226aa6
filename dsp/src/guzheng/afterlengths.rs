//! The 21 untuned lengths of string beyond the bridges, which ring on under every note.

use fearless_simd::{f32x16, prelude::*};

use super::calibration::{AFTERLENGTH_COUPLING, AFTERLENGTH_LOSSES};
use super::stringing::{OPEN_STRINGS, afterlength_hz, along};
use super::strings::MUTE;
use crate::echo::{Echo, EchoLoss};
use crate::ramp::Ramp;
use crate::units::{ease, pan_gains};

/// A sweep crosses this many lengths a second, the speed of a long glissando, at this share of each one's
/// length and with this share of a pluck's force. The pulse that it leaves rises in one part in this many.
const SWEEP_RATE: f32 = 22.0;
const SWEEP_POSITION: f32 = 0.14;
const SWEEP_FORCE: f32 = 0.4;
const SWEEP_SHARPNESS: f32 = 4.0;

/// How far to the sides the outermost lengths sound: wider than the strings, so that they surround them.
const SPREAD: f32 = 0.9;

/// A plain loop of whole samples: nobody tunes these lengths, and nothing returns from them.
struct Afterlength {
    echo: Echo,
    inlet: f32,
    pan: [f32; 2],
    /// The share of a wave that a palm takes on each trip.
    muted: f32,
    /// In samples: when a sweep's nail gets here, and how long the pulse is that it leaves.
    swept_at: usize,
    pulse: usize,
}

pub struct Afterlengths {
    lengths: [Afterlength; OPEN_STRINGS],
    /// 1 while a palm lies on them.
    palm: Ramp,
    /// The force of a sweep across them and the samples since it began, while it lasts.
    sweep: Option<(f32, usize)>,
    sample_rate: f32,
}

impl Afterlengths {
    pub fn prepare(sample_rate: f32) -> Self {
        let loss = EchoLoss { steady: AFTERLENGTH_LOSSES[0], treble: AFTERLENGTH_LOSSES[1] };
        let lengths = std::array::from_fn(|string| {
            let period = afterlength_hz(string).recip();
            Afterlength {
                echo: Echo::prepare(period, loss, sample_rate),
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

    pub fn reset(&mut self) {
        self.lengths.iter_mut().for_each(|length| length.echo.reset());
        (self.palm, self.sweep) = (Ramp::prepare(self.sample_rate), None);
    }

    pub fn damp(&mut self, palm_is_down: bool) {
        self.palm.aim(palm_is_down.into());
        self.sweep.take_if(|_| palm_is_down);
    }

    /// Draws a nail across them all, from the bass up.
    pub fn sweep(&mut self, force: f32) {
        self.sweep = Some((SWEEP_FORCE * force, 0));
    }

    /// Drives the lengths with `length` samples of the bridges' velocity, and adds their sound to `sides`.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        velocity: f32x16<S>,
        length: usize,
        sides: &mut [f32x16<S>; 2],
    ) {
        let palm = self.palm.run(simd, length);
        for Afterlength { echo, inlet, pan, muted, swept_at, pulse } in &mut self.lengths {
            let mut wave = echo.read(simd) * palm.mul_add(-*muted, 1.0);
            if let Some((force, now)) =
                self.sweep.filter(|&(_, now)| now + length > *swept_at && now < *swept_at + *pulse)
            {
                for (sample, at) in wave.iter_mut().zip(now..) {
                    let phase = (at as f32 - *swept_at as f32) / *pulse as f32;
                    *sample += force * ease(SWEEP_SHARPNESS * phase.min(1.0 - phase));
                }
            }
            echo.write(velocity.mul_add(*inlet, wave), length);
            *sides = [wave.mul_add(pan[0], sides[0]), wave.mul_add(pan[1], sides[1])];
        }
        let end = self.lengths.last().map_or(0, |last| last.swept_at + last.pulse);
        self.sweep = self.sweep.map(|(force, now)| (force, now + length)).filter(|&(_, now)| now < end);
    }
}
