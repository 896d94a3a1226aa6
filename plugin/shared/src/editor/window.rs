//! A [`Frame`] in a host's window.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, KeyCapture, NiceEguiApp, create_egui_editor,
};
use silkgourd_files::preset::Folder;

use super::panel::{Host, Panel};
use super::{Frame, ParamsOf, View, theme};
use crate::params::Slot;

/// The framework's own editor fixes its zoom when the plugin is made, before any state is loaded. This one
/// makes a new one of those each time it opens.
pub struct Window<V: View> {
    params: Arc<ParamsOf<V>>,
    /// The screen's pixels to a point, once a window has been on it.
    density: Arc<AtomicF32>,
}

impl<V: View> Window<V> {
    pub fn new(params: &Arc<ParamsOf<V>>) -> Self {
        Self { params: params.clone(), density: Arc::new(1.0.into()) }
    }
}

impl<V: View> Editor for Window<V> {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        density: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let state = EguiEditorState::from_size(
            LogicalSize::new(V::SIZE.x, V::SIZE.y),
            self.params.zoom.load(Relaxed),
        );
        let frame = Frame::<V>::new(self.params.clone(), Folder::usual::<V::Patch>().ok());
        let app = App { frame, context: context.clone(), density: self.density.clone() };
        let editor = create_egui_editor(
            state,
            self.params.meters.notifier.clone(),
            // A fixed window could not follow its own zoom. The host is still told that it is fixed.
            EguiNiceSettings::new().with_tile(V::TITLE).with_resize_hint(ResizeHint::RESIZABLE),
            app,
        );
        editor.ok_or("the window could not be made")?.spawn(parent, wait_for_parent, density, context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let size = V::SIZE * self.params.zoom.load(Relaxed);
        NativeSize::from_size(LogicalSize::new(size.x, size.y).into(), self.density.load(Relaxed).into())
    }
}

struct App<V: View> {
    frame: Frame<V>,
    context: GuiContext,
    density: Arc<AtomicF32>,
}

impl<V: View> NiceEguiApp for App<V> {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        window: &mut nice_plug_egui::Frame,
    ) -> Result<(), HandlerError> {
        theme::install(&context);
        window.set_key_capture(KeyCapture::IgnoreAll);
        self.density.store(window.baseview_window().scale_factor() as f32, Relaxed);
        self.frame.params.meters.set_open(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, window: &mut nice_plug_egui::Frame) {
        let params = self.frame.params.clone();
        self.frame.show(ui, &Link { slots: &params.slots, context: &self.context });
        // Keys are the host's, Space above all, unless a text field has them.
        window.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
        self.density.store(window.baseview_window().scale_factor() as f32, Relaxed);
        ui.ctx().set_zoom_factor(params.zoom.load(Relaxed));
    }
}

impl<V: View> Drop for App<V> {
    fn drop(&mut self) {
        let Frame { params, state, view, .. } = &mut self.frame;
        view.close(&params.extras);
        Panel::<V>::new(params, &Link { slots: &params.slots, context: &self.context }, state).end_drag();
        params.meters.set_open(false);
    }
}

struct Link<'a> {
    slots: &'a [Slot],
    context: &'a GuiContext,
}

/// Calls a method of the setter with the parameter in a slot, whatever its type.
macro_rules! with_param {
    ($link:ident, $index:ident, $method:ident) => {
        match &$link.slots[$index] {
            Slot::Float(param) => $link.context.param_setter().$method(param),
            Slot::Int(param) => $link.context.param_setter().$method(param),
            Slot::Bool(param) => $link.context.param_setter().$method(param),
        }
    };
}

impl Host for Link<'_> {
    fn value(&self, index: usize) -> f32 {
        self.slots[index].value()
    }

    fn begin(&self, index: usize) {
        with_param!(self, index, begin_set_parameter);
    }

    fn set(&self, index: usize, value: f32) {
        let setter = self.context.param_setter();
        match &self.slots[index] {
            Slot::Float(param) => setter.set_parameter(param, value),
            Slot::Int(param) => setter.set_parameter(param, value as i32),
            Slot::Bool(param) => setter.set_parameter(param, value != 0.0),
        }
    }

    fn end(&self, index: usize) {
        with_param!(self, index, end_set_parameter);
    }
}
