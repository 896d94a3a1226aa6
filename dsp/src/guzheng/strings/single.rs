//! One string: where it lies, what it is tuned to, and the nail that may be on it.

use fearless_simd::prelude::*;

use super::design::{Design, Designer};
use super::loss::MUTE_DAMPING;
use super::physics::{Physics, Setup};
use super::waveguides::{Waveguides, lanes_of};
use super::wire::{Wire, fraction_across};
use crate::blocks::units::{approach, hz_from_pitch, pan_gains};
use crate::blocks::vector::Lanes;
use crate::guzheng::plucking::{Contact, Pluck, PluckSource};

/// The outermost strings are panned this far to the left (bass) and the right (treble), where 1 is fully.
const PAN_SPREAD: f32 = 0.45;

/// A hand covers this fraction of the way to a new pitch or gain in one tick. That is a lag of about 7 ms,
/// which hides the steps of a pitch wheel.
const HAND_COEFFICIENT: f32 = 0.3;
/// A hand takes this many seconds to settle on a string that it mutes. Lighter damping arrives sooner.
const MUTING_SECONDS: f32 = 0.05;

/// A nail that rests on a string adds this loss, in nepers a second. It is 20 dB in 50 ms.
const NAIL_LOSS: f32 = 46.0;

/// During a bend the loops are designed afresh once in this many ticks, and when it ends. In between only
/// their lengths change, which costs a tenth as much.
const BEND_DESIGN_TICKS: u32 = 12;

/// Where a string lies and what it is tuned to when no hand is on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mounting {
    /// A fractional index into the set of strings, which gives the gauge and the place in the stereo field.
    pub place: f32,
    /// The pitch of the unpressed string, in MIDI keys.
    pub open_pitch: f32,
    /// Whether the string is coupled to the shared soundboard. An idle spare is not, nor is a string that is
    /// being muted so that it can go back to its resting mounting.
    pub on_board: bool,
}

impl Mounting {
    /// Returns the string's place in the stereo field, from -1 (left) to 1 (right).
    pub(crate) fn pan(&self) -> f32 {
        PAN_SPREAD * (2.0 * fraction_across(self.place) - 1.0)
    }
}

/// The update that the waveguide is waiting for. The variants are ordered, and a later one overrides an
/// earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    Nothing,
    /// A knob has moved. The loops need a full design, to which the coefficients glide over this many ticks.
    Knobs(u8),
    /// The hand is on its way to a new pitch, and nothing else has changed.
    Bend,
    /// The loops need a full design, to which the coefficients glide.
    Glide,
    /// The loops need a full design, which takes effect at once. It waits until the nail, if there is one,
    /// has caught the string.
    Jump,
}

/// What the hands do to a string.
#[derive(Clone, Copy, PartialEq)]
struct Hand {
    /// The pitch to which the string is pressed, in MIDI keys.
    pitch: f32,
    /// The damping by a hand, in nepers a second.
    damping: f32,
    /// The loss to a resting nail, in nepers a second.
    nail_loss: f32,
    /// The string is heard with these left and right gains.
    gains: [f32; 2],
}

#[derive(Clone)]
pub(crate) struct SingleString {
    mounting: Mounting,
    /// The present values, which move towards `target` at each tick.
    hand: Hand,
    target: Hand,
    /// The last full design.
    last_design: Option<Design>,
    /// That design gave each polarisation these left and right gains.
    pans: [[f32; 2]; 2],
    /// The ticks of a bend since that design, in which only the loops' lengths have changed.
    ticks_since_design: u32,
    pending: Pending,
    /// A nail rests on the string for this much longer.
    nail_seconds: f32,
    latest_pluck: Pluck,
    /// The previous pluck runs on until the latest has caught the string.
    previous_pluck: Pluck,
}

impl SingleString {
    pub(crate) fn new(mounting: Mounting) -> Self {
        let hand = Hand { pitch: mounting.open_pitch, damping: 0.0, nail_loss: 0.0, gains: [1.0; 2] };
        Self {
            mounting,
            hand,
            target: hand,
            last_design: None,
            pans: [[0.0; 2]; 2],
            ticks_since_design: 0,
            pending: Pending::Jump,
            nail_seconds: 0.0,
            latest_pluck: Pluck::default(),
            previous_pluck: Pluck::default(),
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
        self.latest_pluck.is_active()
    }

    /// Starts a pluck. The string takes the new `mounting` and `pitch` without a glide, once the nail has
    /// caught it.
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
        // A pluck is large, so it is copied only if it has to run on.
        if self.latest_pluck.is_active() {
            self.previous_pluck.clone_from(&self.latest_pluck);
        } else {
            self.previous_pluck.stop();
        }
        self.latest_pluck.start(&physics, contact, source, sample_rate);
    }

    /// Takes the nail away before it has let go.
    pub(crate) fn withdraw(&mut self) {
        self.previous_pluck.stop();
        self.latest_pluck.stop();
    }

    /// Rests a nail on the string for this long, or until it is plucked.
    pub(crate) fn touch(&mut self, seconds: f32) {
        self.nail_seconds = seconds;
    }

    /// Slides the bridge under the ringing string.
    pub(crate) fn remount(&mut self, mounting: Mounting) {
        if self.mounting != mounting {
            self.mounting = mounting;
            self.pending = self.pending.max(Pending::Glide);
        }
    }

    /// Presses the string to `pitch`, lays a hand on it with this `damping`, and sets its left and right
    /// gains.
    pub(crate) fn hold(&mut self, pitch: f32, damping: f32, gains: [f32; 2]) {
        self.target = Hand { pitch, damping, nail_loss: 0.0, gains };
    }

    /// Asks for a full design of the loops at the next tick, and a glide to it over so many `ticks`. A hand
    /// that is moving cannot wait that long.
    pub(crate) fn follow_knobs(&mut self, ticks: u8) {
        let is_hand_moving = self.hand.pitch != self.target.pitch || self.pending == Pending::Bend;
        self.pending = self.pending.max(if is_hand_moving { Pending::Glide } else { Pending::Knobs(ticks) });
    }

    fn physics(&self, setup: &Setup) -> Physics {
        let Mounting { place, open_pitch, on_board } = self.mounting;
        let wire = Wire::new(place, open_pitch, setup.tension).pressed(self.hand.pitch - open_pitch);
        let mut physics = Physics::new(wire, self.hand.pitch, setup);
        physics.losses.add_hand(self.hand.damping);
        physics.losses.steady += self.hand.nail_loss;
        physics.shared_fraction *= f32::from(on_board);
        physics.coupling = self.hand.gains[0].max(self.hand.gains[1]).min(1.0);
        physics
    }

    /// Moves the hand towards its target, by one tick that lasts `seconds`.
    pub(crate) fn tick(&mut self, seconds: f32) {
        let nail_loss = if self.nail_seconds > 0.0 { NAIL_LOSS } else { 0.0 };
        let target = Hand { nail_loss, ..self.target };
        self.nail_seconds = (self.nail_seconds - seconds).max(0.0);
        if self.hand != target {
            let Hand { pitch, damping, nail_loss, gains } = target;
            let only_bends = Hand { pitch, ..self.hand } == target;
            let damping_step = MUTE_DAMPING * seconds / MUTING_SECONDS;
            self.hand = Hand {
                pitch: approach(self.hand.pitch, pitch, HAND_COEFFICIENT),
                damping: damping.clamp(self.hand.damping - damping_step, self.hand.damping + damping_step),
                nail_loss: approach(self.hand.nail_loss, nail_loss, HAND_COEFFICIENT),
                gains: [0, 1].map(|side| approach(self.hand.gains[side], gains[side], HAND_COEFFICIENT)),
            };
            let is_mid_bend = only_bends && self.hand != target;
            let update = if is_mid_bend { Pending::Bend } else { Pending::Glide };
            self.pending = self.pending.max(update);
        }
    }

    /// Returns whether [`Self::retune`] is due before the next run.
    #[inline(always)]
    pub(crate) fn needs_retuning(&self, at_tick: bool) -> bool {
        match self.pending {
            Pending::Nothing => false,
            Pending::Knobs(_) | Pending::Bend | Pending::Glide => at_tick,
            Pending::Jump => self.latest_pluck.has_caught(),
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
        self.ticks_since_design += 1;
        let design = match self.last_design {
            Some(design) if pending == Pending::Bend && self.ticks_since_design < BEND_DESIGN_TICKS => {
                design.lengthened(designer.sample_rate / hz - designer.sample_rate / design.hz)
            }
            last => {
                // Dispersion must not be switched on or off while the string rings.
                let disperses = match last {
                    Some(design) if pending != Pending::Jump => design.dispersion.is_some(),
                    _ => designer.can_disperse(hz),
                };
                let design = designer.design(&self.physics(setup), disperses);
                self.last_design = Some(design);
                self.ticks_since_design = 0;
                let spread = setup.calibration.polarisation_spread;
                let pans = [-0.5, 0.5].map(|side| pan_gains(self.mounting.pan() + side * spread));
                self.pans = pans.map(|[left, right]| [left * self.hand.gains[0], right * self.hand.gains[1]]);
                design
            }
        };
        if pending == Pending::Jump {
            self.previous_pluck.stop();
        }
        let ticks = match pending {
            Pending::Jump => 0,
            Pending::Knobs(ticks) => ticks,
            _ => 1,
        };
        waveguides.tune(index, &design, self.pans, ticks);
    }

    /// Applies any pluck that is under way to this string's lanes of `waves`. `index` is the string's index
    /// within its group.
    #[inline(always)]
    pub(crate) fn apply_plucks<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        recording: &[f32],
        waves: &mut [Lanes],
    ) {
        if self.is_being_plucked() {
            for pluck in [&mut self.previous_pluck, &mut self.latest_pluck] {
                pluck.apply(simd, lanes_of(index), recording, waves);
            }
        }
    }
}
