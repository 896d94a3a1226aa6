//! A nail drawn along a wound string. It catches on every turn of the winding, which makes a rough sawtooth.

use std::f32::consts::PI;

use crate::blocks::filter::OnePole;
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;

/// A rub lasts as long as one stroke of the forearm. The nail's speed follows half a sine over that time.
const RUB_SECONDS: f32 = 0.55;
/// At its fastest the nail crosses this many turns a second: about 0.5 m/s over a winding 0.5 mm thick.
const FASTEST_TURN_RATE: f32 = 1000.0;
/// A turn's spacing and force differ from the mean by up to this fraction.
const ROUGHNESS: f32 = 0.5;
/// The nail's edge rounds off the sawtooth above this frequency.
const EDGE_CORNER_HZ: f32 = 3000.0;
/// This fraction of the force acts across the string and sets it ringing.
const TRANSVERSE_GAIN: f32 = 0.07;
/// This fraction of the force runs along the string, straight to the bridge.
const LONGITUDINAL_GAIN: f32 = 0.36;

#[derive(Clone, Default)]
pub(crate) struct Rub {
    force: f32,
    sample_rate: f32,
    /// The time since the rub began, in samples.
    now: u32,
    /// The rub ends after this many samples.
    length: u32,
    /// The nail's progress over the present turn, from 0 to 1.
    phase: f32,
    /// The present turn's size, where the mean is 1.
    turn_size: f32,
    edge_filter: OnePole,
    random: Random,
}

impl Rub {
    pub(crate) fn start(force: f32, seed: u64, sample_rate: f32) -> Self {
        let length = (RUB_SECONDS * sample_rate) as u32;
        let edge_filter = OnePole::new(EDGE_CORNER_HZ, sample_rate);
        Self {
            force,
            sample_rate,
            now: 0,
            length,
            phase: 0.0,
            turn_size: 1.0,
            edge_filter,
            random: Random::new(seed),
        }
    }

    pub(crate) fn is_active(&self) -> bool {
        self.now < self.length
    }

    /// Adds the transverse force to the first lane of `waves`, which is the lowest string's, and the
    /// longitudinal force to the run `longitudinal`.
    pub(crate) fn add_to(&mut self, waves: &mut [Lanes], longitudinal: &mut Lanes) {
        for (wave, longitudinal) in
            waves.iter_mut().zip(longitudinal.iter_mut()).take((self.length - self.now) as usize)
        {
            self.now += 1;
            let speed = (PI * self.now as f32 / self.length as f32).sin();
            self.phase += speed * FASTEST_TURN_RATE / (self.turn_size * self.sample_rate);
            if self.phase >= 1.0 {
                self.phase -= 1.0;
                self.turn_size = 1.0 + ROUGHNESS * self.random.signed();
            }
            let force = self.edge_filter.low_pass(self.force * speed * self.turn_size * (self.phase - 0.5));
            wave[0] += TRANSVERSE_GAIN * force;
            *longitudinal += LONGITUDINAL_GAIN * force;
        }
    }
}
