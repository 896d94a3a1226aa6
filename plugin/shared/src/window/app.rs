//! An open window, as the code that draws it holds it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Pos2, Rect, Vec2, ViewportCommand, vec2};
use nice_plug_egui::KeyCapture;
use nice_plug_egui::baseview::HandlerError;
use silkgourd_ui::look;
use silkgourd_ui::panel::{Host, MenuItem, MenuOutcome};
use silkgourd_ui::widgets::keys;

use super::input::{Input, WantedKeys};
use super::{Edit, Exchange, MenuRequest};
use crate::desktop::{DesktopWindow, HostedView, ParamsOf, system_fonts};
use crate::lock;

/// A host may give a frame of a pixel or two as it lays itself out. No text could be drawn at a smaller zoom
/// factor.
const MIN_ZOOM_FACTOR: f32 = 0.25;

/// The size that a window should have follows from these.
#[derive(Clone, Copy, PartialEq)]
struct SizeSettings {
    zoom: f32,
    units_per_point: f32,
}

pub(super) struct App<V: HostedView> {
    window: DesktopWindow<V>,
    host: QueuedHost<V>,
    /// The window's size was last asked for with these settings.
    size_settings: SizeSettings,
    #[cfg(target_os = "linux")]
    pub thread: super::x11::WindowThread,
    #[cfg(target_os = "linux")]
    keyboard: super::x11::Keyboard,
}

impl<V: HostedView> App<V> {
    /// The first frame is drawn with this `zoom_factor` of egui's.
    pub(super) fn new(params: Arc<ParamsOf<V>>, exchange: Arc<Exchange>, zoom_factor: f32) -> Self {
        let largest_zoom = exchange.scale.largest_zoom(V::WINDOW_SIZE);
        let host = QueuedHost {
            params: params.clone(),
            exchange,
            zoom_factor,
            largest_zoom,
            has_requests: Cell::new(false),
        };
        Self {
            window: DesktopWindow::usual(params),
            size_settings: host.size_settings(),
            host,
            #[cfg(target_os = "linux")]
            thread: Default::default(),
            #[cfg(target_os = "linux")]
            keyboard: Default::default(),
        }
    }

    /// Scales the content to the size that the window has, which is so many of the system's `points`.
    fn fit_content(&mut self, context: &egui::Context, points: Vec2) {
        // egui-baseview would resize the window by any change of the zoom factor, unless it is given a size.
        if self.host.zoom_factor != context.zoom_factor() {
            self.host.zoom_factor = context.zoom_factor();
            context.send_viewport_cmd(ViewportCommand::InnerSize(points / self.host.zoom_factor));
        }
        context.set_zoom_factor((points / V::WINDOW_SIZE).min_elem().max(MIN_ZOOM_FACTOR));
    }

    /// Asks for a new size if the user has chosen one, or if a loaded state or another screen calls for one.
    fn ask_for_size(&mut self, context: &egui::Context) {
        let settings = self.host.size_settings();
        let has_chosen = self.window.content.take_has_chosen_zoom();
        if !has_chosen && settings == self.size_settings {
            return;
        }
        self.size_settings = settings;
        let exchange = &self.host.exchange;
        if self.host.is_application() {
            let size = exchange.scale.fitted_size(V::WINDOW_SIZE, settings.zoom);
            let points =
                vec2(size.width as f32, size.height as f32) / exchange.scale.units_per_system_point();
            context.send_viewport_cmd(ViewportCommand::InnerSize(points / context.zoom_factor()));
        } else {
            exchange.wants_resize.store(true, Relaxed);
            self.host.has_requests.set(true);
        }
    }

    /// Leaves the keyboard to the host, unless the window wants it.
    #[cfg_attr(
        target_os = "macos",
        expect(unused_variables, reason = "baseview passes ignored keys on there")
    )]
    fn share_keyboard(
        &mut self,
        context: &egui::Context,
        window: &mut nice_plug_egui::Frame,
        was_space_pressed: bool,
    ) {
        let wanted = if context.text_edit_focused() {
            WantedKeys::All
        } else if keys::wants_keyboard(context) || self.host.is_application() {
            WantedKeys::AllButSpace
        } else {
            WantedKeys::None
        };
        self.host.exchange.offered_keys.set_wanted(wanted);
        window.set_key_capture(match wanted {
            WantedKeys::All => KeyCapture::CaptureAll,
            WantedKeys::AllButSpace => {
                KeyCapture::IgnoreKeys(vec![nice_plug_egui::Key::Character(" ".into())])
            }
            WantedKeys::None => KeyCapture::IgnoreAll,
        });
        let wants_keys = wanted != WantedKeys::None;
        #[cfg(target_os = "linux")]
        if let Err(error) =
            self.keyboard.update_focus(window.baseview_window(), wants_keys, was_space_pressed)
        {
            nice_plug::nice_warn!("The keyboard cannot be handed over: {error}");
        }
        #[cfg(windows)]
        self.host.exchange.keyboard.note_frame(window.baseview_window(), wants_keys, was_space_pressed);
    }
}

impl<V: HostedView> nice_plug_egui::App for App<V> {
    fn build(
        &mut self,
        context: egui::Context,
        window: &mut nice_plug_egui::Frame,
    ) -> Result<(), HandlerError> {
        look::install(&context, system_fonts::find);
        context.add_plugin(super::canvas::Canvas::default());
        context.add_plugin(Input::new(self.host.exchange.offered_keys.clone()));
        window.set_key_capture(KeyCapture::IgnoreAll);
        #[cfg(target_os = "linux")]
        {
            self.thread.note_current();
            super::x11::listen_for_frames(window.baseview_window()).map_err(HandlerError::from_boxed)?;
        }
        self.host.params.meters.set_window_open(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, window: &mut nice_plug_egui::Frame) {
        let size = window.baseview_window().size();
        let points = vec2(size.logical.width as f32, size.logical.height as f32);
        let scale = &self.host.exchange.scale;
        scale.set_system_factor(size.scale_factor);
        // The window may have been moved to another screen. That is too costly to ask in every frame.
        if ui.input(|input| input.pointer.any_pressed()) {
            self.host.largest_zoom = scale.largest_zoom(V::WINDOW_SIZE);
        }
        let screen = Rect::from_min_size(Pos2::ZERO, points / ui.ctx().zoom_factor());
        let was_space_pressed = self.window.show(ui, screen, &self.host);
        self.fit_content(ui.ctx(), points);
        self.ask_for_size(ui.ctx());
        self.share_keyboard(ui.ctx(), window, was_space_pressed);
        // By now the window holds none of its locks.
        if self.host.has_requests.take() {
            self.host.exchange.wake_host();
        }
    }
}

impl<V: HostedView> Drop for App<V> {
    fn drop(&mut self) {
        self.window.close(&self.host);
        self.host.params.meters.set_window_open(false);
    }
}

/// The host as the controls see it. An edit changes the plugin's own value at once, and the real host hears
/// later.
struct QueuedHost<V: HostedView> {
    params: Arc<ParamsOf<V>>,
    exchange: Arc<Exchange>,
    /// The last frame was drawn with this zoom factor of egui's.
    zoom_factor: f32,
    largest_zoom: f32,
    /// This is set when a frame leaves something for the host.
    has_requests: Cell<bool>,
}

impl<V: HostedView> QueuedHost<V> {
    fn size_settings(&self) -> SizeSettings {
        SizeSettings {
            zoom: self.params.window_state.zoom.load(Relaxed),
            units_per_point: self.exchange.scale.units_per_point(),
        }
    }

    fn queue(&self, edit: Edit) {
        if let Some(edits) = &self.exchange.edits {
            edits.push(edit);
        }
        self.has_requests.set(true);
    }
}

impl<V: HostedView> Host for QueuedHost<V> {
    fn value(&self, index: usize) -> f32 {
        self.params.shown_value(index)
    }

    fn begin(&self, index: usize) {
        self.queue(Edit::Begin(index));
    }

    fn set(&self, index: usize, value: f32) {
        let normalized = self.params.slots[index].normalize(value);
        self.params.set_normalized(index, normalized);
        self.queue(Edit::Set(index, normalized));
    }

    fn end(&self, index: usize) {
        self.queue(Edit::End(index));
    }

    fn mark_changed(&self) {
        self.exchange.needs_saving.store(true, Relaxed);
        self.has_requests.set(true);
    }

    fn is_application(&self) -> bool {
        self.exchange.edits.is_none()
    }

    fn has_desktop(&self) -> bool {
        true
    }

    fn largest_zoom(&self) -> f32 {
        self.largest_zoom
    }

    fn zoom_unit(&self) -> f32 {
        self.exchange.scale.units_per_point() / self.exchange.scale.units_per_system_point()
    }

    fn open_menu(&self, index: usize, position: Pos2, items: &[MenuItem]) -> bool {
        if !self.exchange.host_has_menus {
            return false;
        }
        let position = (position * self.zoom_factor * self.exchange.scale.units_per_system_point()).round();
        *lock(&self.exchange.menu_request) = Some(MenuRequest {
            index,
            position: [position.x as i32, position.y as i32],
            items: items.iter().map(|&item| (item, item.label())).collect(),
        });
        self.has_requests.set(true);
        true
    }

    fn take_menu_outcome(&self) -> Option<MenuOutcome> {
        lock(&self.exchange.menu_outcome).take()
    }
}
