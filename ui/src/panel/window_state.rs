//! What a window remembers while it is closed.

use std::ops::RangeInclusive;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use atomic_float::AtomicF32;

use super::history::History;
use crate::lock;

/// A window can be scaled by any factor in this range.
pub const ZOOMS: RangeInclusive<f32> = 0.75..=2.0;
/// A zoom is a whole number of twentieths, so that a host is not asked for a size at every pixel of a drag.
pub const ZOOM_STEPS_PER_UNIT: f32 = 20.0;

pub struct WindowState {
    pub zoom: AtomicF32,
    /// This names the preset that was last chosen. It is empty for the default.
    pub preset: Mutex<String>,
    /// This is set if the Guzheng's strings are labelled with note names, and not in numbered notation.
    pub shows_note_names: AtomicBool,
    /// Unlike the rest, the history is not saved with the project.
    pub(crate) history: Mutex<History>,
}

impl Default for WindowState {
    fn default() -> Self {
        Self {
            zoom: 1.0.into(),
            preset: Mutex::default(),
            shows_note_names: false.into(),
            history: Mutex::default(),
        }
    }
}

impl WindowState {
    pub fn clear_history(&self) {
        *lock(&self.history) = History::default();
    }
}
