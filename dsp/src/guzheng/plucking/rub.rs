//! A nail drawn along a wound string: it trips on every turn of the winding.

use std::f32::consts::PI;

use crate::blocks::filter::OnePole;
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;

/// One stroke of the forearm, in seconds.
const SECONDS: f32 = 0.55;
/// Turns a second at the fastest: about 0.5 m/s over a winding 0.5 mm thick.
const FASTEST_TRIPPING: f32 = 1000.0;
/// How much one turn differs from the next, in spacing and in grip.
const ROUGHNESS: f32 = 0.5;
/// The nail's edge rounds off each trip above this many Hz.
const EDGE_CORNER: f32 = 3000.0;
/// The fractions of the force that set the string ringing, and that run along it straight to the bridge.
const ACROSS: f32 = 0.07;
const ALONG: f32 = 0.36;

#[derive(Clone, Default)]
pub(crate) struct Rub {
    force: f32,
    sample_rate: f32,
    /// In samples.
    now: u32,
    length: u32,
    /// How far up the present turn the nail is, from 0 to 1, and that turn's size.
    climbed: f32,
    turn: f32,
    edge: OnePole,
    random: Random,
}

impl Rub {
    pub(crate) fn start(force: f32, seed: u64, sample_rate: f32) -> Self {
        let length = (SECONDS * sample_rate) as u32;
        let edge = OnePole::new(EDGE_CORNER, sample_rate);
        Self { force, sample_rate, now: 0, length, climbed: 0.0, turn: 1.0, edge, random: Random::new(seed) }
    }

    pub(crate) fn is_active(&self) -> bool {
        self.now < self.length
    }

    /// Adds to the waves in the first lane: the lowest string's.
    pub(crate) fn add_to(&mut self, waves: &mut [Lanes], along: &mut Lanes) {
        for (wave, along) in waves.iter_mut().zip(along.iter_mut()).take((self.length - self.now) as usize) {
            self.now += 1;
            let speed = (PI * self.now as f32 / self.length as f32).sin();
            self.climbed += speed * FASTEST_TRIPPING / (self.turn * self.sample_rate);
            if self.climbed >= 1.0 {
                self.climbed -= 1.0;
                self.turn = 1.0 + ROUGHNESS * self.random.signed();
            }
            let force = self.edge.low_pass(self.force * speed * self.turn * (self.climbed - 0.5));
            wave[0] += ACROSS * force;
            *along += ALONG * force;
        }
    }
}
