//! A pluck, solved mode by mode (the functional transformation method of Zhang et al.).
//!
//! The nail pushes the string with a growing force and lets go. From its first touch until a little over
//! a period after that, the waveguide is made to follow this solution; then it carries on alone. So a
//! ringing string is caught and restarted by a crossfade, and no mode is cut off by a window's edge.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::character::Character;
use super::partials::{MODES, Partials};
use super::recorded::RecordedPluck;
use super::spectrum::{self, ExcitedMode};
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

/// How the nail meets the string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// 1 is the hardest pluck. Negative for a stroke the other way.
    pub force: f32,
    /// As a fraction of the length.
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
    /// The fraction of the sound that is heard through the body, for which the pluck is levelled.
    pub body: f32,
    /// How loud the string is heard on the left and the right.
    pub gains: [f32; 2],
}

/// What gives a pluck its spectrum, besides the nail.
#[derive(Clone, Copy)]
pub(crate) struct PluckSource<'a> {
    pub character: &'a Character,
    /// A user's recording, which is played in place of the modes and so has its own character.
    pub recording: Option<&'a RecordedPluck>,
}

/// Sixteen complex numbers.
#[derive(Clone, Copy, Default)]
struct ComplexLanes {
    re: Lanes,
    im: Lanes,
}

/// Sixteen modes. Each is a complex amplitude that a change of force adds to, and its pole then turns.
#[derive(Clone, Copy, Default)]
struct Modes {
    state: ComplexLanes,
    pole: ComplexLanes,
    /// How much of each amplitude is in each polarisation.
    vertical: Lanes,
    horizontal: ComplexLanes,
}

#[derive(Clone, Default)]
pub(crate) struct Pluck {
    modes: [Modes; MODES / LANES],
    used: usize,
    /// The force on the bridge while the nail pushes with all its force: vertical, then horizontal.
    static_forces: [f32; 2],
    /// The force now, as a fraction of its peak.
    push: f32,
    /// The fraction of a recorded pluck in each polarisation.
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
        source: PluckSource,
        sample_rate: f32,
    ) {
        // A recording has no finger on the string.
        let recording = source.recording.filter(|_| !contact.harmonic);
        self.modes = Default::default();
        self.used = 0;
        self.static_forces = [0.0; 2];
        if recording.is_none() {
            let mut modes = [ExcitedMode::default(); MODES];
            self.set_modes(
                spectrum::excite(&mut modes, string, source.character, contact, sample_rate),
                sample_rate,
            );
        }
        let samples = |seconds: f32| (seconds * sample_rate).round() as u32;
        // A recording is divided between them as the fundamental is, which keeps its pitch steady.
        let fundamental = source.character.fundamental();
        let vertical = contact.angle.cos() * fundamental.vertical;
        let horizontal = contact.angle.sin() * fundamental.horizontal.re;
        self.directions = [vertical, horizontal].map(|part| part / vertical.hypot(horizontal));
        self.push = 0.0;
        self.now = 0;
        self.caught = samples(CATCH_SECONDS);
        self.released = samples(CONTACT_SECONDS);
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

    fn set_modes(&mut self, excited: &[ExcitedMode], sample_rate: f32) {
        self.used = excited.len().div_ceil(LANES);
        for (modes, excited) in self.modes.iter_mut().zip(excited.chunks(LANES)) {
            for (lane, mode) in excited.iter().enumerate() {
                let radius = (-mode.loss / sample_rate).exp();
                let (sin, cos) = (TAU * mode.hz / sample_rate).sin_cos();
                modes.pole.re[lane] = radius * cos;
                modes.pole.im[lane] = radius * sin;
                modes.vertical[lane] = mode.vertical;
                modes.horizontal.re[lane] = mode.horizontal.re;
                modes.horizontal.im[lane] = mode.horizontal.im;
                let [vertical, horizontal] = &mut self.static_forces;
                *vertical += mode.vertical;
                *horizontal += mode.horizontal.re;
            }
        }
    }

    /// Moves the modes on by a sample in which the nail's force has changed by `change`, and returns their sum in
    /// each polarisation.
    #[inline(always)]
    fn ring<S: Simd>(&mut self, simd: S, change: f32) -> [f32; 2] {
        let mut vertical = f32x16::splat(simd, 0.0);
        let mut horizontal = vertical;
        for modes in self.modes.iter_mut().take(self.used) {
            let cos = modes.pole.re.load(simd);
            let sin = modes.pole.im.load(simd);
            let pushed_re = modes.state.re.load(simd) + change;
            let pushed_im = modes.state.im.load(simd);
            let re = pushed_re.mul_sub(cos, pushed_im * sin);
            let im = pushed_re.mul_add(sin, pushed_im * cos);
            modes.state.re.store(re);
            modes.state.im.store(im);
            vertical = re.mul_add(modes.vertical.load(simd), vertical);
            horizontal += re.mul_sub(modes.horizontal.re.load(simd), im * modes.horizontal.im.load(simd));
        }
        [vertical.reduce_sum(), horizontal.reduce_sum()]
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
            let ringing = self.ring(simd, change);
            let grip = ease(
                (self.now as f32 / self.caught as f32)
                    .min(self.handed_over.saturating_sub(self.now) as f32 / self.handover),
            );
            let recorded = recording
                .get(self.now.wrapping_sub(self.released) as usize)
                .map_or(0.0, |sample| sample * self.recording_gain);
            for (polarisation, lane) in lanes.into_iter().enumerate() {
                let solution = push * self.static_forces[polarisation] - ringing[polarisation];
                wave[lane] += grip * (solution - wave[lane]) + self.directions[polarisation] * recorded;
            }
        }
    }
}
