//! What a window remembers while it is closed.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use atomic_float::AtomicF32;

use super::history::History;
use crate::lock;

/// The scales that a window can have.
pub const ZOOMS: RangeInclusive<f32> = 0.75..=2.0;

pub struct WindowState {
    pub zoom: AtomicF32,
    /// The name of the preset that was last chosen. It is empty for the default.
    pub preset: Mutex<String>,
    /// Unlike the other two, this is not saved with the project.
    pub(crate) history: Mutex<History>,
}

impl Default for WindowState {
    fn default() -> Self {
        Self { zoom: 1.0.into(), preset: Mutex::default(), history: Mutex::default() }
    }
}

impl WindowState {
    pub fn clear_history(&self) {
        *lock(&self.history) = History::default();
    }
}
