//! A knob, with its name above and its value, which can be typed, below.

use std::f32::consts::{FRAC_PI_2, PI};

use egui::{Align2, Rect, Stroke, Ui, Vec2, vec2};

use super::buttons::{LINE_HEIGHT, clickable, name_above};
use super::theme::{self, EDGE, GOLD, LACQUER, ROSEWOOD, SILK, WOOD_LIGHT};
use super::{Panel, View, shapes};

/// A knob turns through this angle, and is dragged up this many points to do so.
const SWEEP: f32 = 1.5 * PI;
const TRAVEL: f32 = 200.0;

impl<V: View> Panel<'_, V> {
    /// The knob is as large as `cell` allows.
    pub fn knob(&mut self, ui: &mut Ui, cell: Rect, id: &str) {
        let (index, param, value) = self.find(id);
        let space = name_above(ui, cell, param.name);
        let (dial, readout) = space.split_top_bottom_at_y(space.bottom() - LINE_HEIGHT);
        let (centre, radius) =
            (dial.center() + vec2(0.0, 2.0), 0.5 * dial.height().min(dial.width() - 14.0) - 2.0);
        let response = self.handle(
            ui,
            Rect::from_center_size(centre, Vec2::splat(2.0 * radius)),
            param.name,
            id,
            vec2(0.0, -TRAVEL),
        );

        let painter = ui.painter();
        let towards = |position: f32| Vec2::angled(SWEEP * (position - 0.5) - FRAC_PI_2);
        let arc = |from: f32, to: f32| {
            (0..=40)
                .map(|step| centre + radius * towards(egui::lerp(from..=to, step as f32 / 40.0)))
                .collect()
        };
        let (position, width) = (param.position(value), 1.8 + 0.04 * radius);
        let is_centred = param.limits().0 < 0.0;
        painter.line(arc(0.0, 1.0), Stroke::new(width, EDGE));
        painter.line(
            arc(if is_centred { param.position(0.0) } else { 0.0 }, position),
            Stroke::new(width, GOLD),
        );
        let (cap, is_in_hand) = (0.78 * radius, response.hovered() || response.dragged());
        shapes::ball(
            painter,
            centre,
            Vec2::splat(cap),
            vec2(-0.25, -0.4),
            [WOOD_LIGHT.lerp_to_gamma(GOLD, 0.3 * f32::from(is_in_hand)), ROSEWOOD],
        );
        painter.circle_stroke(centre, cap, Stroke::new(1.0, LACQUER));
        painter.line_segment(
            [0.35, 0.9].map(|reach| centre + reach * cap * towards(position)),
            Stroke::new(0.75 * width, SILK),
        );

        let field = egui::Id::unique((id, "typing"));
        let Some((_, text)) = self.state.typing.as_mut().filter(|(typed, _)| *typed == index) else {
            painter.text(
                readout.center(),
                Align2::CENTER_CENTER,
                param.display(value),
                theme::text(11.0 + 0.06 * radius),
                SILK,
            );
            if clickable(ui, readout, &format!("{} value", param.name))
                .on_hover_text("Click to type a value.")
                .clicked()
            {
                self.state.typing = Some((index, String::new()));
                ui.memory_mut(|memory| memory.request_focus(field));
            }
            return;
        };
        let edit = egui::TextEdit::singleline(text)
            .id(field)
            .hint_text(param.format(value))
            .align(Align2::CENTER_CENTER)
            .char_limit(24);
        ui.put(Rect::from_center_size(readout.center(), vec2(readout.width().min(70.0), LINE_HEIGHT)), edit);
        // Not the response's focus, which the window lacks until it has taken the keyboard from the host.
        if !ui.memory(|memory| memory.has_focus(field)) {
            let text = self.state.typing.take().map(|(_, text)| text).unwrap_or_default();
            match param.parse(&text) {
                _ if text.trim().is_empty() || ui.input(|input| input.key_pressed(egui::Key::Escape)) => {}
                Some(typed) => self.set(id, typed),
                None => {
                    self.say(format_args!("{} cannot be {text:?}; it takes {}.", param.name, param.choices()))
                }
            }
        }
    }
}
