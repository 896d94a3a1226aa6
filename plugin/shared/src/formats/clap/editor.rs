//! The window as nice-plug's editor, which is how a CLAP host and the application open it.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, PhysicalSize};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, SpawnedEditor,
};
use nice_plug_egui::baseview;

use crate::desktop::{HostedView, ParamsOf};
use crate::lock;
use crate::state::params::with_param;
use crate::window::{AskForSize, EditorLink, HostConnection, OpenWindow};

/// A plugin's editor.
pub struct Window<V: HostedView>(Arc<EditorLink<V>>);

impl<V: HostedView> Window<V> {
    pub fn new(params: &Arc<ParamsOf<V>>) -> Self {
        let link = Arc::new(EditorLink::new(params.clone()));
        crate::formats::announce(&link);
        Self(link)
    }
}

impl<V: HostedView> Editor for Window<V> {
    type Handle = Handle<V>;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        _wait_for_parent: bool,
        scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let (ask_for_size, waker) =
            host.map(|host| (asking(host.callbacks), Mutex::new(host.main_thread_caller))).unzip();
        let connection = ClapConnection { link: self.0.clone(), context, waker };
        let window = OpenWindow::open(&self.0, parent, scale_factor, Box::new(connection), ask_for_size)?;
        Ok(SpawnedEditor { handle: Handle(self.0.clone()), window: Spawned(window) })
    }

    fn size(&self) -> NativeSize<u32> {
        self.0.size()
    }
}

fn asking(host: Box<dyn HostCallbacks>) -> AskForSize {
    let host = RefCell::new(host);
    Rc::new(move |size: PhysicalSize<u32>, scale_factor| {
        host.try_borrow_mut().is_ok_and(|mut host| host.request_resize(size.into(), scale_factor).is_ok())
    })
}

pub struct Handle<V: HostedView>(Arc<EditorLink<V>>);

pub struct Spawned<V: HostedView>(OpenWindow<V>);

impl<V: HostedView> EditorHandle for Handle<V> {
    type Window = Spawned<V>;
    type Error = baseview::Error;

    fn run_until_closed(window: Spawned<V>) -> Result<(), Self::Error> {
        #[cfg(all(unix, feature = "standalone"))]
        crate::standalone::let_signals_end_the_program();
        window.0.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Spawned<V>) -> Result<(), Self::Error> {
        window.0.native().set_parent(&parent)
    }

    fn show(&self, window: &Spawned<V>) -> Result<(), Self::Error> {
        window.0.show()
    }

    fn hide(&self, window: &Spawned<V>) -> Result<(), Self::Error> {
        window.0.native().hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Spawned<V>) -> Result<(), Self::Error> {
        window.0.set_size(size)
    }

    fn set_fallback_scale_factor(&self, scale_factor: f64, window: &Spawned<V>) -> Result<(), Self::Error> {
        window.0.suggest_scale_factor(scale_factor)
    }

    fn host_main_thread_callback(&self, window: &Spawned<V>) {
        window.0.serve();
    }

    fn state_changed(&self) {
        self.0.repaint();
    }

    fn param_value_changed(&self, _id: &str, _value: f32) {
        self.0.repaint();
    }

    fn param_modulation_changed(&self, _id: &str, _offset: f32) {
        self.0.repaint();
    }
}

struct ClapConnection<V: HostedView> {
    link: Arc<EditorLink<V>>,
    context: GuiContext,
    /// This is `None` in an application.
    waker: Option<Mutex<Box<dyn HostMainThreadCaller>>>,
}

impl<V: HostedView> HostConnection for ClapConnection<V> {
    fn wake(&self) {
        if let Some(waker) = &self.waker {
            lock(waker).call_main_thread();
        }
    }

    /// A host may destroy the plugin with its window open, and nice-plug's context then panics.
    fn is_listening(&self) -> bool {
        self.waker.is_none() || lock(&self.link.clap_host).is_some()
    }

    fn begin(&self, index: usize) {
        let setter = self.context.param_setter();
        with_param!(&self.link.params.slots[index], param => setter.begin_set_parameter(param));
    }

    fn set(&self, index: usize, value: f32) {
        let setter = self.context.param_setter();
        let slot = &self.link.params.slots[index];
        with_param!(slot, param => setter.set_parameter_normalized(param, slot.normalize(value)));
    }

    fn end(&self, index: usize) {
        let setter = self.context.param_setter();
        with_param!(&self.link.params.slots[index], param => setter.end_set_parameter(param));
    }

    fn mark_changed(&self) {
        let host = *lock(&self.link.clap_host);
        if let Some(host) = host {
            host.mark_dirty();
        }
    }
}
