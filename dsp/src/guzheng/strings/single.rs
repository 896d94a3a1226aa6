//! One string: where it lies, what it is tuned to, and the nail that may be on it.

use fearless_simd::prelude::*;

use super::design::{Design, Designer};
use super::loss::MUTE;
use super::physics::{Physics, Setup};
use super::waveguides::{Waveguides, lanes_of};
use super::wire::{Wire, along};
use crate::blocks::units::{approach, hz_from_pitch, pan_gains};
use crate::blocks::vector::Lanes;
use crate::guzheng::plucking::{Contact, Pluck, PluckSource};

/// The outermost strings lie this far towards the left (bass) and the right (treble).
const SPREAD: f32 = 0.45;

/// The fraction of the way to a new pitch or gain that a hand covers in one tick: a lag of about 7 ms,
/// which hides the steps of a pitch wheel.
const HAND_SPEED: f32 = 0.3;
/// Flesh takes this many seconds to settle on a string that it mutes. Lighter damping arrives sooner.
const MUTING_SECONDS: f32 = 0.05;

/// The loss of a string with a nail resting on it, in nepers a second: 20 dB in 50 ms.
const NAIL_LOSS: f32 = 46.0;

/// During a bend the loops are designed afresh once in this many ticks, and when it ends. In between only
/// their lengths change, which costs a tenth as much.
const BEND_DESIGN_TICKS: u32 = 6;

/// Where a string lies and what it is tuned to when no hand is on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mounting {
    /// A fractional index into the set of strings, which gives the gauge and the place in the stereo field.
    pub place: f32,
    pub open_pitch: f32,
    /// An idle spare takes no part in the sound.
    pub on_board: bool,
}

impl Mounting {
    /// From -1 (left) to 1 (right).
    pub(crate) fn pan(&self) -> f32 {
        SPREAD * (2.0 * along(self.place) - 1.0)
    }
}

/// What the waveguide has yet to be told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    Nothing,
    /// The hand is on its way to a new pitch, and nothing else has changed.
    Bend,
    Glide,
    /// Waits until the nail, if there is one, has caught the string.
    Jump,
}

/// What the hands do to a string.
#[derive(Clone, Copy, PartialEq)]
struct Hand {
    pitch: f32,
    /// The damping by flesh, and the loss to a resting nail, both in nepers a second.
    damping: f32,
    nail_loss: f32,
    gains: [f32; 2],
}

#[derive(Clone)]
pub(crate) struct SingleString {
    mounting: Mounting,
    hand: Hand,
    target: Hand,
    /// The last full design, and the ticks for which it has been stretched to fit since.
    designed: Option<Design>,
    stretched_ticks: u32,
    pending: Pending,
    /// How much longer a nail rests on it.
    nail_seconds: f32,
    /// The latest pluck last. The one before runs on until the latest has caught the string.
    plucks: [Pluck; 2],
}

impl SingleString {
    pub(crate) fn new(mounting: Mounting) -> Self {
        let hand = Hand { pitch: mounting.open_pitch, damping: 0.0, nail_loss: 0.0, gains: [1.0; 2] };
        Self {
            mounting,
            hand,
            target: hand,
            designed: None,
            stretched_ticks: 0,
            pending: Pending::Jump,
            nail_seconds: 0.0,
            plucks: Default::default(),
        }
    }

    pub(crate) fn mounting(&self) -> Mounting {
        self.mounting
    }

    pub(crate) fn pitch(&self) -> f32 {
        self.hand.pitch
    }

    pub(crate) fn gains(&self) -> [f32; 2] {
        self.hand.gains
    }

    pub(crate) fn is_being_plucked(&self) -> bool {
        self.plucks[1].is_active()
    }

    /// Catches the string and plucks it, mounted and pressed anew.
    pub(crate) fn pluck(
        &mut self,
        mounting: Mounting,
        pitch: f32,
        contact: &Contact,
        source: PluckSource,
        setup: &Setup,
        sample_rate: f32,
    ) {
        let hand = Hand { pitch, damping: 0.0, nail_loss: 0.0, gains: contact.gains };
        self.mounting = mounting;
        self.hand = hand;
        self.target = hand;
        self.pending = Pending::Jump;
        self.nail_seconds = 0.0;
        let physics = self.physics(setup);
        self.plucks.swap(0, 1);
        self.plucks[1].start(&physics, contact, source, sample_rate);
    }

    /// Takes the nail away before it has let go.
    pub(crate) fn withdraw(&mut self) {
        self.plucks.iter_mut().for_each(Pluck::stop);
    }

    /// Rests a nail on the string for this long, or until it is plucked.
    pub(crate) fn touch(&mut self, seconds: f32) {
        self.nail_seconds = seconds;
    }

    /// Slides the bridge under the ringing string.
    pub(crate) fn remount(&mut self, mounting: Mounting) {
        if self.mounting != mounting {
            self.mounting = mounting;
            self.mark_for_redesign();
        }
    }

    /// Presses the string to `pitch`, lays a hand on it with this `damping`, and sets its left and right gains.
    pub(crate) fn hold(&mut self, pitch: f32, damping: f32, gains: [f32; 2]) {
        self.target = Hand { pitch, damping, nail_loss: 0.0, gains };
    }

    /// Has the waveguide brought up to date at the next tick.
    pub(crate) fn mark_for_redesign(&mut self) {
        self.pending = self.pending.max(Pending::Glide);
    }

    fn physics(&self, setup: &Setup) -> Physics {
        let Mounting { place, open_pitch, on_board } = self.mounting;
        let wire = Wire::new(place, open_pitch, setup.tension).pressed(self.hand.pitch - open_pitch);
        let mut physics = Physics::new(wire, self.hand.pitch, setup);
        physics.losses.add_hand(self.hand.damping);
        physics.losses.steady += self.hand.nail_loss;
        physics.shared *= f32::from(on_board);
        physics.coupling = self.hand.gains[0].max(self.hand.gains[1]).min(1.0);
        physics
    }

    /// Moves the hand on, by a tick of `seconds`.
    pub(crate) fn tick(&mut self, seconds: f32) {
        let nail_loss = if self.nail_seconds > 0.0 { NAIL_LOSS } else { 0.0 };
        let target = Hand { nail_loss, ..self.target };
        self.nail_seconds = (self.nail_seconds - seconds).max(0.0);
        if self.hand != target {
            let Hand { pitch, damping, nail_loss, gains } = target;
            let only_bends = Hand { pitch, ..self.hand } == target;
            let damping_step = MUTE * seconds / MUTING_SECONDS;
            self.hand = Hand {
                pitch: approach(self.hand.pitch, pitch, HAND_SPEED),
                damping: damping.clamp(self.hand.damping - damping_step, self.hand.damping + damping_step),
                nail_loss: approach(self.hand.nail_loss, nail_loss, HAND_SPEED),
                gains: [0, 1].map(|side| approach(self.hand.gains[side], gains[side], HAND_SPEED)),
            };
            self.pending = self.pending.max(if only_bends && self.hand != target {
                Pending::Bend
            } else {
                Pending::Glide
            });
        }
    }

    /// Whether [`Self::retune`] is due before the next run.
    #[inline(always)]
    pub(crate) fn needs_retuning(&self, at_tick: bool) -> bool {
        match self.pending {
            Pending::Nothing => false,
            Pending::Bend | Pending::Glide => at_tick,
            Pending::Jump => self.plucks[1].has_caught(),
        }
    }

    /// Passes what has changed to `waveguides`, in which this string has the given index.
    pub(crate) fn retune(
        &mut self,
        waveguides: &mut Waveguides,
        index: usize,
        setup: &Setup,
        designer: &Designer,
    ) {
        let pending = std::mem::replace(&mut self.pending, Pending::Nothing);
        let hz = hz_from_pitch(self.hand.pitch);
        self.stretched_ticks += 1;
        let design = match self.designed {
            Some(design) if pending == Pending::Bend && self.stretched_ticks < BEND_DESIGN_TICKS => {
                design.lengthened(designer.sample_rate / hz - designer.sample_rate / design.hz)
            }
            last => {
                let ringing = last.filter(|_| pending != Pending::Jump);
                let disperses =
                    ringing.map_or(designer.can_disperse(hz), |design| design.dispersion.is_some());
                let design = designer.design(&self.physics(setup), disperses);
                self.designed = Some(design);
                self.stretched_ticks = 0;
                design
            }
        };
        if pending == Pending::Jump {
            self.plucks[0].stop();
        }
        let spread = setup.calibration.polarisation_spread;
        let pans = [-0.5, 0.5].map(|side| pan_gains(self.mounting.pan() + side * spread));
        let pans = pans.map(|[left, right]| [left * self.hand.gains[0], right * self.hand.gains[1]]);
        waveguides.tune(index, &design, pans, pending == Pending::Jump);
    }

    /// Lets the nail, if there is one, steer this string's lanes of `waves`.
    #[inline(always)]
    pub(crate) fn steer<S: Simd>(&mut self, simd: S, index: usize, recording: &[f32], waves: &mut [Lanes]) {
        if self.is_being_plucked() {
            for pluck in &mut self.plucks {
                pluck.steer(simd, lanes_of(index), recording, waves);
            }
        }
    }
}
