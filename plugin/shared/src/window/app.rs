//! An open window, as the thread that draws it holds it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use egui::{Rect, ViewportCommand, vec2};
use nice_plug::editor::dpi::PhysicalSize;
use nice_plug_egui::KeyCapture;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use silkgourd_ui::look;
use silkgourd_ui::panel::Host;
use silkgourd_ui::widgets::keys;

use super::EditorLink;
use super::outbox::{Edit, Outbox};
use crate::desktop::{DesktopWindow, HostedView, system_fonts};

/// A value that has been sent stands for the parameter until the host sends it back, or for this long if the
/// host does not, as when it is playing automation.
const LONGEST_ROUND_TRIP: Duration = Duration::from_millis(500);

/// A host may give a frame of a pixel or two as it lays itself out. No text could be drawn at that scale.
const SMALLEST_SCALE: f32 = 0.25;

pub(super) struct App<V: HostedView> {
    window: DesktopWindow<V>,
    host: QueuedHost<V>,
    /// The last frame was drawn at this zoom.
    pub scale: f32,
    /// The host has last been asked for this size.
    asked: PhysicalSize<u32>,
    #[cfg(target_os = "linux")]
    pub thread: super::x11::WindowThread,
    #[cfg(target_os = "linux")]
    keyboard: super::x11::Keyboard,
}

impl<V: HostedView> App<V> {
    pub(super) fn new(link: Arc<EditorLink<V>>, outbox: Arc<Outbox>) -> Self {
        Self {
            window: DesktopWindow::usual(link.params.clone()),
            scale: link.params.window_state.zoom.load(Relaxed),
            asked: link.wanted_size(),
            host: QueuedHost { sent: vec![Cell::new(None); link.params.slots.len()], link, outbox },
            #[cfg(target_os = "linux")]
            thread: Default::default(),
            #[cfg(target_os = "linux")]
            keyboard: Default::default(),
        }
    }

    /// Scales the content to the size that the window has, and asks for the size that the user wants.
    fn follow_size(&mut self, context: &egui::Context, size: WindowSize) {
        let points = vec2(size.logical.width as f32, size.logical.height as f32);
        let scale = context.zoom_factor();
        // egui-baseview would resize the window by any change of scale, unless it is given a size.
        if self.scale != scale {
            self.scale = scale;
            context.send_viewport_cmd(ViewportCommand::InnerSize(points / scale));
        }
        context.set_zoom_factor((points / V::WINDOW_SIZE).min_elem().max(SMALLEST_SCALE));

        let link = &self.host.link;
        link.set_scale_factor(size.scale_factor);
        let wanted_size = link.wanted_size();
        let is_new = wanted_size != self.asked;
        self.asked = wanted_size;
        if self.window.content.take_has_chosen_zoom() || is_new {
            if self.host.outbox.has_to_wait() {
                self.host.outbox.post_resize();
            } else {
                let wanted = V::WINDOW_SIZE * link.params.window_state.zoom.load(Relaxed);
                context.send_viewport_cmd(ViewportCommand::InnerSize(wanted / scale));
            }
        }
    }
}

impl<V: HostedView> nice_plug_egui::App for App<V> {
    fn build(
        &mut self,
        context: egui::Context,
        window: &mut nice_plug_egui::Frame,
    ) -> Result<(), HandlerError> {
        look::install(&context, system_fonts::read);
        context.add_plugin(super::canvas::Canvas::default());
        window.set_key_capture(KeyCapture::IgnoreAll);
        #[cfg(target_os = "linux")]
        {
            self.thread.note_current();
            super::x11::listen_for_frames(window.baseview_window()).map_err(HandlerError::from_boxed)?;
        }
        self.host.link.params.meters.set_window_open(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, window: &mut nice_plug_egui::Frame) {
        let size = window.baseview_window().size();
        let screen = vec2(size.logical.width as f32, size.logical.height as f32) / ui.ctx().zoom_factor();
        let was_space_pressed =
            self.window.show(ui, Rect::from_min_size(egui::Pos2::ZERO, screen), &self.host);
        self.follow_size(ui.ctx(), size);
        if self.host.sent.iter().any(|sent| sent.get().is_some()) {
            ui.ctx().request_repaint_after(LONGEST_ROUND_TRIP);
        }

        let wants_keys = keys::wants_keyboard(ui.ctx()) || self.host.is_application();
        window.set_key_capture(match (wants_keys, ui.ctx().text_edit_focused()) {
            (_, true) => KeyCapture::CaptureAll,
            (true, false) => KeyCapture::IgnoreKeys(vec![nice_plug_egui::Key::Character(" ".into())]),
            (false, false) => KeyCapture::IgnoreAll,
        });
        #[cfg(target_os = "linux")]
        if let Err(error) = self.keyboard.follow(window.baseview_window(), wants_keys, was_space_pressed) {
            nice_plug::nice_warn!("The keyboard cannot be handed over: {error}");
        }
        #[cfg(windows)]
        super::win32::follow_keys(window.baseview_window(), wants_keys, was_space_pressed);
        // On macOS baseview passes on the keys that are ignored.
        #[cfg(target_os = "macos")]
        let _ = was_space_pressed;
    }
}

impl<V: HostedView> Drop for App<V> {
    fn drop(&mut self) {
        self.window.close(&self.host);
        self.host.link.params.meters.set_window_open(false);
    }
}

/// A panel's way to a real host, through the outbox.
struct QueuedHost<V: HostedView> {
    link: Arc<EditorLink<V>>,
    outbox: Arc<Outbox>,
    /// For each parameter, the value that is on its way through the host, and when it left.
    sent: Vec<Cell<Option<(f32, Instant)>>>,
}

impl<V: HostedView> Host for QueuedHost<V> {
    fn value(&self, index: usize) -> f32 {
        let slot = &self.link.params.slots[index];
        let sent = &self.sent[index];
        let is_under_way =
            |&(value, left): &(f32, Instant)| !slot.is_at(value) && left.elapsed() < LONGEST_ROUND_TRIP;
        sent.set(sent.get().filter(is_under_way));
        sent.get().map_or(slot.value(), |(value, _)| value)
    }

    fn begin(&self, index: usize) {
        self.outbox.post(Edit::Begin(index));
    }

    fn set(&self, index: usize, value: f32) {
        self.sent[index].set(Some((value, Instant::now())));
        self.outbox.post(Edit::Set(index, value));
    }

    fn end(&self, index: usize) {
        self.outbox.post(Edit::End(index));
    }

    fn mark_changed(&self) {
        self.outbox.post(Edit::MarkChanged);
    }

    fn is_application(&self) -> bool {
        self.outbox.is_application
    }

    fn has_desktop(&self) -> bool {
        true
    }
}
