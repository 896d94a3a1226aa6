//! The Note setting of Follow, which tracks each note as Enderby and Stables do. It keeps a short-term
//! spectrum, and makes new harmonics only when there is one clear pitch.

use fearless_simd::prelude::*;

use super::analysis::analyser::{Bins, SpectrumFrame};
use super::analysis::pitch::Pitch;
use super::balance::Balance;
use super::harmonics::{HARMONICS, PEAK_RATIO, Voice, Weights, anti_alias_gain, fade_in_coefficient};
use crate::blocks::units::{lerp, smoothing_coefficient, smoothstep};
use crate::blocks::vector::{Aligned, dot, total};

/// The spectrum is averaged with this time constant. It averages power, so the gaps between beats do not
/// change its shape.
const SLOW_AVERAGING_SECONDS: f32 = 0.5;
/// This time constant is used for one clear note, so that it darkens as it decays, and for an attack, so that
/// it replaces the old spectrum.
const FAST_AVERAGING_SECONDS: f32 = 0.045;
/// A frame begins to count as an attack when its treble exceeds the average's by the first amount, and fully
/// counts at the second. With less, a mix overshoots its target; with more, drums fall short of theirs.
const MIN_ATTACK_DB: f32 = 6.0;
const FULL_ATTACK_DB: f32 = 12.0;

/// The filter that isolates the fundamental has poles this fraction of the pitch wide. The second harmonic
/// comes through 37 dB down, and the filter follows a change within about two periods.
const WIDTH_FRACTION: f32 = 0.25;
/// The new harmonics fall off on both sides of their peak as a Gaussian bell with this standard deviation.
const SPREAD_OCTAVES: f32 = 0.7;
/// The bell is held above this floor, which is about -174 dB. The value was chosen to lie far above
/// the subnormal numbers.
const BELL_FLOOR_NEPERS: f32 = -20.0;
/// A bell that lies mostly past the last harmonic is normalised as if it added up to this, so that it stays
/// faint.
const MIN_TOTAL: f32 = 0.1;
/// The new harmonics' amplitudes add up to no more than this many times the fundamental's.
const MAX_STRENGTH: f32 = 1.5;
/// The new harmonics fade out where their mean frequency is less than this fraction above the target
/// centroid, since they would hardly raise the centroid from there.
const MIN_MARGIN: f32 = 0.3;

pub(super) struct NoteFollower {
    bins: Bins,
    slow_coefficient: f32,
    fast_coefficient: f32,
    /// Attacks are detected with these weights, which are the squares of the bins' frequencies.
    treble_weights: Aligned,
    /// This is the input's averaged power spectrum.
    pub average: Aligned,
    /// This is the same average with the new harmonics added, and with each frame's make-up gain.
    pub enriched: Aligned,
    pub voice: Voice,
    pub has_spectrum: bool,
}

impl NoteFollower {
    pub(super) fn prepare(bins: Bins) -> Self {
        Self {
            bins,
            slow_coefficient: smoothing_coefficient(bins.hop_seconds, SLOW_AVERAGING_SECONDS),
            fast_coefficient: smoothing_coefficient(bins.hop_seconds, FAST_AVERAGING_SECONDS),
            treble_weights: bins.table(|hz| hz * hz),
            average: bins.table(|_| 0.0),
            enriched: bins.table(|_| 0.0),
            voice: Voice::SILENT,
            has_spectrum: false,
        }
    }

    pub(super) fn reset(&mut self) {
        if self.has_spectrum {
            self.has_spectrum = false;
            self.average.fill(0.0);
            self.enriched.fill(0.0);
            self.voice = Voice::SILENT;
        }
    }

    /// Sets the harmonics that move the latest frame's centroid by `fraction` of `octaves`. It does not use
    /// the average, which would still hold an attack and make harmonics for it long after it has gone.
    pub(super) fn choose_harmonics(&mut self, pitch: Pitch, octaves: f32, fraction: f32) {
        if octaves <= 0.0 || fraction * pitch.clarity == 0.0 {
            // Harmonics that are fading out stay on their own note.
            self.voice.weights = [0.0; HARMONICS];
            return;
        }
        let shape = shape(pitch.hz, pitch.centroid * octaves.exp2(), self.bins.sample_rate);
        let target = pitch.centroid * (fraction * pitch.clarity * octaves).exp2();
        // The harmonics' moment about the target must cancel that of the sound, whose centroid lies below it.
        let moment: f32 =
            shape.iter().zip(2..).map(|(weight, number)| weight * (number as f32 * pitch.hz - target)).sum();
        let needed_moment = pitch.magnitude * (target - pitch.centroid) / pitch.power.sqrt();
        let strength = (needed_moment / moment.max(f32::MIN_POSITIVE)).min(MAX_STRENGTH)
            * smoothstep(moment / (MIN_MARGIN * target));
        let fade_in = fade_in_coefficient(self.bins.hop_seconds);
        for (weight, shape) in self.voice.weights.iter_mut().zip(shape) {
            *weight = lerp(*weight, shape * strength, fade_in);
        }
        self.voice.hz = pitch.hz;
        self.voice.width_hz = WIDTH_FRACTION * pitch.hz;
    }

    /// Averages in a frame, and the harmonics that are made on its pitch. With `keeps_loudness`, a frame that
    /// the last shelf makes louder is turned down again, and so counts for less in [`Self::enriched`].
    #[inline(always)]
    pub(super) fn feed<S: Simd>(
        &mut self,
        simd: S,
        SpectrumFrame { power, .. }: SpectrumFrame,
        pitch: Pitch,
        balance: &Balance,
        keeps_loudness: bool,
    ) {
        let rise = dot(simd, power, &self.treble_weights)
            / dot(simd, &self.average, &self.treble_weights).max(f32::MIN_POSITIVE);
        let attack = smoothstep((10.0 * rise.log10() - MIN_ATTACK_DB) / (FULL_ATTACK_DB - MIN_ATTACK_DB));
        let coefficient = lerp(self.slow_coefficient, self.fast_coefficient, pitch.clarity.max(attack));
        let makeup = if keeps_loudness { total(simd, power) / dot(simd, power, &balance.gains) } else { 1.0 };
        for ((average, enriched), power) in self.average.iter_mut().zip(self.enriched.iter_mut()).zip(power) {
            *average += coefficient * (power - *average);
            *enriched += coefficient * (makeup * power - *enriched);
        }
        for (weight, number) in self.voice.weights.iter().zip(2..).filter(|_| pitch.clarity > 0.0) {
            let power = coefficient * makeup * pitch.power * weight.powi(2);
            self.bins.add_sinusoid(&mut self.enriched, number as f32 * pitch.hz, power);
        }
        self.has_spectrum = true;
    }
}

/// Returns the harmonics' weights for a pitch of `hz`. They add up to 1, or to less where the bell lies past
/// the last harmonic or near the top of the range.
fn shape(hz: f32, aimed_centroid: f32, sample_rate: f32) -> Weights {
    let peak = (PEAK_RATIO * aimed_centroid).max(2.0 * hz);
    let bell: Weights = std::array::from_fn(|index| {
        let number = (index + 2) as f32;
        (-0.5 * ((number * hz / peak).log2() / SPREAD_OCTAVES).powi(2)).max(BELL_FLOOR_NEPERS).exp() / number
    });
    let total = bell.iter().sum::<f32>().max(MIN_TOTAL);
    std::array::from_fn(|index| bell[index] / total * anti_alias_gain((index + 2) as f32 * hz, sample_rate))
}
