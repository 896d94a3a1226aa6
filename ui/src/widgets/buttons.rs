//! Buttons, switches and lists.

use egui::{Align2, Color32, Popup, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::{Explained, keys};
use crate::look::language::tr;
use crate::look::shapes;
use crate::look::theme::{self, EDGE, GOLD, LACQUER, LACQUER_SHEEN, ROSEWOOD, SILK, SILK_DIM};
use crate::panel::{Panel, View};

/// A control's name and its value each get a line that is this many points high.
pub(crate) const LINE_HEIGHT: f32 = 18.0;
const BUTTON_HEIGHT: f32 = 28.0;
/// The text on a button or a list, and under a switch, has this size in points.
const TEXT_SIZE: f32 = 12.5;

/// Lays out a row of controls from its right end.
pub(crate) struct RightToLeftRow {
    pub remaining: Rect,
}

impl RightToLeftRow {
    pub(crate) fn new(row: Rect) -> Self {
        Self { remaining: row }
    }

    /// Skips `gap` points at the right end, and returns the next `width` points.
    pub(crate) fn take(&mut self, width: f32, gap: f32) -> Rect {
        let right = self.remaining.right() - gap;
        let taken = self.remaining.with_max_x(right).with_min_x(right - width);
        self.remaining.max.x = taken.left();
        taken
    }
}

/// Writes a control's name at the top of its cell, and returns the space that is left.
pub(crate) fn name_above(ui: &Ui, cell: Rect, name: &str) -> Rect {
    let (line, rest) = cell.split_top_bottom_at_y(cell.top() + LINE_HEIGHT);
    ui.painter().text(line.center(), Align2::CENTER_CENTER, tr(name), theme::text(11.5), SILK_DIM);
    rest
}

/// Makes `rect` respond to the pointer, with `label` as its id. The caller describes it for screen readers.
pub(crate) fn interact(ui: &Ui, rect: Rect, label: &str, sense: Sense) -> Response {
    // A control that senses clicks must sense drags too, or a press would also play the picture under it.
    let sense = if sense.senses_click() { sense | Sense::DRAG } else { sense };
    ui.interact(rect, egui::Id::unique(label), keys::with_tab_stop(ui.ctx(), sense))
}

/// Makes `rect` respond to the pointer. `label` is its id and, translated, its name for a screen reader.
pub fn sensitive(ui: &Ui, rect: Rect, label: &str, sense: Sense) -> Response {
    let response = interact(ui, rect, label, sense);
    let role = if sense.interactive() { Role::Button } else { Role::Image };
    response.widget_info(|| WidgetInfo::labeled(role, true, tr(label)));
    response
}

pub(crate) fn clickable(ui: &Ui, rect: Rect, label: &str) -> Response {
    sensitive(ui, rect, label, Sense::CLICK)
}

/// Makes `rect` an area of strings, bars or keys that the pointer plays. It senses clicks as well as drags,
/// or a quick tap would be missed. The Tab key skips it.
pub fn playable(ui: &Ui, rect: Rect, label: &str) -> Response {
    let response = ui.interact(rect, egui::Id::unique(label), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, tr(label)));
    response
}

/// Returns the pointer's position while it plays a [`playable`] area. In the frame of the button's release,
/// it returns where that happened: a quick tap begins and ends within one frame, by whose end the pointer may
/// be far away.
pub fn touch(response: &Response) -> Option<egui::Pos2> {
    let release = |event: &egui::Event| match event {
        egui::Event::PointerButton { pos, pressed: false, .. } => Some(*pos),
        _ => None,
    };
    let pointer = response.interact_pointer_pos()?;
    Some(response.ctx.input(|input| input.events.iter().find_map(release)).unwrap_or(pointer))
}

/// Draws a button's background, with a highlight along its upper edge.
pub(crate) fn draw_background(ui: &Ui, response: &Response, is_lit: bool) {
    let rect = response.rect;
    let unlit = if response.hovered() { ROSEWOOD } else { LACQUER_SHEEN };
    ui.painter().rect(
        rect,
        6.0,
        if is_lit { GOLD } else { unlit },
        Stroke::new(1.0, EDGE),
        StrokeKind::Inside,
    );
    ui.painter().hline(rect.x_range().shrink(5.0), rect.top() + 1.5, (1.0, Color32::from_white_alpha(14)));
}

/// Draws a button. `label` is its id and its name for a screen reader. `text` is shown on it, and is not
/// translated here because it may be a user's.
pub fn button(ui: &Ui, rect: Rect, label: &str, text: &str, is_lit: bool) -> Response {
    let response = clickable(ui, rect, label);
    draw_background(ui, &response, is_lit);
    shapes::fitted_text(ui.painter(), rect.shrink(5.0), text, TEXT_SIZE, if is_lit { LACQUER } else { SILK });
    response
}

/// Draws a button that shows one large sign, and has its label as its help.
pub fn arrow_button(ui: &Ui, rect: Rect, label: &str, arrow: &str) -> Response {
    let response = button(ui, rect, label, "", false).explained(label);
    ui.painter().text(rect.center() - vec2(0.0, 1.5), Align2::CENTER_CENTER, arrow, theme::text(19.0), SILK);
    response
}

/// Draws a button that opens a menu.
pub(crate) fn dropdown(ui: &Ui, rect: Rect, label: &str, text: &str) -> Response {
    let response = interact(ui, rect, label, Sense::CLICK);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, tr(label))
    });
    draw_background(ui, &response, false);
    shapes::fitted_text(
        ui.painter(),
        rect.shrink(5.0).with_max_x(rect.right() - 17.0),
        text,
        TEXT_SIZE,
        SILK,
    );
    let tip = rect.right_center() + vec2(-11.0, 2.0);
    ui.painter().line(vec![tip + vec2(-3.5, -3.5), tip, tip + vec2(3.5, -3.5)], Stroke::new(1.3, GOLD));
    response
}

impl<V: View> Panel<'_, V> {
    /// Draws `name` at the top of `cell`. Returns the place for a button under it, level with the knobs.
    pub fn button_place(ui: &Ui, cell: Rect, name: &str) -> Rect {
        let space = name_above(ui, cell, name);
        Rect::from_center_size(
            space.center() - vec2(0.0, 0.5 * LINE_HEIGHT - 2.0),
            vec2((space.width() - 12.0).min(190.0), BUTTON_HEIGHT),
        )
    }

    pub(crate) fn switch(&mut self, ui: &Ui, cell: Rect, id: &str) {
        let (_, param, value) = self.find(id);
        let track =
            Rect::from_center_size(Self::button_place(ui, cell, param.name).center(), vec2(42.0, 22.0));
        let response = self.explain(interact(ui, track, param.name, Sense::CLICK), id);
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, value != 0.0, tr(param.name)));
        if response.clicked() {
            self.set(id, 1.0 - value);
        }
        self.nudge_or_reset(ui, &response, id);
        let fill = if value == 0.0 { LACQUER_SHEEN } else { GOLD };
        let dot = if value == 0.0 { SILK_DIM } else { LACQUER };
        ui.painter().rect(track, 11.0, fill, Stroke::new(1.0, EDGE), StrokeKind::Inside);
        ui.painter().circle_filled(track.center() + vec2(20.0 * value - 10.0, 0.0), 7.0, dot);
        let below = cell.center_bottom() - vec2(0.0, 0.5 * LINE_HEIGHT);
        ui.painter().text(
            below,
            Align2::CENTER_CENTER,
            tr(&param.format(value)),
            theme::text(TEXT_SIZE),
            SILK,
        );
    }

    pub(crate) fn list(&mut self, ui: &Ui, cell: Rect, id: &str, labels: &[&str]) {
        let (_, param, value) = self.find(id);
        let place = Self::button_place(ui, cell, &V::list_title(&self.patch, param));
        let response = self.explain(dropdown(ui, place, param.name, tr(&param.format(value))), id);
        self.nudge_or_reset(ui, &response, id);
        Popup::menu(&response).show(|ui| {
            ui.set_min_width(place.width() - 14.0);
            for (index, label) in labels.iter().enumerate() {
                if ui.selectable_label(index as f32 == value, tr(label)).clicked() {
                    self.set(id, index as f32);
                }
            }
        });
    }
}
