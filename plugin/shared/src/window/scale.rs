//! Works out a window's size from its zoom, its screen, and the scale factors of the host and the system.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Unit | What hosts give sizes in: a point on macOS, and a pixel elsewhere |
//! | Point | What a view is laid out in |
//! | Zoom | The size that the user has chosen, where 1 is 100 % |
//! | Host's factor, system's factor | The pixels to a point, as each of them says |
//! | egui's zoom factor | What scales the content into the window. It is the zoom, if the two factors agree |

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use egui::{Vec2, vec2};
use nice_plug::editor::dpi::NativeSize;
use silkgourd_ui::panel::{ZOOM_STEPS_PER_UNIT, ZOOMS};

use super::system;

/// So many points of the screen are left for the host's borders, title bar and tool bar, and the system's
/// task bar.
const SCREEN_MARGIN: Vec2 = vec2(20.0, 100.0);

/// The system gives its scale factor only to an open window. The last window's is the best guess for the
/// next.
static LAST_SYSTEM_FACTOR: AtomicF32 = AtomicF32::new(1.0);

pub(crate) struct Scale {
    /// This is 0 until the host gives a factor.
    host_factor: AtomicF32,
    system_factor: AtomicF32,
}

impl Default for Scale {
    fn default() -> Self {
        Self { host_factor: 0.0.into(), system_factor: LAST_SYSTEM_FACTOR.load(Relaxed).into() }
    }
}

impl Scale {
    /// Returns whether the factor is taken. macOS scales a window by itself.
    pub(super) fn set_host_factor(&self, factor: f32) -> bool {
        let is_taken = !cfg!(target_os = "macos") && factor > 0.0 && factor.is_finite();
        if is_taken {
            self.host_factor.store(factor, Relaxed);
        }
        is_taken
    }

    pub(super) fn set_system_factor(&self, factor: f64) {
        self.system_factor.store(factor as f32, Relaxed);
        LAST_SYSTEM_FACTOR.store(factor as f32, Relaxed);
    }

    /// Returns the host's units to one of the system's points.
    pub(super) fn units_per_system_point(&self) -> f32 {
        if cfg!(target_os = "macos") { 1.0 } else { self.system_factor.load(Relaxed) }
    }

    /// Returns the host's units to one of the window's points, at a zoom of 100 %. The host's factor is
    /// preferred.
    pub(super) fn units_per_point(&self) -> f32 {
        let host_factor = self.host_factor.load(Relaxed);
        if host_factor > 0.0 { host_factor } else { self.units_per_system_point() }
    }

    /// Returns the largest zoom at which a view whose size is `points` fits the screen under the pointer.
    pub(super) fn largest_zoom(&self, points: Vec2) -> f32 {
        let Some(screen) = system::screen_size() else { return *ZOOMS.end() };
        let room = screen / self.units_per_point() - SCREEN_MARGIN;
        let steps = (ZOOM_STEPS_PER_UNIT * room / points).min_elem().floor();
        (steps / ZOOM_STEPS_PER_UNIT).clamp(*ZOOMS.start(), *ZOOMS.end())
    }

    /// Returns the size of a view whose size is `points`, at `zoom` or as near to that as fits the screen.
    pub(crate) fn fitted_size(&self, points: Vec2, zoom: f32) -> NativeSize<u32> {
        let size = (points * zoom.min(self.largest_zoom(points)) * self.units_per_point()).round();
        NativeSize::new(size.x as u32, size.y as u32)
    }
}
