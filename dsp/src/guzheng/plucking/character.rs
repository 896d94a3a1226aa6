//! What makes each string its own: the strength and phase with which each of its partials is radiated.
//!
//! Every bridge stands at its own place on the soundboard, whose response is ragged, and the two
//! polarisations rock the bridge in different ways. String and board are both linear, so this response can be
//! applied to the modes of the pluck, where it costs nothing once the note is ringing (commuted synthesis).

use num_complex::Complex32;

use super::partials::MODES;
use crate::blocks::curve::interpolate;
use crate::blocks::random::Random;
use crate::blocks::units::gain_from_db;
use crate::guzheng::OPEN_STRINGS;
use crate::guzheng::calibration::Calibration;

/// The fundamental's random gain, in dB, is this fraction of another partial's. From key 62 up the
/// fundamental is within 6.5 dB of the loudest partial on every note of four recorded instruments in five.
const FUNDAMENTAL_SCATTER: f32 = 0.25;
/// A slow beat that cancels a fundamental makes its pitch waver. So the fundamental's polarisations start in
/// phase, and the vertical one, which dies sooner, starts weaker too. These are its gains on the lowest, the
/// middle and the highest string. In the treble the board damps it before it can cancel anything. They were
/// chosen to hold every key within 3 cents over its first second.
const FUNDAMENTAL_VERTICAL: [f32; 3] = [0.32, 0.46, 1.0];
/// The horizontal polarisation's gain differs from the vertical one's by up to this many dB. With much more,
/// the two would be too unequal to beat as deeply as recorded partials do.
const HORIZONTAL_SCATTER_DB: f32 = 1.7;
/// The horizontal polarisation's phase differs by up to this many radians. With less, the beats of a bass
/// string's partials reach their nulls one after another, like a flanger, and each stroke of a tremolo starts
/// with a spike that recorded strokes do not have.
const PHASE_SCATTER: f32 = 2.3;

/// The seed fixes every string's gains, so that all instances are the same instrument.
const SEED: u64 = 1;

/// The gains with which one partial is heard, relative to a soundboard with a smooth response.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PartialGains {
    pub vertical: f32,
    /// The phase of this gain sets where in its beat the partial starts, so that the beats of neighbouring
    /// partials are unrelated.
    pub horizontal: Complex32,
}

/// One string's gains, from the fundamental up.
#[derive(Clone, Debug)]
pub(crate) struct Character([PartialGains; MODES]);

impl Character {
    /// Returns the character of an open string, counted from 0 in the bass. It is the same in every instance.
    pub(crate) fn of_string(string: usize, calibration: &Calibration) -> Self {
        let mut random = Random::new(SEED << 8 | string as u64);
        let mut gains: [PartialGains; MODES] = std::array::from_fn(|_| {
            let vertical = gain_from_db(calibration.partial_scatter * random.signed());
            let horizontal = vertical * gain_from_db(HORIZONTAL_SCATTER_DB * random.signed());
            let phase = PHASE_SCATTER * random.signed();
            PartialGains { vertical, horizontal: Complex32::from_polar(horizontal, phase) }
        });
        let place = 2.0 * string as f32 / (OPEN_STRINGS - 1) as f32;
        let vertical = interpolate(&FUNDAMENTAL_VERTICAL, place);
        // The two polarisations' gains add up to as much as they would if they were equal.
        let gain = gains[0].vertical.powf(FUNDAMENTAL_SCATTER) * 2.0 / (1.0 + vertical);
        gains[0] = PartialGains { vertical: gain * vertical, horizontal: gain.into() };
        Self(gains)
    }

    /// Returns the character of a string on a soundboard with a smooth response.
    #[cfg(test)]
    pub(crate) fn smooth() -> Self {
        Self([PartialGains { vertical: 1.0, horizontal: 1.0.into() }; MODES])
    }

    pub(crate) fn fundamental(&self) -> PartialGains {
        self.partial(0)
    }

    /// Returns one partial's gains. `index` is 0 for the fundamental, and must be under [`MODES`].
    pub(crate) fn partial(&self, index: usize) -> PartialGains {
        self.0[index]
    }
}
