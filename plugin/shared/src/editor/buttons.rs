//! Buttons, switches and lists.

use egui::{Align2, Popup, Rect, Response, Sense, Stroke, StrokeKind, Ui, vec2};

use super::theme::{self, EDGE, GOLD, LACQUER, LACQUER_SHEEN, ROSEWOOD, SILK, SILK_DIM};
use super::{Panel, View, shapes};

/// Of a control's name, and of its value.
pub(super) const LINE_HEIGHT: f32 = 18.0;
const BUTTON_HEIGHT: f32 = 28.0;

/// Writes a control's name at the top of its cell, and returns the space that is left.
pub(super) fn name_above(ui: &Ui, cell: Rect, name: &str) -> Rect {
    let (line, rest) = cell.split_top_bottom_at_y(cell.top() + LINE_HEIGHT);
    ui.painter().text(line.center(), Align2::CENTER_CENTER, name, theme::text(11.0), SILK_DIM);
    rest
}

/// A labelled part of the window that answers the pointer. `Sense::CLICK` and `Sense::DRAG` take no keyboard
/// focus, so that Space stays the host's.
pub fn sensitive(ui: &Ui, rect: Rect, label: &str, sense: Sense) -> Response {
    let response = ui.interact(rect, egui::Id::unique(label), sense);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, label));
    response
}

pub(super) fn clickable(ui: &Ui, rect: Rect, label: &str) -> Response {
    sensitive(ui, rect, label, Sense::CLICK)
}

/// `label` says what it is for, and `text` is what it shows.
pub fn button(ui: &Ui, rect: Rect, label: &str, text: &str, is_lit: bool) -> Response {
    let response = clickable(ui, rect, label);
    let fill = if is_lit {
        GOLD
    } else if response.hovered() {
        ROSEWOOD
    } else {
        LACQUER_SHEEN
    };
    ui.painter().rect(rect, 6.0, fill, Stroke::new(1.0, EDGE), StrokeKind::Inside);
    shapes::fitted_text(ui.painter(), rect.shrink(5.0), text, 12.5, if is_lit { LACQUER } else { SILK });
    response
}

impl<V: View> Panel<'_, V> {
    /// Where a button goes under a name in `cell`, level with the knobs beside it.
    pub fn button_place(ui: &Ui, cell: Rect, name: &str) -> Rect {
        let space = name_above(ui, cell, name);
        Rect::from_center_size(
            space.center() - vec2(0.0, 0.5 * LINE_HEIGHT - 2.0),
            vec2((space.width() - 12.0).min(190.0), BUTTON_HEIGHT),
        )
    }

    pub(super) fn switch(&mut self, ui: &Ui, cell: Rect, id: &str) {
        let (_, param, value) = self.find(id);
        let track =
            Rect::from_center_size(Self::button_place(ui, cell, param.name).center(), vec2(42.0, 22.0));
        let response = clickable(ui, track, param.name).on_hover_text(param.help);
        if response.clicked() {
            self.set(id, if response.double_clicked() { param.default } else { 1.0 - value });
        }
        self.follow_wheel(ui, &response, id, 1.0);
        let (fill, dot) = if value == 0.0 { (LACQUER_SHEEN, SILK_DIM) } else { (GOLD, LACQUER) };
        ui.painter().rect(track, 11.0, fill, Stroke::new(1.0, EDGE), StrokeKind::Inside);
        ui.painter().circle_filled(track.center() + vec2(20.0 * value - 10.0, 0.0), 7.0, dot);
        ui.painter().text(
            cell.center_bottom() - vec2(0.0, 0.5 * LINE_HEIGHT),
            Align2::CENTER_CENTER,
            param.format(value),
            theme::text(12.5),
            SILK,
        );
    }

    pub(super) fn list(&mut self, ui: &Ui, cell: Rect, id: &str, labels: &[&str]) {
        let (_, param, value) = self.find(id);
        let place = Self::button_place(ui, cell, param.name);
        let response = button(ui, place, param.name, &param.format(value), false).on_hover_text(param.help);
        let below = place.center_bottom() + vec2(0.0, 5.0);
        ui.painter().line(
            [vec2(-4.0, 0.0), vec2(0.0, 4.0), vec2(4.0, 0.0)].map(|corner| below + corner).to_vec(),
            Stroke::new(1.2, SILK_DIM),
        );
        if response.double_clicked() {
            self.set(id, param.default);
        }
        self.follow_wheel(ui, &response, id, 1.0);
        Popup::menu(&response).show(|ui| {
            for (index, label) in labels.iter().enumerate() {
                if ui.selectable_label(index as f32 == value, *label).clicked() {
                    self.set(id, index as f32);
                }
            }
        });
    }
}
