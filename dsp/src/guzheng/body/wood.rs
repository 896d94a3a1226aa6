//! The ring of the soundboard's upper modes after a pluck.
//!
//! There are hundreds of these modes, and they overlap, so their impulse response is modelled as a short,
//! decaying noise. Only an attack triggers that noise. A string's steady partials are not filtered by it, so
//! none of them can fall into a notch between two modes.

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::filter::OnePole;
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;
use crate::guzheng::calibration::Calibration;
use crate::guzheng::plucking::{Attack, noise_gain};

/// Under this amplitude, 100 dB below the hardest pluck's force, the ring has stopped.
const SILENT_AMPLITUDE: f32 = 1e-5;

/// A run of the ring, as it is heard on each side and as it shakes the bridges.
pub(crate) struct WoodRing<S: Simd> {
    pub left: f32x16<S>,
    pub right: f32x16<S>,
    pub shaking: f32x16<S>,
}

#[derive(Clone)]
pub(crate) struct Wood {
    /// The amplitudes on the left and the right, just after the last attack.
    sides: [f32; 2],
    /// The amplitude at the bridges, just after the last attack.
    shaking: f32,
    /// This fraction of those amplitudes is left.
    envelope: f32,
    /// The envelope is multiplied by this factor at each sample.
    decay: f32,
    /// This gain keeps the noise's spectral density the same at every sample rate.
    gain: f32,
    /// The noise passes two low-passes in the board. The bridges are heavy, so they add a third.
    board_filters: [OnePole; 2],
    bridge_filter: OnePole,
    random: Random,
}

impl Wood {
    pub(crate) fn prepare(calibration: &Calibration, sample_rate: f32) -> Self {
        Self {
            sides: [0.0; 2],
            shaking: 0.0,
            envelope: 1.0,
            decay: (-1.0 / (calibration.wood_seconds * sample_rate)).exp(),
            gain: noise_gain(sample_rate),
            board_filters: calibration.wood_corners.map(|hz| OnePole::new(hz, sample_rate)),
            bridge_filter: OnePole::new(calibration.halo_corner, sample_rate),
            random: Random::default(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.sides = [0.0; 2];
        self.shaking = 0.0;
        self.board_filters.iter_mut().for_each(OnePole::reset);
        self.bridge_filter.reset();
    }

    /// Adds an attack's power to what is still ringing, and restarts the envelope.
    pub(crate) fn excite(&mut self, attack: &Attack) {
        for (side, pan) in self.sides.iter_mut().zip(attack.pan) {
            *side = (self.envelope * *side).hypot(attack.wood * pan);
        }
        self.shaking = (self.envelope * self.shaking).hypot(attack.halo);
        self.envelope = 1.0;
        // The seed is inverted so that this noise differs from the nail's click.
        self.random = Random::new(!attack.seed);
    }

    /// Renders the next `length` samples.
    #[inline(always)]
    pub(crate) fn ring<S: Simd>(&mut self, simd: S, length: usize) -> WoodRing<S> {
        let [left, right] = self.sides;
        let total = left + right + self.shaking;
        let mut sound = Lanes::ZERO;
        let mut shaking = Lanes::ZERO;
        // A copy lets the state stay in the processor's registers.
        let mut wood = self.clone();
        let [first, second] = &mut wood.board_filters;
        for (sound, shaking) in sound.iter_mut().zip(shaking.iter_mut()).take(length) {
            if total * wood.envelope < SILENT_AMPLITUDE {
                break;
            }
            wood.envelope *= wood.decay;
            let noise = second.low_pass(first.low_pass(wood.gain * wood.random.signed()));
            *sound = wood.envelope * noise;
            *shaking = wood.envelope * wood.bridge_filter.low_pass(noise);
        }
        *self = wood;
        let sound = sound.load(simd);
        WoodRing { left: sound * left, right: sound * right, shaking: shaking.load(simd) * self.shaking }
    }
}
