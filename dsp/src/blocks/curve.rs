//! Curves given by a few evenly spaced values.

use crate::blocks::units::lerp;

/// Interpolates linearly between `values` at a fractional index. Beyond either end it returns the end's
/// value. `values` must not be empty.
pub(crate) fn interpolate(values: &[f32], index: f32) -> f32 {
    let last = values.len() - 1;
    let index = index.clamp(0.0, last as f32);
    let below = index as usize;
    lerp(values[below], values[last.min(below + 1)], index - below as f32)
}
