//! The instrument without its strings: an arched paulownia soundboard between a rosewood tail and head box,
//! each with an inlaid panel. Lengths are in points.

use std::ops::RangeInclusive;

use egui::{Color32, Painter, Pos2, Shape, Stroke, lerp, pos2, vec2};

use super::geometry::Geometry;
use super::landscape;
use crate::look::shapes;
use crate::look::theme::{GOLD, LACQUER, SILK, SILK_DIM, WELL};
use crate::look::wood::{self, Grain};

/// The scorched paulownia of the soundboard, the rosewood of the frame and the inlaid panels have these
/// colours in full light. The soundboard is dark, so that a sounding string stands out on it.
const SOUNDBOARD: Color32 = Color32::from_rgb(0x8c, 0x4e, 0x34);
const FRAME_WOOD: Color32 = Color32::from_rgb(0x62, 0x2e, 0x1e);
const PANEL: Color32 = Color32::from_rgb(0xe9, 0xdf, 0xbf);
/// The instrument's sides are this wide.
const SIDE_WIDTH: f32 = 5.0;
/// A panel lies this far inside the wood's edge.
const PANEL_BORDER: f32 = 11.0;
/// The tail's panel starts this far beyond the rear nut, which leaves room for the strings' holes.
const TAIL_PANEL_GAP: f32 = 30.0;
/// The head box starts this far beyond the front nut, which leaves room for the holes and the numbers.
pub(super) const HEAD_BOX_GAP: f32 = 38.0;
/// The wood's mesh and every curve have this many segments from the far side to the near one.
const ROWS: u32 = 32;

/// Darkens a colour towards both sides of the arched instrument, and by `shadow`. `across` runs from 0 at the
/// far side to 1 at the near one. The light stands a little towards the far side.
fn shaded(colour: Color32, across: f32, shadow: f32) -> Color32 {
    colour.lerp_to_gamma(WELL, (1.5 * (across - 0.45).powi(2) + shadow).min(0.85))
}

/// Returns the points of an `edge` over this range of heights.
fn curve(heights: RangeInclusive<f32>, edge: impl Fn(f32) -> Pos2) -> Vec<Pos2> {
    (0..=ROWS).map(|row| edge(lerp(heights.clone(), row as f32 / ROWS as f32))).collect()
}

/// Returns the closed outline of the area between two edges.
fn outline(left: &[Pos2], right: &[Pos2]) -> Vec<Pos2> {
    left.iter().rev().chain(right).copied().collect()
}

pub(super) fn draw(painter: &Painter, geometry: &Geometry) {
    let whole = geometry.rect.top()..=geometry.rect.bottom();
    let surface = |left: fn(&Geometry, f32) -> Pos2, right: fn(&Geometry, f32) -> Pos2, colour, grain| {
        wood::surface(painter, [1, ROWS], grain, |along, across| {
            let y = lerp(whole.clone(), across);
            (left(geometry, y).lerp(right(geometry, y), along), shaded(colour, across, 0.14 * (1.0 - along)))
        });
    };
    surface(Geometry::rear_nut, Geometry::front_nut, SOUNDBOARD, Grain::Across);
    surface(Geometry::tail_end, Geometry::rear_nut, FRAME_WOOD, Grain::Down);
    surface(Geometry::front_nut, Geometry::head_end, FRAME_WOOD, Grain::Down);

    let inside = whole.start() + PANEL_BORDER..=whole.end() - PANEL_BORDER;
    let tail_left = |y| geometry.tail_end(y) + vec2(PANEL_BORDER, 0.0);
    // Where the nut runs nearly along the strings, the panel keeps its distance by lying lower.
    let tail_right = |y: f32| {
        let above = geometry.rear_nut((y - 0.6 * TAIL_PANEL_GAP).max(*whole.start()));
        pos2(above.x - TAIL_PANEL_GAP, y)
    };
    draw_panel(painter, &curve(inside.clone(), tail_left), &curve(inside.clone(), tail_right));
    landscape::draw(painter, inside.clone(), |y| tail_left(y).x..=tail_right(y).x);
    let lid = |y| geometry.front_nut(y) + vec2(HEAD_BOX_GAP, 0.0);
    painter.line_segment([lid(*whole.start()), lid(*whole.end())], Stroke::new(1.5, WELL));
    let head_left = curve(inside.clone(), |y| lid(y) + vec2(0.6 * PANEL_BORDER, 0.0));
    draw_panel(painter, &head_left, &curve(inside, |y| geometry.head_end(y) - vec2(PANEL_BORDER, 0.0)));

    for y in [whole.start() + 0.5 * SIDE_WIDTH, whole.end() - 0.5 * SIDE_WIDTH] {
        let side = Stroke::new(SIDE_WIDTH, shaded(FRAME_WOOD, geometry.across(y), 0.0));
        painter.line_segment([geometry.rear_nut(y), geometry.front_nut(y)], side);
    }
    draw_nut(painter, &curve(whole.clone(), |y| geometry.rear_nut(y)));
    draw_nut(painter, &[geometry.front_nut(*whole.start()), geometry.front_nut(*whole.end())]);
    let tail = curve(whole.clone(), |y| geometry.tail_end(y));
    let head = curve(whole, |y| geometry.head_end(y));
    painter.add(Shape::closed_line(
        outline(&tail, &head),
        Stroke::new(1.5, FRAME_WOOD.lerp_to_gamma(GOLD, 0.12)),
    ));
}

fn draw_panel(painter: &Painter, left: &[Pos2], right: &[Pos2]) {
    let pairs = Vec::from_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
    shapes::fill_between(painter, &pairs, [PANEL.lerp_to_gamma(SILK_DIM, 0.45), PANEL]);
    painter
        .add(Shape::closed_line(outline(left, right), Stroke::new(1.5, GOLD.lerp_to_gamma(LACQUER, 0.35))));
}

/// Draws a ridge of dark wood with a strip of bone along its top.
fn draw_nut(painter: &Painter, ridge: &[Pos2]) {
    let shadow = ridge.iter().map(|&point| point + vec2(3.0, 0.0)).collect();
    painter.line(shadow, Stroke::new(11.0, Color32::from_black_alpha(70)));
    painter.line(ridge.to_vec(), Stroke::new(10.0, FRAME_WOOD.lerp_to_gamma(LACQUER, 0.55)));
    painter.line(ridge.to_vec(), Stroke::new(2.0, SILK.lerp_to_gamma(SILK_DIM, 0.5)));
}
