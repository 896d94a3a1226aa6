//! A string's physical properties at one moment. None of them depends on the sample rate.

use super::loss::Losses;
use super::wire::Wire;
use crate::blocks::units::{approach, hz_from_pitch, ratio_from_semitones};
use crate::guzheng::GuzhengPatch;
use crate::guzheng::calibration::{Calibration, at_pitch};
use crate::guzheng::plucking::Partials;

/// Above this inharmonicity coefficient B the dispersion sections would take up most of the loop.
const MAX_INHARMONICITY: f32 = 4e-3;

/// The Decay knob is smoothed at this fraction of the other knobs' speed, because it moves the strings'
/// coupling to the board, which changes in steps.
const DECAY_SPEED: f32 = 0.25;

/// The knobs that change ringing strings, as plain ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Setup {
    /// The tension is 1 for the usual string.
    pub tension: f32,
    /// The cube root of Stiffness, which is what the dispersion's delays are proportional to.
    pub stiffness_root: f32,
    /// The base-2 logarithm of the factor on the decay time. As a logarithm it glides evenly.
    pub log_decay: f32,
    /// The Damping and Sympathy knobs run from 0 to 1.
    pub damping: f32,
    pub sympathy: f32,
    pub calibration: &'static Calibration,
}

impl Setup {
    pub(crate) fn new(patch: &GuzhengPatch, calibration: &'static Calibration) -> Self {
        Self {
            tension: 0.01 * patch.tension,
            stiffness_root: (0.01 * patch.stiffness).cbrt(),
            log_decay: (0.01 * patch.decay).log2(),
            damping: 0.01 * patch.damping,
            sympathy: 0.01 * patch.sympathy,
            calibration,
        }
    }

    pub(crate) fn decay(&self) -> f32 {
        self.log_decay.exp2()
    }

    /// Moves the values by `fraction` of the way to `target`, and the decay by less.
    pub(crate) fn approach(&mut self, target: &Self, fraction: f32) {
        for (value, target) in [
            (&mut self.tension, target.tension),
            (&mut self.stiffness_root, target.stiffness_root),
            (&mut self.damping, target.damping),
            (&mut self.sympathy, target.sympathy),
        ] {
            *value = approach(*value, target, fraction);
        }
        self.log_decay = approach(self.log_decay, target.log_decay, DECAY_SPEED * fraction);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Physics {
    /// The frequency of the fundamental.
    pub hz: f32,
    /// The coefficient B, as in [`Wire::inharmonicity`].
    pub inharmonicity: f32,
    /// A wave whose mean square is 1 raises the frequency by this fraction. See [`Wire::tension_modulation`].
    pub tension_modulation: f32,
    pub losses: Losses,
    /// The soundboard takes this loss from the vertical polarisation, in nepers a second.
    pub board_loss: f32,
    /// The horizontal polarisation's coupling to the board, relative to the vertical one's.
    pub horizontal_coupling: f32,
    /// This fraction of `board_loss` goes through the shared soundboard, where it excites other strings. The
    /// string's own loss filter supplies the rest, so that Sympathy leaves the decay as it is.
    pub shared_fraction: f32,
    /// This gain, at most 1, scales the force each way between string and board, so that a note which is
    /// turned down also excites the other strings less.
    pub coupling: f32,
    /// The vertical polarisation is tuned this far above the horizontal one.
    pub split_cents: f32,
}

impl Physics {
    pub(crate) fn new(wire: Wire, pitch: f32, setup: &Setup) -> Self {
        let decay = setup.decay();
        let calibration = setup.calibration;
        Self {
            hz: hz_from_pitch(pitch),
            inharmonicity: (wire.inharmonicity() * setup.stiffness_root.powi(3)).min(MAX_INHARMONICITY),
            tension_modulation: wire.tension_modulation(setup.tension),
            losses: Losses::new(pitch, decay, setup.damping, calibration),
            board_loss: at_pitch(&calibration.board_loss, pitch) / decay,
            horizontal_coupling: calibration.horizontal_coupling,
            // The curve rises fast at first, so that the middle of the knob gives most of a real board's
            // coupling.
            shared_fraction: setup.sympathy * (2.0 - setup.sympathy),
            coupling: 1.0,
            split_cents: at_pitch(&calibration.polarisation_split, pitch),
        }
    }
}

impl Partials for Physics {
    fn hz(&self) -> f32 {
        self.hz
    }

    #[inline(always)]
    fn loss_at(&self, hz: f32) -> f32 {
        self.losses.at(hz)
    }

    fn split_ratio(&self) -> f32 {
        ratio_from_semitones(0.01 * self.split_cents) - 1.0
    }

    #[inline(always)]
    fn partial_hz(&self, number: f32) -> f32 {
        let b = self.inharmonicity;
        number * self.hz * ((1.0 + b * number * number) / (1.0 + b)).sqrt()
    }
}
