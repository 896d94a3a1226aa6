//! An effect's Mix, Output and Bypass, around its wet path.

use fearless_simd::{Level, f32x16, prelude::*};

use crate::VectorPath;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::gain_from_db;
use crate::blocks::vector::{RUN, dispatch, load_run, store_run};

/// The wet path's input is clipped at this amplitude, +24 dBFS. The dry path is not.
const LOUDEST_INPUT: f32 = 16.0;
/// The wet path's output is dropped under this amplitude, -200 dBFS, so that silence stays exactly 0.
const QUIETEST_ADDITION: f32 = 1e-10;

/// The part of an effect that makes what is added to the dry signal.
pub(crate) trait WetPath {
    /// Skips what is left of any glide.
    fn settle(&mut self);

    /// Returns what is to be added to the first `length` samples of a run of one or two `channels`. A run
    /// never crosses a multiple of [`RUN`] samples, counted from the last reset.
    fn wet_minus_dry<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2];
}

/// Runs a [`WetPath`] beside an untouched dry path.
pub(crate) struct DryWetMixer {
    level: Level,
    mix: Ramp,
    gain: Ramp,
    /// This many samples of the present run have passed. It is `None` from a reset until the first sample.
    clock: Option<usize>,
}

impl DryWetMixer {
    pub(crate) fn prepare(sample_rate: f32, path: VectorPath) -> Self {
        Self {
            level: path.level,
            mix: Ramp::prepare(sample_rate),
            gain: Ramp::prepare(sample_rate),
            clock: None,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.clock = None;
    }

    pub(crate) fn set(&mut self, mix_percent: f32, output_db: f32, bypass: bool) {
        // A host's 0 dB can be off by a rounding error. Rounding to 0.01 dB keeps the gain at exactly 1.
        let output_db = (100.0 * output_db).round() / 100.0;
        self.mix.set_target(if bypass { 0.0 } else { mix_percent / 100.0 });
        self.gain.set_target(if bypass { 1.0 } else { gain_from_db(output_db) });
    }

    /// Processes in place, up to the length of the shorter channel.
    pub(crate) fn process(
        &mut self,
        wet_path: &mut impl WetPath,
        left: &mut [f32],
        right: Option<&mut [f32]>,
    ) {
        let channels = if right.is_some() { 2 } else { 1 };
        let total = right.as_ref().map_or(left.len(), |right| left.len().min(right.len()));
        if self.clock.is_none() && total > 0 {
            self.mix.settle();
            self.gain.settle();
            wet_path.settle();
            self.clock = Some(0);
        }
        let Some(clock) = &mut self.clock else { return };
        let mut sides = [left, right.unwrap_or_default()];
        let mut done = 0;
        dispatch!(self.level, simd => while done < total {
            let length = (total - done).min(RUN - *clock);
            let zero = f32x16::splat(simd, 0.0);
            let mut dry = [zero; 2];
            let mut limited = [zero; 2];
            for channel in 0..channels {
                let run = load_run(simd, &sides[channel][done..done + length]);
                dry[channel] = run.is_finite().select(run, zero);
                limited[channel] = dry[channel].max(-LOUDEST_INPUT).min(LOUDEST_INPUT);
            }
            let added = wet_path.wet_minus_dry(simd, limited, channels, length);
            let mix = self.mix.run(simd, length);
            let gain = self.gain.run(simd, length);
            for channel in 0..channels {
                let added = mix * added[channel];
                let wet = added.abs().simd_gt(QUIETEST_ADDITION).select(dry[channel] + added, dry[channel]);
                store_run(wet * gain, &mut sides[channel][done..done + length]);
            }
            done += length;
            *clock = (*clock + length) % RUN;
        });
    }
}
