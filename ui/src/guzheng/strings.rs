//! The strings and their bridges. Lengths are in points.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Shape, Stroke, lerp, vec2};
use silkgourd_dsp::guzheng::OPEN_STRINGS;

use super::geometry::Geometry;
use crate::look::shapes;
use crate::look::theme::{GOLD, JADE, LACQUER, ROSEWOOD, SILK, SILK_DIM, WOOD};

/// The lowest and the highest string are this thick.
const BASS_THICKNESS: f32 = 2.0;
const TREBLE_THICKNESS: f32 = 0.9;
/// A string swings this far to each side at the hardest pluck, which is under half the way to its neighbour.
const MAX_SWING: f32 = 5.5;
/// The blur of a swinging string has this many straight segments.
const SEGMENTS: u8 = 10;
/// A string goes into the wood this far beyond each nut.
const HOLE_DISTANCE: f32 = 12.0;

/// The lowest and the highest bridge reach this far to each side of their strings.
const BASS_BRIDGE_REACH: f32 = 23.0;
const TREBLE_BRIDGE_REACH: f32 = 13.0;
const SHADOW: Color32 = Color32::from_black_alpha(70);

/// Returns a fraction that runs from 0 at the lowest string to 1 at the highest.
fn towards_treble(string: usize) -> f32 {
    string as f32 / (OPEN_STRINGS - 1) as f32
}

/// Draws a rosewood bridge from above. It stands at right angles to its string, with a foot on each side
/// that reaches under the neighbouring strings.
pub(super) fn draw_bridge(painter: &Painter, geometry: &Geometry, string: usize) {
    let top = geometry.bridge(string);
    let reach = lerp(BASS_BRIDGE_REACH..=TREBLE_BRIDGE_REACH, towards_treble(string));
    // The bridge is thickest at its feet. The corners run clockwise, as egui's anti-aliasing needs.
    let leg = |side: f32, offset| {
        let corners = [
            vec2(-0.13, 0.0),
            vec2(0.13, 0.0),
            vec2(0.27, 0.8),
            vec2(0.27, 1.0),
            vec2(-0.27, 1.0),
            vec2(-0.27, 0.8),
        ];
        corners.map(|corner| top + offset + side * reach * corner).to_vec()
    };
    for side in [-1.0, 1.0] {
        painter.add(Shape::convex_polygon(leg(side, vec2(3.0, 3.0)), SHADOW, Stroke::NONE));
    }
    // The far leg faces the light.
    for (side, colour) in [(-1.0, ROSEWOOD.lerp_to_gamma(LACQUER, 0.35)), (1.0, LACQUER)] {
        painter.add(Shape::convex_polygon(leg(side, vec2(0.0, 0.0)), colour, Stroke::new(0.6, WOOD)));
    }
}

/// Draws a string. `motion` follows its level in dB, from 0 at rest to 1 at the hardest pluck.
pub(super) fn draw_string(painter: &Painter, geometry: &Geometry, string: usize, motion: f32) {
    let bridge = geometry.bridge(string);
    let nut = geometry.at(string, 0.0);
    let rear_nut = geometry.rear_nut(bridge.y);
    // As on the real instrument, the strings of A in the standard tuning are green.
    let colour = if string % 5 == 3 { JADE } else { SILK };
    let thickness = lerp(BASS_THICKNESS..=TREBLE_THICKNESS, towards_treble(string));
    let at_rest = Stroke::new(thickness, colour.lerp_to_gamma(WOOD, 0.4));
    let holes = [rear_nut - vec2(HOLE_DISTANCE, 0.0), nut + vec2(HOLE_DISTANCE, 0.0)];
    // The string stands highest above its shadow at the bridge.
    let shadow = vec![rear_nut + vec2(0.0, 1.5), bridge + vec2(3.0, 4.0), nut + vec2(0.0, 1.5)];
    painter.line(shadow, Stroke::new(1.0, SHADOW));
    painter.line_segment(holes, at_rest);
    if motion > 0.0 {
        draw_blur(painter, [bridge, nut], thickness, motion);
    }
    for hole in holes {
        painter.circle(hole, 2.0, LACQUER, Stroke::new(1.2, SILK_DIM));
    }
    // The saddle of bone holds the string on its bridge.
    painter.circle_filled(bridge, 2.8, SILK);
}

/// Draws a sounding string as the eye sees it: a bright spindle, which is brightest where the string turns.
fn draw_blur(painter: &Painter, [start, end]: [Pos2; 2], thickness: f32, motion: f32) {
    let along = |step: u8, side: f32| {
        let fraction = f32::from(step) / f32::from(SEGMENTS);
        start.lerp(end, fraction) + vec2(0.0, side * MAX_SWING * motion * (PI * fraction).sin())
    };
    let spindle = Vec::from_iter((0..=SEGMENTS).map(|step| [along(step, -1.0), along(step, 1.0)]));
    shapes::fill_between(painter, &spindle, [GOLD.gamma_multiply(0.75 * motion); 2]);
    let light = Color32::WHITE.gamma_multiply((2.0 * motion * motion).min(1.0));
    for side in [-1.0, 1.0] {
        painter.line(
            (0..=SEGMENTS).map(|step| along(step, side)).collect(),
            Stroke::new(0.7 * thickness + 0.3, light),
        );
    }
}
