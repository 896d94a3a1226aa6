//! How fast each partial dies. Real decay times fall roughly as 1 / f, which one pole cannot follow and
//! three shelves can.

use crate::blocks::units::hz_from_pitch;
use crate::guzheng::calibration::{Calibration, at_pitch};

pub(crate) const SHELVES: usize = 3;
/// The shelves' corners, in Hz, lie two octaves apart across the range in which the recordings' partials were
/// measured.
pub(crate) const LOSS_CORNERS: [f32; SHELVES] = [400.0, 1630.0, 6350.0];

/// A hand that stops a string has this damping, in nepers a second: 60 dB in a tenth of a second, near 700
/// Hz.
pub(crate) const MUTE_DAMPING: f32 = 70.0;

/// A hand is soft, so it absorbs a string's high partials long before its low ones. These are its losses for
/// a damping of 1. They are estimates: a muted bass note lasts a quarter of a second, and its treble a fifth
/// of that.
pub(super) const HAND_LOSSES: Losses = Losses { steady: 0.38, shelves: [0.5, 1.6, 0.0] };

/// Each shelf's loss is divided by this factor at the bottom of the Damping knob, and multiplied by it at the
/// top.
const DAMPING_FACTORS: [f32; SHELVES] = [1.5, 4.0, 5.0];

/// The longest-ringing fundamental is sought at these pitches, in MIDI keys. They run from the lowest that a
/// string can be plucked at to where the losses only grow.
const MIN_LOSS_PITCHES: [f32; 3] = [12.0, 50.0, 62.0];

/// Returns the loss in nepers a second of the fundamental that rings longest, with the Damping knob at its
/// lowest.
pub(crate) fn least_loss(decay: f32, calibration: &Calibration) -> f32 {
    MIN_LOSS_PITCHES
        .map(|pitch| Losses::new(pitch, decay, 0.0, calibration).at(hz_from_pitch(pitch)))
        .into_iter()
        .fold(f32::MAX, f32::min)
}

/// A string's decay rates, in nepers a second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Losses {
    /// Every partial suffers this loss.
    pub steady: f32,
    /// Each shelf adds this loss far above its corner.
    pub shelves: [f32; SHELVES],
}

impl Losses {
    /// Returns the string's own losses. `decay` is 1 and `damping` is a half for the measured instrument.
    pub(crate) fn new(pitch: f32, decay: f32, damping: f32, calibration: &Calibration) -> Self {
        let shelf = |index: usize| {
            at_pitch(&calibration.shelf_losses[index], pitch)
                * DAMPING_FACTORS[index].powf(2.0 * damping - 1.0)
                / decay
        };
        Self {
            steady: at_pitch(&calibration.steady_loss, pitch) / decay,
            shelves: std::array::from_fn(shelf),
        }
    }

    /// Adds the losses of a hand that lies on the string with this `damping`, in nepers a second.
    pub(crate) fn add_hand(&mut self, damping: f32) {
        self.steady += damping * HAND_LOSSES.steady;
        for (shelf, hand) in self.shelves.iter_mut().zip(HAND_LOSSES.shelves) {
            *shelf += damping * hand;
        }
    }

    /// Returns the whole loss of a partial at `hz`. In the waveguide, a shelf that takes more than a tenth of
    /// a neper each period takes a little less than this formula gives.
    #[inline(always)]
    pub(crate) fn at(&self, hz: f32) -> f32 {
        let shelves = self.shelves.iter().zip(LOSS_CORNERS);
        self.steady + shelves.map(|(loss, corner)| loss * hz * hz / (hz * hz + corner * corner)).sum::<f32>()
    }
}
