//! The player's hands: a nail where a string is plucked, a fingertip where one is pressed, and the name of
//! each figure. Lengths are in points.

use egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, vec2};
use silkgourd_dsp::guzheng::{Figure, GuzhengReadout, OPEN_STRINGS};

use super::geometry::Geometry;
use crate::look::language::tr;
use crate::look::shapes;
use crate::look::theme::{self, CINNABAR, GOLD, LACQUER, SILK};

/// A press up to this size is not drawn.
const MIN_PRESS_SEMITONES: f32 = 0.05;
/// The pressing finger stands this far beyond the bridge, but at most half way to the rear nut.
const FINGER_DISTANCE: f32 = 110.0;
/// A fingertip has this radius. The glow around it grows by so much for each semitone, up to the limit.
const FINGER_RADIUS: f32 = 5.0;
const GLOW_A_SEMITONE: f32 = 14.0;
const MAX_GLOW: f32 = 28.0;
/// A nail is this long, and has followed through by this much when it fades.
const NAIL_LENGTH: f32 = 15.0;
const FOLLOW_THROUGH: f32 = 7.0;
/// A name stands this far to the left of its finger or nail.
const NAME_DISTANCE: f32 = 14.0;
/// Names closer than this many strings would cover each other, so only the first is shown.
const NAME_SPACING: usize = 2;

fn name_of(figure: Figure) -> Option<&'static str> {
    match figure {
        Figure::Vibrato => Some("Vibrato"),
        Figure::Slide => Some("Slide"),
        Figure::Tremolo => Some("Tremolo"),
        Figure::GraceNote => Some("Grace notes"),
        Figure::Octave => Some("Octave pinch"),
        _ => None,
    }
}

/// Draws both hands. The strings are plucked at this `fraction` of their lengths.
pub(super) fn draw(painter: &Painter, geometry: &Geometry, readout: &GuzhengReadout, fraction: f32) {
    let mut left_names = Vec::new();
    let mut right_names = Vec::new();
    for string in 0..OPEN_STRINGS {
        let press = readout.presses[string];
        let figure = readout.left_hand[string].and_then(name_of);
        if press.abs() > MIN_PRESS_SEMITONES || figure.is_some() {
            let finger = draw_finger(painter, geometry, string, press.abs());
            let amount = || format!("{press:+.1} {}", tr("st"));
            left_names.push((string, finger, figure.map_or_else(amount, |name| tr(name).to_owned())));
        }
        let pluck = readout.plucks[string];
        if pluck != 0.0 {
            let place = geometry.at(string, fraction * geometry.lengths[string]);
            draw_nail(painter, place, pluck);
            let name = readout.right_hand[string].and_then(name_of);
            right_names.extend(name.map(|name| (string, place, tr(name).to_owned())));
        }
    }
    for (mut names, colour) in [(left_names, CINNABAR), (right_names, GOLD)] {
        names.dedup_by(|(string, ..), (earlier, ..)| *string - *earlier < NAME_SPACING);
        for (_, place, name) in names {
            let words = painter.layout_no_wrap(name, theme::text(11.5), SILK);
            let rect = Align2::RIGHT_CENTER.anchor_size(place - vec2(NAME_DISTANCE + 6.0, 0.0), words.size());
            let outline = Stroke::new(1.0, colour);
            painter.rect(rect.expand2(vec2(6.0, 2.0)), 8.0, LACQUER, outline, egui::StrokeKind::Inside);
            painter.galley(rect.min, words, SILK);
        }
    }
}

/// Draws a fingertip on a string, and returns its place. A finger presses towards the soundboard, so from
/// above the string stays in its own lane.
fn draw_finger(painter: &Painter, geometry: &Geometry, string: usize, semitones: f32) -> Pos2 {
    let bridge = geometry.bridge(string);
    let room = bridge.x - geometry.rear_nut(bridge.y).x;
    let finger = bridge - vec2(FINGER_DISTANCE.min(0.5 * room), 0.0);
    let glow = (2.0 * FINGER_RADIUS + GLOW_A_SEMITONE * semitones).min(MAX_GLOW).round();
    shapes::glow(painter, finger, glow, CINNABAR);
    painter.line_segment([finger, bridge], Stroke::new(2.5, CINNABAR.lerp_to_gamma(SILK, 0.25)));
    painter.circle(finger, FINGER_RADIUS, SILK, Stroke::new(1.0, CINNABAR));
    finger
}

/// Draws a nail that has just left a string at `place`. See [`GuzhengReadout::plucks`] for `pluck`. The
/// strokes of a tremolo alternate, so its nail flicks from one side of the string to the other.
fn draw_nail(painter: &Painter, place: Pos2, pluck: f32) {
    let side = pluck.signum();
    let freshness = pluck.abs();
    shapes::glow(painter, place, NAIL_LENGTH, Color32::WHITE.gamma_multiply(freshness.powi(3)));
    let tip = place + vec2(0.0, side * FOLLOW_THROUGH * (1.0 - freshness));
    let corners =
        [vec2(0.0, 0.0), vec2(0.3, 0.45), vec2(0.3, 0.9), vec2(0.0, 1.0), vec2(-0.3, 0.9), vec2(-0.3, 0.45)];
    let outline = corners.map(|corner| tip + side * NAIL_LENGTH * corner).to_vec();
    let opacity = (2.0 * freshness).min(1.0);
    painter.add(Shape::convex_polygon(
        outline,
        SILK.gamma_multiply(opacity),
        (1.0, LACQUER.gamma_multiply(opacity)),
    ));
}
