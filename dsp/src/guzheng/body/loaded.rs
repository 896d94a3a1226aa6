//! A body from a user's own impulse response.

use fearless_simd::{f32x16, prelude::*};
use realfft::RealFftPlanner;

use super::radiation::Radiation;
use crate::blocks::convolver::Convolver;
use crate::blocks::spectrum::power;
use crate::guzheng::calibration::FITTED;

/// Loudness is matched over this range, in Hz. A string's power falls 3 dB an octave there, and twice as fast
/// above the corner, where partials die sooner.
const MATCHED_RANGE: std::ops::Range<f32> = 150.0..4000.0;
const STRING_CORNER: f32 = 700.0;

/// No partial is lifted by more than this gain, less the fall above the corner. The hardest pluck of a string
/// that is tuned to the highest peak then stays under full scale.
const HIGHEST_PEAK: f32 = 5.0;

pub(crate) struct LoadedBody([Convolver; 2]);

impl LoadedBody {
    /// As loud as the built-in body, unless a resonance would then blast. `sides` must be finite.
    pub(crate) fn prepare(sides: [Vec<f32>; 2], sample_rate: f32) -> Self {
        // Scaled first, so that no sum of squares can overflow or vanish.
        let peak = sides.iter().flatten().fold(f32::MIN_POSITIVE, |peak, tap| tap.abs().max(peak));
        let sides = sides.map(|side| side.iter().map(|tap| tap / peak).collect::<Vec<_>>());
        let size = sides.iter().map(Vec::len).fold(sample_rate as usize, usize::max).next_power_of_two();
        let built_in = Radiation::prepare(&FITTED, sample_rate);
        let mut own = f32::MIN_POSITIVE;
        let mut wanted = 0.0;
        let mut highest = f32::MIN_POSITIVE;
        for (bin, power) in sides.iter().flat_map(|side| power(side, size).into_iter().enumerate()) {
            let hz = bin as f32 * sample_rate / size as f32;
            let fall = 1.0 + hz / STRING_CORNER;
            highest = highest.max(power / fall);
            if MATCHED_RANGE.contains(&hz) {
                own += power / (hz * fall);
                wanted += built_in.gain_at(hz).powi(2) / (hz * fall);
            }
        }
        let gain = (wanted / own).sqrt().min(HIGHEST_PEAK / highest.sqrt());
        let mut planner = RealFftPlanner::new();
        Self(sides.map(|side| {
            Convolver::prepare(&side.iter().map(|tap| tap * gain).collect::<Vec<_>>(), &mut planner)
        }))
    }

    pub(crate) fn reset(&mut self) {
        self.0.iter_mut().for_each(Convolver::reset);
    }

    /// Lets a fresh body take over this many samples into a run.
    pub(crate) fn start_within_run(&mut self, samples: usize) {
        self.0.iter_mut().for_each(|side| side.start_within_run(samples));
    }

    /// See [`Convolver::process`].
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        [self.0[0].process(simd, left, length), self.0[1].process(simd, right, length)]
    }
}
