//! The instrument without its strings: an arched paulownia soundboard between a rosewood head and tail.

use egui::{Align2, Color32, Painter, Pos2, Stroke, StrokeKind, lerp, pos2, vec2};

use super::geometry::Geometry;
use crate::look::language::tr;
use crate::look::theme::{self, GOLD, LACQUER, ROSEWOOD, SILK_DIM, WELL};
use crate::look::wood::{self, Grain};

/// Scorched paulownia, and rosewood, where the light is full on them.
const SOUNDBOARD: Color32 = Color32::from_rgb(0xb4, 0x78, 0x3e);
const ENDS: Color32 = Color32::from_rgb(0x70, 0x2c, 0x1e);
/// The width of the sides, in points.
const RIM: f32 = 8.0;
const ROWS: u32 = 28;

/// The arch turns both edges away from a light that stands a little towards the far one.
fn lit(wood: Color32, down: f32, shadow: f32) -> Color32 {
    wood.lerp_to_gamma(WELL, (1.6 * (down - 0.45).powi(2) + shadow).min(0.85))
}

pub(super) fn draw(painter: &Painter, geometry: &Geometry) {
    let board = geometry.rect.shrink(RIM);
    let y = |down: f32| lerp(board.y_range(), down);
    wood::surface(painter, [1, ROWS], Grain::Across, |along, down| {
        (
            geometry.rear_nut(y(down)).lerp(geometry.fixed_nut(y(down)), along),
            lit(SOUNDBOARD, down, 0.22 * (1.0 - along)),
        )
    });
    let nuts: [fn(&Geometry, f32) -> Pos2; 2] = [Geometry::rear_nut, Geometry::fixed_nut];
    for (nut, end) in nuts.into_iter().zip([board.left(), board.right()]) {
        wood::surface(painter, [1, ROWS], Grain::Down, |along, down| {
            (nut(geometry, y(down)).lerp(pos2(end, y(down)), along), lit(ENDS, down, 0.1 + 0.3 * along))
        });
        let line = |shift: f32| {
            (0..=ROWS).map(|row| nut(geometry, y(row as f32 / ROWS as f32)) + vec2(shift, 0.0)).collect()
        };
        painter.line(line(3.0), Stroke::new(9.0, Color32::from_black_alpha(70)));
        painter.line(line(0.0), Stroke::new(8.0, LACQUER.lerp_to_gamma(ROSEWOOD, 0.4)));
        painter.line(line(0.0), Stroke::new(2.0, SILK_DIM));
    }
    painter.rect_stroke(geometry.rect, 10.0, Stroke::new(RIM + 1.0, ROSEWOOD), StrokeKind::Inside);
    painter.rect_stroke(geometry.rect, 10.0, Stroke::new(1.0, ENDS), StrokeKind::Inside);
    painter.rect_stroke(board, 2.0, Stroke::new(1.0, GOLD.gamma_multiply(0.55)), StrokeKind::Middle);

    let hints = ["Click or swipe right of a bridge to play.", "Drag left of it to bend."];
    for (hint, above_edge) in hints.into_iter().zip([44.0, 22.0]) {
        painter.text(
            board.left_bottom() + vec2(22.0, -above_edge),
            Align2::LEFT_CENTER,
            tr(hint),
            theme::serif(18.0),
            SILK_DIM,
        );
    }
}
