//! All that a pluck needs to know of its string.

/// The most that are solved for, as in Zhang et al.
pub(crate) const MODES: usize = 80;

pub(crate) trait Partials {
    /// The frequency of the first.
    fn hz(&self) -> f32;

    /// The frequency of the one with this `number`, from 1.
    fn partial_hz(&self, number: f32) -> f32;

    /// How fast one at `hz` dies, in nepers a second.
    fn loss_at(&self, hz: f32) -> f32;

    /// How far the vertical polarisation lies above the horizontal one, as a fraction of the frequency.
    fn split_ratio(&self) -> f32;
}
