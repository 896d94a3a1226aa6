//! The instrument without its strings: an arched paulownia soundboard between a rosewood head and tail.

use egui::{Align2, Color32, Painter, Pos2, Stroke, StrokeKind, lerp, pos2, vec2};

use super::geometry::Geometry;
use crate::look::language::tr;
use crate::look::theme::{self, GOLD, LACQUER, ROSEWOOD, SILK_DIM, WELL};
use crate::look::wood::{self, Grain};

/// The scorched paulownia of the soundboard and the rosewood of the ends have these colours in full light.
const SOUNDBOARD: Color32 = Color32::from_rgb(0xb4, 0x78, 0x3e);
const ENDS: Color32 = Color32::from_rgb(0x70, 0x2c, 0x1e);
/// The instrument's sides are this many points wide.
const RIM_WIDTH: f32 = 8.0;
/// The wood's mesh and the nuts' curves have this many segments from the far side to the near one.
const ROWS: u32 = 28;

/// Darkens the wood towards both edges of the arched board, and by `shadow`. `down` runs from 0 at the far
/// edge to 1 at the near one. The light stands a little towards the far edge.
fn shaded(wood: Color32, down: f32, shadow: f32) -> Color32 {
    wood.lerp_to_gamma(WELL, (1.6 * (down - 0.45).powi(2) + shadow).min(0.85))
}

pub(super) fn draw(painter: &Painter, geometry: &Geometry) {
    let board = geometry.rect.shrink(RIM_WIDTH);
    let y = |down: f32| lerp(board.y_range(), down);
    wood::surface(painter, [1, ROWS], Grain::Across, |along, down| {
        (
            geometry.rear_nut(y(down)).lerp(geometry.fixed_nut(y(down)), along),
            shaded(SOUNDBOARD, down, 0.22 * (1.0 - along)),
        )
    });
    let nuts: [fn(&Geometry, f32) -> Pos2; 2] = [Geometry::rear_nut, Geometry::fixed_nut];
    for (nut, end) in nuts.into_iter().zip([board.left(), board.right()]) {
        wood::surface(painter, [1, ROWS], Grain::Down, |along, down| {
            (nut(geometry, y(down)).lerp(pos2(end, y(down)), along), shaded(ENDS, down, 0.1 + 0.3 * along))
        });
        let line = |shift: f32| {
            (0..=ROWS).map(|row| nut(geometry, y(row as f32 / ROWS as f32)) + vec2(shift, 0.0)).collect()
        };
        painter.line(line(3.0), Stroke::new(9.0, Color32::from_black_alpha(70)));
        painter.line(line(0.0), Stroke::new(8.0, LACQUER.lerp_to_gamma(ROSEWOOD, 0.4)));
        painter.line(line(0.0), Stroke::new(2.0, SILK_DIM));
    }
    painter.rect_stroke(geometry.rect, 10.0, Stroke::new(RIM_WIDTH + 1.0, ROSEWOOD), StrokeKind::Inside);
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
