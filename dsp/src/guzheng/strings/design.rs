//! From a string's physics to the coefficients of its two loops. The sample rate enters here.

use std::f32::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::dispersion::{self, SECTIONS};
use super::loss::{LOSS_CORNERS, SHELVES};
use super::physics::Physics;
use crate::blocks::delays::thiran::Allpass;
use crate::blocks::filter::LossShelf;
use crate::blocks::units::{ratio_from_semitones, smoothing_coefficient};
use crate::blocks::vector::RUN;
use crate::guzheng::body::Admittance;

/// The fraction of the polarisations' split by which the horizontal one lies under the pitch. It is small, since that
/// one lasts longer and carries most of the fundamental.
const HORIZONTAL_FLATNESS: f32 = 0.05;

/// A string's tension follows its motion averaged over a period and this many seconds more.
const TENSION_LAG: f32 = 0.012;

/// The fractional delay is as good as exact in loops longer than this many samples.
const EXACT_FRACTION_LOOP: f32 = 24.0;

/// One polarisation's loop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loop {
    /// What the delay line and the fractional delay must supply, in samples.
    pub delay: f32,
    /// Per trip, as are the cuts.
    pub gain: f32,
    pub cuts: [f32; SHELVES],
    /// How much of this wave pushes the soundboard, and how much of the board's motion comes back.
    pub drive: f32,
    pub feel: f32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Design {
    /// The first partial.
    pub hz: f32,
    /// Vertical, then horizontal.
    pub loops: [Loop; 2],
    pub dispersion: Option<[Allpass; 2]>,
    /// The samples by which the loops shorten for a wave whose mean square is 1.
    pub stretch: f32,
    /// The smoothing of that mean square, per run.
    pub energy_coefficient: f32,
}

impl Design {
    pub(crate) fn lengthened(mut self, samples: f32) -> Self {
        self.loops.iter_mut().for_each(|polarisation| polarisation.delay += samples);
        self
    }
}

pub(crate) struct Designer {
    pub sample_rate: f32,
    pub shelves: [LossShelf; SHELVES],
    board: Admittance,
}

impl Designer {
    pub(crate) fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            board: Admittance::new(sample_rate),
            shelves: LOSS_CORNERS.map(|hz| LossShelf::new(hz, sample_rate)),
        }
    }

    /// Whether a string at `hz` has room for dispersion. That must not change while it rings.
    pub(crate) fn can_disperse(&self, hz: f32) -> bool {
        self.sample_rate / hz >= dispersion::SHORTEST_LOOP
    }

    /// Tunes by the phase delay at the fundamental of everything in the loop, the soundboard included.
    pub(crate) fn design(&self, physics: &Physics, disperses: bool) -> Design {
        let seconds = physics.hz.recip();
        let period = self.sample_rate / physics.hz;
        let omega = TAU / period;
        let exact_delay = Complex64::cis(-f64::from(omega));
        let unit_delay = Complex32::new(exact_delay.re as f32, exact_delay.im as f32);
        let delay_of = |filter: Allpass| filter.phase_delay(omega.into(), exact_delay) as f32;

        let dispersion = disperses.then(|| dispersion::design(physics.inharmonicity, period));
        let dispersion_delay =
            dispersion.map_or(0.0, |[first, rest]| delay_of(first) + (SECTIONS - 1) as f32 * delay_of(rest));
        let admittance = self.board.at(physics.hz);

        let polarisation = |drive: f32, cents: f32| {
            let mut losses = physics.losses;
            losses.shelves[0] +=
                (1.0 - physics.shared * physics.coupling.powi(2)) * physics.board_loss * drive * drive;
            let drive = drive * physics.coupling;
            let cuts: [f32; SHELVES] =
                std::array::from_fn(|i| self.shelves[i].cut(losses.shelves[i] * seconds));
            let feel = physics.shared * physics.board_loss * seconds * drive;

            let load = 0.5 * feel * drive * admittance;
            let shelves = self.shelves.iter().zip(cuts).map(|(shelf, cut)| shelf.response(cut, unit_delay));
            let response = shelves.product::<Complex32>() * (1.0 - load) / (1.0 + load);
            let mut delay =
                period / ratio_from_semitones(0.01 * cents) - dispersion_delay + response.arg() / omega;
            if period < EXACT_FRACTION_LOOP {
                let fraction = 2.0 + delay - delay.round();
                delay += fraction - delay_of(Allpass::second_order(fraction));
            }
            Loop { delay, gain: (-losses.steady * seconds).exp(), cuts, drive, feel }
        };
        Design {
            hz: physics.hz,
            loops: [
                polarisation(1.0, physics.split * (1.0 - HORIZONTAL_FLATNESS)),
                polarisation(physics.horizontal_coupling, -physics.split * HORIZONTAL_FLATNESS),
            ],
            dispersion,
            stretch: physics.stretch * period,
            energy_coefficient: smoothing_coefficient(RUN as f32 / self.sample_rate, TENSION_LAG + seconds),
        }
    }
}
