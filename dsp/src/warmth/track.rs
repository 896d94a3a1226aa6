//! The Track and Hold settings of Follow: a learned spectrum, and new harmonics on the strongest partials.
//!
//! The harmonics stand in a fixed ratio to their partials, up to the [`TrebleLimit`], so they are as steady
//! as the sound itself. Their amplitudes are weighted by a bell-shaped curve over frequency.

use fearless_simd::prelude::*;

use super::analysis::analyser::{Bins, NOISE_BANDWIDTH_BINS, SpectrumFrame};
use super::analysis::partials::Partials;
use super::analysis::profile::Profile;
use super::balance::Balance;
use super::harmonics::{LAST_HARMONIC, PEAK_RATIO, VOICES, Voice, anti_alias_gain};
use super::shelf::{MAX_MAKEUP, Shelf};
use super::treble_limit::{OctavePowers, TrebleLimit};
use crate::blocks::vector::{Aligned, dot};

/// This coefficient puts the bell 4 dB down at 0.7 octave from its peak. A larger one makes it narrower.
const BELL_NARROWNESS: f32 = 0.28;
/// In the analysis the bell's gain is held above this floor, so that no power turns subnormal.
const BELL_FLOOR: f32 = 1e-3;
/// At the top of Tone and Harmonics, harmonic n has at most this number divided by n, as a gain on its
/// partial. A sound that is bright already would take far more to move its centroid, and turn harsh.
const MAX_STRENGTH: f32 = 1.5;
/// The harmonics make a fraction of the centroid's shift, which is the Harmonics knob raised to this
/// exponent. That leaves a track with treble of its own mostly to the shelf.
const KNOB_EXPONENT: f32 = 2.5;
/// On a dull track the harmonics grow further, until a shelf of this ratio, 17 dB, can do the rest.
const PREFERRED_SHELF_RATIO: f32 = 7.0;
/// The strength is found by a bisection of this many steps.
const BISECTION_STEPS: usize = 7;
/// The bisection covers this many halvings of the greatest strength that the knobs allow.
const STRENGTH_OCTAVES: f32 = 8.0;

pub(super) struct TrackFollower {
    bins: Bins,
    pub profile: Profile,
    partials: Partials,
    /// Each bin's power counts towards the loudness with this K-weighting.
    k_weights: Aligned,
    /// This is the learned power spectrum of the new harmonics, weighted by the bell.
    shaped_harmonics: Aligned,
    /// This is the learned power spectrum of the track, with the new harmonics added.
    pub enriched: Aligned,
    peak_hz: f32,
    /// The bell has this gain at its peak.
    strength: f32,
    treble_limit: TrebleLimit,
}

/// Returns the bell's gain at `hz`, which is 1 at `peak_hz`.
#[inline(always)]
fn bell(hz: f32, peak_hz: f32) -> f32 {
    let product = (hz * peak_hz).powi(2);
    let difference = (hz * hz - peak_hz * peak_hz).powi(2);
    (product / (product + BELL_NARROWNESS * difference)).powi(2)
}

impl TrackFollower {
    pub(super) fn prepare(bins: Bins) -> Self {
        Self {
            bins,
            profile: Profile::prepare(bins),
            partials: Partials::default(),
            k_weights: bins.table(super::loudness::weight),
            shaped_harmonics: bins.table(|_| 0.0),
            enriched: bins.table(|_| 0.0),
            peak_hz: 1.0,
            strength: 0.0,
            treble_limit: TrebleLimit::NONE,
        }
    }

    /// Forgets the partials, and keeps the learned spectrum.
    pub(super) fn reset(&mut self) {
        self.partials = Partials::default();
    }

    /// Follows the frame's partials. Given `averaging_seconds`, it also averages the frame into
    /// the profile.
    #[inline(always)]
    pub(super) fn feed<S: Simd>(&mut self, simd: S, frame: SpectrumFrame, averaging_seconds: Option<f32>) {
        self.partials.follow(frame, self.bins);
        let Some(averaging_seconds) = averaging_seconds else { return };
        let frame_weight = self.profile.learn(simd, frame, averaging_seconds);
        for partial in self.partials.0.iter().filter(|partial| partial.presence > 0.0) {
            for number in (2..=LAST_HARMONIC).map(|number| number as f32) {
                let hz = number * partial.peak.hz;
                let weight = partial.presence * anti_alias_gain(hz, self.bins.sample_rate) / number;
                self.bins.add_sinusoid(
                    &mut self.profile.harmonics,
                    hz,
                    frame_weight * partial.peak.power * weight.powi(2),
                );
            }
        }
    }

    /// Chooses the harmonics' peak and strength for a learned `centroid` that is to move by `octaves` with
    /// this `shelf`, and fills [`Self::enriched`]. `amount` is the Harmonics knob, from 0 to 1.
    #[inline(always)]
    pub(super) fn enrich<S: Simd>(
        &mut self,
        simd: S,
        balance: &mut Balance,
        centroid: f32,
        shelf: Shelf,
        octaves: f32,
        amount: f32,
    ) {
        let harmonic_octaves = amount.powf(KNOB_EXPONENT) * octaves;
        let target = centroid * octaves.exp2();
        let harmonic_target = centroid * harmonic_octaves.exp2();
        self.peak_hz = PEAK_RATIO * target;
        self.strength = MAX_STRENGTH * amount.sqrt() * octaves.max(0.0);
        if self.strength == 0.0 {
            self.enriched.copy_from_slice(&self.profile.power);
            return;
        }
        let learned = self.profile.harmonics.iter().zip(balance.hz.iter());
        for (shaped, (power, &hz)) in self.shaped_harmonics.iter_mut().zip(learned) {
            *shaped = power * bell(hz, self.peak_hz).max(BELL_FLOOR).powi(2);
        }
        self.add_harmonics();
        for halving in 1..=BISECTION_STEPS {
            let makes_its_fraction = self.strength > MAX_STRENGTH * harmonic_octaves
                || balance.centroid(simd, &self.enriched) > harmonic_target;
            let overshoots = makes_its_fraction
                && balance.measure(simd, &self.enriched, Shelf { ratio: PREFERRED_SHELF_RATIO, ..shelf })
                    > target;
            if halving == 1 && !overshoots {
                break;
            }
            let step = STRENGTH_OCTAVES / (1 << halving) as f32;
            let signed_step = if overshoots { -step } else { step };
            self.strength *= signed_step.exp2();
            self.add_harmonics();
        }
        let track = OctavePowers::of(simd, &self.profile.power);
        let harmonics = OctavePowers::of(simd, &self.shaped_harmonics);
        self.treble_limit = TrebleLimit::new(track, harmonics, self.strength);
    }

    #[inline(always)]
    fn add_harmonics(&mut self) {
        let parts = self.profile.power.iter().zip(self.shaped_harmonics.iter());
        for (enriched, (power, harmonics)) in self.enriched.iter_mut().zip(parts) {
            *enriched = power + self.strength.powi(2) * harmonics;
        }
    }

    /// Returns the learned K-weighted mean square of one channel, or `None` if nothing has been learned.
    #[inline(always)]
    pub(super) fn usual_power<S: Simd>(&self, simd: S) -> Option<f32> {
        // The bins are scaled so that a sinusoid with a mean square of 1/2 peaks at 1.
        let power = 0.5 * dot(simd, &self.profile.power, &self.k_weights) / NOISE_BANDWIDTH_BINS;
        (self.profile.seconds > 0.0).then_some(power)
    }

    /// Returns the gain that makes the `shaped` spectrum as loud as the learned one.
    #[inline(always)]
    pub(super) fn makeup<S: Simd>(&self, simd: S, shaped: &[f32]) -> f32 {
        (dot(simd, &self.profile.power, &self.k_weights) / dot(simd, shaped, &self.k_weights))
            .sqrt()
            .min(MAX_MAKEUP)
    }

    /// Returns the harmonics for the partials of the latest `frame`.
    #[inline(always)]
    pub(super) fn voices<S: Simd>(&self, simd: S, frame: SpectrumFrame) -> [Voice; VOICES] {
        let mut voices = self.partials.0.map(|partial| {
            let mut voice = Voice { hz: partial.hz, width_hz: partial.width_hz, ..Voice::SILENT };
            for (weight, number) in voice.weights.iter_mut().zip(2..=LAST_HARMONIC) {
                let hz = number as f32 * voice.hz;
                let shape =
                    bell(hz, self.peak_hz) * anti_alias_gain(hz, self.bins.sample_rate) / number as f32;
                *weight = partial.presence * self.strength * shape;
            }
            voice
        });
        if self.strength > 0.0 {
            let partial_powers = self.partials.0.map(|partial| partial.peak.power);
            let present = OctavePowers::of(simd, frame.power);
            self.treble_limit.apply(&mut voices, &partial_powers, present, self.bins);
        }
        voices
    }
}
