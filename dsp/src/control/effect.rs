//! The life cycle that the insert effects have in common.

use crate::VectorPath;
use crate::control::param::Patch;

/// An effect with no latency, on one channel or two.
pub trait Effect: Send + 'static {
    type Patch: Patch;

    /// [`Self::learned`] gives at most this many numbers.
    const MOST_LEARNED: usize = 0;

    /// Builds the effect, and is the only step that allocates. `sample_rate` is in Hz, within
    /// [`crate::SAMPLE_RATES`].
    fn prepare(sample_rate: f32) -> Self
    where
        Self: Sized,
    {
        Self::prepare_on(sample_rate, VectorPath::best())
    }

    /// Does the same as [`Self::prepare`] with a chosen set of vector instructions.
    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self;

    /// Returns to silence, and restarts any random sequence. The patch stays, and so does what has been
    /// learned.
    fn reset(&mut self);

    /// Sets every parameter, and clamps values that are out of range. The values apply at once before the
    /// first sample, and glide after it.
    fn set_patch(&mut self, patch: &Self::Patch);

    /// Processes in place, up to the length of the shorter channel. NaN and infinity count as silence.
    fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>);

    /// Returns the longest time that the output can go on after the input has stopped.
    fn tail_seconds(&self) -> f32;

    /// Learns from a block ahead of time, so that the effect is right from the first sample, and returns
    /// whether more blocks would help. It may overwrite the block. Call [`Self::reset`] between the preview
    /// and [`Self::process`].
    fn preview(&mut self, _left: &mut [f32], _right: Option<&mut [f32]>) -> bool {
        false
    }

    /// Returns what the effect has learned of its track, as up to [`Self::MOST_LEARNED`] numbers for
    /// [`Self::recall`]. There are none if it has learned nothing.
    fn learned(&self) -> impl Iterator<Item = f32> {
        std::iter::empty()
    }

    /// Restores what [`Self::learned`] gave, at this sample rate or another. An empty or damaged list clears
    /// what has been learned.
    fn recall(&mut self, _learned: &[f32]) {}
}
