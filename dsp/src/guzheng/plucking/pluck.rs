//! A pluck, solved mode by mode (the functional transformation method of Zhang et al.).
//!
//! The nail pushes the string with a growing force and lets go. From its first touch until a little over
//! a period after that, the waveguide is made to follow this solution; then it carries on alone. So a
//! ringing string is caught and restarted by a crossfade, and no mode is cut off by a window's edge.

use fearless_simd::{Level, f32x4, f32x16, prelude::*};

use super::character::Character;
use super::partials::{MODES, Partials};
use super::recorded::RecordedPluck;
use super::spectrum::{self, ComplexLanes, ExcitedModes};
use crate::blocks::elementary::{exp, sin_cos, smoothstep};
use crate::blocks::vector::{LANES, Lanes, RUN, dispatch, fold, sum_folded};

/// The nail pushes for this long, from its first touch to the release, as in Zhang et al.
pub(crate) const CONTACT_SECONDS: f32 = 0.003;
/// The nail takes this long to stop what was ringing. The waveguide is retuned between then and the release,
/// so this time and one run must fit in the contact.
const CATCH_SECONDS: f32 = 0.002;
/// The solution is followed for this many periods after the release: one to fill the loop, and a little more
/// for the loop filters' tails.
const HOLD_PERIODS: f32 = 1.2;
/// The crossfade from the solution back to the free waveguide takes this long.
const HANDOVER_SECONDS: f32 = 0.001;

/// How the nail meets the string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// The nail's peak force, where 1 is the hardest pluck. It is negative for a stroke the other way.
    pub force: f32,
    /// The pluck point, as a fraction of the string's length.
    pub position: f32,
    /// This gain multiplies the force, to make up for the level that the pluck point loses.
    pub makeup: f32,
    /// The angle of the pluck from the vertical, in radians.
    pub angle: f32,
    /// The string slides off the nail too slowly to excite the modes above this frequency, in Hz.
    pub release_corner: f32,
    /// The spectral tilt: mode n is multiplied by n to this power. At 0 the string is released from rest at a
    /// point.
    pub flick: f32,
    /// Whether a finger touches the middle of the string, so that it sounds an octave up.
    pub harmonic: bool,
    /// The fraction of the sound that is heard through the body, for which the pluck is levelled.
    pub body: f32,
    /// The string is heard with these left and right gains.
    pub gains: [f32; 2],
}

/// What gives a pluck its spectrum, besides the nail.
#[derive(Clone, Copy)]
pub(crate) struct PluckSource<'a> {
    pub character: &'a Character,
    /// A user's recording, which is played in place of the modes and so has its own character.
    pub recording: Option<&'a RecordedPluck>,
    /// The modes are worked out with these vector instructions.
    pub simd_level: Level,
}

/// Sixteen modes, one in each lane. Each is a complex one-pole resonator, whose input is the change of the
/// nail's force.
#[derive(Clone, Copy, Default)]
struct Modes {
    state: ComplexLanes,
    pole: ComplexLanes,
    /// Each mode reaches the two polarisations with these gains. The horizontal gain is complex, so it also
    /// shifts the phase.
    vertical: Lanes,
    horizontal: ComplexLanes,
}

/// The modal solution of one pluck, and its progress.
#[derive(Clone, Default)]
pub(crate) struct Pluck {
    modes: [Modes; MODES / LANES],
    /// This many entries of `modes` hold excited modes.
    used_vectors: usize,
    /// The force on the bridge while the nail pushes with all its force: vertical, then horizontal.
    static_forces: [f32; 2],
    /// A recorded pluck is fed to the vertical and the horizontal polarisation with these gains.
    recording_split: [f32; 2],
    /// The time since the nail's first touch, in samples. The next four fields are times on this clock.
    now: u32,
    /// The nail has stopped what was ringing.
    caught_at: u32,
    /// The nail lets go.
    released_at: u32,
    /// The waveguide has stopped following the solution.
    handed_over_at: u32,
    /// The handover is done, and any recording has been played.
    end: u32,
    /// The length of the crossfade that ends at `handed_over_at`.
    handover_samples: f32,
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
        // A recording cannot sound a harmonic, so a harmonic always uses the modes.
        let recording = source.recording.filter(|_| !contact.harmonic);
        self.used_vectors = 0;
        self.static_forces = [0.0; 2];
        if recording.is_none() {
            let mut vectors = Default::default();
            dispatch!(source.simd_level, simd => {
                let excited = spectrum::excite(simd, &mut vectors, string, source.character, contact, sample_rate);
                self.set_modes(simd, excited, sample_rate);
            });
        }
        let samples = |seconds: f32| (seconds * sample_rate).round() as u32;
        // A recording is divided between the polarisations as the fundamental is, which keeps its pitch
        // steady.
        let fundamental = source.character.fundamental();
        let vertical = contact.angle.cos() * fundamental.vertical;
        let horizontal = contact.angle.sin() * fundamental.horizontal.re;
        self.recording_split = [vertical, horizontal].map(|part| part / vertical.hypot(horizontal));
        self.now = 0;
        self.caught_at = samples(CATCH_SECONDS);
        self.released_at = samples(CONTACT_SECONDS);
        // A recording is fed in as the nail lets go, and must be let round the loop from then on.
        let hold = if recording.is_some() {
            string.hz().recip()
        } else {
            HOLD_PERIODS / string.hz() + HANDOVER_SECONDS
        };
        self.handed_over_at = self.released_at + samples(hold);
        let recording_length = recording.map_or(0, |recording| recording.samples.len() as u32);
        self.end = self.handed_over_at.max(self.released_at + recording_length);
        self.recording_gain = recording.map_or(0.0, |recording| contact.force * recording.gain_on(string));
        self.handover_samples = HANDOVER_SECONDS * sample_rate;
    }

    #[inline(always)]
    fn set_modes<S: Simd>(&mut self, simd: S, excited: &[ExcitedModes], sample_rate: f32) {
        self.used_vectors = excited.len();
        for (modes, excited) in self.modes.iter_mut().zip(excited) {
            let radius = exp(excited.losses.load(simd) / -sample_rate);
            let [sin, cos] = sin_cos(excited.hz.load(simd) / sample_rate);
            modes.state = ComplexLanes::default();
            modes.pole.re.store(radius * cos);
            modes.pole.im.store(radius * sin);
            modes.vertical = excited.vertical;
            modes.horizontal = excited.horizontal;
            let [vertical, horizontal] = &mut self.static_forces;
            *vertical += excited.vertical.load(simd).reduce_sum();
            *horizontal += excited.horizontal.re.load(simd).reduce_sum();
        }
    }

    /// Advances the modes by a sample in which the nail's force has changed by `change`, and returns their
    /// sum in each polarisation, folded to four lanes.
    #[inline(always)]
    fn step_modes<S: Simd>(&mut self, simd: S, change: f32) -> [f32x4<S>; 2] {
        let mut vertical = f32x16::splat(simd, 0.0);
        let mut horizontal = vertical;
        for modes in self.modes.iter_mut().take(self.used_vectors) {
            let cos = modes.pole.re.load(simd);
            let sin = modes.pole.im.load(simd);
            let pushed_re = modes.state.re.load(simd) + change;
            let pushed_im = modes.state.im.load(simd);
            let re = pushed_re.mul_sub(cos, pushed_im * sin);
            let im = pushed_re.mul_add(sin, pushed_im * cos);
            modes.state.re.store(re);
            modes.state.im.store(im);
            vertical = re.mul_add(modes.vertical.load(simd), vertical);
            horizontal = re.mul_add(modes.horizontal.re.load(simd), horizontal);
            horizontal = (-im).mul_add(modes.horizontal.im.load(simd), horizontal);
        }
        [fold(vertical), fold(horizontal)]
    }

    /// Returns the nail's force at each of these `times`, as a fraction of its peak.
    #[inline(always)]
    fn force_fractions<S: Simd>(&self, times: f32x16<S>) -> f32x16<S> {
        let released_at = self.released_at as f32;
        times.simd_le(released_at).select(smoothstep(times / released_at), f32x16::splat(times.simd, 0.0))
    }

    pub(crate) fn stop(&mut self) {
        self.now = self.end;
    }

    pub(crate) fn is_active(&self) -> bool {
        self.now < self.end
    }

    /// Returns whether the nail has stopped what was ringing before.
    pub(crate) fn has_caught(&self) -> bool {
        self.now >= self.caught_at
    }

    /// Crossfades `waves` towards the solution, in the two `lanes` that hold this string's polarisations. If
    /// the pluck began with a recording, it also adds the samples of `recording`.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(
        &mut self,
        simd: S,
        lanes: [usize; 2],
        recording: &[f32],
        waves: &mut [Lanes],
    ) {
        let length = waves.len().min(RUN).min((self.end - self.now) as usize);
        if length == 0 {
            return;
        }
        let times = f32x16::from_fn(simd, |sample| (sample + 1) as f32) + self.now as f32;
        let forces = self.force_fractions(times);
        let changes = forces - self.force_fractions(times - 1.0);
        let mut ringing = [[f32x4::splat(simd, 0.0); RUN]; 2];
        for (sample, &change) in changes.as_slice().iter().enumerate().take(length) {
            let [vertical, horizontal] = self.step_modes(simd, change);
            ringing[0][sample] = vertical;
            ringing[1][sample] = horizontal;
        }
        let fade_in = times / self.caught_at as f32;
        let fade_out = (-times + self.handed_over_at as f32) / self.handover_samples;
        let crossfades = smoothstep(fade_in.min(fade_out));
        for (polarisation, lane) in lanes.into_iter().enumerate() {
            let solutions = forces * self.static_forces[polarisation] - sum_folded(&ringing[polarisation]);
            for (sample, wave) in waves.iter_mut().enumerate().take(length) {
                wave[lane] += crossfades[sample] * (solutions[sample] - wave[lane]);
            }
        }
        if self.recording_gain != 0.0 {
            self.add_recording(lanes, recording, &mut waves[..length]);
        }
        self.now += length as u32;
    }

    fn add_recording(&self, lanes: [usize; 2], recording: &[f32], waves: &mut [Lanes]) {
        for (wave, time) in waves.iter_mut().zip(self.now + 1..) {
            let index = time.checked_sub(self.released_at);
            let Some(sample) = index.and_then(|index| recording.get(index as usize)) else { continue };
            for (lane, split) in lanes.into_iter().zip(self.recording_split) {
                wave[lane] += split * (sample * self.recording_gain);
            }
        }
    }
}
