//! The life cycle that the insert effects have in common.

use crate::VectorPath;
use crate::control::param::Patch;

/// An effect with no latency, on one channel or two.
pub trait Effect: Send + 'static {
    type Patch: Patch;

    /// [`Self::learned`] gives at most this many numbers.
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

    /// Returns to silence, and to the first of its random choices. The patch stays, and so does what has been
    /// learned.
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

    /// What it has learned of its track, as numbers for [`Self::recall`]: none, or up to
    /// [`Self::MOST_LEARNED`].
    fn learned(&self) -> impl Iterator<Item = f32> {
        std::iter::empty()
    }

    /// Takes back what was learned, at this sample rate or another. No numbers, or damaged ones, make it
    /// forget.
    fn recall(&mut self, _learned: &[f32]) {}
}
