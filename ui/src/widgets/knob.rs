//! A knob, with its name and its value, which can be typed.

use std::f32::consts::{FRAC_PI_2, PI};

use egui::{Color32, Key, Pos2, Rect, Stroke, Ui, Vec2, vec2};
use silkgourd_dsp::param::Param;

use super::buttons::{LINE_HEIGHT, name_above};
use super::keys;
use crate::look::language::tr;
use crate::look::shapes;
use crate::look::theme::{EDGE, GOLD, LACQUER, ROSEWOOD, SILK, WOOD, WOOD_LIGHT};
use crate::panel::{Panel, View};

/// A knob turns through this angle over its whole range.
const SWEEP_RADIANS: f32 = 1.5 * PI;
/// A drag of this many points covers the whole range.
const DRAG_POINTS: f32 = 200.0;

/// Formats a value with its unit, in the window's language.
pub(crate) fn value_text(param: &Param, value: f32) -> String {
    // Only the gourd's Mouth has this unit, which would mean nothing to a musician.
    if param.unit == "Q" {
        let words = ["Wide", "Medium", "Narrow"];
        let word = words[((words.len() as f32 * param.position(value)) as usize).min(words.len() - 1)];
        return format!("{} ({})", tr(word), param.format(value));
    }
    format!("{} {}", param.format(value), tr(param.unit)).trim_end().to_owned()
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
}
