//! Sixteen gourds side by side in vector lanes, each a resonance in a delay-free loop with its membranes.

use fearless_simd::{f32x16, prelude::*};

use super::membranes::{Membranes, reciprocal_of_step};
use crate::blocks::delay_free::Network;
use crate::blocks::filter::LaneBandPasses;
use crate::blocks::vector::{Lanes, RUN, load_all, store_all};

/// The feedback through the membranes is solved to within this error, where a stroke peaks at 1.
const TOLERANCE: f32 = 2e-3;

#[derive(Clone, Default)]
pub(super) struct Resonators {
    pub filters: LaneBandPasses,
    states: [Lanes; 2],
    /// The solver starts each sample from the membranes' deviation in the last one.
    deviation: Lanes,
    last_pressure: Lanes,
}

/// A run of the pressures in the gourds.
pub(super) struct Pressures<S: Simd> {
    /// This is the last sample of the run before.
    pub before: f32x16<S>,
    pub samples: [f32x16<S>; RUN],
    /// Each gourd has reached this magnitude.
    pub highest: f32x16<S>,
}

impl<S: Simd> Pressures<S> {
    /// Returns [`reciprocal_of_step`] for each sample and the one before it.
    #[inline(always)]
    pub(super) fn reciprocals(&self) -> [f32x16<S>; RUN] {
        let mut reciprocals = [self.before; RUN];
        let mut from = self.before;
        for (reciprocal, &to) in reciprocals.iter_mut().zip(&self.samples) {
            *reciprocal = reciprocal_of_step(from, to);
            from = to;
        }
        reciprocals
    }
}

impl Resonators {
    /// Estimates the amplitude of one gourd's pressure from the states of its filter, which has this `q`.
    pub(super) fn amplitude(&self, lane: usize, q: f32) -> f32 {
        let [band, low] = &self.states;
        (band[lane].abs() + low[lane].abs()) / q
    }

    /// Returns the pressures for a run of `drives`. `feedback` is the gain from the membranes back into the
    /// gourd, which the paper calls g.
    #[inline(always)]
    pub(super) fn process<S: Simd>(
        &mut self,
        simd: S,
        membranes: &Membranes,
        feedback: f32,
        drives: &[f32x16<S>],
    ) -> Pressures<S> {
        let fed_back = f32x16::splat(simd, feedback);
        let network = Network {
            feedthrough: [self.filters.feedthrough(simd)],
            linear_from_linear: [[fed_back]],
            linear_from_nonlinear: [[fed_back]],
            nonlinear_from_linear: [[f32x16::splat(simd, 1.0)]],
        };
        let solver = network.reduce();
        let mut states = load_all(simd, &self.states);
        let mut deviation = [self.deviation.load(simd)];
        let before = self.last_pressure.load(simd);
        let mut samples = [f32x16::splat(simd, 0.0); RUN];
        let mut highest = before.abs();
        for (&drive, pressure) in drives.iter().zip(&mut samples) {
            // Feedback sharpens a gourd without making it louder.
            let past = self.filters.past(&states);
            let drive = drive * (1.0 - feedback);
            let solution = solver.solve(membranes, [past], [drive], deviation, TOLERANCE);
            deviation = solution.nonlinear_outputs;
            *pressure = self.filters.step(&mut states, solution.linear_inputs[0]);
            highest = highest.max(pressure.abs());
            self.last_pressure.store(*pressure);
        }
        store_all(&mut self.states, states);
        self.deviation.store(deviation[0]);
        Pressures { before, samples, highest }
    }
}
