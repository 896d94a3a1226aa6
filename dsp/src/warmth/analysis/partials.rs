//! The strongest partials of any sound, each followed from frame to frame by one voice.

use super::analyser::{Bins, Peak, SpectrumFrame};
use crate::blocks::phasors::POLES;
use crate::blocks::units::lerp;
use crate::blocks::voices::allocate_voices;
use crate::warmth::harmonics::{VOICES, fade_in_coefficient};

/// Below this frequency, a frame cannot resolve two notes.
const LOWEST_HZ: f32 = 40.0;
/// Above this frequency, a partial's harmonics would be past hearing.
const HIGHEST_HZ: f32 = 4200.0;
/// Peaks count down to this fraction of the strongest bin's power, -40 dB.
const WEAKEST_PEAK: f32 = 1e-4;
/// This is more peaks than a frame can resolve in that range.
const MAX_PEAKS: usize = 128;

/// From one frame to the next, a peak counts as the same partial if it moves by less than this fraction of
/// its frequency, or by less than this many Hz.
const STEP_LIMIT_FRACTION: f32 = 0.06;
const STEP_LIMIT_HZ: f32 = 15.0;
/// A voice rests for this many hops between two partials, while its harmonics fade.
const REST_HOPS: u32 = 2;

/// A voice's filter is made just narrow enough to pass the other peaks at this fraction of its own partial's
/// amplitude, -46 dB.
const LEAK_FRACTION: f32 = 0.005;
/// The filter's width stays between these fractions of its frequency. A narrower one could not follow a
/// vibrato.
const MIN_WIDTH_FRACTION: f32 = 0.02;
const MAX_WIDTH_FRACTION: f32 = 0.2;
/// A frame is this many hops behind the sound. The filter of a gliding partial, as in speech, is extrapolated
/// that far ahead, and is at least as wide as the extrapolation.
const LEAD_HOPS: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Partial {
    pub peak: Peak,
    /// The partial's filter has this centre and width, as in [`crate::warmth::harmonics::Voice`].
    pub hz: f32,
    pub width_hz: f32,
    /// This gain fades a new partial's harmonics in, from 0 to 1. It is 0 in a voice that is free or resting.
    pub presence: f32,
    rest_hops: u32,
}

#[derive(Default)]
pub(crate) struct Partials(pub [Partial; VOICES]);

impl Partials {
    pub(crate) fn follow(&mut self, frame: SpectrumFrame, bins: Bins) {
        let mut peaks = [Peak::default(); MAX_PEAKS];
        let searched_bins = &frame.power[..frame.power.len().min((HIGHEST_HZ / bins.hz) as usize)];
        let found =
            bins.peaks(searched_bins, WEAKEST_PEAK * frame.strongest).filter(|peak| peak.hz > LOWEST_HZ);
        let mut count = 0;
        for (slot, peak) in peaks.iter_mut().zip(found) {
            *slot = peak;
            count += 1;
        }
        let peaks = &peaks[..count];

        // Higher partials' harmonics move the centroid further.
        let mut priorities = [0.0; MAX_PEAKS];
        for (priority, peak) in priorities.iter_mut().zip(peaks) {
            *priority = peak.power * peak.hz;
        }
        for partial in &mut self.0 {
            partial.rest_hops =
                if partial.presence > 0.0 { REST_HOPS } else { partial.rest_hops.saturating_sub(1) };
        }
        let followed = self.0.map(|partial| partial.next_among(peaks));
        let chosen =
            allocate_voices(&mut priorities[..count], followed, |voice| self.0[voice].rest_hops == 0);
        let fade_in = fade_in_coefficient(bins.hop_seconds);
        for (partial, chosen) in self.0.iter_mut().zip(chosen) {
            match chosen {
                Some(index) => {
                    let glide = if partial.presence > 0.0 { peaks[index].hz - partial.peak.hz } else { 0.0 };
                    partial.peak = peaks[index];
                    partial.hz = peaks[index].hz + LEAD_HOPS * glide;
                    partial.width_hz = width_hz(peaks, index).max(LEAD_HOPS * glide.abs());
                    partial.presence = lerp(partial.presence, 1.0, fade_in);
                }
                None => partial.presence = 0.0,
            }
        }
    }
}

impl Partial {
    /// Returns the index of the nearest of a new frame's `peaks`, if that is near enough to be the same
    /// partial.
    fn next_among(self, peaks: &[Peak]) -> Option<usize> {
        let distance = |index: &usize| (peaks[*index].hz - self.peak.hz).abs();
        let above = peaks.partition_point(|peak| peak.hz < self.peak.hz);
        (above.saturating_sub(1)..peaks.len().min(above + 1))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|index| {
                self.presence > 0.0
                    && distance(index) < (STEP_LIMIT_FRACTION * self.peak.hz).max(STEP_LIMIT_HZ)
            })
    }
}

/// Returns the width of the filter that isolates the peak at `index` from the other `peaks`.
fn width_hz(peaks: &[Peak], index: usize) -> f32 {
    let own = peaks[index];
    // On the filter's skirt, a neighbour's power falls as its distance to the power of twice the poles.
    let leakage =
        |other: &Peak| other.power / own.power * (own.hz / (other.hz - own.hz)).powi(2 * POLES as i32);
    let total_leakage: f32 = peaks[..index].iter().chain(&peaks[index + 1..]).map(leakage).sum();
    own.hz
        * (LEAK_FRACTION * LEAK_FRACTION / total_leakage)
            .powf(0.5 / POLES as f32)
            .clamp(MIN_WIDTH_FRACTION, MAX_WIDTH_FRACTION)
}
