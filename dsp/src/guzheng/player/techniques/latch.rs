//! The latch holds the technique that a key switch has chosen, also through a host's reset.
//!
//! Some hosts reset a plugin at every stop. The technique outlives that, unless the song then starts before
//! the point where the technique was chosen. So a bounce from the top always begins the same way.

use crate::guzheng::Technique;

#[derive(Clone, Copy, Default)]
pub(super) struct Latch {
    /// This overrides the Technique parameter until that parameter changes.
    pub technique: Option<Technique>,
    /// The technique was chosen at this position in the song, in seconds, if the host gave one.
    chosen_at: Option<f64>,
    /// This is set if the latch has come through a reset, and the song has not played since.
    awaits_position_check: bool,
}

/// Positions closer than this many seconds count as the same, because hosts round them.
const SAME_POSITION: f64 = 1e-3;

impl Latch {
    pub(super) fn new(technique: Technique, position: Option<f64>) -> Self {
        Self { technique: Some(technique), chosen_at: position, awaits_position_check: false }
    }

    pub(super) fn after_reset(self) -> Self {
        if self.chosen_at.is_some() { Self { awaits_position_check: true, ..self } } else { Self::default() }
    }

    /// Clears the latch if the song, as it first plays after a reset, starts before the technique was chosen.
    /// An unknown `position` counts as earlier than a known one.
    pub(super) fn play_from(&mut self, position: Option<f64>) {
        let starts_earlier = position.map(|seconds| seconds + SAME_POSITION) < self.chosen_at;
        if self.awaits_position_check && starts_earlier {
            *self = Self::default();
        }
        self.awaits_position_check = false;
    }
}
