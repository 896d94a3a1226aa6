//! The values that a VST3 host has given to the plugin's controller, and not yet to its processor.
//!
//! While a song plays, hosts send the controller late copies of the automation. Those must not reach the
//! sound, which has had the real values on their samples. But a host may also send no blocks for a long time,
//! and the user's settings must be shown and saved meanwhile.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;

/// It has a normalised value for each parameter, or NaN for none. It is safe on the audio thread.
pub(crate) struct ControllerValues(Box<[AtomicF64]>);

impl ControllerValues {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).map(|_| AtomicF64::new(f64::NAN)).collect())
    }

    pub(crate) fn get(&self, index: usize) -> Option<f64> {
        Some(self.0[index].load(Relaxed)).filter(|value| !value.is_nan())
    }

    pub(crate) fn set(&self, index: usize, normalized: f64) {
        self.0[index].store(normalized, Relaxed);
    }

    /// Call it whenever the parameter itself gets a value.
    pub(crate) fn clear(&self, index: usize) {
        self.set(index, f64::NAN);
    }
}
