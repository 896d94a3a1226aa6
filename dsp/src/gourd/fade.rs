//! How hard a note drives its gourd as it rings on, for sixteen notes at a time.

use fearless_simd::{f32x16, prelude::*};

use super::settings::Settings;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::Lanes;

/// A real gourd drains its bar, so a gyil's notes fade faster than a marimba's, and their buzz lasts only
/// about 95 cycles. A track cannot be drained, but each gourd's drive is scaled by the root of how far its
/// note has fallen from its recent peak. These are that peak's time constants in seconds: between strokes, and
/// during one.
const PEAK_LAG: f32 = 1.0;
const RESTRIKE_LAG: f32 = 0.005;
/// A fall by less than this ratio is a steady note's ripple, and drains nothing.
const DRAIN_SLACK: f32 = 1.05;

/// A note's trough follows it down at once, and up with this time constant in seconds.
const TROUGH_LAG: f32 = 0.04;
/// The rise over its trough at which a note begins to count as struck again, and fully does. A neighbour a whole
/// tone away makes it ripple by a tenth.
const RISES: [f32; 2] = [1.12, 1.3];
/// The time constant with which a stroke's drive fades, in seconds: at the bottom of Sustain, and what the middle
/// adds to that. At the top it is endless.
const SHORTEST_FADE: f32 = 0.02;
const MIDDLE_FADE: f32 = 0.38;

#[derive(Clone, Default)]
pub(crate) struct Fade {
    peaks: Lanes,
    troughs: Lanes,
    /// 1 at a stroke, fading to 0.
    freshness: Lanes,
    /// From 0 to 1: how surely each note is being struck now.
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
        let troughs = (amplitudes - troughs).mul_add(seconds / TROUGH_LAG, troughs).min(amplitudes);
        let struck = ((amplitudes / troughs - RISES[0]) * (1.0 / (RISES[1] - RISES[0]))).max(0.0).min(1.0);
        // A new stroke has a peak of its own, though it be softer than the last.
        let peak_coefficient = struck.mul_add(seconds / RESTRIKE_LAG, seconds / PEAK_LAG);
        let peaks = (amplitudes - peaks).mul_add(peak_coefficient, peaks).max(amplitudes);

        let lag = SHORTEST_FADE + MIDDLE_FADE * settings.sustain / (1.0 - settings.sustain);
        let (rest, coefficient) =
            if lag.is_finite() { (SUBNORMAL_GUARD, seconds / lag) } else { (1.0, seconds / TROUGH_LAG) };
        let freshness = self.freshness.load(simd).mul_add(1.0 - coefficient, rest * coefficient).max(struck);
        self.peaks.store(peaks);
        self.troughs.store(troughs);
        self.struck.store(struck);
        self.freshness.store(freshness);
        let kept = (amplitudes * DRAIN_SLACK / peaks).min(1.0).sqrt();
        kept.mul_add(settings.natural, 1.0 - settings.natural).min(freshness)
    }

    /// For a lane that has a new stroke.
    pub(crate) fn forget(&mut self, lane: usize) {
        self.peaks[lane] = 0.0;
        self.freshness[lane] = 1.0;
    }

    /// Takes `amplitudes` for notes that were struck long ago.
    #[inline(always)]
    pub(super) fn reset_to_ringing<S: Simd>(&mut self, amplitudes: f32x16<S>) {
        *self = Self::default();
        self.troughs.store(amplitudes);
    }
}
