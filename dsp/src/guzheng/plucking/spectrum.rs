//! How strongly a pluck excites each mode of a string, and the rule that keeps all strings equally loud.

use std::f32::consts::{PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::character::Character;
use super::partials::{MODES, Partials};
use super::pluck::Contact;
use crate::blocks::elementary::{exp, ln, sin_cos, smoothstep};
use crate::blocks::vector::{LANES, Lanes};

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

/// Sixteen complex numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct ComplexLanes {
    pub re: Lanes,
    pub im: Lanes,
}

/// Sixteen neighbouring modes of a plucked string, one in each lane.
#[derive(Clone, Copy, Default)]
pub(super) struct ExcitedModes {
    pub hz: Lanes,
    /// Each mode's decay rate, in nepers a second.
    pub losses: Lanes,
    /// The force on the bridge in each polarisation while the nail pushes with all its force.
    pub vertical: Lanes,
    pub horizontal: ComplexLanes,
}

impl ExcitedModes {
    /// Estimates what these modes add to the note's loudness, as a power. `split_ratio` is as in
    /// [`Partials`], and `body` as in [`Contact`].
    #[inline(always)]
    fn heard_power<S: Simd>(&self, simd: S, split_ratio: f32, body: f32) -> f32 {
        let hz = self.hz.load(simd);
        let square = hz * hz * BODY_CORNER_HZ.powi(-2);
        let through_body = square * square / square.mul_add(square, 1.0);
        let radiated = through_body.mul_add(body, 1.0 - body);
        // The window and the decay together weigh the power at time t by exp(-rate t). The integral of that
        // is 1 / rate, and 1 / (rate - i beat) for the part that turns as the polarisations beat.
        let rate = self.losses.load(simd).mul_add(2.0, LOUDNESS_SECONDS.recip());
        let beat = hz * (TAU * split_ratio);
        let vertical = self.vertical.load(simd);
        let re = self.horizontal.re.load(simd);
        let im = self.horizontal.im.load(simd);
        let steady = (vertical * vertical + re * re + im * im) / rate;
        let beating = vertical * 2.0 * (re * rate + im * beat) / (rate * rate + beat * beat);
        (radiated * (steady + beating)).reduce_sum()
    }

    #[inline(always)]
    fn scale<S: Simd>(&mut self, gains: f32x16<S>) {
        for forces in [&mut self.vertical, &mut self.horizontal.re, &mut self.horizontal.im] {
            forces.store(forces.load(gains.simd) * gains);
        }
    }
}

/// Fills the start of `vectors` with the modes that `contact` excites, and returns that part.
///
/// The string's `character` and a finger on it move power between the partials. The pluck is then scaled
/// until it is as loud as it would be without them, so no string is weak at any pluck point or pitch.
#[inline(always)]
pub(super) fn excite<'a, S: Simd>(
    simd: S,
    vectors: &'a mut [ExcitedModes; MODES / LANES],
    string: &impl Partials,
    character: &Character,
    contact: &Contact,
    sample_rate: f32,
) -> &'a [ExcitedModes] {
    let highest_hz = HIGHEST_HZ.min(HIGHEST_FRACTION * sample_rate);
    let (horizontal_part, vertical_part) = contact.angle.sin_cos();
    let split_ratio = string.split_ratio();
    let mut plain_power = 0.0;
    let mut power = f32::MIN_POSITIVE;
    let mut count = 0;
    for (modes, first) in vectors.iter_mut().zip((0..).step_by(LANES)) {
        let numbers = f32x16::from_fn(simd, |lane| (lane + 1) as f32) + first as f32;
        for (hz, &number) in modes.hz.iter_mut().zip(numbers.as_slice()) {
            *hz = string.partial_hz(number);
        }
        if modes.hz[0] > highest_hz {
            break;
        }
        for (loss, &hz) in modes.losses.iter_mut().zip(&*modes.hz) {
            *loss = string.loss_at(hz);
        }
        let hz = modes.hz.load(simd);
        let amplitudes = plain_amplitudes(numbers, hz, contact);
        let amplitudes = hz.simd_gt(highest_hz).select(f32x16::splat(simd, 0.0), amplitudes);
        modes.vertical.store(amplitudes * vertical_part);
        modes.horizontal.re.store(amplitudes * horizontal_part);
        modes.horizontal.im = Lanes::ZERO;
        plain_power += modes.heard_power(simd, split_ratio, contact.body);

        for lane in 0..LANES {
            // A harmonic is nearly one partial, so all of it takes the fundamental's gains. It is then pure
            // on every string.
            let gains =
                if contact.harmonic { character.fundamental() } else { character.partial(first + lane) };
            let horizontal = modes.horizontal.re[lane] * gains.horizontal;
            modes.vertical[lane] *= gains.vertical;
            modes.horizontal.re[lane] = horizontal.re;
            modes.horizontal.im[lane] = horizontal.im;
        }
        if contact.harmonic {
            modes.scale(finger_width_gains(numbers, string.hz(), contact));
        }
        power += modes.heard_power(simd, split_ratio, contact.body);
        count += 1;
    }
    let levelling = (plain_power / power).sqrt().min(MAX_LEVELLING);
    for modes in &mut vectors[..count] {
        modes.scale(f32x16::splat(simd, levelling * contact.force * contact.makeup));
    }
    &vectors[..count]
}

/// Returns the amplitudes of sixteen neighbouring modes, for a unit force on a string with no character. The
/// first of their `numbers` must be odd, and the fundamental's is 1.
#[inline(always)]
fn plain_amplitudes<S: Simd>(numbers: f32x16<S>, hz: f32x16<S>, contact: &Contact) -> f32x16<S> {
    // The bridge is at the far end, where every second mode pulls the other way. Those even modes have a node
    // under a harmonic's finger.
    let odd_gain = if contact.harmonic { (-FINGER_LOSS_NEPERS).exp() } else { 1.0 };
    let gains = f32x16::from_fn(numbers.simd, |lane| if lane.is_multiple_of(2) { odd_gain } else { -1.0 });
    let [at_nail, _] = sin_cos(numbers * (0.5 * contact.position));
    let flicked = exp(ln(numbers) * (contact.flick - 1.0));
    let over_corner = hz / contact.release_corner;
    let taper = smoothstep((-numbers + (MODES + 1) as f32) / TAPERED_MODES);
    gains * at_nail * flicked * taper * (2.0 / PI) / over_corner.mul_add(over_corner, 1.0)
}

/// Returns the gains that the finger's width leaves to the partials of a harmonic that have these `numbers`.
/// The finger stays on the string after the nail has left, so it also undoes the spectral tilt of
/// [`Contact::flick`].
#[inline(always)]
fn finger_width_gains<S: Simd>(numbers: f32x16<S>, fundamental_hz: f32, contact: &Contact) -> f32x16<S> {
    let width = (fundamental_hz / LONG_STRING_HZ).min(1.0).powi(2);
    exp(ln((numbers * 0.5).max(1.0)) * (width * (FINGER_WIDTH_POWER - contact.flick)))
}
