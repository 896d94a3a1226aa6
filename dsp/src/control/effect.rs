//! What the insert effects have in common: their life cycle, and Mix, Output and Bypass.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::VectorPath;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::gain_from_db;
use crate::blocks::vector::{RUN, load_run, store_run};
use crate::control::param::Patch;

/// An effect's own workings see nothing beyond this, +24 dBFS. The dry path is not limited.
const LOUDEST_INPUT: f32 = 16.0;
/// Less than this is not added, so that silence stays exact: -200 dBFS.
const QUIETEST_ADDITION: f32 = 1e-10;

/// An effect with no latency, on one channel or two.
pub trait Effect: Send + 'static {
    type Patch: Patch;

    const MOST_LEARNED: usize = 0;

    /// `sample_rate` is in Hz, within [`crate::SAMPLE_RATES`].
    fn prepare(sample_rate: f32) -> Self
    where
        Self: Sized,
    {
        Self::prepare_on(sample_rate, VectorPath::best())
    }

    /// The same on a chosen vector path.
    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self;

    /// Returns to silence, and to the first of its random choices. The patch stays, and so does what has been learned.
    fn reset(&mut self);

    /// Values out of range are clamped. Once sound has passed, the effect glides to new ones.
    fn set_patch(&mut self, patch: &Self::Patch);

    /// Processes in place, up to the length of the shorter channel. NaN and infinity count as silence.
    fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>);

    /// The longest that the output can go on after the input has stopped.
    fn tail_seconds(&self) -> f32;

    /// Learns from a block ahead of time, so as to be right from the first sample, and returns whether more
    /// would help. The block is spoilt. Call [`Self::reset`] before the first that is processed.
    fn preview(&mut self, _left: &mut [f32], _right: Option<&mut [f32]>) -> bool {
        false
    }

    /// What it has learned of its track, as numbers for [`Self::recall`]: none, or up to [`Self::MOST_LEARNED`].
    fn learned(&self) -> impl Iterator<Item = f32> {
        std::iter::empty()
    }

    /// Takes back what was learned, at this sample rate or another. No numbers, or damaged ones, make it forget.
    fn recall(&mut self, _learned: &[f32]) {}
}

/// The part of an effect that makes its sound.
pub(crate) trait Colour {
    /// Skips what is left of any glide.
    fn settle(&mut self);

    /// What is to be added to the first `length` samples of a run of one or two `channels`. A run never
    /// crosses a multiple of [`RUN`] samples, counted from the last reset.
    fn addition<S: Simd>(
        &mut self,
        simd: S,
        input: [f32x16<S>; 2],
        channels: usize,
        length: usize,
    ) -> [f32x16<S>; 2];
}

/// Runs a [`Colour`] beside an untouched dry path.
pub(crate) struct Insert {
    level: Level,
    mix: Ramp,
    gain: Ramp,
    /// Samples since the last reset; `None` until there has been one.
    clock: Option<usize>,
}

impl Insert {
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
        // A host's idea of the default is off by a rounding error, and must still leave every bit alone.
        let output_db = (100.0 * output_db).round() / 100.0;
        self.mix.aim(if bypass { 0.0 } else { mix_percent / 100.0 });
        self.gain.aim(if bypass { 1.0 } else { gain_from_db(output_db) });
    }

    pub(crate) fn process(&mut self, colour: &mut impl Colour, left: &mut [f32], right: Option<&mut [f32]>) {
        let (channels, right) = right.map_or((1, [].as_mut_slice()), |right| (2, right));
        let total = if channels == 2 { left.len().min(right.len()) } else { left.len() };
        if self.clock.is_none() && total > 0 {
            self.mix.settle();
            self.gain.settle();
            colour.settle();
            self.clock = Some(0);
        }
        let (Some(clock), mut sides, mut done) = (&mut self.clock, [left, right], 0) else { return };
        dispatch!(self.level, simd => while done < total {
            let (length, zero) = ((total - done).min(RUN - *clock), f32x16::splat(simd, 0.0));
            let (mut dry, mut limited) = ([zero; 2], [zero; 2]);
            for channel in 0..channels {
                let run = load_run(simd, &sides[channel][done..done + length]);
                dry[channel] = run.is_finite().select(run, zero);
                limited[channel] = dry[channel].max(-LOUDEST_INPUT).min(LOUDEST_INPUT);
            }
            let added = colour.addition(simd, limited, channels, length);
            let (mix, gain) = (self.mix.run(simd, length), self.gain.run(simd, length));
            for channel in 0..channels {
                let added = mix * added[channel];
                let wet = added.abs().simd_gt(QUIETEST_ADDITION).select(dry[channel] + added, dry[channel]);
                store_run(wet * gain, &mut sides[channel][done..done + length]);
            }
            (done, *clock) = (done + length, (*clock + length) % RUN);
        });
    }
}
