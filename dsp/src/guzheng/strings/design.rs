//! Turns a string's physics into the coefficients of its two loops, at one sample rate.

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

/// The horizontal polarisation lies under the note's pitch by this fraction of the split, and the vertical
/// one above it by the rest. The fraction is small, since the horizontal polarisation lasts longer and
/// carries most of the fundamental.
const HORIZONTAL_FLATNESS: f32 = 0.05;

/// A string's tension follows its motion averaged over a period and this many seconds more.
const TENSION_LAG_SECONDS: f32 = 0.012;

/// The fractional delay is kept near this many samples, where a second-order Thiran filter is most nearly
/// flat.
pub(super) const NOMINAL_FRACTION: f32 = 2.0;

/// The fractional delay is as good as exact in loops longer than this many samples.
const EXACT_FRACTION_LOOP: f32 = 24.0;

/// One polarisation's loop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loop {
    /// The delay line and the fractional delay together must supply this many samples.
    pub delay: f32,
    /// Every frequency is multiplied by this gain on each trip round the loop.
    pub gain: f32,
    /// Each loss shelf's cut for one trip, from [`LossShelf::cut`].
    pub cuts: [f32; SHELVES],
    /// The wave adds to the force on the soundboard with this gain.
    pub to_board: f32,
    /// The soundboard's velocity is subtracted from the wave with this gain.
    pub from_board: f32,
}

/// The coefficients of one string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Design {
    /// The frequency of the fundamental.
    pub hz: f32,
    /// The vertical polarisation comes first, and the horizontal one second.
    pub loops: [Loop; 2],
    /// The first dispersion section and the repeated one, or `None` for a loop that has no room for them.
    pub dispersion: Option<[Allpass; 2]>,
    /// The loops shorten by this many samples for a wave whose mean square is 1.
    pub tension_modulation: f32,
    /// That mean square is smoothed once a run with this one-pole coefficient.
    pub energy_coefficient: f32,
}

impl Design {
    /// Returns the design with both loops longer by `samples`, and all else as it was.
    pub(crate) fn lengthened(mut self, samples: f32) -> Self {
        for polarisation in &mut self.loops {
            polarisation.delay += samples;
        }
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

    /// Returns whether a string at `hz` has room for dispersion. The choice must not change while the string
    /// rings.
    pub(crate) fn can_disperse(&self, hz: f32) -> bool {
        self.sample_rate / hz >= dispersion::SHORTEST_LOOP
    }

    /// Designs both loops. They are tuned by the phase delay at the fundamental of everything in the loop,
    /// the soundboard included.
    pub(crate) fn design(&self, physics: &Physics, disperses: bool) -> Design {
        let period_seconds = physics.hz.recip();
        let period = self.sample_rate / physics.hz;
        let omega = TAU / period;
        let exact_delay = Complex64::cis(-f64::from(omega));
        let unit_delay = Complex32::new(exact_delay.re as f32, exact_delay.im as f32);
        let delay_of = |filter: Allpass| filter.phase_delay(omega.into(), exact_delay) as f32;

        let dispersion = disperses.then(|| dispersion::design(physics.inharmonicity, period));
        let dispersion_delay =
            dispersion.map_or(0.0, |[first, rest]| delay_of(first) + (SECTIONS - 1) as f32 * delay_of(rest));
        let admittance = self.board.at(physics.hz);

        let polarisation = |to_board: f32, cents: f32| {
            let mut losses = physics.losses;
            // The lowest shelf supplies the part of the board's loss that does not go through the shared
            // board.
            losses.shelves[0] += (1.0 - physics.shared_fraction * physics.coupling.powi(2))
                * physics.board_loss
                * to_board
                * to_board;
            let to_board = to_board * physics.coupling;
            let cuts: [f32; SHELVES] =
                std::array::from_fn(|i| self.shelves[i].cut(losses.shelves[i] * period_seconds));
            let from_board = physics.shared_fraction * physics.board_loss * period_seconds * to_board;

            let load = 0.5 * from_board * to_board * admittance;
            let shelves = self.shelves.iter().zip(cuts).map(|(shelf, cut)| shelf.response(cut, unit_delay));
            let response = shelves.product::<Complex32>() * (1.0 - load) / (1.0 + load);
            let mut delay =
                period / ratio_from_semitones(0.01 * cents) - dispersion_delay + response.arg() / omega;
            if period < EXACT_FRACTION_LOOP {
                // In a short loop, the fractional delay's own error at the fundamental is corrected too.
                let fraction = NOMINAL_FRACTION + delay - delay.round();
                delay += fraction - delay_of(Allpass::second_order(fraction));
            }
            Loop { delay, gain: (-losses.steady * period_seconds).exp(), cuts, to_board, from_board }
        };
        Design {
            hz: physics.hz,
            loops: [
                polarisation(1.0, physics.split_cents * (1.0 - HORIZONTAL_FLATNESS)),
                polarisation(physics.horizontal_coupling, -physics.split_cents * HORIZONTAL_FLATNESS),
            ],
            dispersion,
            tension_modulation: physics.tension_modulation * period,
            energy_coefficient: smoothing_coefficient(
                RUN as f32 / self.sample_rate,
                TENSION_LAG_SECONDS + period_seconds,
            ),
        }
    }
}
