//! The envelope that turns down a gourd's drive as its note rings on, for sixteen notes at a time.
//!
//! A real gourd drains its bar, so a gyil's notes fade faster than a marimba's, and their buzz lasts only
//! about 95 cycles. A track cannot be drained. Instead, each gourd's drive is scaled by the square root of
//! the ratio of its note's amplitude to its recent peak. Sustain adds a fade that starts at each stroke, and
//! the lower of the two gains is used.

use fearless_simd::{f32x16, prelude::*};

use super::settings::Settings;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::Lanes;

/// Between strokes, a note's recent peak falls towards its amplitude with this time constant.
const PEAK_RELEASE_SECONDS: f32 = 1.0;
/// During a stroke the peak falls with this one, so that a softer stroke gets a peak of its own.
const RESTRIKE_RELEASE_SECONDS: f32 = 0.005;
/// A fall by less than this ratio is a steady note's ripple, and leaves the drive alone.
const RIPPLE_RATIO: f32 = 1.05;

/// A note's trough follows its amplitude down at once, and up with this time constant.
const TROUGH_RISE_SECONDS: f32 = 0.04;
/// A note begins to count as struck when it is this many times its trough. A neighbour a whole tone away
/// makes the amplitude ripple by a tenth, which must not count.
const MIN_STROKE_RISE: f32 = 1.12;
/// A note fully counts as struck when it is this many times its trough.
const FULL_STROKE_RISE: f32 = 1.3;
/// A stroke's drive fades with this time constant at a Sustain of 0 %. At 100 % it does not fade.
const SHORTEST_FADE_SECONDS: f32 = 0.02;
/// A Sustain of 50 % adds this much to the time constant.
const MIDDLE_FADE_SECONDS: f32 = 0.38;

#[derive(Clone, Default)]
pub(crate) struct Fade {
    peaks: Lanes,
    troughs: Lanes,
    /// Each envelope is 1 at a stroke, and fades to 0 at the rate that Sustain sets.
    envelopes: Lanes,
    /// Each value is the confidence, from 0 to 1, that the note is being struck in this tick.
    pub struck: Lanes,
}

impl Fade {
    /// Takes the notes' `amplitudes` after another `seconds`, and returns the gains of their drives.
    #[inline(always)]
    pub(crate) fn step<S: Simd>(
        &mut self,
        amplitudes: f32x16<S>,
        seconds: f32,
        settings: &Settings,
    ) -> f32x16<S> {
        let simd = amplitudes.simd;
        let amplitudes = amplitudes + SUBNORMAL_GUARD;
        let peaks = self.peaks.load(simd);
        let troughs = self.troughs.load(simd);
        let troughs = (amplitudes - troughs).mul_add(seconds / TROUGH_RISE_SECONDS, troughs).min(amplitudes);
        let rise = amplitudes / troughs - MIN_STROKE_RISE;
        let struck = (rise * (1.0 / (FULL_STROKE_RISE - MIN_STROKE_RISE))).max(0.0).min(1.0);
        let peak_coefficient =
            struck.mul_add(seconds / RESTRIKE_RELEASE_SECONDS, seconds / PEAK_RELEASE_SECONDS);
        let peaks = (amplitudes - peaks).mul_add(peak_coefficient, peaks).max(amplitudes);

        let fade_seconds =
            SHORTEST_FADE_SECONDS + MIDDLE_FADE_SECONDS * settings.sustain / (1.0 - settings.sustain);
        // At full Sustain the time constant is infinite, and an envelope that has faded rises back to 1.
        let target = if fade_seconds.is_finite() { SUBNORMAL_GUARD } else { 1.0 };
        let coefficient =
            if fade_seconds.is_finite() { seconds / fade_seconds } else { seconds / TROUGH_RISE_SECONDS };
        let envelopes =
            self.envelopes.load(simd).mul_add(1.0 - coefficient, target * coefficient).max(struck);
        self.peaks.store(peaks);
        self.troughs.store(troughs);
        self.struck.store(struck);
        self.envelopes.store(envelopes);
        let drained_gains = (amplitudes * RIPPLE_RATIO / peaks).min(1.0).sqrt();
        drained_gains.mul_add(settings.natural, 1.0 - settings.natural).min(envelopes)
    }

    /// Returns how far each of the latest `amplitudes` has risen beyond what a full stroke needs.
    #[inline(always)]
    pub(super) fn rises<S: Simd>(&self, amplitudes: f32x16<S>) -> f32x16<S> {
        (amplitudes - self.troughs.load(amplitudes.simd) * FULL_STROKE_RISE).max(0.0)
    }

    /// Restarts one lane at full drive, for a new stroke.
    pub(crate) fn retrigger(&mut self, lane: usize) {
        self.peaks[lane] = 0.0;
        self.envelopes[lane] = 1.0;
    }

    /// Treats `amplitudes` as notes that were struck long ago, so that they do not count as strokes.
    #[inline(always)]
    pub(super) fn reset_to_ringing<S: Simd>(&mut self, amplitudes: f32x16<S>) {
        *self = Self::default();
        self.troughs.store(amplitudes);
    }
}
