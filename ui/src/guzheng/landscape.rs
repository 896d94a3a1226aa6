//! The ink painting on the tail's panel: mountains in mist, a sun and a boat. Every number is a choice of
//! appearance.

use std::ops::RangeInclusive;

use egui::{Color32, Painter, Pos2, Stroke, lerp, pos2, vec2};

use crate::look::shapes;
use crate::look::theme::CINNABAR;

const INK: Color32 = Color32::from_rgb(0x2c, 0x3c, 0x36);
/// A ridge's outline has this many segments.
const SEGMENTS: u8 = 48;

/// A range of mountains. Heights are fractions of the panel, counted down from its top.
struct Ridge {
    /// The mountains fade into the mist at this height.
    foot: f32,
    /// Each peak has its place along the ridge, from 0 to 1, and its rise above the foot.
    peaks: [(f32, f32); 3],
    opacity: f32,
}

/// The farthest ridge comes first.
const RIDGES: [Ridge; 3] = [
    Ridge { foot: 0.56, peaks: [(0.22, 0.17), (0.48, 0.24), (0.78, 0.1)], opacity: 0.35 },
    Ridge { foot: 0.72, peaks: [(0.14, 0.2), (0.4, 0.11), (0.72, 0.14)], opacity: 0.55 },
    Ridge { foot: 0.86, peaks: [(0.12, 0.1), (0.3, 0.15), (0.5, 0.05)], opacity: 0.85 },
];
/// A peak falls to a third of its rise within this fraction of its ridge.
const PEAK_WIDTH: f32 = 0.11;

/// Paints a panel that covers these `heights`. `span_at` gives its left and right edge at a height.
pub(super) fn draw(
    painter: &Painter,
    heights: RangeInclusive<f32>,
    span_at: impl Fn(f32) -> RangeInclusive<f32>,
) {
    let place = |along: f32, down: f32| {
        let y = lerp(heights.clone(), down);
        pos2(lerp(span_at(y), along), y)
    };
    painter.circle_filled(place(0.5, 0.17), 8.0, CINNABAR.gamma_multiply(0.8));
    for Ridge { foot, peaks, opacity } in RIDGES {
        let column = |step: u8| -> [Pos2; 2] {
            let along = f32::from(step) / f32::from(SEGMENTS);
            let slope = |(middle, rise): (f32, f32)| rise * (-((along - middle) / PEAK_WIDTH).powi(2)).exp();
            let crags = 1.0 + 0.06 * (47.0 * along + 30.0 * foot).sin();
            let rise = crags * peaks.map(slope).into_iter().sum::<f32>();
            let base = place(lerp(0.05..=0.9, along), foot);
            let top = lerp(heights.clone(), foot - rise);
            let span = span_at(top);
            [pos2(base.x.clamp(span.start() + 2.0, span.end() - 2.0), top), base]
        };
        let columns = Vec::from_iter((0..=SEGMENTS).map(column));
        shapes::fill_between(painter, &columns, [INK.gamma_multiply(opacity), Color32::TRANSPARENT]);
        painter.line(
            columns.iter().map(|[top, _]| *top).collect(),
            Stroke::new(0.7, INK.gamma_multiply(0.5 * opacity)),
        );
    }
    let boat = place(0.74, 0.89);
    let hull = [vec2(-13.0, -3.0), vec2(-7.0, 0.0), vec2(8.0, 0.0), vec2(14.0, -4.0)];
    painter.line(hull.map(|corner| boat + corner).to_vec(), Stroke::new(2.0, INK));
    painter.line_segment([boat + vec2(5.0, 0.0), boat + vec2(5.0, -8.0)], Stroke::new(2.0, INK));
    painter.line_segment([boat + vec2(1.0, -10.0), boat + vec2(14.0, 5.0)], Stroke::new(0.7, INK));
    for (offset, half_length) in
        [(vec2(-6.0, 6.0), 20.0), (vec2(-34.0, 12.0), 28.0), (vec2(18.0, 15.0), 12.0)]
    {
        let middle = boat + offset;
        painter.hline(
            middle.x - half_length..=middle.x + half_length,
            middle.y,
            (0.7, INK.gamma_multiply(0.35)),
        );
    }
}
