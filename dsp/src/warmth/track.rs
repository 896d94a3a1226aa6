//! Following the whole track: its learned spectrum, and new harmonics on its strongest partials.
//!
//! The harmonics stand in a fixed ratio to their partials, so they are as steady as the sound itself.

use fearless_simd::prelude::*;

use super::analysis::analyser::{Bins, SpectrumFrame};
use super::analysis::partials::Partials;
use super::analysis::profile::Profile;
use super::balance::Balance;
use super::harmonics::{PEAK_RATIO, VOICES, Voice, headroom};
use super::shelf::{MOST_MAKEUP, Shelf};
use crate::blocks::vector::{Aligned, dot};

/// Each partial gets harmonics up to this one. Higher ones would magnify its slightest wobble into noise.
const LAST_HARMONIC: usize = 12;
/// The narrowness of the bell that shapes them, which is 4 dB down at 0.7 octave from its peak.
const BELL_NARROWNESS: f32 = 0.28;
/// Its skirts are reckoned no lower than this, so that no power turns subnormal.
const BELL_FLOOR: f32 = 1e-3;
/// At the top of both knobs, harmonic n is at most this over n times its partial. A sound that is bright
/// already would take far more to move its centroid, and turn harsh.
const STRONGEST: f32 = 1.5;
/// Their share of the shift is this power of their knob, which leaves a track with treble of its own mostly
/// to the shelf. On a dull one they grow until a shelf of this ratio, 17 dB, can do the rest.
const TAPER: f32 = 2.5;
const EASY_RATIO: f32 = 7.0;
/// The strength is found by halving, this many times, a range of this many octaves under the strongest.
const HALVINGS: usize = 7;
const STRENGTH_OCTAVES: f32 = 8.0;

pub(super) struct TrackFollower {
    bins: Bins,
    pub profile: Profile,
    partials: Partials,
    /// Each bin's weight in the loudness.
    loudness: Aligned,
    /// The learned harmonics under the bell, and the learned power with them added.
    shaped_harmonics: Aligned,
    pub enriched: Aligned,
    /// The bell's peak in Hz, and its height.
    peak: f32,
    strength: f32,
}

#[inline(always)]
fn bell(hz: f32, peak: f32) -> f32 {
    let product = (hz * peak).powi(2);
    let difference = (hz * hz - peak * peak).powi(2);
    (product / (product + BELL_NARROWNESS * difference)).powi(2)
}

impl TrackFollower {
    pub(super) fn prepare(bins: Bins) -> Self {
        Self {
            bins,
            profile: Profile::prepare(bins),
            partials: Partials::default(),
            loudness: bins.table(super::loudness::weight),
            shaped_harmonics: bins.table(|_| 0.0),
            enriched: bins.table(|_| 0.0),
            peak: 1.0,
            strength: 0.0,
        }
    }

    /// What has been learned stays.
    pub(super) fn reset(&mut self) {
        self.partials = Partials::default();
    }

    /// Follows the frame's partials, and with a `memory` in seconds learns from it.
    #[inline(always)]
    pub(super) fn feed<S: Simd>(&mut self, simd: S, frame: SpectrumFrame, memory: Option<f32>) {
        self.partials.follow(frame, self.bins);
        let Some(memory) = memory else { return };
        let frame_weight = self.profile.learn(simd, frame, memory);
        for partial in self.partials.0.iter().filter(|partial| partial.presence > 0.0) {
            for number in (2..=LAST_HARMONIC).map(|number| number as f32) {
                let hz = number * partial.peak.hz;
                let weight = partial.presence * headroom(hz, self.bins.sample_rate) / number;
                self.bins.add_sinusoid(
                    &mut self.profile.harmonics,
                    hz,
                    frame_weight * partial.peak.power * weight.powi(2),
                );
            }
        }
    }

    /// Chooses harmonics for a learned `centroid` that is to move by `octaves` with this `shelf`, and fills
    /// [`Self::enriched`]. `amount` is their knob, from 0 to 1.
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
        let own_octaves = amount.powf(TAPER) * octaves;
        let target = centroid * octaves.exp2();
        let own_target = centroid * own_octaves.exp2();
        self.peak = PEAK_RATIO * target;
        self.strength = STRONGEST * amount.sqrt() * octaves.max(0.0);
        if self.strength == 0.0 {
            self.enriched.copy_from_slice(&self.profile.power);
            return;
        }
        let learned = self.profile.harmonics.iter().zip(balance.hz.iter());
        for (shaped, (power, &hz)) in self.shaped_harmonics.iter_mut().zip(learned) {
            *shaped = power * bell(hz, self.peak).max(BELL_FLOOR).powi(2);
        }
        self.add_harmonics();
        for halving in 1..=HALVINGS {
            let has_done_its_part = self.strength > STRONGEST * own_octaves
                || balance.centroid(simd, &self.enriched) > own_target;
            let overshoots = has_done_its_part
                && balance.measure(simd, &self.enriched, Shelf { ratio: EASY_RATIO, ..shelf }) > target;
            if halving == 1 && !overshoots {
                break;
            }
            let step = STRENGTH_OCTAVES / (1 << halving) as f32;
            self.strength *= if overshoots { -step } else { step }.exp2();
            self.add_harmonics();
        }
    }

    #[inline(always)]
    fn add_harmonics(&mut self) {
        let parts = self.profile.power.iter().zip(self.shaped_harmonics.iter());
        for (enriched, (power, harmonics)) in self.enriched.iter_mut().zip(parts) {
            *enriched = power + self.strength.powi(2) * harmonics;
        }
    }

    /// The gain that gives the `shaped` spectrum the learned one's loudness.
    #[inline(always)]
    pub(super) fn makeup<S: Simd>(&self, simd: S, shaped: &[f32]) -> f32 {
        (dot(simd, &self.profile.power, &self.loudness) / dot(simd, shaped, &self.loudness))
            .sqrt()
            .min(MOST_MAKEUP)
    }

    pub(super) fn voices(&self) -> [Voice; VOICES] {
        self.partials.0.map(|partial| {
            let mut voice = Voice { hz: partial.hz, width: partial.width, ..Voice::SILENT };
            for (weight, number) in voice.weights.iter_mut().zip(2..=LAST_HARMONIC) {
                let hz = number as f32 * voice.hz;
                let shape = bell(hz, self.peak) * headroom(hz, self.bins.sample_rate) / number as f32;
                *weight = partial.presence * self.strength * shape;
            }
            voice
        })
    }
}
