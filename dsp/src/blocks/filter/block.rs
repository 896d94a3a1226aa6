//! A block state-space filter: fixed second-order sections in parallel, worked out a whole run at a time.
//!
//! Sample by sample, a recursive filter waits for its own last output. But it is linear, so a run's outputs y
//! and its final states s' follow directly from its inputs x and first states s: y = Hx + Cs, and s' = As +
//! Bx. The tables are found by running the plain sections in `f64`. The filter has no latency.

use fearless_simd::{f32x16, prelude::*};

use super::SvfCoefficients;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{HALF, LANES, Lanes, RUN};

/// A smaller entry of a table is stored as 0, so that its product with a silent state is never subnormal.
const SMALLEST_ENTRY: f64 = 1e-12;

/// A state-variable filter whose band-pass and low-pass outputs are added up with these gains.
#[derive(Clone, Copy)]
pub(crate) struct Section {
    pub poles: SvfCoefficients,
    pub band_gain: f32,
    pub low_gain: f32,
}

/// A section's outputs over a run, and its two states after it.
struct Probe {
    outputs: [f64; RUN],
    states: [f64; 2],
}

impl Section {
    /// Runs the section from these `states`, with a unit impulse at the sample `impulse_at` if there is one.
    fn probe(&self, mut states: [f64; 2], impulse_at: Option<usize>) -> Probe {
        let g = f64::from(self.poles.g);
        let damping = f64::from(self.poles.damping);
        let outputs = std::array::from_fn(|sample| {
            let input = f64::from(impulse_at == Some(sample));
            let [first, second] = states;
            let band = (first + g * (input - second)) / (1.0 + g * (g + damping));
            states = [2.0 * band - first, second + 2.0 * g * band];
            f64::from(self.band_gain) * damping * band + f64::from(self.low_gain) * (second + g * band)
        });
        Probe { outputs, states }
    }
}

fn entry(value: f64) -> f32 {
    if value.abs() < SMALLEST_ENTRY { 0.0 } else { value as f32 }
}

/// The first run of an impulse response, after a run of zeros.
#[derive(Clone)]
pub(crate) struct ShortResponse([f32; 2 * RUN]);

impl ShortResponse {
    pub(crate) fn new(samples: &[f32; RUN]) -> Self {
        Self(std::array::from_fn(|index| index.checked_sub(RUN).map_or(0.0, |sample| samples[sample])))
    }

    pub(crate) fn samples(&self) -> &[f32] {
        &self.0[RUN..]
    }

    /// Convolves a run of `inputs` that follows silence. No output depends on a later input, even by
    /// rounding.
    #[inline(always)]
    pub(crate) fn convolve<S: Simd>(&self, simd: S, inputs: &Lanes) -> f32x16<S> {
        // Two sums take the inputs in turn, so that neither has to wait for its last step.
        let mut sums = [f32x16::splat(simd, 0.0); 2];
        for (sample, &input) in inputs.iter().enumerate() {
            let delayed = f32x16::from_slice(simd, &self.0[RUN - sample..][..RUN]);
            sums[sample % 2] = delayed.mul_add(input, sums[sample % 2]);
        }
        sums[0] + sums[1]
    }
}

/// The tables of up to eight sections for each of `GROUPS` vectors of states. A vector holds its sections'
/// first states in its first half, and their second states in its second half.
pub(crate) struct BlockFilter<const GROUPS: usize> {
    /// This is H.
    pub response: ShortResponse,
    /// This is C: the run of output that each state gives.
    state_outputs: [[Lanes; GROUPS]; LANES],
    /// This is B: what each sample of input leaves in the states.
    input_states: [[Lanes; GROUPS]; RUN],
    /// These are A: what each state leaves in itself, and what it gets from its section's other state.
    from_same: [Lanes; GROUPS],
    from_other: [Lanes; GROUPS],
}

/// One channel's progress through a [`BlockFilter`].
#[derive(Clone)]
pub(crate) struct BlockState<const GROUPS: usize> {
    /// These are the states at the start of the present run.
    states: [Lanes; GROUPS],
    /// The first `filled` samples of the present run have come. The rest are stale.
    inputs: Lanes,
    filled: usize,
}

impl<const GROUPS: usize> Default for BlockState<GROUPS> {
    fn default() -> Self {
        Self::within_run(0)
    }
}

impl<const GROUPS: usize> BlockState<GROUPS> {
    /// Returns the state after silence, so many `samples` into a run.
    pub(crate) fn within_run(samples: usize) -> Self {
        Self { states: [Lanes::ZERO; GROUPS], inputs: Lanes::ZERO, filled: samples }
    }

    /// Adds the first `length` samples of `input` to the present run, which must have room for them.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(&mut self, input: f32x16<S>, length: usize) {
        if self.filled == 0 {
            self.inputs.store(input);
        } else {
            self.inputs[self.filled..][..length].copy_from_slice(&input.as_slice()[..length]);
        }
        self.filled += length;
    }

    pub(crate) fn inputs(&self) -> &Lanes {
        &self.inputs
    }

    /// Moves the outputs for the last `length` samples that were pushed to the start of a whole `run` of
    /// outputs.
    #[inline(always)]
    pub(crate) fn latest<S: Simd>(&self, run: f32x16<S>, length: usize) -> f32x16<S> {
        if self.filled == length {
            return run;
        }
        let mut samples = run.to_array();
        samples.copy_within(self.filled - length.., 0);
        f32x16::load_array(run.simd, samples)
    }

    pub(crate) fn is_full(&self) -> bool {
        self.filled == RUN
    }
}

impl<const GROUPS: usize> BlockFilter<GROUPS> {
    /// Builds the filter whose output is the sum of the `sections` and of the input times `direct_gain`.
    pub(crate) fn new(sections: &[Section], direct_gain: f32) -> Self {
        let mut response = [0.0; RUN];
        response[0] = f64::from(direct_gain);
        let mut state_outputs = [[Lanes::ZERO; GROUPS]; LANES];
        let mut input_states = [[Lanes::ZERO; GROUPS]; RUN];
        let mut from_same = [Lanes::ZERO; GROUPS];
        let mut from_other = [Lanes::ZERO; GROUPS];
        for (index, section) in sections.iter().enumerate() {
            let group = index / HALF;
            let lanes = [index % HALF, HALF + index % HALF];
            for (sum, output) in response.iter_mut().zip(section.probe([0.0; 2], Some(0)).outputs) {
                *sum += output;
            }
            for (state, lane) in lanes.into_iter().enumerate() {
                let probe = section.probe([0, 1].map(|each| f64::from(each == state)), None);
                state_outputs[lane][group] = Lanes(probe.outputs.map(entry));
                from_same[group][lane] = entry(probe.states[state]);
                from_other[group][lanes[1 - state]] = entry(probe.states[1 - state]);
                for (sample, states) in input_states.iter_mut().enumerate() {
                    states[group][lane] = entry(section.probe([0.0; 2], Some(sample)).states[state]);
                }
            }
        }
        let response = ShortResponse::new(&response.map(entry));
        Self { response, state_outputs, input_states, from_same, from_other }
    }

    /// Returns the whole present run's outputs. Those for samples that have not come yet mean nothing.
    #[inline(always)]
    pub(crate) fn outputs<S: Simd>(&self, simd: S, state: &BlockState<GROUPS>) -> f32x16<S> {
        let mut sums = [f32x16::splat(simd, 0.0); 2];
        for (lane, runs) in self.state_outputs.iter().enumerate() {
            for (run, states) in runs.iter().zip(&state.states) {
                sums[lane % 2] = run.load(simd).mul_add(states[lane], sums[lane % 2]);
            }
        }
        sums[0] + sums[1] + self.response.convolve(simd, &state.inputs)
    }

    /// Moves `state` on to the next run, as if the present one's samples had been `inputs`.
    #[inline(always)]
    pub(crate) fn advance<S: Simd>(&self, simd: S, state: &mut BlockState<GROUPS>, inputs: &Lanes) {
        for (group, stored) in state.states.iter_mut().enumerate() {
            let states = stored.load(simd);
            let (first, second) = states.split();
            let mut sums = [
                states.mul_add(self.from_same[group].load(simd), SUBNORMAL_GUARD),
                second.combine(first) * self.from_other[group].load(simd),
            ];
            for (sample, weights) in self.input_states.iter().enumerate() {
                sums[sample % 2] = weights[group].load(simd).mul_add(inputs[sample], sums[sample % 2]);
            }
            stored.store(sums[0] + sums[1]);
        }
        state.filled = 0;
    }

    /// Filters the first `length` samples of `input`, which must not cross a multiple of [`RUN`] samples
    /// since `state` was new. A part of a run costs as much as a whole one, and gives the same samples to the
    /// last bit.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &self,
        state: &mut BlockState<GROUPS>,
        input: f32x16<S>,
        length: usize,
    ) -> f32x16<S> {
        state.push(input, length);
        let outputs = state.latest(self.outputs(input.simd, state), length);
        if state.is_full() {
            let inputs = state.inputs;
            self.advance(input.simd, state, &inputs);
        }
        outputs
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::{assert_within, difference_db};

    use super::*;
    use crate::VectorPath;
    use crate::blocks::filter::SvfState;
    use crate::blocks::random::Random;
    use crate::blocks::vector::{dispatch, load_run, store_run};

    const DIRECT_GAIN: f32 = 0.5;

    fn sections() -> Vec<Section> {
        let section = |index: u8| Section {
            poles: SvfCoefficients::new(
                60.0 * 1.6_f32.powi(index.into()),
                0.2 + 2.0 * f32::from(index),
                48_000.0,
            ),
            band_gain: 1.0 - 0.15 * f32::from(index),
            low_gain: f32::from(index % 3) - 1.0,
        };
        (0..13).map(section).collect()
    }

    fn noise() -> Vec<f32> {
        let mut random = Random::new(1);
        (0..24_000).map(|_| random.signed()).collect()
    }

    /// Filters the noise in pieces of at most `longest` samples.
    fn filtered(longest: usize, path: VectorPath) -> Vec<f32> {
        let filter = BlockFilter::<2>::new(&sections(), DIRECT_GAIN);
        let mut state = BlockState::default();
        let mut samples = noise();
        dispatch!(path.level, simd => for piece in samples.chunks_mut(RUN).flat_map(|run| run.chunks_mut(longest)) {
            store_run(filter.process(&mut state, load_run(simd, piece), piece.len()), piece);
        });
        samples
    }

    #[test]
    fn it_gives_the_plain_sections_sum_and_the_same_samples_however_a_run_is_cut() {
        let mut filters: Vec<_> =
            sections().into_iter().map(|section| (section, SvfState::default())).collect();
        let plain = |input: f32| {
            let outputs = filters.iter_mut().map(|(section, state)| {
                let bands = state.split(&section.poles, input);
                section.band_gain * bands.band + section.low_gain * bands.low
            });
            DIRECT_GAIN * input + outputs.sum::<f32>()
        };
        let expected: Vec<f32> = noise().into_iter().map(plain).collect();
        for path in VectorPath::available() {
            let whole = filtered(RUN, path);
            assert_within!(difference_db(&whole, &expected), ..-100.0, "{}", path.name());
            assert!(filtered(1, path) == whole && filtered(7, path) == whole, "{}", path.name());
        }
    }
}
