//! A knob, with its name and its value, which can be typed.

use std::f32::consts::{FRAC_PI_2, PI};

use egui::{Align2, Color32, Id, Key, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};
use silkgourd_dsp::param::Param;

use super::buttons::{LINE_HEIGHT, name_above};
use super::{Explained, keys};
use crate::look::language::{fill, tr};
use crate::look::shapes;
use crate::look::theme::{self, EDGE, GOLD, LACQUER, ROSEWOOD, SILK, SILK_DIM, WOOD, WOOD_LIGHT};
use crate::panel::{Panel, View};

/// A knob turns through this angle over its whole range.
const SWEEP_RADIANS: f32 = 1.5 * PI;
/// A drag of this many points covers the whole range.
const DRAG_POINTS: f32 = 200.0;

/// Formats a value with its unit, in the window's language.
pub(crate) fn value_text(param: &Param, value: f32) -> String {
    format!("{} {}", param.format(value), tr(param.unit)).trim_end().to_owned()
}

fn text_field_id(id: &str) -> Id {
    Id::unique((id, "typing"))
}

impl<V: View> Panel<'_, V> {
    /// Draws a knob as large as `cell` allows, with its name above and its value below.
    pub fn knob(&mut self, ui: &mut Ui, cell: Rect, id: &str) {
        let space = name_above(ui, cell, self.find(id).1.name);
        let (dial, readout) = space.split_top_bottom_at_y(space.bottom() - LINE_HEIGHT);
        let radius = 0.5 * dial.height().min(dial.width() - 14.0) - 2.0;
        self.dial(ui, dial.center() + vec2(0.0, 2.0), radius, id);
        self.readout(ui, readout, 11.0 + 0.06 * radius, id);
    }

    /// Draws a knob with its name and value beside it, to fit the footer's height.
    pub(crate) fn small_knob(&mut self, ui: &mut Ui, cell: Rect, id: &str) {
        let (dial, words) = cell.split_left_right_at_x(cell.left() + cell.height());
        self.dial(ui, dial.center() + vec2(0.0, 1.0), 0.5 * dial.height() - 1.0, id);
        let readout = name_above(ui, words, self.find(id).1.name);
        self.readout(ui, readout, 12.5, id);
    }

    fn dial(&mut self, ui: &Ui, centre: Pos2, radius: f32, id: &str) {
        let (_, param, value) = self.find(id);
        let place = Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
        let response = self.handle(ui, place, param.name, id, vec2(0.0, -DRAG_POINTS));
        // The field must not see the Enter that opens it.
        if keys::is_pressed(&response, Key::Enter) {
            let is_consumed = ui.input_mut(|input| input.consume_key(input.modifiers, Key::Enter));
            if is_consumed {
                self.begin_typing(ui, id);
            }
        }

        let painter = ui.painter();
        let towards = |position: f32| Vec2::angled(SWEEP_RADIANS * (position - 0.5) - FRAC_PI_2);
        let arc = |from: f32, to: f32| {
            let steps = ((to - from).abs() * (12.0 + 0.5 * radius)).ceil().max(1.0);
            (0..=steps as u32)
                .map(|step| centre + radius * towards(egui::lerp(from..=to, step as f32 / steps)))
                .collect()
        };
        let position = param.position(value);
        let width = 1.8 + 0.04 * radius;
        // The arc of a bipolar parameter starts at its zero.
        let origin = if param.limits().0 < 0.0 { param.position(0.0) } else { 0.0 };
        painter.line(arc(0.0, 1.0), Stroke::new(width, EDGE));
        painter.line(arc(origin, position), Stroke::new(width, GOLD));

        // The wooden cap is lit from above: its rim is convex and its top is dished.
        let rim = 0.8 * radius;
        let top = 0.64 * radius;
        let light =
            WOOD_LIGHT.lerp_to_gamma(GOLD, if response.hovered() || response.dragged() { 0.6 } else { 0.25 });
        painter.circle_filled(centre + vec2(0.0, 0.1 * radius), rim, Color32::from_black_alpha(150));
        shapes::disc(painter, centre, rim, [light, ROSEWOOD.lerp_to_gamma(LACQUER, 0.4)]);
        shapes::disc(painter, centre, top, [ROSEWOOD, WOOD]);
        painter.line_segment(
            [0.3 * top, 0.95 * rim].map(|reach| centre + reach * towards(position)),
            Stroke::new(0.75 * width, SILK),
        );
    }

    fn begin_typing(&mut self, ui: &Ui, id: &str) {
        self.state.typing = Some((self.find(id).0, String::new()));
        ui.memory_mut(|memory| memory.request_focus(text_field_id(id)));
    }

    fn readout(&mut self, ui: &mut Ui, rect: Rect, size: f32, id: &str) {
        let (index, param, value) = self.find(id);
        let Some((_, text)) = self.state.typing.as_mut().filter(|(typed, _)| *typed == index) else {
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
            if response.explained("Click to type a value.").clicked() {
                self.begin_typing(ui, id);
            }
            return;
        };
        let hint = egui::RichText::new(param.format(value)).color(SILK_DIM.gamma_multiply(0.6));
        let edit = egui::TextEdit::singleline(text)
            .id(text_field_id(id))
            .hint_text(hint)
            .align(Align2::CENTER_CENTER)
            .char_limit(24);
        ui.put(Rect::from_center_size(rect.center(), vec2(rect.width().min(70.0), LINE_HEIGHT)), edit);
        // This asks egui's memory, because a response has no focus until the window has taken the keyboard
        // from the host.
        if ui.memory(|memory| memory.has_focus(text_field_id(id))) {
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
