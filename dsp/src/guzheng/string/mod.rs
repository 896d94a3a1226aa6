//! One string: where it lies, what it is tuned to, and the nail that may be on it.

mod design;
mod dispersion;
mod loss;
mod physics;
mod pluck;
#[cfg(test)]
mod tests;
mod waveguides;

use fearless_simd::prelude::*;

pub use design::Designer;
pub use physics::Setup;
pub use pluck::{CONTACT_SECONDS, Contact};
pub use waveguides::{STRINGS as STRINGS_IN_GROUP, Waveguides};

use super::soundboard::Soundboard;
use super::stringing::{Wire, along};
use crate::units::{hz_from_pitch, lerp, pan_gains};
use crate::vector::Lanes;
use physics::Physics;
use pluck::Pluck;

/// The outermost strings lie this far towards the left (bass) and the right (treble).
const SPREAD: f32 = 0.45;
/// The two polarisations move different parts of the board, so they sound from this far apart.
const POLARISATION_SPREAD: f32 = 0.3;

/// The share of the way to a new hand loss that is covered in one tick, so that a mute does not thump.
const HAND_SPEED: f32 = 0.3;

/// Where a string lies and what it is tuned to when no hand is on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mounting {
    /// A fractional index into the set of strings, which gives the gauge and the place in the stereo field.
    pub place: f32,
    pub open_pitch: f32,
    /// An idle spare takes no part in the sound.
    pub on_board: bool,
}

impl Mounting {
    /// From -1 (left) to 1 (right).
    pub fn pan(&self) -> f32 {
        SPREAD * (2.0 * along(self.place) - 1.0)
    }
}

/// What the waveguide has yet to be told.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Pending {
    Nothing,
    Glide,
    /// Waits until the nail, if there is one, has caught the string.
    Jump,
}

#[derive(Clone)]
pub struct GuzhengString {
    mounting: Mounting,
    pitch: f32,
    /// The loss that a hand is adding, and the one it is heading for, in nepers a second.
    hand_loss: [f32; 2],
    disperses: bool,
    pending: Pending,
    /// The latest pluck last. The one before runs on until the latest has caught the string.
    plucks: [Pluck; 2],
}

impl GuzhengString {
    pub fn new(mounting: Mounting) -> Self {
        Self {
            mounting,
            pitch: mounting.open_pitch,
            hand_loss: [0.0; 2],
            disperses: false,
            pending: Pending::Jump,
            plucks: Default::default(),
        }
    }

    pub fn mounting(&self) -> Mounting {
        self.mounting
    }

    pub fn pitch(&self) -> f32 {
        self.pitch
    }

    pub fn is_being_plucked(&self) -> bool {
        self.plucks[1].is_active()
    }

    /// Catches the string and plucks it, mounted and pressed anew.
    pub fn pluck(
        &mut self,
        mounting: Mounting,
        pitch: f32,
        contact: &Contact,
        setup: &Setup,
        sample_rate: f32,
    ) {
        (self.mounting, self.pitch, self.hand_loss, self.pending) =
            (mounting, pitch, [0.0; 2], Pending::Jump);
        let physics = self.physics(setup);
        self.plucks.swap(0, 1);
        self.plucks[1].start(&physics, contact, sample_rate);
    }

    /// Slides the bridge under the ringing string.
    pub fn remount(&mut self, mounting: Mounting) {
        if self.mounting != mounting {
            self.mounting = mounting;
            self.touch();
        }
    }

    pub fn bend_to(&mut self, pitch: f32) {
        if self.pitch != pitch {
            self.pitch = pitch;
            self.touch();
        }
    }

    /// Rests a hand on the string, or lifts it with 0.
    pub fn damp(&mut self, nepers_a_second: f32) {
        self.hand_loss[1] = nepers_a_second;
    }

    /// Has the waveguide brought up to date at the next tick.
    pub fn touch(&mut self) {
        if self.pending < Pending::Glide {
            self.pending = Pending::Glide;
        }
    }

    fn physics(&self, setup: &Setup) -> Physics {
        let Mounting { place, open_pitch, on_board } = self.mounting;
        let wire = Wire::new(place, open_pitch, setup.tension).pressed(self.pitch - open_pitch);
        let mut physics = Physics::new(wire, self.pitch, setup);
        physics.losses.steady += self.hand_loss[0];
        physics.shared *= f32::from(on_board);
        physics
    }

    /// Moves the damping hand. Once a tick.
    pub fn tick(&mut self) {
        let [now, target] = self.hand_loss;
        if now != target {
            self.hand_loss[0] =
                if (target - now).abs() < 0.01 { target } else { lerp(now, target, HAND_SPEED) };
            self.touch();
        }
    }

    /// Whether [`Self::retune`] is due before the next run.
    #[inline(always)]
    pub fn needs_retuning(&self, at_tick: bool) -> bool {
        match self.pending {
            Pending::Nothing => false,
            Pending::Glide => at_tick,
            Pending::Jump => self.plucks[1].has_caught(),
        }
    }

    /// Passes what has changed to `waveguides`, in which this string has the given index.
    pub fn retune(
        &mut self,
        waveguides: &mut Waveguides,
        index: usize,
        setup: &Setup,
        designer: &Designer,
        board: &Soundboard,
    ) {
        let at_once = std::mem::replace(&mut self.pending, Pending::Nothing) == Pending::Jump;
        if at_once {
            self.disperses = designer.can_disperse(hz_from_pitch(self.pitch));
            self.plucks[0].stop();
        }
        let pans = [-0.5, 0.5].map(|side| pan_gains(self.mounting.pan() + side * POLARISATION_SPREAD));
        waveguides.tune(index, &designer.design(&self.physics(setup), self.disperses, board), pans, at_once);
    }

    /// Lets the nail, if there is one, steer this string's lanes of `waves`.
    #[inline(always)]
    pub fn steer<S: Simd>(&mut self, simd: S, index: usize, waves: &mut [Lanes]) {
        if self.is_being_plucked() {
            for pluck in &mut self.plucks {
                pluck.steer(simd, index, waves);
            }
        }
    }
}
