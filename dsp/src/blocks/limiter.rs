//! A stereo peak limiter with no latency. Under its threshold it leaves every bit alone.

use crate::blocks::units::{lerp, smoothing_coefficient};

/// Limiting starts at this amplitude, -3 dBFS.
const THRESHOLD: f32 = 0.708;
/// Higher peaks bend smoothly towards this amplitude, -0.2 dBFS.
const CEILING: f32 = 0.977;
/// After a peak the gain stays down this long, so that it does not follow the wave of a low note.
const HOLD_SECONDS: f32 = 0.03;
/// After the hold, the peak envelope falls with this time constant.
const RELEASE_SECONDS: f32 = 0.15;

pub(crate) struct Limiter {
    /// The peak envelope of both channels. It is 0 whenever it would be under the threshold.
    peak: f32,
    hold_samples: u32,
    samples_since_peak: u32,
    release_coefficient: f32,
}

impl Limiter {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let release_coefficient = smoothing_coefficient(sample_rate.recip(), RELEASE_SECONDS);
        Self {
            peak: 0.0,
            hold_samples: (HOLD_SECONDS * sample_rate) as u32,
            samples_since_peak: 0,
            release_coefficient,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.peak = 0.0;
    }

    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let is_over =
            |samples: &[f32]| samples.iter().fold(false, |is_over, x| is_over | (x.abs() > THRESHOLD));
        if self.peak == 0.0 && !is_over(left) && !is_over(right) {
            return;
        }
        for (left, right) in left.iter_mut().zip(right) {
            self.samples_since_peak = self.samples_since_peak.saturating_add(1);
            if self.samples_since_peak > self.hold_samples {
                self.peak = lerp(self.peak, 0.0, self.release_coefficient);
            }
            let amplitude = left.abs().max(right.abs());
            if amplitude > self.peak {
                self.peak = amplitude;
                self.samples_since_peak = 0;
            }
            if self.peak > THRESHOLD {
                let excess = self.peak - THRESHOLD;
                let knee_range = CEILING - THRESHOLD;
                let gain = (THRESHOLD + knee_range * excess / (knee_range + excess)) / self.peak;
                *left *= gain;
                *right *= gain;
            } else {
                self.peak = 0.0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use silkgourd_measure::{Sound, assert_within};

    use super::*;

    const RATE: f32 = 48_000.0;

    /// Limits a tone of 100 Hz on the left, and the same 20 dB lower on the right.
    fn limited(amplitude_at: impl Fn(f64) -> f64) -> [Sound; 2] {
        let tone = |gain: f64| {
            Sound::from_fn(2.0, RATE, |time| gain * amplitude_at(time) * (TAU * 100.0 * time).sin())
        };
        let [mut left, mut right] = [1.0, 0.1].map(tone);
        let mut limiter = Limiter::prepare(RATE);
        for (left, right) in left.samples.chunks_mut(64).zip(right.samples.chunks_mut(64)) {
            limiter.process(left, right);
        }
        [left, right]
    }

    #[test]
    fn under_its_threshold_it_changes_no_bit() {
        let tone = Sound::from_fn(2.0, RATE, |time| 0.7 * (TAU * 100.0 * time).sin());
        assert!(limited(|_| 0.7)[0] == tone);
    }

    #[test]
    fn peaks_bend_towards_the_ceiling_and_both_sides_get_one_gain() {
        for (amplitude, peak_db) in [(0.8, -2.3..-2.1), (1.0, -1.5..-1.3), (1000.0, -0.25..-0.2)] {
            let [left, right] = limited(|_| amplitude);
            assert_within!(left.peak_db(), peak_db, "amplitude {amplitude}");
            assert_within!(right.level_db() - left.level_db(), -20.01..-19.99, "amplitude {amplitude}");
        }
    }

    #[test]
    fn a_peak_on_either_side_alone_is_limited() {
        for loud_side in [0, 1] {
            let mut sides = [[0.0; 4]; 2];
            sides[loud_side][2] = -4.0;
            let [left, right] = &mut sides;
            Limiter::prepare(RATE).process(left, right);
            assert_within!(sides[loud_side][2], -CEILING..-THRESHOLD);
        }
    }

    #[test]
    fn the_gain_does_not_follow_a_low_note_s_wave() {
        let spectrum = limited(|_| 4.0)[0].span(0.5, 1.5).spectrum();
        assert_within!(spectrum.line(300.0).db - spectrum.line(100.0).db, ..-45.0);
    }

    #[test]
    fn after_a_burst_it_holds_and_then_recovers() {
        let [left, _] = limited(|time| if time < 0.01 { 4.0 } else { 0.1 });
        let gain_db = |start: f32| left.span(start, start + 0.01).peak_db() + 20.0;
        assert_within!(gain_db(0.02), -12.6..-12.2);
        assert_within!(gain_db(0.18), -6.0..-3.5);
        assert_within!(gain_db(0.35), -0.01..0.01);
    }

    #[test]
    fn a_reset_ends_the_gain_reduction() {
        let mut limiter = Limiter::prepare(RATE);
        limiter.process(&mut [4.0], &mut [4.0]);
        limiter.reset();
        let mut left = [0.5];
        limiter.process(&mut left, &mut [0.5]);
        assert_eq!(left, [0.5]);
    }
}
