//! Convolution with no latency: the first taps directly, the rest in partitions that grow with their
//! distance from the start (Gardner's scheme), each by overlap-save.

use std::sync::Arc;

use fearless_simd::{Level, f32x16, prelude::*};
use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::blocks::vector::{Aligned, LANES, Lanes, RUN, dispatch, load_all, store_all};

/// This many taps are applied directly, in the time domain. It is also the length of the smallest partition.
const HEAD: usize = 128;
/// Each stage's partitions are this many times longer than those of the stage before.
const GROWTH: usize = 8;
/// The last stage takes all the remaining taps, in no more than about this many partitions. The limit is high
/// because the work of more partitions can be spread over time, whereas that of a longer FFT cannot.
const MAX_PARTITIONS: usize = 48;

pub(crate) struct Convolver {
    /// The first `HEAD` taps, in reverse order.
    head: [f32; HEAD],
    /// The buffer holds the last `HEAD` inputs, the block being filled, and room for a vector to read past
    /// its end.
    recent: [f32; 2 * HEAD + LANES],
    /// This many samples of the current block have arrived.
    filled: usize,
    stages: Vec<Stage>,
}

impl Convolver {
    pub(crate) fn prepare(response: &[f32], planner: &mut RealFftPlanner<f32>) -> Self {
        let mut stages = Vec::new();
        let mut block = HEAD;
        let largest = (response.len() / MAX_PARTITIONS).next_power_of_two();
        while block < response.len() {
            let end = if block < largest {
                (block * GROWTH).min(largest).min(response.len())
            } else {
                response.len()
            };
            stages.push(Stage::prepare(&response[block..end], block, planner));
            block = end;
        }
        let head = std::array::from_fn(|tap| response.get(HEAD - 1 - tap).copied().unwrap_or(0.0));
        Self { head, recent: [0.0; 2 * HEAD + LANES], filled: 0, stages }
    }

    pub(crate) fn reset(&mut self) {
        self.recent.fill(0.0);
        self.filled = 0;
        self.stages.iter_mut().for_each(Stage::reset);
    }

    /// Aligns a new or reset convolver with a stream that is already `samples` into a run.
    pub(crate) fn start_within_run(&mut self, samples: usize) {
        self.filled = samples;
        for stage in &mut self.stages {
            stage.filled = self.filled;
        }
    }

    /// Convolves the first `length` samples of a run. It must not cross a multiple of [`RUN`] samples,
    /// counted from the last reset.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, run: f32x16<S>, length: usize) -> f32x16<S> {
        run.store_slice(&mut self.recent[HEAD + self.filled..][..RUN]);
        let mut output = self.apply_head(simd);
        for stage in &mut self.stages {
            output += stage.process(simd, run, length);
        }
        self.filled += length;
        if self.filled == HEAD {
            self.recent.copy_within(HEAD..2 * HEAD, 0);
            self.filled = 0;
        }
        output
    }

    /// Returns what the direct taps add to the next [`RUN`] outputs. It keeps four sums, which need not wait
    /// for each other.
    #[inline(always)]
    fn apply_head<S: Simd>(&self, simd: S) -> f32x16<S> {
        let recent = &self.recent[self.filled + 1..][..HEAD + LANES];
        let mut sums = [f32x16::splat(simd, 0.0); 4];
        for first in (0..HEAD).step_by(4) {
            for (offset, sum) in sums.iter_mut().enumerate() {
                let tap = first + offset;
                *sum = f32x16::from_slice(simd, &recent[tap..tap + LANES]).mul_add(self.head[tap], *sum);
            }
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }
}

/// The real and the imaginary parts of sixteen neighbouring bins.
type Bins = [Lanes; 2];

/// Writes a spectrum to one column of a table that has a row for every sixteen bins.
#[inline(always)]
fn pack<S: Simd>(simd: S, spectrum: &[Complex32], table: &mut [Bins], column: usize, columns: usize) {
    for (row, values) in table.chunks_exact_mut(columns).zip(spectrum.chunks_exact(LANES)) {
        let (low, high) = bytemuck::cast_slice(values).split_at(LANES);
        store_all(
            &mut row[column],
            f32x16::from_slice(simd, low).deinterleave(f32x16::from_slice(simd, high)).into(),
        );
    }
}

/// Adds the complex product of `a` and `b` to a sum.
#[inline(always)]
fn multiply_add<S: Simd>(simd: S, a: &Bins, b: &Bins, [re, im]: [f32x16<S>; 2]) -> [f32x16<S>; 2] {
    let [a_re, a_im] = load_all(simd, a);
    let [b_re, b_im] = load_all(simd, b);
    [re + a_re.mul_sub(b_re, a_im * b_im), im + a_re.mul_add(b_im, a_im * b_re)]
}

/// A uniformly partitioned convolution, with partitions of `block` taps. Its output is `block` samples late,
/// so it is given the taps that start that far into the response.
struct Stage {
    block: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    partitions: usize,
    /// The partitions' spectra, a column each.
    response: Vec<Bins>,
    /// The spectra of one past input block for each partition. The columns are a ring that runs from `newest`
    /// back in time.
    history: Vec<Bins>,
    newest: usize,
    /// What the past inputs add to the next block's spectrum, for each row of sixteen bins.
    sums: Vec<Bins>,
    /// This many rows of `sums` are ready. The count keeps pace with `filled`, which spreads the work over
    /// the block.
    summed_rows: usize,
    /// The buffer holds the previous block of input, the block being filled, and room for a vector past its
    /// end.
    input: Aligned,
    /// The time-domain buffer of both FFTs. Its second half is the output being played, and room for a vector
    /// follows.
    output: Aligned,
    /// This many samples of the current block have arrived.
    filled: usize,
    /// The frequency-domain buffer of both FFTs. It holds `block + 1` bins, and zeros up to a multiple of
    /// sixteen.
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Stage {
    fn prepare(taps: &[f32], block: usize, planner: &mut RealFftPlanner<f32>) -> Self {
        let forward = planner.plan_fft_forward(2 * block);
        let inverse = planner.plan_fft_inverse(2 * block);
        let partitions = taps.len().div_ceil(block);
        let mut spectrum = vec![Complex32::default(); block + LANES];
        let mut response = vec![Bins::default(); partitions * spectrum.len() / LANES];
        for (column, partition) in taps.chunks(block).enumerate() {
            let mut padded: Vec<f32> = partition.iter().map(|tap| tap / (2 * block) as f32).collect();
            padded.resize(2 * block, 0.0);
            forward
                .process(&mut padded, &mut spectrum[..=block])
                .expect("the buffers have the planned sizes");
            dispatch!(Level::baseline(), simd => pack(simd, &spectrum, &mut response, column, partitions));
        }
        Self {
            block,
            history: vec![Bins::default(); response.len()],
            response,
            newest: 0,
            sums: vec![Bins::default(); spectrum.len() / LANES],
            summed_rows: 0,
            partitions,
            input: Aligned::silence(2 * block + RUN),
            output: Aligned::silence(2 * block + RUN),
            filled: 0,
            spectrum,
            scratch: vec![Complex32::default(); forward.get_scratch_len().max(inverse.get_scratch_len())],
            forward,
            inverse,
        }
    }

    fn reset(&mut self) {
        self.history.fill(Bins::default());
        self.input.fill(0.0);
        self.output.fill(0.0);
        self.filled = 0;
        self.newest = 0;
        self.summed_rows = 0;
    }

    /// Takes a run of input, which must end within the block, and returns what this stage adds to the output.
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, run: f32x16<S>, length: usize) -> f32x16<S> {
        let at = self.block + self.filled;
        run.store_slice(&mut self.input[at..at + RUN]);
        let output = f32x16::from_slice(simd, &self.output[at..at + LANES]);
        self.filled += length;
        while self.summed_rows * self.block < self.sums.len() * self.filled {
            self.sum_row(simd);
        }
        if self.filled == self.block {
            self.filled = 0;
            self.summed_rows = 0;
            self.render_next_block(simd);
        }
        output
    }

    /// Sums the next row over all partitions but the first, which needs the block that is still being filled.
    #[inline(always)]
    fn sum_row<S: Simd>(&mut self, simd: S) {
        let row = self.summed_rows * self.partitions..(self.summed_rows + 1) * self.partitions;
        let (older, newer) = self.history[row.clone()].split_at(self.newest);
        let response = &self.response[row][1..];
        let (early, late) = response.split_at(newer.len().min(response.len()));
        let mut sums = [f32x16::splat(simd, 0.0); 2];
        for (inputs, response) in [(newer, early), (older, late)] {
            for (input, response) in inputs.iter().zip(response) {
                sums = multiply_add(simd, input, response, sums);
            }
        }
        store_all(&mut self.sums[self.summed_rows], sums);
        self.summed_rows += 1;
    }

    /// Transforms the block that has just been filled, adds its product with the first partition to the sums,
    /// and transforms the result back.
    #[inline(always)]
    fn render_next_block<S: Simd>(&mut self, simd: S) {
        let partitions = self.partitions;
        let time = &mut self.output[..2 * self.block];
        time.copy_from_slice(&self.input[..2 * self.block]);
        self.input.copy_within(self.block..2 * self.block, 0);
        // The transforms fail only on buffers of the wrong size, which `prepare` rules out.
        let _ = self.forward.process_with_scratch(time, &mut self.spectrum[..=self.block], &mut self.scratch);
        self.newest = self.newest.checked_sub(1).unwrap_or(partitions - 1);
        pack(simd, &self.spectrum, &mut self.history, self.newest, partitions);

        let rows = self.history.chunks_exact(partitions).zip(self.response.chunks_exact(partitions));
        for (((inputs, response), sums), values) in rows.zip(&self.sums).zip(self.spectrum.chunks_mut(LANES))
        {
            let [re, im] = multiply_add(simd, &inputs[self.newest], &response[0], load_all(simd, sums));
            let (low, high) = re.interleave(im);
            bytemuck::cast_slice_mut(values)
                .copy_from_slice([low.to_array(), high.to_array()].as_flattened());
        }
        let _ = self.inverse.process_with_scratch(&mut self.spectrum[..=self.block], time, &mut self.scratch);
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::difference_db;

    use super::*;
    use crate::VectorPath;
    use crate::blocks::random::Random;

    #[test]
    fn equals_direct_convolution_from_the_first_sample_for_any_length_and_block() {
        let mut random = Random::new(1);
        let input: Vec<f32> = (0..48_000).map(|_| random.signed()).collect();
        for (length, block) in [(1, 7), (128, 1), (129, 16), (3000, 5), (43_000, 16)] {
            let response: Vec<f32> = (0..length).map(|_| random.signed()).collect();
            let direct: Vec<f32> = (0..input.len())
                .map(|n| response.iter().zip(input[..=n].iter().rev()).map(|(h, x)| h * x).sum())
                .collect();
            for path in VectorPath::available() {
                let mut convolver = Convolver::prepare(&response, &mut RealFftPlanner::new());
                let mut output = input.clone();
                let parts = output.chunks_mut(RUN).flat_map(|run| run.chunks_mut(block));
                dispatch!(path.level, simd => for part in parts {
                    let run = f32x16::from_fn(simd, |n| part.get(n).copied().unwrap_or(9.0));
                    part.copy_from_slice(&convolver.process(simd, run, part.len()).as_slice()[..part.len()]);
                });
                assert!(difference_db(&output, &direct) < -100.0, "{length} taps on {}", path.name());
            }
        }
    }
}
