//! The technique that a key switch has latched, and what a host's reset does to it.
//!
//! Some hosts reset a plugin at every stop. The technique outlives that, unless the song then starts before the
//! point where it was chosen. So a bounce from the top always begins the same way.

use crate::guzheng::Technique;

#[derive(Clone, Copy, Default)]
pub(super) struct Latch {
    /// Overrides the Technique parameter until that changes.
    pub technique: Option<Technique>,
    /// Where in the song it was chosen, in seconds, if the host has said.
    chosen_at: Option<f64>,
    /// Whether it has come through a reset, and the song has not played since.
    awaits_position_check: bool,
}

/// Positions closer than this many seconds are the same: hosts round them.
const SAME_POSITION: f64 = 1e-3;

impl Latch {
    pub(super) fn new(technique: Technique, position: Option<f64>) -> Self {
        Self { technique: Some(technique), chosen_at: position, awaits_position_check: false }
    }

    pub(super) fn after_reset(self) -> Self {
        if self.chosen_at.is_some() { Self { awaits_position_check: true, ..self } } else { Self::default() }
    }

    pub(super) fn play_from(&mut self, position: Option<f64>) {
        let starts_earlier = position.map(|seconds| seconds + SAME_POSITION) < self.chosen_at;
        if self.awaits_position_check && starts_earlier {
            *self = Self::default();
        }
        self.awaits_position_check = false;
    }
}
