//! A body from a user's own impulse response.

use fearless_simd::{f32x16, prelude::*};
use realfft::RealFftPlanner;

use super::radiation::Radiation;
use crate::blocks::convolver::Convolver;
use crate::blocks::spectrum::power;
use crate::guzheng::calibration::FITTED;

/// A loaded body's loudness is matched to the built-in body's over this range, in Hz. The match assumes that
/// a string's power falls by 3 dB an octave.
const MATCHED_RANGE: std::ops::Range<f32> = 150.0..4000.0;
/// Above this frequency a string's partials die sooner, so its power is taken to fall twice as fast.
const STRING_CORNER_HZ: f32 = 700.0;

/// No partial is lifted by more than this gain, once the string's extra fall above [`STRING_CORNER_HZ`] is
/// counted. The hardest pluck of a string that is tuned to the highest peak then stays under full scale.
const HIGHEST_PEAK: f32 = 5.0;

/// The convolvers of the left and the right side.
pub(crate) struct LoadedBody([Convolver; 2]);

impl LoadedBody {
    /// Scales the left and right impulse responses to be as loud as the built-in body, or quieter if a
    /// resonance would exceed [`HIGHEST_PEAK`]. `sides` must be finite.
    pub(crate) fn prepare(sides: [Vec<f32>; 2], sample_rate: f32) -> Self {
        // The responses are normalised first, so that no sum of squares can overflow or vanish.
        let peak = sides.iter().flatten().fold(f32::MIN_POSITIVE, |peak, tap| tap.abs().max(peak));
        let sides = sides.map(|side| side.iter().map(|tap| tap / peak).collect::<Vec<_>>());
        let size = sides.iter().map(Vec::len).fold(sample_rate as usize, usize::max).next_power_of_two();
        let built_in = Radiation::prepare(&FITTED, sample_rate);
        let mut loaded_power = f32::MIN_POSITIVE;
        let mut built_in_power = 0.0;
        let mut peak_power = f32::MIN_POSITIVE;
        for (bin, power) in sides.iter().flat_map(|side| power(side, size).into_iter().enumerate()) {
            let hz = bin as f32 * sample_rate / size as f32;
            let rolloff = 1.0 + hz / STRING_CORNER_HZ;
            peak_power = peak_power.max(power / rolloff);
            if MATCHED_RANGE.contains(&hz) {
                loaded_power += power / (hz * rolloff);
                built_in_power += built_in.gain_at(hz).powi(2) / (hz * rolloff);
            }
        }
        let gain = (built_in_power / loaded_power).sqrt().min(HIGHEST_PEAK / peak_power.sqrt());
        let mut planner = RealFftPlanner::new();
        Self(sides.map(|side| {
            Convolver::prepare(&side.iter().map(|tap| tap * gain).collect::<Vec<_>>(), &mut planner)
        }))
    }

    pub(crate) fn reset(&mut self) {
        self.0.iter_mut().for_each(Convolver::reset);
    }

    /// Aligns a new body with a stream that is already `samples` into a run.
    pub(crate) fn start_within_run(&mut self, samples: usize) {
        for side in &mut self.0 {
            side.start_within_run(samples);
        }
    }

    /// Convolves the first `length` samples of a run, under the conditions of [`Convolver::process`].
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
