//! Once a hop: what the input is like, and what to do to it.

use fearless_simd::prelude::*;

use super::analyser::{AUDIBLE, Analyser};
use super::balance::{Balance, Shelf};
use super::harmonics::{self, HARMONICS, Weights};

use super::pitch::Pitch;
use super::{SPECTRUM_BANDS, WarmthModel, WarmthPatch, WarmthReadout};
use crate::blocks::units::{lerp, smoothing_share};

/// A frame whose strongest bin has less power than this, -100 dBFS, is silence, and changes nothing.
const SILENCE: f32 = 1e-10;

/// A host's idea of 0 % is off by a rounding error, so anything that displays as 0 is 0.
const NEUTRAL_TONE: f32 = 0.05;

/// The filter's corner lies this many times as far from the centroid as the target does, when darkening and
/// when brightening. With the corner on the centroid, each band's skirt holds too much of the other band
/// for a shift of an octave.
const SPLIT_LEAD: [f32; 2] = [1.5, 1.3];

/// For a typical track: the centroid in Hz, which is the median of eleven recorded clips; and the octaves of
/// band ratio for one of centroid, a round guess.
const TYPICAL_CENTROID: f32 = 1200.0;
const TYPICAL_SLOPE: f32 = 2.0;

/// A pitch becomes clear only some way into a note. Its new harmonics then grow with this time constant in
/// seconds, so that they make no second attack.
const HARMONICS_GROWTH: f32 = 0.06;

/// The octaves by which the centroid is to move.
pub(crate) fn octaves(patch: &WarmthPatch) -> f32 {
    if patch.tone.abs() < NEUTRAL_TONE || patch.model == WarmthModel::Paper { 0.0 } else { 0.01 * patch.tone }
}

fn split(centroid: f32, octaves: f32) -> f32 {
    centroid * (SPLIT_LEAD[usize::from(octaves > 0.0)] * octaves).exp2()
}

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub shelf: Shelf,

    pub pitch: Pitch,

    pub weights: Weights,
    /// Before and after, in Hz; 0 until there has been sound.
    pub centroids: [f32; 2],
}

impl Plan {
    const NEUTRAL: Self = Self {
        shelf: Shelf::FLAT,

        pitch: Pitch { hz: 0.0, power: 0.0, magnitude: 0.0, centroid: 0.0, clarity: 0.0 },
        weights: [0.0; HARMONICS],
        centroids: [0.0; 2],
    };
}

pub(crate) struct Tracker {
    pub analyser: Analyser,
    pub plan: Plan,
    balance: Balance,
    sample_rate: f32,
    harmonics_share: f32,
    is_silent: bool,
}

impl Tracker {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let analyser = Analyser::prepare(sample_rate);
        let hop_seconds = analyser.hop() as f32 / sample_rate;
        let balance = Balance::prepare(analyser.power.len(), analyser.bin_hz, hop_seconds, sample_rate);
        let harmonics_share = smoothing_share(hop_seconds, HARMONICS_GROWTH);
        Self { analyser, plan: Plan::NEUTRAL, balance, sample_rate, harmonics_share, is_silent: true }
    }

    /// Until there has been sound, plans for a typical one, so that the very first attack is not left out.
    pub(crate) fn guess(&mut self, patch: &WarmthPatch) {
        if self.plan.centroids[0] == 0.0 {
            let ratio = (TYPICAL_SLOPE * octaves(patch)).exp2();
            self.plan.shelf = Shelf { split: split(TYPICAL_CENTROID, octaves(patch)), ratio };
        }
    }

    pub(crate) fn reset(&mut self) {
        self.analyser.reset();
        self.balance.reset();
        (self.plan, self.is_silent) = (Plan::NEUTRAL, true);
    }

    /// Brings [`Self::plan`] up to date with the latest frame. In silence the spectrum is held, so that the
    /// next note starts with the tone that the last one had.
    #[inline(always)]
    pub(crate) fn update<S: Simd>(&mut self, simd: S, patch: &WarmthPatch, channels: usize) {
        self.analyser.analyse(channels);
        let (power, octaves, last) = (&self.analyser.power, octaves(patch), self.plan);
        let strongest = crate::blocks::vector::highest(simd, power);
        self.is_silent = strongest < SILENCE;
        if self.is_silent && last.centroids[0] == 0.0 {
            return;
        }
        let makes_harmonics = octaves > 0.0 && patch.harmonics > 0.0;
        let mut pitch = Pitch { clarity: 0.0, ..last.pitch };
        if !self.is_silent && (makes_harmonics || patch.model == WarmthModel::Paper) {
            pitch = last.pitch.follow(power, strongest, self.analyser.bin_hz);
        }
        let mut weights = [0.0; HARMONICS];
        if makes_harmonics && pitch.clarity > 0.0 {
            weights =
                harmonics::weights(pitch, octaves, 0.01 * patch.harmonics * pitch.clarity, self.sample_rate);
            for (weight, last) in weights.iter_mut().zip(last.weights) {
                *weight = lerp(last, *weight, self.harmonics_share);
            }
        }
        if !self.is_silent {
            self.balance.hear(simd, power, pitch, &weights, patch.match_loudness);
        }

        let centroid = self.balance.centroid(simd);

        let mut shelf = Shelf { split: split(centroid, octaves), ..Shelf::FLAT };
        if octaves != 0.0 {
            let start = Shelf { ratio: last.shelf.ratio, ..shelf };
            shelf.ratio = self.balance.ratio_for(simd, start, centroid * octaves.exp2(), octaves > 0.0);
        }
        let reached = self.balance.measure(simd, shelf);
        self.plan = Plan { shelf, pitch, weights, centroids: [centroid, reached] };
    }

    pub(crate) fn read(&self) -> WarmthReadout {
        let mut readout = WarmthReadout { centroids: [0.0; 2], spectra: [[0.0; SPECTRUM_BANDS]; 2] };
        if self.is_silent {
            return readout;
        }
        readout.centroids = self.plan.centroids;
        let ([before, after], now) = (self.balance.spectra(), &self.analyser.power);
        let bin = |band: usize| {
            (AUDIBLE[0] * (AUDIBLE[1] / AUDIBLE[0]).powf(band as f32 / SPECTRUM_BANDS as f32)
                / self.analyser.bin_hz)
                .round() as usize
        };
        for band in 0..SPECTRUM_BANDS {
            let bins = bin(band)..bin(band + 1).max(bin(band) + 1);
            let peak = |power: &[f32]| {
                power.get(bins.clone()).unwrap_or_default().iter().copied().fold(1e-30, f32::max)
            };
            readout.spectra[0][band] = peak(now);
            readout.spectra[1][band] = peak(now) * (peak(after) / peak(before));
        }
        readout
    }
}
