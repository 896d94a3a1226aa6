//! Opens and closes baseview's window.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug_egui::{EguiWindow, EguiWindowSettings, GlConfig, GraphicsConfig, baseview};

use super::app::App;
use super::{Exchange, system};
use crate::desktop::{HostedView, ParamsOf};

/// Without a graphics card every pixel is paid for, so there is no dither, and no buffer that is not used.
fn plain_graphics() -> GraphicsConfig {
    let gl_config = GlConfig { depth_bits: 0, stencil_bits: 0, srgb: false, ..GlConfig::default() };
    GraphicsConfig { gl_config, dithering: false, ..GraphicsConfig::default() }
}

/// Dropping it closes the window.
pub(crate) struct NativeWindow {
    /// This is `None` only while the window closes.
    window: Option<baseview::Window>,
    #[cfg(target_os = "linux")]
    thread: super::x11::WindowThread,
}

impl NativeWindow {
    /// Makes a window, which stays hidden until it is shown. An application's has no `parent`.
    pub(crate) fn open<V: HostedView>(
        params: &Arc<ParamsOf<V>>,
        exchange: &Arc<Exchange>,
        parent: Option<ParentWindowHandle>,
    ) -> Result<Self, Box<dyn Error>> {
        system::check_system()?;
        let scale = &exchange.scale;
        let size = scale.fitted_size(V::WINDOW_SIZE, params.window_state.zoom.load(Relaxed));
        let zoom_factor = size.width as f32 / scale.units_per_system_point() / V::WINDOW_SIZE.x;
        let app = App::<V>::new(params.clone(), exchange.clone(), zoom_factor);
        #[cfg(target_os = "linux")]
        let thread = app.thread.clone();
        let settings = EguiWindowSettings::new()
            .with_title(V::WINDOW_TITLE)
            .with_size(LogicalSize::new(V::WINDOW_SIZE.x, V::WINDOW_SIZE.y))
            .with_graphics_config(plain_graphics())
            .with_zoom_factor(zoom_factor)
            .with_parent(parent.as_ref())
            .with_repaint_notifier(params.meters.notifier.clone());
        let window = EguiWindow::create(settings, app)?;
        scale.set_system_factor(window.size().scale_factor);
        Ok(Self {
            window: Some(window),
            #[cfg(target_os = "linux")]
            thread,
        })
    }

    pub(crate) fn baseview(&self) -> &baseview::Window {
        self.window.as_ref().expect("it is only taken as the window closes")
    }

    /// The content fits itself into any size.
    pub(crate) fn resize(&self, size: NativeSize<u32>) -> Result<(), baseview::Error> {
        let now = self.baseview().size();
        if size.to_physical(now.scale_factor) == now.physical { Ok(()) } else { self.baseview().resize(size) }
    }

    pub(crate) fn run_until_closed(mut self) -> Result<(), baseview::Error> {
        self.window.take().map_or(Ok(()), baseview::Window::run_until_closed)
    }
}

#[cfg(target_os = "linux")]
impl Drop for NativeWindow {
    fn drop(&mut self) {
        if let Some(window) = self.window.take() {
            self.thread.close_and_join(window);
        }
    }
}
