//! The one soundboard, which every string drives and which moves every string's bridge.
//!
//! Its admittance is a sum of band-passes with positive weights, so its real part is never negative, and
//! the strings meet it in a lossless junction solved within the sample. It can therefore only take energy,
//! whatever the tuning and however many strings are on it.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::blocks::filter::block::{BlockFilter, BlockState, Matrix, Section};
use crate::blocks::filter::{SvfCoefficients, prewarp};
use crate::blocks::random::Random;
use crate::blocks::vector::{LANES, Lanes, RUN};

/// Where its modes overlap, a plate's admittance is flat and real. One very broad band-pass, with this
/// centre, Q and weight, stands for that. It is level from about 450 Hz, where the recordings' decay begins
/// to quicken.
const PLATE_HZ: f32 = 2200.0;
const PLATE_Q: f32 = 0.2;
const PLATE_WEIGHT: f32 = 0.7;
/// The separate modes are spread evenly in pitch over this range. They give each partial its own decay and
/// its own beat.
const MODE_RANGE_HZ: Range<f32> = 170.0..2600.0;
/// This Q and this mean weight bring the mean real part of the admittance to about 1.
const MODE_Q: f32 = 16.0;
const MODE_WEIGHT: f32 = 0.9;
/// Each mode is moved at random by up to this fraction of the step to its neighbour. The amount was chosen,
/// not measured.
const MODE_JITTER: f32 = 0.4;
/// The seed fixes the modes' frequencies and weights, so that every instance has the same board.
const SEED: u64 = 2;

#[derive(Clone, Copy)]
struct Mode {
    coefficients: SvfCoefficients,
    weight: f32,
}

/// The board's velocity for a unit force, as a function of frequency.
pub(crate) struct Admittance {
    sample_rate: f32,
    /// The plate's broad band-pass comes first, and the separate modes follow.
    modes: [Mode; LANES],
}

impl Admittance {
    pub(crate) fn new(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        let modes = std::array::from_fn(|mode| {
            let place = (mode as f32 - 1.0 + MODE_JITTER * random.signed()) / (LANES - 2) as f32;
            let hz = MODE_RANGE_HZ.start * (MODE_RANGE_HZ.end / MODE_RANGE_HZ.start).powf(place);
            if mode == 0 {
                Mode {
                    coefficients: SvfCoefficients::new(PLATE_HZ, PLATE_Q, sample_rate),
                    weight: PLATE_WEIGHT,
                }
            } else {
                Mode {
                    coefficients: SvfCoefficients::new(hz, MODE_Q, sample_rate),
                    // The weights lie within half of their mean, either way.
                    weight: MODE_WEIGHT * (0.5 + random.unit()),
                }
            }
        });
        Self { sample_rate, modes }
    }

    pub(crate) fn at(&self, hz: f32) -> Complex32 {
        self.sum(&self.modes, hz)
    }

    /// Returns the admittance of the separate modes alone, without the plate's.
    pub(crate) fn separate_modes_at(&self, hz: f32) -> Complex32 {
        self.sum(&self.modes[1..], hz)
    }

    fn sum(&self, modes: &[Mode], hz: f32) -> Complex32 {
        let prewarped = prewarp(hz, self.sample_rate);
        modes.iter().map(|mode| mode.weight * mode.coefficients.band_response(prewarped)).sum()
    }

    /// Returns every mode's filter, with the plate's first.
    fn sections(&self) -> impl Iterator<Item = Section> + use<> {
        self.modes.into_iter().map(|mode| Section {
            poles: mode.coefficients,
            band_gain: mode.weight,
            low_gain: 0.0,
        })
    }

    /// Returns the separate modes' filters, without the plate's.
    pub(crate) fn separate_modes(&self) -> impl Iterator<Item = Section> + use<> {
        self.sections().skip(1)
    }
}

/// The admittance as a running filter, with the strings pushing back on it.
///
/// The board's velocity is v = Y (F - k v), where Y is the admittance, F the force of the arriving waves, and
/// k half the strings' impedance. Within a run, v is therefore the unloaded velocity Y F through the filter 1
/// / (1 + k Y).
pub(crate) struct Soundboard {
    admittance: BlockFilter<2>,
    state: BlockState<2, 1>,
    /// This is k, for which `loading` has been worked out.
    half_load: f32,
    /// This applies 1 / (1 + k Y) to a run.
    loading: Matrix,
}

/// Divides 1 by 1 + k Y as power series, where `admittance` is the impulse response of Y.
fn loading(admittance: &Lanes, half_load: f32) -> Matrix {
    let mut response = [0.0; RUN];
    response[0] = (1.0 + half_load * admittance[0]).recip();
    for sample in 1..RUN {
        let earlier: f32 = (0..sample).map(|past| response[past] * admittance[sample - past]).sum();
        response[sample] = -half_load * response[0] * earlier;
    }
    Matrix::convolution(&response)
}

impl Soundboard {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let admittance = BlockFilter::new(&Vec::from_iter(Admittance::new(sample_rate).sections()), 0.0);
        let loading = loading(admittance.response.first_column(), 0.0);
        Self { admittance, state: BlockState::default(), half_load: 0.0, loading }
    }

    pub(crate) fn reset(&mut self) {
        self.state = BlockState::default();
    }

    /// Turns `length` samples of the arriving waves' `forces` into the bridge's velocities. They must not
    /// cross a multiple of [`RUN`] samples. `load` is the strings' summed impedance.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, load: f32, forces: f32x16<S>, length: usize) -> f32x16<S> {
        let simd = forces.simd;
        if self.half_load != 0.5 * load {
            self.half_load = 0.5 * load;
            self.loading = loading(self.admittance.response.first_column(), self.half_load);
        }
        self.state.push([forces], length);
        let [unloaded] = self.admittance.outputs(simd, &self.state);
        let [velocities] = self.loading.times(simd, &[Lanes(unloaded.to_array())]);
        let latest = self.state.latest(velocities, length);
        if self.state.is_full() {
            // The modes ring on from the net force, F - k v.
            let [forces] = self.state.inputs_mut();
            forces.store(velocities.mul_add(-self.half_load, forces.load(simd)));
            self.admittance.advance(simd, &mut self.state);
        }
        latest
    }
}
