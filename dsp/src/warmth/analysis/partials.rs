//! The strongest partials of any sound, each followed from frame to frame by one voice.

use super::analyser::{Bins, Peak, SpectrumFrame};
use crate::blocks::phasors::POLES;
use crate::blocks::units::lerp;
use crate::blocks::voices::hand_out;
use crate::warmth::harmonics::{VOICES, growth_coefficient};

/// In Hz. Any lower, a frame cannot part two notes; any higher, the harmonics would be past hearing.
const RANGE: [f32; 2] = [40.0, 4200.0];
/// Peaks count down to this fraction of the strongest bin's power, 40 dB.
const WEAKEST_PEAK: f32 = 1e-4;
/// More than a frame can part within [`RANGE`].
const MOST_PEAKS: usize = 128;

/// From one frame to the next a partial moves by no more than this fraction of its frequency, or this many
/// Hz.
const REACH: f32 = 0.06;
const LEAST_REACH: f32 = 15.0;
/// A voice rests for this many hops between two partials, while its harmonics fade.
const REST_HOPS: u32 = 2;

/// A voice's filter is as wide as lets its neighbours through at this fraction of its own partial's
/// amplitude, 46 dB down; but within these fractions of its frequency. A narrower one could not follow a
/// vibrato.
const LEAK: f32 = 0.005;
const WIDTHS: [f32; 2] = [0.02, 0.2];
/// A frame is this many hops behind the sound. The filter of a gliding partial, as in speech, is set that far
/// ahead, and is at least as wide as that guess.
const LEAD_HOPS: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Partial {
    pub peak: Peak,
    /// Its filter, as in [`super::harmonics::Voice`].
    pub hz: f32,
    pub width: f32,
    /// Grows from 0 to 1. It is 0 in a voice that is free or resting.
    pub presence: f32,
    rest_hops: u32,
}

#[derive(Default)]
pub(crate) struct Partials(pub [Partial; VOICES]);

impl Partials {
    pub(crate) fn follow(&mut self, frame: SpectrumFrame, bins: Bins) {
        let mut peaks = [Peak::default(); MOST_PEAKS];
        let below_range = &frame.power[..frame.power.len().min((RANGE[1] / bins.hz) as usize)];
        let found = bins.peaks(below_range, WEAKEST_PEAK * frame.strongest).filter(|peak| peak.hz > RANGE[0]);
        let count = peaks.iter_mut().zip(found).map(|(place, peak)| *place = peak).count();
        let peaks = &peaks[..count];

        // Higher partials' harmonics move the centroid further.
        let mut worths = [0.0; MOST_PEAKS];
        worths.iter_mut().zip(peaks).for_each(|(worth, peak)| *worth = peak.power * peak.hz);
        for partial in &mut self.0 {
            partial.rest_hops =
                if partial.presence > 0.0 { REST_HOPS } else { partial.rest_hops.saturating_sub(1) };
        }
        let followed = self.0.map(|partial| partial.next_among(peaks));
        let chosen = hand_out(&mut worths[..count], followed, |voice| self.0[voice].rest_hops == 0);
        let growth = growth_coefficient(bins.hop_seconds);
        for (partial, chosen) in self.0.iter_mut().zip(chosen) {
            match chosen {
                Some(index) => {
                    let glide = if partial.presence > 0.0 { peaks[index].hz - partial.peak.hz } else { 0.0 };
                    partial.peak = peaks[index];
                    partial.hz = peaks[index].hz + LEAD_HOPS * glide;
                    partial.width = width(peaks, index).max(LEAD_HOPS * glide.abs());
                    partial.presence = lerp(partial.presence, 1.0, growth);
                }
                None => partial.presence = 0.0,
            }
        }
    }
}

impl Partial {
    /// The index of the peak that it has become.
    fn next_among(self, peaks: &[Peak]) -> Option<usize> {
        let distance = |index: &usize| (peaks[*index].hz - self.peak.hz).abs();
        let above = peaks.partition_point(|peak| peak.hz < self.peak.hz);
        (above.saturating_sub(1)..peaks.len().min(above + 1))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|index| self.presence > 0.0 && distance(index) < (REACH * self.peak.hz).max(LEAST_REACH))
    }
}

fn width(peaks: &[Peak], index: usize) -> f32 {
    let own = peaks[index];
    // On the filter's skirt, a neighbour's power falls as its distance to the power of twice the poles.
    let intrusion =
        |other: &Peak| other.power / own.power * (own.hz / (other.hz - own.hz)).powi(2 * POLES as i32);
    let intrusions: f32 = peaks[..index].iter().chain(&peaks[index + 1..]).map(intrusion).sum();
    own.hz * (LEAK * LEAK / intrusions).powf(0.5 / POLES as f32).clamp(WIDTHS[0], WIDTHS[1])
}
