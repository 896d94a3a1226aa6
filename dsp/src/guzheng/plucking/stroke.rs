//! The right hand: how a stroke's speed, the nail and chance become a force on the string and a noise.

use super::nail::Attack;
use super::pluck::Contact;
use crate::blocks::random::Random;
use crate::blocks::units::{gain_from_db, hz_from_pitch, pan_gains};
use crate::control::faders::Fader;
use crate::guzheng::GuzhengPatch;
use crate::guzheng::calibration::{
    CLICK_LEVEL, FLICK, KNOCK_LEVEL, PLUCK_ANGLE, PLUCK_LEVEL, RELEASE_CORNER, at_pitch,
};

/// Force is velocity to this power: 21 dB from velocity 25 to 127, before the change of tone.
const VELOCITY_POWER: f32 = 1.5;

/// The calibration holds for this velocity, nail and pluck point.
const USUAL_VELOCITY: f32 = 90.0 / 127.0;
const USUAL_NAIL: f32 = 0.6;
const USUAL_POSITION: f32 = 1.0 / 7.0;

/// The octaves by which the release quickens over the whole range of velocity, and of Nail.
const VELOCITY_OCTAVES: f32 = 1.8;
const NAIL_OCTAVES: f32 = 3.6;
/// The dB by which the click grows over the whole range of Nail.
const NAIL_CLICK_DB: f32 = 24.0;
/// Even flesh lets go within a period: the release corner stays above this many times the fundamental.
const SLOWEST_RELEASE: f32 = 1.5;

/// A string is plucked at most this far along. So is each half of one that sounds a harmonic.
const MIDDLE: f32 = 0.5;

/// A wave's power goes as p (1 - p) for a pluck at p. A player makes up for it with this power of that.
const POSITION_MAKEUP: f32 = 0.35;

/// Standard deviations from pluck to pluck at full Humanize.
const FORCE_SCATTER_DB: f32 = 2.0;
const POSITION_SCATTER_OCTAVES: f32 = 0.3;
const ANGLE_SCATTER_RADIANS: f32 = 0.15;
const RELEASE_SCATTER_OCTAVES: f32 = 0.4;

/// The octaves by which the pluck point moves over the whole range of a note's brightness.
const BRIGHTNESS_OCTAVES: f32 = 3.4;

/// The force of a gesture at `velocity`, both from 0 to 1.
pub(crate) fn force_of(velocity: f32) -> f32 {
    velocity.powf(VELOCITY_POWER)
}

/// One stroke of the right hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    /// 0 to 1.
    pub velocity: f32,
    /// Multiplies the force, and leaves the tone alone.
    pub force: f32,
    /// 0 to 1. Above a half the nail moves towards the end of the string, and below it away.
    pub brightness: f32,
    /// The nail comes back the other way, as in every second stroke of a tremolo.
    pub returning: bool,
    pub harmonic: bool,
    pub fader: Fader,
}

impl Stroke {
    pub(crate) fn plain(velocity: f32) -> Self {
        Self {
            velocity,
            force: 1.0,
            brightness: 0.5,
            returning: false,
            harmonic: false,
            fader: Fader::NEUTRAL,
        }
    }

    /// What this stroke does to a string at `pitch` that sounds from `pan`.
    pub(crate) fn on_string(
        &self,
        pitch: f32,
        pan: f32,
        patch: &GuzhengPatch,
        random: &mut Random,
    ) -> (Contact, Attack) {
        let humanize = 0.01 * patch.humanize;
        let seed = if humanize > 0.0 { random.bits() } else { pitch as u64 };
        let mut scatter = |deviation: f32| humanize * deviation * random.bell();

        let position = (0.01
            * patch.pluck_point
            * (BRIGHTNESS_OCTAVES * (0.5 - self.brightness) + scatter(POSITION_SCATTER_OCTAVES)).exp2())
        .clamp(0.01, if self.harmonic { 0.5 * MIDDLE } else { MIDDLE });
        let power = |position: f32| position * (1.0 - position);
        let effort = self.force
            * force_of(self.velocity)
            * gain_from_db(at_pitch(&PLUCK_LEVEL, pitch) + scatter(FORCE_SCATTER_DB));
        let direction = if self.returning { -1.0 } else { 1.0 };

        let nail = 0.01 * patch.nail - USUAL_NAIL;
        let octaves = VELOCITY_OCTAVES * (self.velocity - USUAL_VELOCITY)
            + NAIL_OCTAVES * nail
            + scatter(RELEASE_SCATTER_OCTAVES);
        // Waves outrun the nail's width in proportion to their speed, the root of the tension.
        let quickness = octaves.exp2() * (0.01 * patch.tension).sqrt();
        let contact = Contact {
            force: direction * effort,
            position,
            makeup: (power(USUAL_POSITION) / power(position)).powf(POSITION_MAKEUP),
            angle: at_pitch(&PLUCK_ANGLE, pitch) + scatter(ANGLE_SCATTER_RADIANS),
            release_corner: (at_pitch(&RELEASE_CORNER, pitch) * quickness)
                .max(SLOWEST_RELEASE * hz_from_pitch(pitch)),
            flick: at_pitch(&FLICK, pitch),
            harmonic: self.harmonic,
            fader: self.fader,
        };
        let attack = Attack {
            knock: direction * effort * self.fader.gain * gain_from_db(at_pitch(&KNOCK_LEVEL, pitch)),
            click: effort
                * self.fader.gain
                * gain_from_db(at_pitch(&CLICK_LEVEL, pitch) + NAIL_CLICK_DB * nail),
            hardness: quickness.sqrt(),
            pan: Fader { gain: 1.0, ..self.fader }.apply(pan_gains(pan)),
            seed,
        };
        (contact, attack)
    }
}
