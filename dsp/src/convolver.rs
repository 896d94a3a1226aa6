//! Convolution with no latency: the first taps directly, the rest in partitions that grow with their
//! distance from the start (Gardner's scheme), each by overlap-save.

use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex, num_complex::Complex32};

use crate::vector::{LANES, Lanes, RUN};

/// How many taps are applied directly. Also the smallest partition.
const HEAD: usize = 64;
/// Each stage's partitions are this many times longer than those of the stage before.
const GROWTH: usize = 8;
/// A stage takes all that remains if that is at most this many partitions: more multiplications are
/// then cheaper than one more pair of transforms, and the block that does the transforms stays short.
const MOST_PARTITIONS: usize = 40;

pub struct Convolver {
    /// The first taps, last first.
    head: [f32; HEAD],
    /// The last `HEAD` inputs, the block being filled, and room for a vector to read past its end.
    recent: [f32; 2 * HEAD + LANES],
    filled: usize,
    stages: Vec<Stage>,
}

impl Convolver {
    pub fn prepare(response: &[f32], planner: &mut RealFftPlanner<f32>) -> Self {
        let mut stages = Vec::new();
        let mut block = HEAD;
        while block < response.len() {
            let is_last = response.len() <= block * MOST_PARTITIONS;
            let end = if is_last { response.len() } else { block * GROWTH };
            stages.push(Stage::prepare(&response[block..end], block, planner));
            block = end;
        }
        let head = std::array::from_fn(|tap| response.get(HEAD - 1 - tap).copied().unwrap_or(0.0));
        Self { head, recent: [0.0; 2 * HEAD + LANES], filled: 0, stages }
    }

    pub fn reset(&mut self) {
        self.recent.fill(0.0);
        self.filled = 0;
        self.stages.iter_mut().for_each(Stage::reset);
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let length = samples.len().min(RUN).min(HEAD - self.filled);
            let run;
            (run, samples) = samples.split_at_mut(length);
            self.recent[HEAD + self.filled..][..length].copy_from_slice(run);
            let mut output = self.apply_head(simd);
            for stage in &mut self.stages {
                output += stage.exchange(simd, run);
            }
            run.copy_from_slice(&output.as_slice()[..length]);
            self.filled += length;
            if self.filled == HEAD {
                self.recent.copy_within(HEAD..2 * HEAD, 0);
                self.filled = 0;
            }
        }
    }

    /// The direct taps' share of the next [`RUN`] outputs, in four sums that need not wait for each other.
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

/// Sixteen neighbouring bins of a spectrum.
#[derive(Clone, Copy, Default)]
struct Bins {
    re: Lanes,
    im: Lanes,
}

fn pack(spectrum: &[Complex32], packed: &mut [Bins]) {
    for (bins, values) in packed.iter_mut().zip(spectrum.chunks(LANES)) {
        for (lane, value) in values.iter().enumerate() {
            (bins.re[lane], bins.im[lane]) = (value.re, value.im);
        }
    }
}

/// Equal partitions of `block` taps, heard `block` samples late.
struct Stage {
    block: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The partitions' spectra, end to end.
    response: Vec<Bins>,
    /// The spectra of as many past inputs: a ring that runs from `newest` back in time.
    history: Vec<Bins>,
    newest: usize,
    sum: Vec<Bins>,
    /// The previous block of input, then the one being filled.
    input: Vec<f32>,
    /// The transforms' time side. Its second half is the output being played; a vector's room follows.
    output: Vec<f32>,
    filled: usize,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Stage {
    fn prepare(taps: &[f32], block: usize, planner: &mut RealFftPlanner<f32>) -> Self {
        let (forward, inverse) = (planner.plan_fft_forward(2 * block), planner.plan_fft_inverse(2 * block));
        let width = (block + 1).div_ceil(LANES);
        let mut spectrum = forward.make_output_vec();
        let mut response = vec![Bins::default(); width * taps.len().div_ceil(block)];
        for (partition, packed) in taps.chunks(block).zip(response.chunks_mut(width)) {
            let mut padded: Vec<f32> = partition.iter().map(|tap| tap / (2 * block) as f32).collect();
            padded.resize(2 * block, 0.0);
            forward.process(&mut padded, &mut spectrum).expect("the buffers have the planned sizes");
            pack(&spectrum, packed);
        }
        Self {
            block,
            history: vec![Bins::default(); response.len()],
            response,
            newest: 0,
            sum: vec![Bins::default(); width],
            input: vec![0.0; 2 * block],
            output: vec![0.0; 2 * block + LANES],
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
        (self.filled, self.newest) = (0, 0);
    }

    /// Takes a run of input, which must end within the block, and returns this stage's share of it.
    #[inline(always)]
    fn exchange<S: Simd>(&mut self, simd: S, run: &[f32]) -> f32x16<S> {
        let at = self.block + self.filled;
        self.input[at..at + run.len()].copy_from_slice(run);
        let output = f32x16::from_slice(simd, &self.output[at..at + LANES]);
        self.filled += run.len();
        if self.filled == self.block {
            self.filled = 0;
            self.render_next_block(simd);
        }
        output
    }

    #[inline(always)]
    fn render_next_block<S: Simd>(&mut self, simd: S) {
        let (width, time) = (self.sum.len(), &mut self.output[..2 * self.block]);
        time.copy_from_slice(&self.input);
        self.input.copy_within(self.block.., 0);
        // The transforms fail only on buffers of the wrong size, which `prepare` rules out.
        let _ = self.forward.process_with_scratch(time, &mut self.spectrum, &mut self.scratch);
        self.newest = self.newest.checked_sub(width).unwrap_or(self.history.len() - width);
        pack(&self.spectrum, &mut self.history[self.newest..][..width]);

        self.sum.fill(Bins::default());
        let (older, newer) = self.history.split_at(self.newest);
        let inputs = newer.chunks_exact(width).chain(older.chunks_exact(width));
        for (input, partition) in inputs.zip(self.response.chunks_exact(width)) {
            for ((sum, x), h) in self.sum.iter_mut().zip(input).zip(partition) {
                let (x_re, x_im) = (x.re.load(simd), x.im.load(simd));
                let (h_re, h_im) = (h.re.load(simd), h.im.load(simd));
                sum.re.store(x_re.mul_add(h_re, sum.re.load(simd)) - x_im * h_im);
                sum.im.store(x_re.mul_add(h_im, x_im.mul_add(h_re, sum.im.load(simd))));
            }
        }
        for (values, bins) in self.spectrum.chunks_mut(LANES).zip(&self.sum) {
            for (lane, value) in values.iter_mut().enumerate() {
                *value = Complex32::new(bins.re[lane], bins.im[lane]);
            }
        }
        let _ = self.inverse.process_with_scratch(&mut self.spectrum, time, &mut self.scratch);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use silkgourd_measure::difference_db;

    use super::*;
    use crate::{VectorPath, random::Random};

    #[test]
    fn equals_direct_convolution_from_the_first_sample_for_any_length_and_block() {
        let mut random = Random::new(1);
        let input: Vec<f32> = (0..24_000).map(|_| random.signed()).collect();
        for (length, block) in [(1, 7), (64, 1), (65, 100), (3000, 37), (21_000, 4096)] {
            let response: Vec<f32> = (0..length).map(|_| random.signed()).collect();
            let direct: Vec<f32> = (0..input.len())
                .map(|n| response.iter().zip(input[..=n].iter().rev()).map(|(h, x)| h * x).sum())
                .collect();
            for path in VectorPath::available() {
                let mut convolver = Convolver::prepare(&response, &mut RealFftPlanner::new());
                let mut output = input.clone();
                for block in output.chunks_mut(block) {
                    dispatch!(path.level, simd => convolver.process(simd, block));
                }
                assert!(difference_db(&output, &direct) < -100.0, "{length} taps on {}", path.name());
            }
        }
    }
}
