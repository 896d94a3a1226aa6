//! A block state-space filter: fixed second-order sections in parallel, worked out a whole run at a time.
//!
//! Sample by sample, a recursive filter waits for its own last output. But it is linear, so a run's outputs y
//! and its final states s' follow directly from its inputs x and first states s: y = Hx + Cs, and s' = As +
//! Bx. The tables are found by running the plain sections in `f64`. The filter has no latency.

use fearless_simd::{f32x16, prelude::*};

use super::SvfCoefficients;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{HALF, Lanes, RUN};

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

/// A square matrix, by its columns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Matrix([Lanes; RUN]);

impl Matrix {
    /// Returns the triangle that convolves a run with the start of an impulse `response`. No output then
    /// depends on a later input, even by rounding.
    pub(crate) fn convolution(response: &[f32; RUN]) -> Self {
        let mut padded = [0.0; 2 * RUN];
        padded[RUN..].copy_from_slice(response);
        Self(std::array::from_fn(|delay| Lanes::from_fn(|sample| padded[RUN - delay + sample])))
    }

    pub(crate) fn first_column(&self) -> &Lanes {
        &self.0[0]
    }

    /// Multiplies each channel's vector by the matrix. The channels share each load of a column.
    #[inline(always)]
    pub(crate) fn times<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        vectors: &[Lanes; CHANNELS],
    ) -> [f32x16<S>; CHANNELS] {
        // Two sums take the columns in turn, so that neither has to wait for its last step.
        let mut even_sums = [f32x16::splat(simd, 0.0); CHANNELS];
        let mut odd_sums = even_sums;
        for (pair, [even, odd]) in self.0.as_chunks().0.iter().enumerate() {
            for (channel, vector) in vectors.iter().enumerate() {
                even_sums[channel] = even.load(simd).mul_add(vector[2 * pair], even_sums[channel]);
                odd_sums[channel] = odd.load(simd).mul_add(vector[2 * pair + 1], odd_sums[channel]);
            }
        }
        for (even_sum, odd_sum) in even_sums.iter_mut().zip(&odd_sums) {
            *even_sum += *odd_sum;
        }
        even_sums
    }
}

/// The tables of up to eight sections for each of `GROUPS` vectors of states. A vector holds its sections'
/// first states in its first half, and their second states in its second half.
pub(crate) struct BlockFilter<const GROUPS: usize> {
    /// This is H.
    pub response: Matrix,
    /// This is C: the run of output that each state gives.
    state_outputs: [Matrix; GROUPS],
    /// This is B: what each sample of input leaves in the states.
    input_states: [Matrix; GROUPS],
    /// These are A: what each state leaves in itself, and what it gets from its section's other state.
    from_same: [Lanes; GROUPS],
    from_other: [Lanes; GROUPS],
}

/// The progress of one or more channels through a [`BlockFilter`].
#[derive(Clone)]
pub(crate) struct BlockState<const GROUPS: usize, const CHANNELS: usize> {
    /// These are the states at the start of the present run.
    states: [[Lanes; CHANNELS]; GROUPS],
    /// The first `filled` samples of the present run have come. The rest are stale.
    inputs: [Lanes; CHANNELS],
    filled: usize,
}

impl<const GROUPS: usize, const CHANNELS: usize> Default for BlockState<GROUPS, CHANNELS> {
    fn default() -> Self {
        Self::within_run(0)
    }
}

impl<const GROUPS: usize, const CHANNELS: usize> BlockState<GROUPS, CHANNELS> {
    /// Returns the state after silence, so many `samples` into a run.
    pub(crate) fn within_run(samples: usize) -> Self {
        Self { states: [[Lanes::ZERO; CHANNELS]; GROUPS], inputs: [Lanes::ZERO; CHANNELS], filled: samples }
    }

    /// Adds the first `length` samples of `inputs` to the present run, which must have room for them.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(&mut self, inputs: [f32x16<S>; CHANNELS], length: usize) {
        for (stored, input) in self.inputs.iter_mut().zip(inputs) {
            if self.filled == 0 {
                stored.store(input);
            } else {
                stored[self.filled..][..length].copy_from_slice(&input.as_slice()[..length]);
            }
        }
        self.filled += length;
    }

    pub(crate) fn inputs_mut(&mut self) -> &mut [Lanes; CHANNELS] {
        &mut self.inputs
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
        let mut state_outputs = [Matrix::default(); GROUPS];
        let mut input_states = [Matrix::default(); GROUPS];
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
                state_outputs[group].0[lane] = Lanes(probe.outputs.map(entry));
                from_same[group][lane] = entry(probe.states[state]);
                from_other[group][lanes[1 - state]] = entry(probe.states[1 - state]);
                for (sample, states) in input_states[group].0.iter_mut().enumerate() {
                    states[lane] = entry(section.probe([0.0; 2], Some(sample)).states[state]);
                }
            }
        }
        let response = Matrix::convolution(&response.map(entry));
        Self { response, state_outputs, input_states, from_same, from_other }
    }

    /// Returns the whole present run's outputs. Those for samples that have not come yet mean nothing.
    #[inline(always)]
    pub(crate) fn outputs<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        state: &BlockState<GROUPS, CHANNELS>,
    ) -> [f32x16<S>; CHANNELS] {
        let mut outputs = self.response.times(simd, &state.inputs);
        for (matrix, states) in self.state_outputs.iter().zip(&state.states) {
            for (output, ringing) in outputs.iter_mut().zip(&matrix.times(simd, states)) {
                *output += *ringing;
            }
        }
        outputs
    }

    /// Moves `state` on to the next run, once the present one is full.
    #[inline(always)]
    pub(crate) fn advance<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        state: &mut BlockState<GROUPS, CHANNELS>,
    ) {
        for (group, channels) in state.states.iter_mut().enumerate() {
            let from_inputs = self.input_states[group].times(simd, &state.inputs);
            for (stored, from_inputs) in channels.iter_mut().zip(&from_inputs) {
                let states = stored.load(simd);
                let (first, second) = states.split();
                let from_same = states.mul_add(self.from_same[group].load(simd), SUBNORMAL_GUARD);
                let from_states = second.combine(first).mul_add(self.from_other[group].load(simd), from_same);
                stored.store(from_states + *from_inputs);
            }
        }
        state.filled = 0;
    }

    /// Filters the first `length` samples of `inputs`, which must not cross a multiple of [`RUN`] samples
    /// since `state` was new. A part of a run costs as much as a whole one, and gives the same samples to the
    /// last bit.
    #[inline(always)]
    pub(crate) fn process<S: Simd, const CHANNELS: usize>(
        &self,
        state: &mut BlockState<GROUPS, CHANNELS>,
        inputs: [f32x16<S>; CHANNELS],
        length: usize,
    ) -> [f32x16<S>; CHANNELS] {
        let simd = inputs[0].simd;
        state.push(inputs, length);
        let mut outputs = self.outputs(simd, state);
        for output in &mut outputs {
            *output = state.latest(*output, length);
        }
        if state.is_full() {
            self.advance(simd, state);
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
            // The first channel carries another signal, which must stay out of the second.
            let inputs = [f32x16::splat(simd, 1.0), load_run(simd, piece)];
            store_run(filter.process(&mut state, inputs, piece.len())[1], piece);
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
