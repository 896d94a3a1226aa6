//! A stereo peak limiter with no latency. Under its threshold it leaves every bit alone.

use crate::blocks::units::{lerp, smoothing_share};

/// Peaks above the first amplitude, -3 dBFS, bend smoothly towards the second, -0.2 dBFS.
const THRESHOLD: f32 = 0.708;
const CEILING: f32 = 0.977;
/// The gain stays down for a period of the lowest note, so that it does not follow the wave, and then recovers
/// with this time constant. In seconds.
const HOLD: f32 = 0.03;
const RELEASE: f32 = 0.15;

pub(crate) struct Limiter {
    /// The recent peak, or 0 once that is under the threshold.
    peak: f32,
    /// In samples.
    hold: u32,
    held_for: u32,
    release_share: f32,
}

impl Limiter {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let release_share = smoothing_share(sample_rate.recip(), RELEASE);
        Self { peak: 0.0, hold: (HOLD * sample_rate) as u32, held_for: 0, release_share }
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
            self.held_for = self.held_for.saturating_add(1);
            if self.held_for > self.hold {
                self.peak = lerp(self.peak, 0.0, self.release_share);
            }
            let size = left.abs().max(right.abs());
            if size > self.peak {
                (self.peak, self.held_for) = (size, 0);
            }
            if self.peak > THRESHOLD {
                let (excess, room) = (self.peak - THRESHOLD, CEILING - THRESHOLD);
                let gain = (THRESHOLD + room * excess / (room + excess)) / self.peak;
                (*left, *right) = (*left * gain, *right * gain);
            } else {
                self.peak = 0.0;
            }
        }
    }
}
