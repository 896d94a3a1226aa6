//! The right hand: how a stroke's speed, the nail and random variation become a force on the string and a
//! noise.

use super::nail::Attack;
use super::pluck::{CONTACT_SECONDS, Contact};
use crate::blocks::units::{gain_from_db, hz_from_pitch, pan_gains};
use crate::guzheng::GuzhengPatch;
use crate::guzheng::calibration::{Calibration, Curve, at_pitch};
use crate::guzheng::take::{RandomStream, Seed};

/// Force is velocity to this power: 21 dB from velocity 25 to 127, before the change of tone.
const VELOCITY_POWER: f32 = 1.5;

/// The calibration holds for this velocity, nail and pluck point.
const USUAL_VELOCITY: f32 = 90.0 / 127.0;
const USUAL_NAIL: f32 = 0.6;
const USUAL_POSITION: f32 = 1.0 / 7.0;

/// The release corner rises by this many octaves over the whole range of velocity, and of the Nail knob.
const VELOCITY_OCTAVES: f32 = 1.8;
const NAIL_OCTAVES: f32 = 3.6;
/// Even a bare fingertip lets go within a period: the release corner stays above this many times the
/// fundamental.
const SLOWEST_RELEASE: f32 = 1.5;

/// The dB by which a noise grows relative to its note, over the whole range of velocity and of the Nail knob.
struct NoiseGrowth {
    velocity_db: f32,
    nail_db: f32,
}

/// A faster or harder nail lets go more suddenly, which adds most to the noises that lie highest. The click
/// about keeps pace with the release, at 6 dB an octave. The others are estimates.
const CLICK_GROWTH: NoiseGrowth = NoiseGrowth { velocity_db: 13.0, nail_db: 24.0 };
const WOOD_GROWTH: NoiseGrowth = NoiseGrowth { velocity_db: 12.0, nail_db: 16.0 };
const KNOCK_GROWTH: NoiseGrowth = NoiseGrowth { velocity_db: 10.0, nail_db: 8.0 };
const HALO_GROWTH: NoiseGrowth = NoiseGrowth { velocity_db: 5.0, nail_db: 6.0 };

/// The pluck point lies at least this fraction of the length from the string's end, where a pluck would
/// excite nothing. The value was chosen, not measured.
const MIN_POSITION: f32 = 0.01;
/// The pluck point lies at most at the string's middle. For a harmonic, the limit is the middle of one half.
const MAX_POSITION: f32 = 0.5;

/// A wave's power goes as p (1 - p) for a pluck at position p. A player makes up for part of that: the force
/// is multiplied by the usual position's power over this one's, raised to this exponent.
const POSITION_MAKEUP_POWER: f32 = 0.35;

/// A returning stroke meets the string with the back of the nail: nearer the end, and letting go more slowly.
const RETURNING_POSITION_OCTAVES: f32 = -0.15;
const RETURNING_RELEASE_OCTAVES: f32 = -0.3;

/// The usual nail buzzes at this fraction of the RMS of the string's waves. With the Nail knob at 0 there is
/// no buzz.
const BUZZ_GAIN: f32 = 0.12;
/// The tick of a nail as it lands is this fraction of the click as it leaves. In recorded performances the
/// tick stands 3 to 22 dB over the treble before it.
const LANDING_CLICK_GAIN: f32 = 0.25;

/// These are the standard deviations from pluck to pluck, with the Humanize knob at its top.
const FORCE_SCATTER_DB: f32 = 2.0;
const ANGLE_SCATTER_RADIANS: f32 = 0.225;
const RELEASE_SCATTER_OCTAVES: f32 = 0.4;

/// The pluck point's distance from the end changes by this many octaves over the whole range of a note's
/// brightness.
const BRIGHTNESS_OCTAVES: f32 = 3.4;

/// Returns the force of a gesture at `velocity`. Both run from 0 to 1.
pub(crate) fn force_of(velocity: f32) -> f32 {
    velocity.powf(VELOCITY_POWER)
}

/// Returns the factor on a velocity that multiplies its force by `force`. It is the inverse of [`force_of`].
pub(crate) fn velocity_fraction(force: f32) -> f32 {
    force.powf(VELOCITY_POWER.recip())
}

/// One stroke of the right hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    /// The velocity runs from 0 to 1, and sets both the force and the tone.
    pub velocity: f32,
    /// This gain multiplies the force, and leaves the tone alone.
    pub force: f32,
    /// The brightness runs from 0 to 1. Above a half the nail moves towards the end of the string, and below
    /// a half towards the middle.
    pub brightness: f32,
    /// The nail comes back the other way, as in every second stroke of a tremolo.
    pub returning: bool,
    /// A finger touches the middle of the string, so that it sounds an octave up.
    pub harmonic: bool,
    /// This gain multiplies the noise of the nail and the wood.
    pub noise: f32,
    /// The fraction of the velocity that sets the tone. A controller that turns the note down lowers it, and
    /// a tremolo's swell moves it.
    pub effort: f32,
    /// The stroke is heard with these left and right gains.
    pub gains: [f32; 2],
    /// The Humanize knob's random variation is drawn from this seed.
    pub seed: Seed,
}

impl Stroke {
    /// Returns a stroke at `velocity` with every other field at its neutral value.
    pub(crate) fn plain(velocity: f32) -> Self {
        Self {
            velocity,
            force: 1.0,
            brightness: 0.5,
            returning: false,
            harmonic: false,
            noise: 1.0,
            effort: 1.0,
            gains: [1.0; 2],
            seed: Seed::default(),
        }
    }

    /// Returns the contact and the noise that this stroke makes on a string at `pitch`. `pan` is the string's
    /// place from -1 (left) to 1 (right), and `ringing` is the RMS of its waves.
    pub(crate) fn on_string(
        &self,
        pitch: f32,
        pan: f32,
        ringing: f32,
        patch: &GuzhengPatch,
        calibration: &Calibration,
    ) -> (Contact, Attack) {
        let fitted = |curve: &Curve| at_pitch(curve, pitch);
        let mut random = self.seed.random(RandomStream::Stroke);
        let humanize = 0.01 * patch.humanize;
        let seed = if humanize > 0.0 { random.bits() } else { pitch as u64 };
        // The square root keeps the pluck point within a hand's reach at the top of the knob.
        let position_scatter = humanize.sqrt() * calibration.position_scatter * random.gaussian();
        let mut scatter = |deviation: f32| humanize * deviation * random.gaussian();

        let returning = f32::from(self.returning);
        let position_octaves = BRIGHTNESS_OCTAVES * (0.5 - self.brightness)
            + returning * RETURNING_POSITION_OCTAVES
            + position_scatter;
        let most_position = if self.harmonic { 0.5 * MAX_POSITION } else { MAX_POSITION };
        let position =
            (0.01 * patch.pluck_point * position_octaves.exp2()).clamp(MIN_POSITION, most_position);
        let power = |position: f32| position * (1.0 - position);
        let force = self.force
            * force_of(self.velocity)
            * gain_from_db(fitted(&calibration.pluck_level) + scatter(FORCE_SCATTER_DB));
        let direction = if self.returning { -1.0 } else { 1.0 };

        let nail = 0.01 * patch.nail - USUAL_NAIL;
        // At the crest of a tremolo the nail is still no faster than in the hardest pluck.
        let velocity_offset = (self.effort * self.velocity).min(1.0) - USUAL_VELOCITY;
        let release_octaves = VELOCITY_OCTAVES * velocity_offset
            + returning * RETURNING_RELEASE_OCTAVES
            + NAIL_OCTAVES * nail
            + scatter(RELEASE_SCATTER_OCTAVES);
        // The release corner also rises with the wave speed, which goes as the square root of the tension.
        let release_ratio = release_octaves.exp2() * (0.01 * patch.tension).sqrt();
        let contact = Contact {
            force: direction * force,
            position,
            makeup: (power(USUAL_POSITION) / power(position)).powf(POSITION_MAKEUP_POWER),
            angle: fitted(&calibration.pluck_angle) + scatter(ANGLE_SCATTER_RADIANS),
            release_corner: (fitted(&calibration.release_corner) * release_ratio)
                .max(SLOWEST_RELEASE * hz_from_pitch(pitch)),
            flick: fitted(&calibration.flick),
            harmonic: self.harmonic,
            body: 0.01 * patch.body,
            gains: self.gains,
        };
        // A gain under 1 is applied to the noise at its source, so that the noise also excites the rest of
        // the instrument less. `pan` carries what remains of the gains.
        let level = self.gains[0].max(self.gains[1]).clamp(f32::MIN_POSITIVE, 1.0);
        let noise = |fitted_db: &Curve, growth: NoiseGrowth| {
            let db = fitted(fitted_db) + growth.velocity_db * velocity_offset + growth.nail_db * nail;
            self.noise * level * force * gain_from_db(db)
        };
        let attack = Attack {
            knock: direction * noise(&calibration.knock_level, KNOCK_GROWTH),
            click: noise(&calibration.click_level, CLICK_GROWTH),
            buzz: BUZZ_GAIN * (0.01 * patch.nail / USUAL_NAIL) * level * ringing,
            wood: noise(&calibration.wood_level, WOOD_GROWTH),
            halo: noise(&calibration.halo_level, HALO_GROWTH),
            hz: hz_from_pitch(pitch),
            scrape_seconds: CONTACT_SECONDS,
            hardness: release_ratio.sqrt(),
            pan: [0, 1].map(|side| pan_gains(pan)[side] * self.gains[side] / level),
            seed,
        };
        (contact, attack)
    }
}

impl Attack {
    /// Returns the noise of the same nail as it lands on the string, some time before it plucks.
    pub(crate) fn landing(self) -> Self {
        Self {
            knock: 0.0,
            click: LANDING_CLICK_GAIN * self.click,
            scrape_seconds: 0.0,
            seed: !self.seed,
            ..self
        }
    }
}
