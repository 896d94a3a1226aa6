//! Keeps the loudness of each note that is being reshaped.
//!
//! It listens in the audio path, because a spectrum comes some 50 ms late: a bright attack would pass with
//! the gain of the dark tail before it, and its own tail be ducked. Power is averaged, so an attack takes
//! over at once.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{f32x16, prelude::*};

use super::shelf::MOST_MAKEUP;
use crate::blocks::filter::{OnePole, SvfCoefficients, TwoPole};
use crate::blocks::ramp::Ramp;
use crate::blocks::units::{SUBNORMAL_GUARD, lerp, smoothing_coefficient};
use crate::blocks::vector::RUN;

/// The K-weighting of ITU-R BS.1770: its shelf's corner in Hz and gain, and the corner of one pole that is
/// within 0.3 dB of its high-pass from 50 Hz up.
const K_SHELF_HZ: f32 = 1682.0;
const K_SHELF_GAIN: f32 = 1.585;
const K_HIGH_PASS: f32 = 57.0;

/// Power is averaged by two poles of this time constant, in seconds, which does not outlast a mallet's
/// overtones.
const MEMORY: f32 = 0.006;
/// The beats in a chord make the measured gain ripple by up to this fraction. The gain follows a change that
/// small with this time constant in seconds, so as not to modulate the chord, and a larger one faster by its
/// square.
const RIPPLE: f32 = 0.03;
const GAIN_LAG: f32 = 0.05;
/// Under this mean square, -200 dB, the gain returns to 1.
const SILENCE: f32 = 1e-20;

/// The K-weighting's gain in power.
pub(super) fn weight(hz: f32) -> f32 {
    let above = (hz / K_SHELF_HZ).powi(4);
    let high_pass = hz * hz / (hz * hz + K_HIGH_PASS * K_HIGH_PASS);
    high_pass * (1.0 + K_SHELF_GAIN.powi(2) * above) / (1.0 + above)
}

/// The K-weighted power of a stereo signal.
#[derive(Clone)]
struct Meter {
    filters: [(OnePole, TwoPole); 2],
    /// Each side's, of the run so far.
    energies: [f32; 2],
    /// After each pole of the average.
    power: [f32; 2],
}

impl Meter {
    fn new(sample_rate: f32) -> Self {
        let filters = [(); 2].map(|()| (OnePole::new(K_HIGH_PASS, sample_rate), TwoPole::default()));
        Self { filters, energies: [0.0; 2], power: [SILENCE; 2] }
    }

    #[inline(always)]
    fn feed(&mut self, shelf: &SvfCoefficients, frame: [f32; 2]) {
        for (((high_pass, split), energy), sample) in
            self.filters.iter_mut().zip(&mut self.energies).zip(frame)
        {
            let bands = split.split(shelf, high_pass.high_pass(sample));
            let weighted = bands.low + K_SHELF_GAIN.sqrt() * bands.band + K_SHELF_GAIN * bands.high;
            *energy += (weighted.abs() + SUBNORMAL_GUARD).powi(2);
        }
    }

    fn end_run(&mut self, coefficient: f32) -> f32 {
        let [left, right] = std::mem::take(&mut self.energies);
        let latest = (left + right) / RUN as f32 + SILENCE;
        self.power.iter_mut().fold(latest, |before, power| {
            *power += coefficient * (before - *power);
            *power
        })
    }
}

pub(crate) struct Loudness {
    sample_rate: f32,
    shelf: SvfCoefficients,
    coefficient: f32,
    gain_coefficient: f32,
    /// Before and after the reshaping.
    meters: [Meter; 2],
    /// From 0 to 1.
    pub depth: Ramp,
    /// The gain goes in a line from the first to the second over each run.
    gains: [f32; 2],
}

impl Loudness {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            shelf: SvfCoefficients::new(K_SHELF_HZ, FRAC_1_SQRT_2, sample_rate),
            coefficient: smoothing_coefficient(RUN as f32 / sample_rate, MEMORY),
            meters: [(); 2].map(|()| Meter::new(sample_rate)),
            gain_coefficient: smoothing_coefficient(RUN as f32 / sample_rate, GAIN_LAG),
            depth: Ramp::prepare(sample_rate),
            gains: [1.0; 2],
        }
    }

    pub(crate) fn reset(&mut self) {
        self.meters = [(); 2].map(|()| Meter::new(self.sample_rate));
        self.gains = [1.0; 2];
    }

    pub(crate) fn gain(&self) -> f32 {
        self.gains[1]
    }

    /// Changes what is `added` to `input` so that their sum is as loud as `input`. Both are `length` samples,
    /// starting `into_run` samples into a run.
    #[inline(always)]
    pub(crate) fn keep<S: Simd>(
        &mut self,
        simd: S,
        input: &[f32x16<S>; 2],
        added: &mut [f32x16<S>; 2],
        into_run: usize,
        length: usize,
    ) {
        if self.depth.is_off() {
            return;
        }
        let shaped = [input[0] + added[0], input[1] + added[1]];
        let frames = |[left, right]: [f32x16<S>; 2]| left.to_array().into_iter().zip(right.to_array());
        let [mut before, mut after] = self.meters.clone();
        for (dry, wet) in frames(*input).zip(frames(shaped)).take(length) {
            before.feed(&self.shelf, dry.into());
            after.feed(&self.shelf, wet.into());
        }
        let [from, to] = self.gains;
        let progress = f32x16::from_fn(simd, |n| (into_run + n + 1) as f32 / RUN as f32);
        let change = progress.mul_add(to - from, from - 1.0) * self.depth.run(simd, length);
        *added = [change.mul_add(shaped[0], added[0]), change.mul_add(shaped[1], added[1])];
        if into_run + length == RUN {
            let ratio = before.end_run(self.coefficient) / after.end_run(self.coefficient);
            let wanted = ratio.sqrt().min(MOST_MAKEUP);
            let urgency = 1.0 + (2.0 * (wanted - to) / (wanted + to) / RIPPLE).powi(2);
            self.gains = [to, lerp(to, wanted, (self.gain_coefficient * urgency).min(1.0))];
        }
        self.meters = [before, after];
        if self.depth.is_off() {
            self.reset();
        }
    }
}
