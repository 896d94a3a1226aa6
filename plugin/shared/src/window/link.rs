//! What one plugin's window and its host share, whether the window is open or not.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, PhysicalSize};

use crate::clap_host::ClapHost;
use crate::desktop::{HostedView, ParamsOf};
use crate::lock;

/// It lives as long as the plugin does.
pub(crate) struct EditorLink<V: HostedView> {
    pub params: Arc<ParamsOf<V>>,
    /// This is set under CLAP, until the plugin is destroyed.
    pub clap_host: Mutex<Option<ClapHost>>,
    /// The screen had so many pixels to a point when that was last known.
    scale_factor: AtomicF64,
    /// While the window is open, the host's frame has this size.
    pub(super) granted: Mutex<Option<NativeSize<u32>>>,
}

impl<V: HostedView> EditorLink<V> {
    pub(crate) fn new(params: Arc<ParamsOf<V>>) -> Self {
        Self { params, clap_host: Mutex::default(), scale_factor: 1.0.into(), granted: Mutex::default() }
    }

    pub(crate) fn scale_factor(&self) -> f64 {
        self.scale_factor.load(Relaxed)
    }

    pub(crate) fn set_scale_factor(&self, scale_factor: f64) {
        self.scale_factor.store(scale_factor, Relaxed);
    }

    /// Returns the size at the zoom that the user has chosen.
    pub(super) fn wanted_size(&self) -> PhysicalSize<u32> {
        let size = V::WINDOW_SIZE * self.params.window_state.zoom.load(Relaxed);
        LogicalSize::new(size.x, size.y).to_physical(self.scale_factor())
    }

    /// Returns the size that the window has, or would open at.
    pub(crate) fn size(&self) -> NativeSize<u32> {
        lock(&self.granted).unwrap_or(NativeSize::from_size(self.wanted_size().into(), self.scale_factor()))
    }

    /// Has an open window drawn again. It is safe on the audio thread.
    pub(crate) fn repaint(&self) {
        self.params.meters.notifier.request_repaint();
    }
}
