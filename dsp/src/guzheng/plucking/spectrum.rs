//! How strongly a pluck excites each mode of a string, and the rule that keeps all strings equally loud.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex32;

use super::character::Character;
use super::partials::{MODES, Partials};
use super::pluck::Contact;
use crate::blocks::units::{lerp, smoothstep};

/// No mode is excited above this frequency, or above this fraction of the sample rate.
const HIGHEST_HZ: f32 = 18_000.0;
const HIGHEST_FRACTION: f32 = 0.47;
/// This many of the highest modes fade out, because a sudden end to the spectrum would ring.
const TAPERED_MODES: f32 = 16.0;

/// A fingertip on the middle of the string takes this many nepers from the odd modes, which move there.
const FINGER_LOSS_NEPERS: f32 = 4.0;
/// A fingertip is wider than a node, so it damps the even modes too: mode n keeps (n / 2) to this power. That
/// puts a harmonic's second partial 17 dB under its first, as in a recorded one.
const FINGER_WIDTH_POWER: f32 = -2.2;
/// A string under this frequency is so long that the finger's width matters less. Its harmonic needs the
/// upper partials, since the body hardly radiates the first.
const LONG_STRING_HZ: f32 = 110.0;

/// The built-in body radiates 12 dB an octave less under this frequency. The one corner stands for the
/// calibration's corner and its two lowest bells together.
const BODY_CORNER_HZ: f32 = 450.0;
/// A note's loudness is judged under a window with this time constant, in seconds. It stands for the 0.4 s of
/// ITU-R BS.1770.
const LOUDNESS_SECONDS: f32 = 0.3;
/// Levelling raises a pluck by at most this gain, so that a note far under the body's range is not plucked
/// so hard that it goes sharp.
const MAX_LEVELLING: f32 = 2.5;

/// One mode of a plucked string.
#[derive(Clone, Copy, Default)]
pub(super) struct ExcitedMode {
    pub hz: f32,
    /// The mode's decay rate, in nepers a second.
    pub loss: f32,
    /// The force on the bridge in each polarisation while the nail pushes with all its force.
    pub vertical: f32,
    pub horizontal: Complex32,
}

impl ExcitedMode {
    /// Estimates what this mode adds to the note's loudness, as a power. `split_ratio` is as in [`Partials`],
    /// and `body` as in [`Contact`].
    fn heard_power(&self, split_ratio: f32, body: f32) -> f32 {
        let through_body = (1.0 + (BODY_CORNER_HZ / self.hz).powi(4)).recip();
        let radiated = lerp(1.0, through_body, body);
        // The window and the decay together weigh the power at time t by exp(-rate t). The integral of that
        // is 1 / rate, and 1 / (rate - i beat) for the part that turns as the polarisations beat.
        let rate = LOUDNESS_SECONDS.recip() + 2.0 * self.loss;
        let beat = TAU * self.hz * split_ratio;
        let steady = (self.vertical.powi(2) + self.horizontal.norm_sqr()) / rate;
        let beating = 2.0 * self.vertical * self.horizontal.conj() / Complex32::new(rate, -beat);
        radiated * (steady + beating.re)
    }
}

/// Fills the start of `modes` with those that `contact` excites, and returns that part.
///
/// The string's `character` and a finger on it move power between the partials. The pluck is then scaled
/// until it is as loud as it would be without them, so no string is weak at any pluck point or pitch.
pub(super) fn excite<'a>(
    modes: &'a mut [ExcitedMode; MODES],
    string: &impl Partials,
    character: &Character,
    contact: &Contact,
    sample_rate: f32,
) -> &'a [ExcitedMode] {
    let highest = HIGHEST_HZ.min(HIGHEST_FRACTION * sample_rate);
    let (horizontal_part, vertical_part) = contact.angle.sin_cos();
    let split_ratio = string.split_ratio();
    let mut plain_power = 0.0;
    let mut power = f32::MIN_POSITIVE;
    let mut count = 0;
    for (index, mode) in modes.iter_mut().enumerate() {
        let number = (index + 1) as f32;
        let hz = string.partial_hz(number);
        if hz > highest {
            break;
        }
        let amplitude = plain_amplitude(index, hz, contact);
        let plain = ExcitedMode {
            hz,
            loss: string.loss_at(hz),
            vertical: amplitude * vertical_part,
            horizontal: (amplitude * horizontal_part).into(),
        };
        // A harmonic is nearly one partial, so all of it takes the fundamental's gains. It is then pure on
        // every string.
        let gains = if contact.harmonic { character.fundamental() } else { character.partial(index) };
        let finger = if contact.harmonic { finger_width_gain(number, string.hz(), contact) } else { 1.0 };
        *mode = ExcitedMode {
            vertical: plain.vertical * finger * gains.vertical,
            horizontal: plain.horizontal * finger * gains.horizontal,
            ..plain
        };
        plain_power += plain.heard_power(split_ratio, contact.body);
        power += mode.heard_power(split_ratio, contact.body);
        count += 1;
    }
    let levelling = (plain_power / power).sqrt().min(MAX_LEVELLING);
    let gain = levelling * contact.force * contact.makeup;
    for mode in &mut modes[..count] {
        mode.vertical *= gain;
        mode.horizontal *= gain;
    }
    &modes[..count]
}

/// Returns the amplitude of the mode at `index`, for a unit force on a string with no character.
fn plain_amplitude(index: usize, hz: f32, contact: &Contact) -> f32 {
    let number = (index + 1) as f32;
    // The bridge is at the far end, where every second mode pulls the other way.
    let sign = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
    let shape = sign * 2.0 / PI * (number * PI * contact.position).sin() * number.powf(contact.flick - 1.0);
    let release = (1.0 + (hz / contact.release_corner).powi(2)).recip();
    let finger_loss =
        if contact.harmonic { FINGER_LOSS_NEPERS * (number * FRAC_PI_2).sin().powi(2) } else { 0.0 };
    let taper = smoothstep((MODES - index) as f32 / TAPERED_MODES);
    shape * release * (-finger_loss).exp() * taper
}

/// Returns the gain that the finger's width leaves to partial `number` of a harmonic. The finger stays on the
/// string after the nail has left, so it also undoes the spectral tilt of [`Contact::flick`].
fn finger_width_gain(number: f32, fundamental_hz: f32, contact: &Contact) -> f32 {
    let width = (fundamental_hz / LONG_STRING_HZ).min(1.0).powi(2);
    (0.5 * number).max(1.0).powf(width * (FINGER_WIDTH_POWER - contact.flick))
}
