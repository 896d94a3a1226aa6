//! A pluck, solved mode by mode (the functional transformation method of Zhang et al.).
//!
//! The nail pushes the string with a growing force and lets go. From its first touch until a little over
//! a period after that, the waveguide is made to follow this solution; then it carries on alone. So a
//! ringing string is caught and restarted by a crossfade, and no mode is cut off by a window's edge.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::partials::{MODES, Partials};
use super::recorded::RecordedPluck;
use crate::blocks::units::ease;
use crate::blocks::vector::{LANES, Lanes};

/// From the nail's first touch to the release, in seconds. As in Zhang et al.
pub(crate) const CONTACT_SECONDS: f32 = 0.003;
/// How long the nail takes to stop what was ringing, in seconds. The waveguide is retuned between then
/// and the release, so this and one run must fit in the contact.
const CATCH_SECONDS: f32 = 0.002;
/// The periods for which the solution is followed after the release: one, and the loop filters' tails.
const HOLD_PERIODS: f32 = 1.2;
/// The waveguide takes over in this many seconds.
const HANDOVER_SECONDS: f32 = 0.001;
/// Modes stop here, in Hz or as a share of the sample rate, whichever is lower.
const HIGHEST_HZ: f32 = 18_000.0;
const HIGHEST_SHARE: f32 = 0.47;
/// The last modes fade out over this many, because a sudden end would ring.
const TAPERED_MODES: f32 = 16.0;
/// The nepers that a fingertip on the middle of the string takes from the modes that move there.
const HARMONIC_TOUCH: f32 = 4.0;

/// How the nail meets the string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// 1 is the hardest pluck. Negative for a stroke the other way.
    pub force: f32,
    /// As a share of the length.
    pub position: f32,
    /// Multiplies the force, to make up for the level that this position loses.
    pub makeup: f32,
    /// From the vertical, in radians.
    pub angle: f32,
    /// The string slides off the nail too slowly to excite the modes above this, in Hz.
    pub release_corner: f32,
    /// Mode n is this power of n stronger than in a release from rest at a point.
    pub flick: f32,
    /// Whether a finger touches the middle of the string, so that it sounds an octave up.
    pub harmonic: bool,
    /// How loud the string is heard on the left and the right.
    pub gains: [f32; 2],
}

/// Sixteen modes. Each is a complex amplitude that a change of force adds to, and its pole then turns.
#[derive(Clone, Copy, Default)]
struct Modes {
    state: [Lanes; 2],
    pole: [Lanes; 2],
    /// The force on the bridge for a steady unit force of the nail.
    weight: Lanes,
}

#[derive(Clone, Default)]
pub(crate) struct Pluck {
    modes: [Modes; MODES / LANES],
    used: usize,
    total_weight: f32,
    /// The force now, as a share of its peak.
    push: f32,
    /// The share of the solution in each polarisation.
    directions: [f32; 2],
    /// All in samples since the first touch.
    now: u32,
    caught: u32,
    released: u32,
    handed_over: u32,
    end: u32,
    handover: f32,
    recording_gain: f32,
}

impl Pluck {
    pub(crate) fn start(
        &mut self,
        string: &impl Partials,
        contact: &Contact,
        recording: Option<&RecordedPluck>,
        sample_rate: f32,
    ) {
        // A recording has no finger on the string.
        let recording = recording.filter(|_| !contact.harmonic);
        let highest = HIGHEST_HZ.min(HIGHEST_SHARE * sample_rate);
        self.modes = Default::default();
        (self.used, self.total_weight) = (0, 0.0);
        for index in 0..if recording.is_some() { 0 } else { MODES } {
            let number = (index + 1) as f32;
            let hz = string.partial_hz(number);
            if hz > highest {
                break;
            }
            // The bridge is at the far end, where every second mode pulls the other way.
            let side = if index % 2 == 0 { 1.0 } else { -1.0 };
            let shape =
                side * 2.0 / PI * (number * PI * contact.position).sin() * number.powf(contact.flick - 1.0);
            let release = (1.0 + (hz / contact.release_corner).powi(2)).recip();
            let touch = if contact.harmonic {
                (-HARMONIC_TOUCH * (number * FRAC_PI_2).sin().powi(2)).exp()
            } else {
                1.0
            };
            let weight = contact.force
                * contact.makeup
                * shape
                * release
                * touch
                * ease((MODES - index) as f32 / TAPERED_MODES);
            let radius = (-string.loss_at(hz) / sample_rate).exp();
            let (sin, cos) = (TAU * hz / sample_rate).sin_cos();

            let (modes, lane) = (&mut self.modes[index / LANES], index % LANES);
            (modes.pole[0][lane], modes.pole[1][lane], modes.weight[lane]) =
                (radius * cos, radius * sin, weight);
            self.total_weight += weight;
            self.used = index / LANES + 1;
        }
        let samples = |seconds: f32| (seconds * sample_rate).round() as u32;
        self.directions = [contact.angle.cos(), contact.angle.sin()];
        (self.push, self.now, self.caught, self.released) =
            (0.0, 0, samples(CATCH_SECONDS), samples(CONTACT_SECONDS));
        // A recording is fed in as the nail lets go, and must be let round the loop from then on.
        let hold = if recording.is_some() {
            string.hz().recip()
        } else {
            HOLD_PERIODS / string.hz() + HANDOVER_SECONDS
        };
        self.handed_over = self.released + samples(hold);
        self.end = self
            .handed_over
            .max(self.released + recording.map_or(0, |recording| recording.samples.len() as u32));
        self.recording_gain = recording.map_or(0.0, |recording| contact.force * recording.gain_on(string));
        self.handover = HANDOVER_SECONDS * sample_rate;
    }

    pub(crate) fn stop(&mut self) {
        self.now = self.end;
    }

    pub(crate) fn is_active(&self) -> bool {
        self.now < self.end
    }

    /// Whether the nail has stopped what was ringing before.
    pub(crate) fn has_caught(&self) -> bool {
        self.now >= self.caught
    }

    /// Makes the `lanes` of one string's two polarisations follow the solution, and adds the `recording` if it began with one.
    #[inline(always)]
    pub(crate) fn steer<S: Simd>(
        &mut self,
        simd: S,
        lanes: [usize; 2],
        recording: &[f32],
        waves: &mut [Lanes],
    ) {
        for wave in waves.iter_mut().take((self.end - self.now) as usize) {
            self.now += 1;
            let push =
                if self.now <= self.released { ease(self.now as f32 / self.released as f32) } else { 0.0 };
            let change = push - std::mem::replace(&mut self.push, push);
            let mut ringing = f32x16::splat(simd, 0.0);
            for Modes { state, pole, weight } in self.modes.iter_mut().take(self.used) {
                let (re, im) = (weight.load(simd).mul_add(change, state[0].load(simd)), state[1].load(simd));
                let turned = re.mul_sub(pole[0].load(simd), im * pole[1].load(simd));
                state[0].store(turned);
                state[1].store(re.mul_add(pole[1].load(simd), im * pole[0].load(simd)));
                ringing += turned;
            }
            let solution = push * self.total_weight - ringing.reduce_sum();
            let grip = ease(
                (self.now as f32 / self.caught as f32)
                    .min(self.handed_over.saturating_sub(self.now) as f32 / self.handover),
            );
            let recorded = recording
                .get(self.now.wrapping_sub(self.released) as usize)
                .map_or(0.0, |sample| sample * self.recording_gain);
            for (lane, direction) in lanes.into_iter().zip(self.directions) {
                wave[lane] += grip * (direction * solution - wave[lane]) + direction * recorded;
            }
        }
    }
}
