//! Following each note, as the paper does: a spectrum of the last moments, and new harmonics on one clear
//! pitch.

use fearless_simd::prelude::*;

use super::analysis::analyser::{Bins, SpectrumFrame};
use super::analysis::pitch::Pitch;
use super::balance::Balance;
use super::harmonics::{HARMONICS, PEAK_RATIO, Voice, Weights, growth_coefficient, headroom};
use crate::blocks::units::{ease, lerp, smoothing_coefficient};
use crate::blocks::vector::{Aligned, dot, total};

/// The time constant of the average, in seconds. It averages power, so the gaps between beats change nothing.
const MEMORY: f32 = 0.5;
/// The same for one clear note, so that it darkens as it decays; and for an attack, so that it takes over.
const SHORT_MEMORY: f32 = 0.045;
/// The dB by which a frame's treble exceeds the average's as it begins to count as an attack, and as it fully
/// does. With less, a mix overshoots its target; with more, drums fall short of theirs.
const ATTACK_DB: [f32; 2] = [6.0, 12.0];

/// The filter that isolates the fundamental has poles this fraction of the pitch wide. The second harmonic
/// comes through 37 dB down, and the filter follows a change within about two periods.
const WIDTH: f32 = 0.25;
/// The new harmonics fall off on both sides of their peak as a bell with this deviation, in octaves.
const SPREAD_OCTAVES: f32 = 0.7;
/// A bell that lies mostly past the last harmonic is scaled as if it added up to this, so it stays faint.
const LEAST_TOTAL: f32 = 0.1;
/// They add up to no more than this many times the fundamental.
const STRONGEST: f32 = 1.5;
/// They give way where they cannot lie this fraction above the centroid that they are to reach.
const LEAST_LEAD: f32 = 0.3;

pub(super) struct NoteFollower {
    bins: Bins,
    coefficients: [f32; 2],
    /// The square of each bin's frequency.
    treble: Aligned,
    /// The input's power; and the same with the new harmonics, and each frame's loudness made up.
    pub average: Aligned,
    pub enriched: Aligned,
    pub voice: Voice,
    pub has_heard: bool,
}

impl NoteFollower {
    pub(super) fn prepare(bins: Bins) -> Self {
        Self {
            bins,
            coefficients: [MEMORY, SHORT_MEMORY]
                .map(|memory| smoothing_coefficient(bins.hop_seconds, memory)),
            treble: bins.table(|hz| hz * hz),
            average: bins.table(|_| 0.0),
            enriched: bins.table(|_| 0.0),
            voice: Voice::SILENT,
            has_heard: false,
        }
    }

    pub(super) fn reset(&mut self) {
        if std::mem::take(&mut self.has_heard) {
            self.average.fill(0.0);
            self.enriched.fill(0.0);
            self.voice = Voice::SILENT;
        }
    }

    /// Sets the harmonics that move this very frame's centroid by `fraction` of `octaves`. An average would
    /// still hold the attack, and make harmonics for that long after it has gone.
    pub(super) fn choose_harmonics(&mut self, pitch: Pitch, octaves: f32, fraction: f32) {
        if octaves <= 0.0 || fraction * pitch.clarity == 0.0 {
            // Harmonics that are fading out stay on their own note.
            self.voice.weights = [0.0; HARMONICS];
            return;
        }
        let shape = shape(pitch.hz, pitch.centroid * octaves.exp2(), self.bins.sample_rate);
        let target = pitch.centroid * (fraction * pitch.clarity * octaves).exp2();
        let pull: f32 =
            shape.iter().zip(2..).map(|(weight, number)| weight * (number as f32 * pitch.hz - target)).sum();
        let needed = pitch.magnitude * (target - pitch.centroid) / pitch.power.sqrt();
        let strength =
            (needed / pull.max(f32::MIN_POSITIVE)).min(STRONGEST) * ease(pull / (LEAST_LEAD * target));
        let growth = growth_coefficient(self.bins.hop_seconds);
        for (weight, shape) in self.voice.weights.iter_mut().zip(shape) {
            *weight = lerp(*weight, shape * strength, growth);
        }
        self.voice.hz = pitch.hz;
        self.voice.width = WIDTH * pitch.hz;
    }

    /// Takes a frame, and the harmonics that are made on its pitch. With `keeps_loudness`, a frame that the
    /// last shelf lifts is turned down again, and so counts for less in what comes out.
    #[inline(always)]
    pub(super) fn feed<S: Simd>(
        &mut self,
        simd: S,
        SpectrumFrame { power, .. }: SpectrumFrame,
        pitch: Pitch,
        balance: &Balance,
        keeps_loudness: bool,
    ) {
        let rise =
            dot(simd, power, &self.treble) / dot(simd, &self.average, &self.treble).max(f32::MIN_POSITIVE);
        let attack = ease((10.0 * rise.log10() - ATTACK_DB[0]) / (ATTACK_DB[1] - ATTACK_DB[0]));
        let coefficient = lerp(self.coefficients[0], self.coefficients[1], pitch.clarity.max(attack));
        let makeup = if keeps_loudness { total(simd, power) / dot(simd, power, &balance.gains) } else { 1.0 };
        for ((average, enriched), power) in self.average.iter_mut().zip(self.enriched.iter_mut()).zip(power) {
            *average += coefficient * (power - *average);
            *enriched += coefficient * (makeup * power - *enriched);
        }
        for (weight, number) in self.voice.weights.iter().zip(2..).filter(|_| pitch.clarity > 0.0) {
            let power = coefficient * makeup * pitch.power * weight.powi(2);
            self.bins.add_sinusoid(&mut self.enriched, number as f32 * pitch.hz, power);
        }
        self.has_heard = true;
    }
}

/// Weights for a pitch of `hz` that add up to 1, or less where there is no room for them.
fn shape(hz: f32, aimed_centroid: f32, sample_rate: f32) -> Weights {
    let peak = (PEAK_RATIO * aimed_centroid).max(2.0 * hz);
    let bell: Weights = std::array::from_fn(|index| {
        let number = (index + 2) as f32;
        (-0.5 * ((number * hz / peak).log2() / SPREAD_OCTAVES).powi(2)).max(-20.0).exp() / number
    });
    let total = bell.iter().sum::<f32>().max(LEAST_TOTAL);
    std::array::from_fn(|index| bell[index] / total * headroom((index + 2) as f32 * hz, sample_rate))
}
