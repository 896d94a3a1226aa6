//! An open window, as the thread that draws it holds it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use egui::{Rect, ViewportCommand, vec2};
use nice_plug::editor::dpi::PhysicalSize;
use nice_plug_egui::KeyCapture;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use silkgourd_files::preset::Folder;

use super::outbox::{Edit, Outbox};
use super::panel::{Host, Panel};
use super::{Mount, View, WindowContent, keys, theme};

/// A value that has been sent stands for the parameter until the host sends it back, or for this long if the
/// host does not, as when it is playing automation.
const LONGEST_ROUND_TRIP: Duration = Duration::from_millis(500);

/// A host may give a frame of a pixel or two as it lays itself out. No text could be drawn at that scale.
const SMALLEST_SCALE: f32 = 0.25;

pub(super) struct App<V: View> {
    content: WindowContent<V>,
    link: Link<V>,
    /// The zoom at which the last frame was drawn.
    pub scale: f32,
    /// The size that the host has last been asked for.
    asked: PhysicalSize<u32>,
    #[cfg(target_os = "linux")]
    pub thread: super::x11::WindowThread,
    #[cfg(target_os = "linux")]
    keyboard: super::x11::Keyboard,
}

impl<V: View> App<V> {
    pub(super) fn new(mount: Arc<Mount<V>>, outbox: Arc<Outbox>) -> Self {
        Self {
            content: WindowContent::new(
                mount.params.clone(),
                Folder::usual::<V::Patch>().ok(),
                silkgourd_files::data_folder().ok().map(|folder| folder.join("language")),
            ),
            scale: mount.params.zoom.load(Relaxed),
            asked: mount.wanted_size(),
            link: Link { sent: vec![Cell::new(None); mount.params.slots.len()], mount, outbox },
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
        if std::mem::replace(&mut self.scale, scale) != scale {
            context.send_viewport_cmd(ViewportCommand::InnerSize(points / scale));
        }
        context.set_zoom_factor((points / V::SIZE).min_elem().max(SMALLEST_SCALE));

        let mount = &self.link.mount;
        mount.set_density(size.scale_factor);
        let is_new = std::mem::replace(&mut self.asked, mount.wanted_size()) != self.asked;
        if std::mem::take(&mut self.content.state.has_chosen_zoom) || is_new {
            if self.link.outbox.is_relayed() {
                self.link.outbox.post_resize();
            } else {
                let wanted = V::SIZE * mount.params.zoom.load(Relaxed);
                context.send_viewport_cmd(ViewportCommand::InnerSize(wanted / scale));
            }
        }
    }
}

impl<V: View> nice_plug_egui::App for App<V> {
    fn build(
        &mut self,
        context: egui::Context,
        window: &mut nice_plug_egui::Frame,
    ) -> Result<(), HandlerError> {
        theme::install(&context);
        context.add_plugin(super::canvas::Canvas::default());
        window.set_key_capture(KeyCapture::IgnoreAll);
        #[cfg(target_os = "linux")]
        {
            self.thread.note_current();
            super::x11::listen_for_frames(window.baseview_window()).map_err(HandlerError::from_boxed)?;
        }
        self.content.params.meters.set_open(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, window: &mut nice_plug_egui::Frame) {
        let size = window.baseview_window().size();
        let screen = vec2(size.logical.width as f32, size.logical.height as f32) / ui.ctx().zoom_factor();
        let has_space = self.content.show(ui, Rect::from_min_size(egui::Pos2::ZERO, screen), &self.link);
        self.follow_size(ui.ctx(), size);
        if self.link.sent.iter().any(|sent| sent.get().is_some()) {
            ui.ctx().request_repaint_after(LONGEST_ROUND_TRIP);
        }

        let wants_keys = keys::are_wanted(ui.ctx()) || self.link.is_application();
        window.set_key_capture(match (wants_keys, ui.ctx().text_edit_focused()) {
            (_, true) => KeyCapture::CaptureAll,
            (true, false) => KeyCapture::IgnoreKeys(vec![nice_plug_egui::Key::Character(" ".into())]),
            (false, false) => KeyCapture::IgnoreAll,
        });
        #[cfg(target_os = "linux")]
        if let Err(error) = self.keyboard.follow(window.baseview_window(), wants_keys, has_space) {
            nice_plug::nice_warn!("The keyboard cannot be handed over: {error}");
        }
        #[cfg(windows)]
        super::win32::follow_keys(window.baseview_window(), wants_keys, has_space);
        // On macOS baseview passes on the keys that are ignored.
        #[cfg(target_os = "macos")]
        let _ = has_space;
    }
}

impl<V: View> Drop for App<V> {
    fn drop(&mut self) {
        let WindowContent { params, state, view, .. } = &mut self.content;
        view.close(&params.extras);
        let mut panel = Panel::<V>::new(params, &self.link, state);
        panel.end_drag();
        panel.end_edit(f64::INFINITY);
        params.meters.set_open(false);
    }
}

/// A panel's way to a real host.
struct Link<V: View> {
    mount: Arc<Mount<V>>,
    outbox: Arc<Outbox>,
    /// For each parameter, the value that is on its way through the host, and when it left.
    sent: Vec<Cell<Option<(f32, Instant)>>>,
}

impl<V: View> Host for Link<V> {
    fn value(&self, index: usize) -> f32 {
        let slot = &self.mount.params.slots[index];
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
