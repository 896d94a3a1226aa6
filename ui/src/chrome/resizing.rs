//! The two ways to scale a window: the zoom menu, and the grip in its corner.

use std::sync::atomic::Ordering::Relaxed;

use egui::{CursorIcon, Event, Popup, Rect, Sense, Ui, Vec2, vec2};

use crate::look::theme::{GOLD, SILK_DIM};
use crate::panel::{Panel, View, ZOOM_STEPS_PER_UNIT, ZOOMS};
use crate::widgets::{Explained, button, sensitive};

const MENU_ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];
const GRIP_SIZE: f32 = 16.0;

fn choose_zoom<V: View>(zoom: f32, panel: &mut Panel<V>) {
    panel.window_state.zoom.store(zoom, Relaxed);
    panel.state.has_chosen_zoom = true;
    panel.mark_changed();
}

/// Draws the zoom menu, with the sizes that fit the screen. Its button shows the actual zoom, which is not
/// the chosen one if the host refused.
pub(super) fn menu<V: View>(ui: &Ui, rect: Rect, panel: &mut Panel<V>) {
    let current = ui.ctx().zoom_factor() / panel.host.zoom_unit();
    let largest = panel.host.largest_zoom();
    let text = |zoom: f32| format!("{:.0} %", 100.0 * zoom);
    let response = button(ui, rect, "Zoom", &text(current), false).explained("The size of this window.");
    Popup::menu(&response).show(|ui| {
        for zoom in MENU_ZOOMS.into_iter().filter(|&zoom| zoom <= largest) {
            if ui.selectable_label(text(zoom) == text(current), text(zoom)).clicked() {
                choose_zoom(zoom, panel);
            }
        }
    });
}

#[derive(Default)]
pub(super) struct Corner {
    /// The frame before had this zoom, and the pointer's position arrives in that frame's points.
    last_zoom: f32,
}

impl Corner {
    pub(super) fn show<V: View>(&mut self, ui: &Ui, screen: Rect, panel: &mut Panel<V>) {
        let grip = Rect::from_min_max(screen.max - Vec2::splat(GRIP_SIZE), screen.max);
        let response = sensitive(ui, grip, "Corner", Sense::DRAG).explained("Drag to resize the window.");
        let response = response.on_hover_cursor(CursorIcon::ResizeNwSe);
        let zoom = self.last_zoom;
        self.last_zoom = ui.ctx().zoom_factor() / panel.host.zoom_unit();
        let place = |event: &Event| if let Event::PointerMoved(place) = event { Some(*place) } else { None };
        if let Some(pointer) = ui.input(|input| input.events.iter().rev().find_map(place))
            && response.dragged()
        {
            let corner = zoom * (pointer.to_vec2() + Vec2::splat(0.5 * GRIP_SIZE));
            let along_diagonal = corner.dot(V::SIZE) / V::SIZE.length_sq();
            let wanted = ((along_diagonal * ZOOM_STEPS_PER_UNIT).round() / ZOOM_STEPS_PER_UNIT)
                .clamp(*ZOOMS.start(), panel.host.largest_zoom());
            if wanted != panel.window_state.zoom.load(Relaxed) {
                choose_zoom(wanted, panel);
            }
        }
        let colour =
            if response.hovered() || response.dragged() { GOLD } else { SILK_DIM.gamma_multiply(0.6) };
        for reach in [3.0, 6.5, 10.0] {
            let ends = [vec2(reach, 0.0), vec2(0.0, reach)].map(|end| grip.max - Vec2::splat(6.0) - end);
            ui.painter().line_segment(ends, (1.0, colour));
        }
    }
}
