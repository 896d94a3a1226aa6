//! How the pointer and the keys move a parameter, whatever its control looks like.

use egui::{Event, Key, PointerButton, Rect, Response, Sense, Ui, Vec2, WidgetInfo};

use super::buttons::interact;
use super::knob::value_text;
use super::{Explained, keys};
use crate::look::language::{fill, tr};
use crate::panel::{Panel, View};

/// With Shift, a drag, the wheel or an arrow moves a parameter by this fraction of the usual amount.
const FINE_SCALE: f32 = 0.1;
/// A notch of the mouse wheel moves a knob by this fraction of its travel, and an arrow key by half of that.
const WHEEL_STEP: f32 = 0.02;
/// Scrolling this many points on a trackpad counts as one notch.
const NOTCH_POINTS: f32 = 30.0;

fn fine_drag_scale(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE_SCALE } else { 1.0 }
}

impl<V: View> Panel<'_, V> {
    /// Makes `rect` a handle for a parameter: drag, fine drag, wheel, keys, double-click and help. `travel`
    /// is how far, and which way, the pointer moves over the parameter's whole range.
    pub fn handle(&mut self, ui: &Ui, rect: Rect, label: &str, id: &str, travel: Vec2) -> Response {
        let (index, param, value) = self.find(id);
        let response = interact(ui, rect, label, Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(value_text(param, value)),
            ..WidgetInfo::slider(true, value.into(), tr(label))
        });
        if response.drag_started_by(PointerButton::Primary) {
            self.end_drag();
            self.record_old_value(index, value);
            self.host.begin(index);
            self.state.drag = Some((index, param.position(value)));
        }
        let has_moved = response.dragged_by(PointerButton::Primary) && response.drag_delta() != Vec2::ZERO;
        if has_moved && let Some((_, position)) = &mut self.state.drag {
            let change = fine_drag_scale(ui) * response.drag_delta().dot(travel) / travel.length_sq();
            *position = (*position + change).clamp(0.0, 1.0);
            self.host.set(index, param.at_position(*position));
            ui.ctx().request_repaint();
        }
        self.nudge_or_reset(ui, &response, id);
        self.explain(response, id)
    }

    /// Shows a parameter's help in the footer, as [`Explained::explained`] does.
    pub(crate) fn explain(&self, response: Response, id: &str) -> Response {
        let param = self.find(id).1;
        let pattern = if self.has_no_effect(id) { "{} (no effect just now): {}" } else { "{}: {}" };
        response.explained(&fill(pattern, &[&tr(param.name), &tr(param.help)]))
    }

    /// Follows the wheel, the arrow keys, a double-click or Delete, and a right-click.
    pub(crate) fn nudge_or_reset(&mut self, ui: &Ui, response: &Response, id: &str) {
        self.offer_menu(response, id);
        // Shift turns the wheel sideways on some systems.
        let turn = |event: &Event| match event {
            Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
                (delta.x + delta.y) / NOTCH_POINTS
            }
            Event::MouseWheel { delta, .. } => delta.x + delta.y,
            _ => 0.0,
        };
        let notches: f32 =
            if response.hovered() { ui.input(|input| input.events.iter().map(turn).sum()) } else { 0.0 };
        let (_, param, value) = self.find(id);
        let steps = keys::arrow_steps(response);
        if response.double_clicked() || keys::is_pressed(response, Key::Delete) {
            self.set(id, param.default);
        } else if notches + steps != 0.0 && param.is_continuous() {
            let change = (notches + 0.5 * steps) * fine_drag_scale(ui) * WHEEL_STEP;
            self.set(id, param.at_position(param.position(value) + change));
        } else if notches + steps != 0.0 {
            let turned = self.state.leftover_notches + notches + steps;
            self.state.leftover_notches = turned.fract();
            self.set(id, value + turned.trunc());
        }
    }
}
