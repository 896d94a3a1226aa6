//! One string, on its bridge.

use std::f32::consts::{PI, TAU};

use egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, vec2};
use silkgourd_dsp::guzheng::OPEN_STRINGS;

use super::geometry::Geometry;
use crate::look::language::tr;
use crate::look::shapes;
use crate::look::theme::{self, CINNABAR, GOLD, JADE, LACQUER, ROSEWOOD, SILK, SILK_DIM, WOOD};

/// A string swings this far at the hardest pluck.
const MAX_SWING_POINTS: f32 = 6.0;
/// A string that swings less than this is drawn straight.
const MIN_SWING_POINTS: f32 = 0.7;
/// A swinging string is drawn as this many straight segments.
const SEGMENTS: u8 = 10;
/// The lowest string is animated at this rate, and each higher one a step faster. The rates are choices,
/// since the real pitches are far above the frame rate.
const LOWEST_SWING_HZ: f32 = 5.0;
const SWING_STEP_HZ: f32 = 0.25;
/// A press of one semitone dips a string this far.
const SEMITONE_DIP_POINTS: f32 = 6.0;
/// A press up to this size is not drawn.
const MIN_PRESS_SEMITONES: f32 = 0.05;
/// A press beyond this size dips the string no further.
const MAX_PRESS_SEMITONES: f32 = 3.0;
/// The pressing finger stands this far beyond the bridge, but at most half way to the rear nut.
const FINGER_POINTS: f32 = 110.0;
const SHADOW: Color32 = Color32::from_black_alpha(70);

pub(super) struct DrawnString {
    pub string: usize,
    pub name: String,
    /// This follows the string's level in dB, from 0 at rest to 1 at the hardest pluck.
    pub motion: f32,
    /// The left hand raises the string's pitch by this many semitones.
    pub press: f32,
}

impl DrawnString {
    pub(super) fn draw(&self, painter: &Painter, geometry: &Geometry, seconds: f32) {
        let Self { string, motion, press, .. } = *self;
        let bridge = geometry.bridge(string);
        let nut = geometry.at(string, 0.0);
        let rear_nut = geometry.rear_nut(bridge.y);
        // As on the real instrument, the fifth of the scale is strung in green.
        let colour = if string % 5 == 3 { JADE } else { SILK };
        let swing = MAX_SWING_POINTS * motion * motion;
        let stroke = Stroke::new(2.1 - 1.2 * string as f32 / OPEN_STRINGS as f32, colour);
        // The string stands highest above its shadow at the bridge.
        painter.line(
            vec![rear_nut + vec2(0.0, 1.5), bridge + vec2(3.0, 7.0), nut + vec2(0.0, 1.5)],
            Stroke::new(1.0, SHADOW),
        );
        draw_bridge(painter, bridge);

        if swing < MIN_SWING_POINTS {
            painter.line_segment([bridge, nut], stroke);
        } else {
            let along = |step: u8, reach: f32| {
                bridge.lerp(nut, f32::from(step) / f32::from(SEGMENTS))
                    + vec2(0.0, reach * (PI * f32::from(step) / f32::from(SEGMENTS)).sin())
            };
            let blur: Vec<_> = (0..=SEGMENTS).map(|step| [along(step, -swing), along(step, swing)]).collect();
            shapes::fill_between(painter, &blur, [GOLD.gamma_multiply(0.3); 2]);
            let swing_hz = LOWEST_SWING_HZ + SWING_STEP_HZ * string as f32;
            let displacement = swing * (TAU * swing_hz * seconds).sin();
            painter.line(
                (0..=SEGMENTS).map(|step| along(step, displacement)).collect(),
                Stroke::new(stroke.width, colour.lerp_to_gamma(GOLD, 0.8 * motion)),
            );
        }

        let dip = SEMITONE_DIP_POINTS * press.clamp(-MAX_PRESS_SEMITONES, MAX_PRESS_SEMITONES);
        let finger = bridge + vec2(-FINGER_POINTS.min(0.5 * (bridge.x - rear_nut.x)), dip);
        let pin = rear_nut - vec2(13.0, 0.0);
        let dull = Stroke::new(stroke.width, colour.lerp_to_gamma(WOOD, 0.25));
        let is_pressed = press.abs() > MIN_PRESS_SEMITONES;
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

/// Draws an A-shaped rosewood bridge, whose two legs flare from a solid head under a tip of bone.
fn draw_bridge(painter: &Painter, tip: Pos2) {
    /// These are the corners of the head's right half and of the right leg, in points from the tip.
    const RIGHT_HALF: [[(f32, f32); 4]; 2] = [
        [(-0.3, -1.0), (2.2, -1.0), (4.6, 8.0), (-0.3, 8.0)],
        [(0.0, 7.5), (4.5, 7.5), (10.5, 15.0), (4.5, 15.0)],
    ];
    painter.hline(tip.x - 9.0..=tip.x + 15.0, tip.y + 15.5, (3.0, SHADOW));
    for (side, colour) in
        [(1.0, LACQUER.lerp_to_gamma(ROSEWOOD, 0.35)), (-1.0, ROSEWOOD.lerp_to_gamma(CINNABAR, 0.1))]
    {
        for part in RIGHT_HALF {
            let mut corners = part.map(|(x, y)| tip + vec2(side * x, y)).to_vec();
            // egui's anti-aliasing needs the corners in clockwise order.
            if side < 0.0 {
                corners.reverse();
            }
            painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
        }
    }
    painter.circle_filled(tip, 2.5, SILK);
}
