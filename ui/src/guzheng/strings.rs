//! One string, on its bridge.

use std::f32::consts::{PI, TAU};

use egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, vec2};
use silkgourd_dsp::guzheng::OPEN_STRINGS;

use super::geometry::Geometry;
use crate::look::language::tr;
use crate::look::shapes;
use crate::look::theme::{self, CINNABAR, GOLD, JADE, LACQUER, ROSEWOOD, SILK, SILK_DIM, WOOD};

/// A string at the hardest pluck swings this many points. Under the least, it is drawn straight.
const SWING: f32 = 6.0;
const LEAST_SWING: f32 = 0.7;
/// A press of one semitone dips a string this many points. The finger stands this many beyond the bridge.
const SEMITONE_DIP: f32 = 6.0;
const FINGER: f32 = 110.0;
const SHADOW: Color32 = Color32::from_black_alpha(70);

pub(super) struct Sounding {
    pub string: usize,
    pub name: String,
    /// From 0 to 1.
    pub motion: f32,
    /// In semitones.
    pub press: f32,
}

impl Sounding {
    pub(super) fn draw(&self, painter: &Painter, geometry: &Geometry, seconds: f32) {
        let Self { string, motion, press, .. } = *self;
        let bridge = geometry.bridge(string);
        let nut = geometry.at(string, 0.0);
        let rear_nut = geometry.rear_nut(bridge.y);
        // As on the real instrument, the fifth of the scale is strung in green.
        let colour = if string % 5 == 3 { JADE } else { SILK };
        let swing = SWING * motion * motion;
        let stroke = Stroke::new(2.1 - 1.2 * string as f32 / OPEN_STRINGS as f32, colour);
        // The string stands highest above its shadow at the bridge.
        painter.line(
            vec![rear_nut + vec2(0.0, 1.5), bridge + vec2(3.0, 7.0), nut + vec2(0.0, 1.5)],
            Stroke::new(1.0, SHADOW),
        );
        draw_bridge(painter, bridge);

        if swing < LEAST_SWING {
            painter.line_segment([bridge, nut], stroke);
        } else {
            let along = |step: u8, reach: f32| {
                bridge.lerp(nut, f32::from(step) / 10.0)
                    + vec2(0.0, reach * (PI * f32::from(step) / 10.0).sin())
            };
            let blur: Vec<_> = (0..=10).map(|step| [along(step, -swing), along(step, swing)]).collect();
            shapes::fill_between(painter, &blur, [GOLD.gamma_multiply(0.3); 2]);
            let now = swing * (TAU * (5.0 + 0.25 * string as f32) * seconds).sin();
            painter.line(
                (0..=10).map(|step| along(step, now)).collect(),
                Stroke::new(stroke.width, colour.lerp_to_gamma(GOLD, 0.8 * motion)),
            );
        }

        let finger =
            bridge + vec2(-FINGER.min(0.5 * (bridge.x - rear_nut.x)), SEMITONE_DIP * press.clamp(-3.0, 3.0));
        let pin = rear_nut - vec2(13.0, 0.0);
        let dull = Stroke::new(stroke.width, colour.lerp_to_gamma(WOOD, 0.25));
        let is_pressed = press.abs() > 0.05;
        painter.line(if is_pressed { vec![bridge, finger, rear_nut, pin] } else { vec![bridge, pin] }, dull);
        if is_pressed {
            shapes::glow(painter, finger, 14.0, CINNABAR);
            painter.circle_filled(finger, 4.0, SILK);
            let amount = format!("{press:+.1} {}", tr("st"));
            painter.text(
                finger - vec2(12.0, 4.0),
                Align2::RIGHT_BOTTOM,
                amount,
                theme::text(12.5),
                Color32::WHITE,
            );
        }
        for hole in [pin, nut + vec2(12.0, 0.0)] {
            painter.circle_filled(hole, 2.0, SILK_DIM);
        }
        painter.text(
            nut + vec2(21.0, 0.0),
            Align2::LEFT_CENTER,
            &self.name,
            theme::text(10.5),
            SILK_DIM.lerp_to_gamma(GOLD, motion),
        );
    }
}

/// An A of rosewood: two legs that flare from a solid head, under a tip of bone.
fn draw_bridge(painter: &Painter, tip: Pos2) {
    const HALF: [[(f32, f32); 4]; 2] = [
        [(-0.3, -1.0), (2.2, -1.0), (4.6, 8.0), (-0.3, 8.0)],
        [(0.0, 7.5), (4.5, 7.5), (10.5, 15.0), (4.5, 15.0)],
    ];
    painter.hline(tip.x - 9.0..=tip.x + 15.0, tip.y + 15.5, (3.0, SHADOW));
    for (side, colour) in
        [(1.0, LACQUER.lerp_to_gamma(ROSEWOOD, 0.35)), (-1.0, ROSEWOOD.lerp_to_gamma(CINNABAR, 0.1))]
    {
        for part in HALF {
            let mut corners = part.map(|(x, y)| tip + vec2(side * x, y)).to_vec();
            // The smoothing of edges wants them clockwise.
            if side < 0.0 {
                corners.reverse();
            }
            painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
        }
    }
    painter.circle_filled(tip, 2.5, SILK);
}
