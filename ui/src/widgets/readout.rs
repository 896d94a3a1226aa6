//! A parameter's value as text, which can be typed.

use egui::{Align2, Id, Key, Pos2, Rect, Sense, Ui, vec2};

use super::buttons::LINE_HEIGHT;
use super::knob::value_text;
use super::{Explained, keys};
use crate::look::language::{fill, tr};
use crate::look::theme::{self, SILK, SILK_DIM};
use crate::panel::{Panel, View};

/// A field is at most this many points wide.
const FIELD_WIDTH: f32 = 70.0;

fn field_id(id: &str) -> Id {
    Id::unique((id, "typing"))
}

impl<V: View> Panel<'_, V> {
    /// Opens a parameter's field, from the next time that it is drawn.
    pub(super) fn begin_typing(&mut self, ui: &Ui, id: &str) {
        self.state.typing = Some((self.find(id).0, String::new()));
        ui.memory_mut(|memory| memory.request_focus(field_id(id)));
        ui.ctx().request_repaint();
    }

    fn is_typing(&self, id: &str) -> bool {
        self.state.typing.as_ref().is_some_and(|(index, _)| *index == self.find(id).0)
    }

    /// Shows a parameter's value in letters of this `size`, or its field while it is being typed.
    pub(super) fn readout(&mut self, ui: &mut Ui, rect: Rect, size: f32, id: &str) {
        if self.is_typing(id) {
            return self.field(ui, rect, id);
        }
        let (_, param, value) = self.find(id);
        ui.painter().text(
            rect.center(),
            Align2::CENTER_CENTER,
            value_text(param, value),
            theme::text(size),
            SILK,
        );
        // Tab skips the value, because Enter on the knob starts typing too.
        let response = ui.interact(rect, Id::unique((id, "value")), Sense::CLICK);
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::Role::Button, true, fill("{} value", &[&tr(param.name)]))
        });
        self.offer_menu(&response, id);
        if response.explained("Click to type a value.").clicked() {
            self.begin_typing(ui, id);
        }
    }

    /// A parameter may have a handle in the picture while its knob is on another tab. Its field then stands
    /// at `position`.
    pub(super) fn floating_field(&mut self, ui: &mut Ui, id: &str, position: Pos2) {
        if self.is_typing(id) && !self.state.has_drawn_field {
            self.field(ui, Rect::from_center_size(position, vec2(FIELD_WIDTH, LINE_HEIGHT)), id);
        }
    }

    /// Draws the field, and sets the parameter once the field has lost the focus.
    fn field(&mut self, ui: &mut Ui, rect: Rect, id: &str) {
        let (_, param, value) = self.find(id);
        let Some((_, text)) = &mut self.state.typing else { return };
        self.state.has_drawn_field = true;
        let hint = egui::RichText::new(param.format(value)).color(SILK_DIM.gamma_multiply(0.6));
        let edit = egui::TextEdit::singleline(text)
            .id(field_id(id))
            .hint_text(hint)
            .align(Align2::CENTER_CENTER)
            .char_limit(24);
        ui.put(Rect::from_center_size(rect.center(), vec2(rect.width().min(FIELD_WIDTH), LINE_HEIGHT)), edit);
        // This asks egui's memory, because a response has no focus until the window has taken the keyboard
        // from the host.
        if ui.memory(|memory| memory.has_focus(field_id(id))) {
            return;
        }
        let text = self.state.typing.take().map(|(_, text)| text).unwrap_or_default();
        match param.parse(text.trim().trim_end_matches(tr(param.unit))).or_else(|| param.parse(&text)) {
            _ if text.trim().is_empty() || ui.input(|input| input.key_pressed(Key::Escape)) => {}
            Some(typed) => self.set(id, typed),
            None => {
                let (min, max) = param.limits();
                self.say(fill(
                    "{} cannot be “{}”; it takes {} to {}.",
                    &[&tr(param.name), &text, &min, &value_text(param, max)],
                ));
            }
        }
        if keys::is_navigation_on(ui.ctx()) {
            ui.memory_mut(|memory| memory.request_focus(Id::unique(param.name)));
        }
    }
}
