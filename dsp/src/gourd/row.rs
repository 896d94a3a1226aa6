//! Sixteen gourds side by side in vector lanes, each a resonance in a delay-free loop with its membranes.
//!
//! A single gourd is the same row with every gourd alike and fed alike, so one can glide into the other.

use fearless_simd::{f32x16, prelude::*};

use super::membranes::{MOST_MEMBRANES, Membranes, Step};
use crate::blocks::delay_free::Network;
use crate::blocks::filter::{LaneBands, Resonance};
use crate::blocks::units::{SUBNORMAL_GUARD, lerp, smoothing_share};
use crate::blocks::vector::{LANES, Lanes, RUN, load_all, store_all, sum_each};

/// Five octaves in all, from the marimba's lowest notes to the xylophone's middle ones.
const GOURDS_AN_OCTAVE: f32 = 3.0;
/// A track has no separate bars, so band-passes of this Q share it out. Their skirts cross half way.
const BAR_Q: f32 = 3.5;
/// What the gourds of a row give together, against what one gives on its own note. Measured at the default.
const ROW_GAIN: f32 = 0.8;

/// A corner's share of the treble grows as the cube of the note, in power, which would leave the bass with
/// no buzz. Larger gourds have larger membranes, which makes up this power of it in amplitude, from this
/// pitch in Hz, by no more than this factor.
const SIZE_POWER: f32 = 1.25;
const USUAL_SIZE: f32 = 400.0;
const LARGEST_MEMBRANE: f32 = 12.0;

/// A real gourd drains its bar, so a gyil's notes fade faster than a marimba's, and their buzz lasts only
/// about 95 cycles. The track cannot be drained, but each gourd's drive is scaled by how far its note has
/// fallen from its recent peak. These are the time constants, in seconds, of the level and of that peak.
const DRAIN_LAGS: [f32; 2] = [0.02, 0.6];

/// A fall by less than this ratio of power is a steady note's ripple, and drains nothing.
const DRAIN_SLACK: f32 = 1.1;

/// How exactly the membranes' feedback is solved, against a stroke that peaks at 1.
const TOLERANCE: f32 = 2e-3;

/// The gourds' dimensions, in terms that can glide.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sizes {
    /// The middle of the row, in octaves above 1 Hz.
    pub octave: f32,
    pub q: f32,
    /// 0 for a single gourd, 1 for a row.
    pub spread: f32,
    /// The paper's g.
    pub feedback: f32,
    /// The entries next to the diagonal of the paper's matrix B.
    pub bleed: f32,
    /// 1 for gourds that drain their bars and have membranes to match their size, 0 for the paper's.
    pub natural: f32,
}

/// The coefficients, which all channels share.
#[derive(Default)]
pub(crate) struct RowDesign {
    sizes: Sizes,
    bars: LaneBands,
    gourds: LaneBands,
    /// Each gourd's share of the sound, and of the buzz.
    mouths: Lanes,
    areas: Lanes,
    /// [`DRAIN_LAGS`], per sample.
    drain_shares: [f32; 2],
}

impl RowDesign {
    pub(crate) fn new(sizes: Sizes, sample_rate: f32) -> Self {
        let octaves = |gourd: usize| (gourd as f32 - 0.5 * (LANES - 1) as f32) / GOURDS_AN_OCTAVE;
        let hz = Lanes::from_fn(|gourd| (sizes.octave + sizes.spread * octaves(gourd)).exp2());
        let share = lerp(1.0 / LANES as f32, 1.0 / (ROW_GAIN * (1.0 + sizes.bleed)), sizes.spread.powi(2));
        Self {
            sizes,
            bars: LaneBands::new(|gourd| Resonance::new(hz[gourd], BAR_Q, sample_rate)),
            gourds: LaneBands::new(|gourd| Resonance::new(hz[gourd], sizes.q, sample_rate)),
            mouths: Lanes([share; LANES]),
            drain_shares: DRAIN_LAGS.map(|lag| smoothing_share(sample_rate.recip(), lag)),
            areas: Lanes::from_fn(|gourd| {
                share * (USUAL_SIZE / hz[gourd]).powf(SIZE_POWER * sizes.natural).min(LARGEST_MEMBRANE)
            }),
        }
    }

    pub(crate) fn sizes(&self) -> Sizes {
        self.sizes
    }

    /// The time constant of the slowest gourd, in seconds.
    pub(crate) fn ring_seconds(sizes: Sizes) -> f32 {
        let lowest = (sizes.octave - sizes.spread * 0.5 * LANES as f32 / GOURDS_AN_OCTAVE).exp2();
        (sizes.q / (1.0 - sizes.feedback)).max(BAR_Q) / (std::f32::consts::PI * lowest)
    }
}

/// One run of what a row gives, each summed over its gourds.
pub(crate) struct Voices<S: Simd> {
    pub gourds: f32x16<S>,
    /// The highest in any one gourd.
    pub pressure: f32,
    /// Each membrane's deviation from linear, free of aliasing.
    pub membranes: [f32x16<S>; MOST_MEMBRANES],
}

/// One channel's state.
#[derive(Clone, Default)]
pub(crate) struct Row {
    bars: [Lanes; 2],
    gourds: [Lanes; 2],
    deviation: Lanes,
    /// Each bar's power now and at its recent peak, and the share of its drive that [`Self::drain`] takes.
    powers: [Lanes; 2],
    drained: Lanes,
    /// The last pressure of the run before, then this run's.
    pressures: [Lanes; 1 + RUN],
}

impl Row {
    /// Brings the drives up to date with their bars' fall, once every `samples`.
    #[inline(always)]
    pub(crate) fn drain<S: Simd>(&mut self, simd: S, design: &RowDesign, samples: usize) {
        let [now, peak] = load_all(simd, &self.powers);
        let peak =
            (now - peak).mul_add(design.drain_shares[1] * samples as f32, peak).max(now).max(SUBNORMAL_GUARD);
        self.powers[1].store(peak);
        self.drained.store(
            (f32x16::splat(simd, 1.0) - (now * DRAIN_SLACK / peak).min(1.0).sqrt()) * design.sizes.natural,
        );
    }

    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        design: &RowDesign,
        membranes: &Membranes,
        input: &[f32],
    ) -> Voices<S> {
        self.ring(simd, design, membranes, input);
        let (zero, mouths) = (f32x16::splat(simd, 0.0), design.mouths.load(simd));

        let mut parts = [zero; RUN];
        for (part, pressure) in parts.iter_mut().zip(&self.pressures[1..]) {
            *part = pressure.load(simd) * mouths;
        }
        let mut highest = zero;
        for pressure in &self.pressures[..=input.len()] {
            highest = highest.max(pressure.load(simd).abs());
        }
        let mut voices = Voices {
            gourds: sum_each(&parts),
            pressure: highest.reduce_max(),
            membranes: [zero; MOST_MEMBRANES],
        };
        let mut steps = [Step::new(zero, zero); RUN];
        for (step, pair) in steps.iter_mut().zip(self.pressures.windows(2)) {
            *step = Step::new(pair[0].load(simd), pair[1].load(simd));
        }
        for (n, voice) in voices.membranes.iter_mut().enumerate().take(membranes.count) {
            if voices.pressure > membranes.onset(n) {
                *voice = sum_each(&membranes.mean_deviations(n, &steps, design.areas.load(simd)));
            }
        }
        self.pressures[0] = self.pressures[input.len()];
        voices
    }

    /// Fills [`Self::pressures`].
    #[inline(always)]
    fn ring<S: Simd>(&mut self, simd: S, design: &RowDesign, membranes: &Membranes, input: &[f32]) {
        let Sizes { spread, feedback, bleed, .. } = design.sizes;
        let (fed_back, feedthrough) = (f32x16::splat(simd, feedback), design.gourds.feedthrough(simd));
        let network = Network {
            feedthrough: [feedthrough],
            linear_from_linear: [[fed_back]],
            linear_from_nonlinear: [[fed_back]],
            nonlinear_from_linear: [[f32x16::splat(simd, 1.0)]],
        };
        let solver = network.reduce();
        let (mut bar_states, mut states) = (load_all(simd, &self.bars), load_all(simd, &self.gourds));
        let (mut deviation, mut power) = ([self.deviation.load(simd)], self.powers[0].load(simd));
        // Feedback sharpens a gourd without making it louder.
        let gain = self.drained.load(simd).mul_add(feedback - 1.0, 1.0 - feedback);
        for (&sample, pressure) in input.iter().zip(&mut self.pressures[1..]) {
            let bars = design.bars.step(&mut bar_states, f32x16::splat(simd, sample));
            let neighbours = bars.shift_elements_left::<1>(0.0) + bars.shift_elements_right::<1>(0.0);
            let drive = neighbours.mul_add(bleed, bars).mul_add(spread, (1.0 - spread) * sample);
            let size = drive.abs() + SUBNORMAL_GUARD;
            power = size.mul_sub(size, power).mul_add(design.drain_shares[0], power);
            let solution =
                solver.solve(membranes, [design.gourds.past(&states)], [drive * gain], deviation, TOLERANCE);
            deviation = solution.nonlinear_outputs;
            pressure.store(design.gourds.step(&mut states, solution.linear_inputs[0]));
        }
        store_all(&mut self.bars, bar_states);
        store_all(&mut self.gourds, states);
        self.deviation.store(deviation[0]);
        self.powers[0].store(power);
    }
}
