//! An open window, as the host's UI thread holds it.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, PhysicalSize};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};
use nice_plug_egui::{EguiWindow, EguiWindowSettings, GlConfig, GraphicsConfig};

use super::EditorLink;
use super::app::App;
use super::outbox::{HAS_OWN_THREAD, HostConnection, Outbox};
use crate::desktop::HostedView;
use crate::lock;

/// Asks the host for a frame of this size, at this many pixels to a point. Returns whether it agreed.
pub(crate) type AskForSize = Rc<dyn Fn(PhysicalSize<u32>, f64) -> bool>;

/// Without a graphics card every pixel is paid for, so there is no dither, and no buffer that is not used.
fn plain_graphics() -> GraphicsConfig {
    let gl_config = GlConfig { depth_bits: 0, stencil_bits: 0, srgb: false, ..GlConfig::default() };
    GraphicsConfig { gl_config, dithering: false, ..GraphicsConfig::default() }
}

pub(crate) struct OpenWindow<V: HostedView> {
    /// This is `None` only while the window closes.
    native: Option<baseview::Window>,
    link: Arc<EditorLink<V>>,
    outbox: Arc<Outbox>,
    ask_for_size: AskForSize,
    /// This is set if the host has given a size since it was last asked for one.
    was_sized: Cell<bool>,
    #[cfg(target_os = "linux")]
    thread: super::x11::WindowThread,
}

impl<V: HostedView> OpenWindow<V> {
    /// Makes a window, which stays hidden until it is shown. `scale_factor` is the pixels to a point, for a
    /// screen that does not say. `ask_for_size` is `None` in an application.
    pub(crate) fn open(
        link: &Arc<EditorLink<V>>,
        parent: Option<ParentWindowHandle>,
        scale_factor: Option<f64>,
        connection: Box<dyn HostConnection>,
        ask_for_size: Option<AskForSize>,
    ) -> Result<Self, baseview::Error> {
        let outbox = Arc::new(Outbox::new(connection, ask_for_size.is_none()));
        let ask_for_size = ask_for_size.unwrap_or_else(|| Rc::new(|_, _| true));
        let app = App::new(link.clone(), outbox.clone());
        #[cfg(target_os = "linux")]
        let thread = app.thread.clone();
        let settings = EguiWindowSettings::new()
            .with_title(V::WINDOW_TITLE)
            .with_size(LogicalSize::new(V::WINDOW_SIZE.x, V::WINDOW_SIZE.y))
            .with_graphics_config(plain_graphics())
            .with_zoom_factor(app.scale)
            .with_parent(parent.as_ref())
            .with_wait_for_parent(parent.is_none() && !outbox.is_application)
            .with_fallback_scale_factor(scale_factor)
            .with_repaint_notifier(link.params.meters.notifier.clone());
        let host = (!HAS_OWN_THREAD)
            .then(|| baseview::host::Host::new().with_callbacks(FrameFollows(ask_for_size.clone())));
        let window = Self {
            native: Some(EguiWindow::create_with_host(settings, app, host)?),
            link: link.clone(),
            outbox,
            ask_for_size,
            was_sized: false.into(),
            #[cfg(target_os = "linux")]
            thread,
        };
        window.note_own_size();
        Ok(window)
    }

    pub(crate) fn native(&self) -> &baseview::Window {
        self.native.as_ref().expect("it is only taken as the window closes")
    }

    /// A host may have made its frame before the screen's scale factor was known, and is then asked for
    /// another.
    fn note_own_size(&self) {
        let told = self.link.size();
        let size = self.native().size();
        self.link.set_scale_factor(size.scale_factor);
        *lock(&self.link.granted) = Some(NativeSize::from_logical_or_physical(size.logical, size.physical));
        if self.link.size() != told {
            self.outbox.post_resize();
        }
    }

    pub(crate) fn show(&self) -> Result<(), baseview::Error> {
        self.native().show().inspect(|()| self.link.repaint())
    }

    /// Takes the size of the host's frame. The content fits itself into it.
    pub(crate) fn set_size(&self, size: NativeSize<u32>) -> Result<(), baseview::Error> {
        self.was_sized.set(true);
        *lock(&self.link.granted) = Some(size);
        let now = self.native().size();
        if size.to_physical(now.scale_factor) != now.physical {
            self.native().resize(size)?;
        }
        self.link.repaint();
        Ok(())
    }

    pub(crate) fn suggest_scale_factor(&self, scale_factor: f64) -> Result<(), baseview::Error> {
        self.native().suggest_fallback_scale_factor(scale_factor)?;
        self.note_own_size();
        self.link.repaint();
        Ok(())
    }

    /// Tells the host what the window has for it.
    ///
    /// baseview would resize the window first and tell the host after. But GTK hosts, such as Ardour, do not
    /// let an embedded window resize itself, so they would never hear of it.
    pub(crate) fn serve(&self) {
        self.outbox.deliver();
        if self.outbox.take_resize() {
            let size = self.link.wanted_size();
            let scale_factor = self.link.scale_factor();
            self.was_sized.set(false);
            // A host that agrees need not set the size itself.
            if (self.ask_for_size)(size, scale_factor)
                && !self.was_sized.get()
                && let Err(error) = self.set_size(NativeSize::from_size(size.into(), scale_factor))
            {
                nice_plug::nice_error!("The window cannot be resized: {error}");
            }
        }
    }

    pub(crate) fn run_until_closed(mut self) -> Result<(), baseview::Error> {
        self.native.take().map_or(Ok(()), baseview::Window::run_until_closed)
    }
}

impl<V: HostedView> Drop for OpenWindow<V> {
    fn drop(&mut self) {
        let native = self.native.take();
        #[cfg(target_os = "linux")]
        if let Some(native) = native {
            self.thread.close_and_join(native);
        }
        #[cfg(not(target_os = "linux"))]
        drop(native);
        *lock(&self.link.granted) = None;
        // The window has ended any drag as it closed.
        self.outbox.deliver();
    }
}

/// Where the window runs on the host's UI thread, it resizes itself, and returns if the host refuses.
struct FrameFollows(AskForSize);

impl baseview::host::HostCallbacks for FrameFollows {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        let agrees = self.0(size.physical, size.scale_factor);
        if agrees { Ok(()) } else { Err(HandlerError::from_boxed("the host refused the size".into())) }
    }

    fn destroyed(&mut self) {}
}
