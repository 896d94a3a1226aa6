//! The window as nice-plug's editor. Only an application opens it this way, since the CLAP and VST3 entry
//! points hold a window of their own.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};
use nice_plug_egui::{RepaintNotifier, baseview};

use crate::desktop::{HostedView, ParamsOf};
use crate::window::{NativeWindow, Scale};

/// A plugin's editor.
pub struct Window<V: HostedView>(Arc<ParamsOf<V>>);

impl<V: HostedView> Window<V> {
    pub fn new(params: &Arc<ParamsOf<V>>) -> Self {
        crate::formats::store_new_params::<V>(params);
        Self(params.clone())
    }
}

impl<V: HostedView> Editor for Window<V> {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        _wait_for_parent: bool,
        _scale_factor: Option<f64>,
        _context: GuiContext,
        _host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let window = NativeWindow::open::<V>(&self.0, &Arc::default(), parent)?;
        Ok(SpawnedEditor { handle: Handle(self.0.meters.notifier.clone()), window: Spawned(window) })
    }

    fn size(&self) -> NativeSize<u32> {
        Scale::default().fitted_size(V::WINDOW_SIZE, self.0.window_state.zoom.load(Relaxed))
    }
}

pub struct Handle(RepaintNotifier);

pub struct Spawned(NativeWindow);

impl EditorHandle for Handle {
    type Window = Spawned;
    type Error = baseview::Error;

    fn run_until_closed(window: Spawned) -> Result<(), Self::Error> {
        #[cfg(all(unix, feature = "standalone"))]
        crate::standalone::let_signals_end_the_program();
        window.0.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Spawned) -> Result<(), Self::Error> {
        window.0.baseview().set_parent(&parent)
    }

    fn show(&self, window: &Spawned) -> Result<(), Self::Error> {
        self.0.request_repaint();
        window.0.baseview().show()
    }

    fn hide(&self, window: &Spawned) -> Result<(), Self::Error> {
        window.0.baseview().hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Spawned) -> Result<(), Self::Error> {
        window.0.resize(size)
    }

    fn host_main_thread_callback(&self, _window: &Spawned) {}

    fn state_changed(&self) {
        self.0.request_repaint();
    }

    fn param_value_changed(&self, _id: &str, _value: f32) {
        self.0.request_repaint();
    }

    fn param_modulation_changed(&self, _id: &str, _offset: f32) {
        self.0.request_repaint();
    }
}
