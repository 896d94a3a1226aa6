//! All that a pluck needs to know of its string.

/// A pluck is solved for at most this many modes, as in Zhang et al.
pub(crate) const MODES: usize = 80;

/// The frequencies and decay rates of a string's partials.
pub(crate) trait Partials {
    /// Returns the frequency of the fundamental.
    fn hz(&self) -> f32;

    /// Returns the frequency of the partial with this `number`, where the fundamental is 1.
    fn partial_hz(&self, number: f32) -> f32;

    /// Returns the decay rate of a partial at `hz`, in nepers a second.
    fn loss_at(&self, hz: f32) -> f32;

    /// Returns how far the vertical polarisation lies above the horizontal one, as a fraction of the
    /// frequency.
    fn split_ratio(&self) -> f32;
}
