//! The 21 untuned lengths of string beyond the bridges, which ring on under every note.

use fearless_simd::{f32x16, prelude::*};

use super::calibration::{AFTERLENGTH_COUPLING, AFTERLENGTH_LOSSES};
use super::stringing::{OPEN_STRINGS, afterlength_hz, along};
use crate::echo::{Echo, EchoLoss};
use crate::units::pan_gains;

/// How far to the sides the outermost lengths sound: wider than the strings, so that they surround them.
const SPREAD: f32 = 0.9;

/// A plain loop of whole samples: nobody tunes these lengths, and nothing returns from them.
struct Afterlength {
    echo: Echo,
    inlet: f32,
    pan: [f32; 2],
}

pub struct Afterlengths([Afterlength; OPEN_STRINGS]);

impl Afterlengths {
    pub fn prepare(sample_rate: f32) -> Self {
        let loss = EchoLoss { steady: AFTERLENGTH_LOSSES[0], treble: AFTERLENGTH_LOSSES[1] };
        Self(std::array::from_fn(|string| {
            let period = afterlength_hz(string).recip();
            Afterlength {
                echo: Echo::prepare(period, loss, sample_rate),
                // A length pulls the bridge against the motion that set it going, hence the sign.
                inlet: -AFTERLENGTH_COUPLING * period,
                pan: pan_gains(SPREAD * (2.0 * along(string as f32) - 1.0)),
            }
        }))
    }

    pub fn reset(&mut self) {
        self.0.iter_mut().for_each(|length| length.echo.reset());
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
        for Afterlength { echo, inlet, pan } in &mut self.0 {
            let wave = echo.read(simd);
            echo.write(velocity.mul_add(*inlet, wave), length);
            *sides = [wave.mul_add(pan[0], sides[0]), wave.mul_add(pan[1], sides[1])];
        }
    }
}
