//! This crate is internal to Silk & Gourd, and its items may change in any release.
//!
//! It draws the four windows in egui, and knows nothing of a plugin format, a window system or a path. A
//! window has a fixed layout in points, is drawn as vectors, and is scaled as a whole.
//!
//! Each product has a [`panel::View`], and [`chrome::WindowContent`] puts the header and the footer around
//! it. The caller supplies a [`panel::Host`] for the parameters, a [`panel::Platform`] for files and
//! settings, and a [`presets::PresetStore`].

pub mod chrome;
pub mod link;
pub mod look;
pub mod panel;
pub mod presets;
pub mod widgets;

pub mod gourd;
pub mod guzheng;
pub mod gyil;
pub mod warmth;

/// Locks a mutex even if it is poisoned, so its contents must be such that a panic cannot leave them half
/// changed. The audio thread must never call this.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
