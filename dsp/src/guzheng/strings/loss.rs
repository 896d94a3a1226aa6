//! How fast each partial dies. Real decay times fall roughly as 1 / f, which one pole cannot follow and
//! three shelves can.

use crate::blocks::units::hz_from_pitch;
use crate::guzheng::calibration::{Calibration, at_pitch};

pub(crate) const SHELVES: usize = 3;
/// In Hz, two octaves apart across the range in which the recordings' partials were measured.
pub(crate) const LOSS_CORNERS: [f32; SHELVES] = [400.0, 1630.0, 6350.0];

/// The damping of a hand that stops a string, in nepers a second: 60 dB in a tenth of a second, near 700 Hz.
pub(crate) const MUTE: f32 = 70.0;

/// Flesh is soft, so it absorbs a string's short waves long before its long ones. These are its losses for a damping
/// of 1. They are estimates: a muted bass note lasts a quarter of a second, and its treble a fifth of that.
pub(super) const HAND_LOSSES: Losses = Losses { steady: 0.38, shelves: [0.5, 1.6, 0.0] };

/// Over the travel of Damping, each shelf's loss goes from this many times less to as many times more.
const DAMPING_REACH: [f32; SHELVES] = [1.5, 4.0, 5.0];

/// The loss of the fundamental that rings longest, at any Damping.
pub(crate) fn least_loss(decay: f32, calibration: &Calibration) -> f32 {
    // From under the lowest note to where the losses only grow.
    let pitches = [12.0, 50.0, 62.0];
    pitches
        .map(|pitch| Losses::new(pitch, decay, 0.0, calibration).at(hz_from_pitch(pitch)))
        .into_iter()
        .fold(f32::MAX, f32::min)
}

/// In nepers a second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Losses {
    pub steady: f32,
    pub shelves: [f32; SHELVES],
}

impl Losses {
    /// The string's own losses. `decay` is 1 and `damping` is a half for the measured instrument.
    pub(crate) fn new(pitch: f32, decay: f32, damping: f32, calibration: &Calibration) -> Self {
        let shelf = |index: usize| {
            at_pitch(&calibration.shelf_losses[index], pitch) * DAMPING_REACH[index].powf(2.0 * damping - 1.0)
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

    /// A shelf that takes more than a tenth of a neper each period takes a little less than this.
    pub(crate) fn at(&self, hz: f32) -> f32 {
        let shelves = self.shelves.iter().zip(LOSS_CORNERS);
        self.steady + shelves.map(|(loss, corner)| loss * hz * hz / (hz * hz + corner * corner)).sum::<f32>()
    }
}
