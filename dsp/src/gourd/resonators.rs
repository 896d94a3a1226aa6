//! Sixteen gourds side by side in vector lanes, each a resonance in a delay-free loop with its membranes.

use fearless_simd::{f32x16, prelude::*};

use super::membranes::{Steps, SummedDeviation};
use crate::blocks::delay_free::Network;
use crate::blocks::filter::LaneBandPasses;
use crate::blocks::vector::{Lanes, load_all, store_all};

/// The feedback through the membranes is solved to within this error, where a stroke peaks at 1.
const TOLERANCE: f32 = 2e-3;

#[derive(Clone, Default)]
pub(super) struct Resonators {
    pub filters: LaneBandPasses,
    pub membranes: SummedDeviation,
    states: [Lanes; 2],
    /// The solver starts each sample from the membranes' deviation in the last one.
    deviation: Lanes,
    /// These are the pressures of the latest run, which had `last_length` samples. The rest mean nothing.
    pub steps: Steps,
    last_length: usize,
}

impl Resonators {
    /// Estimates the amplitude of one gourd's pressure from the states of its filter, which has this `q`.
    pub(super) fn amplitude(&self, lane: usize, q: f32) -> f32 {
        let [band, low] = &self.states;
        (band[lane].abs() + low[lane].abs()) / q
    }

    /// Finds the pressures for a run of `drives`, and returns each gourd's largest. `feedback` is the gain
    /// from the membranes back into the gourd, which the paper calls g.
    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, simd: S, feedback: f32, drives: &[f32x16<S>]) -> f32x16<S> {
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
        // A copy lets the compiler work out the filters' products once, before the loop.
        let filters = self.filters;
        let pressures = &mut self.steps.pressures;
        pressures[0] = pressures[self.last_length];
        self.last_length = drives.len();
        let mut highest = pressures[0].load(simd).abs();
        for (&drive, stored) in drives.iter().zip(&mut pressures[1..]) {
            // Feedback sharpens a gourd without making it louder.
            let past = filters.past(&states);
            let drive = drive * (1.0 - feedback);
            let solution = solver.solve(&self.membranes, [past], [drive], deviation, TOLERANCE);
            deviation = solution.nonlinear_outputs;
            let pressure = filters.step(&mut states, solution.linear_inputs[0]);
            highest = highest.max(pressure.abs());
            stored.store(pressure);
        }
        store_all(&mut self.states, states);
        self.deviation.store(deviation[0]);
        highest
    }
}
