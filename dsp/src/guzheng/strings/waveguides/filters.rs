//! The filters of the strings' loops: fractional delay, dispersion and loss.

use fearless_simd::prelude::*;

use super::{Glide, PAST_INPUTS, Waveguides};
use crate::blocks::delays::lane_delay::WINDOW;
use crate::blocks::delays::thiran::Allpass;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{Lanes, RUN, load_all, load_parts, parts, store_all, store_parts};

/// Working space for the loop filters. All groups share one, so that it stays in the processor's cache.
#[derive(Default)]
pub(crate) struct Scratch {
    /// The rows that were read from the line. The fractional delay overwrites them with its output.
    window: [Lanes; WINDOW],
    /// The output of the second dispersion section.
    dispersed: [Lanes; RUN],
}

impl Waveguides {
    /// Brings the next `length` samples round the loops to the bridge, into [`Self::waves`]. The filters take
    /// the run in passes that are short enough for their state to stay in the processor's registers.
    #[inline(always)]
    pub(crate) fn read_arriving_waves<S: Simd>(&mut self, simd: S, scratch: &mut Scratch, length: usize) {
        let length = length.min(RUN);
        self.line.read(simd, &self.taps, &mut scratch.window);
        // The first pass overwrites these past outputs, which the second needs as its past inputs.
        let past_dispersed = self.state.allpasses[2];
        for part in parts(simd) {
            self.delay_and_disperse(simd, scratch, part, length);
        }
        for part in parts(simd) {
            self.disperse_again(simd, scratch, part, load_parts(simd, &past_dispersed, part), length);
        }
        if self.cuts_move {
            self.apply_losses::<S, true>(simd, length);
        } else {
            self.apply_losses::<S, false>(simd, length);
        }
    }

    /// Runs the fractional delay over `window` in place, and then the first two dispersion sections into
    /// `dispersed`.
    #[inline(always)]
    fn delay_and_disperse<S: Simd>(&mut self, simd: S, scratch: &mut Scratch, part: usize, length: usize) {
        let mut fraction = section(simd, &self.fractional_delay, part);
        let Allpass { a1, a2 } = &mut self.fractional_delay;
        let first = section(simd, &self.dispersion[0], part);
        let second = section(simd, &self.dispersion[1], part);
        let [past_delayed, past_middles, past_outputs, ..] = &mut self.state.allpasses;
        let mut delayed = load_parts(simd, past_delayed, part);
        let mut middles = load_parts(simd, past_middles, part);
        let mut outputs = load_parts(simd, past_outputs, part);
        for sample in 0..length {
            let rows = &mut scratch.window[sample..=sample + PAST_INPUTS];
            let past_inputs = [rows[1].load_part(simd, part), rows[0].load_part(simd, part)];
            let x = fraction.step(rows[2].load_part(simd, part), past_inputs, delayed);
            rows[0].store_part(simd, part, x);
            fraction.a1 += a1.step.load_part(simd, part);
            fraction.a2 += a2.step.load_part(simd, part);
            let middle = first.step(x, delayed, middles);
            let output = second.step(middle, middles, outputs);
            scratch.dispersed[sample].store_part(simd, part, output);
            delayed = [x, delayed[0]];
            middles = [middle, middles[0]];
            outputs = [output, outputs[0]];
        }
        a1.value.store_part(simd, part, fraction.a1);
        a2.value.store_part(simd, part, fraction.a2);
        store_parts(simd, past_delayed, part, delayed);
        store_parts(simd, past_middles, part, middles);
        store_parts(simd, past_outputs, part, outputs);
    }

    /// Runs the last two dispersion sections into `waves`. `inputs` are the two samples before `dispersed`.
    #[inline(always)]
    fn disperse_again<S: Simd>(
        &mut self,
        simd: S,
        scratch: &Scratch,
        part: usize,
        mut inputs: [S::f32s; 2],
        length: usize,
    ) {
        let repeated = section(simd, &self.dispersion[1], part);
        let [.., past_middles, past_outputs] = &mut self.state.allpasses;
        let mut middles = load_parts(simd, past_middles, part);
        let mut outputs = load_parts(simd, past_outputs, part);
        let disperses = self.disperses.load_part(simd, part).simd_gt(0.0);
        for sample in 0..length {
            let input = scratch.dispersed[sample].load_part(simd, part);
            let middle = repeated.step(input, inputs, middles);
            let output = repeated.step(middle, middles, outputs);
            inputs = [input, inputs[0]];
            middles = [middle, middles[0]];
            outputs = [output, outputs[0]];
            let wave = disperses.select(output, scratch.window[sample].load_part(simd, part));
            self.waves[sample].store_part(simd, part, wave);
        }
        store_parts(simd, past_middles, part, middles);
        store_parts(simd, past_outputs, part, outputs);
    }

    /// Runs the loss shelves and the loop gain over `waves`.
    #[inline(always)]
    fn apply_losses<S: Simd, const CUTS_MOVE: bool>(&mut self, simd: S, length: usize) {
        let mut states = load_all(simd, &self.state.shelves);
        let mut gain = self.gain.value.load(simd);
        let shelves = self.shelves;
        for wave in &mut self.waves[..length] {
            let mut x = wave.load(simd);
            for ((state, shelf), cut) in states.iter_mut().zip(&shelves).zip(&mut self.cuts) {
                let treble = x - *state;
                *state = treble.mul_add(shelf.coefficient, *state);
                x = (-cut.value.load(simd)).mul_add(treble, x);
                if CUTS_MOVE {
                    cut.advance(simd);
                }
            }
            wave.store(x.mul_add(gain, SUBNORMAL_GUARD));
            gain += self.gain.step.load(simd);
        }
        self.gain.value.store(gain);
        store_all(&mut self.state.shelves, states);
    }
}

/// Loads one part of an all-pass section's present coefficients.
#[inline(always)]
fn section<S: Simd>(simd: S, Allpass { a1, a2 }: &Allpass<Glide>, part: usize) -> Allpass<S::f32s> {
    Allpass { a1: a1.value.load_part(simd, part), a2: a2.value.load_part(simd, part) }
}
