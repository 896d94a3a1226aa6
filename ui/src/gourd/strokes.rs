//! The last few seconds of strokes, against the strength at which the membranes buzz.

use egui::{Align2, CursorIcon, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};
use silkgourd_dsp::gourd::GourdReadout;

use super::GourdView;
use crate::look::language::{fill, tr};
use crate::look::shapes;
use crate::look::theme::{self, EDGE, GOLD, JADE, SILK, SILK_DIM};
use crate::panel::Panel;
use crate::widgets::sensitive;

/// The plot keeps one reading a frame. At the plugin's 24 frames a second, these make six seconds.
const READINGS: usize = 144;
/// After this many readings of silence the picture stops, so that the last phrase can be studied.
const SILENT_READINGS: usize = 12;
/// The plot's bottom and top are at these levels, against a stroke that suits the sensitivity.
const BOTTOM_DB: f32 = -42.0;
const TOP_DB: f32 = 12.0;
/// The Sensitivity parameter runs from -24 to 36 dB.
const SENSITIVITY_SPAN_DB: f32 = 60.0;
/// The second threshold's line is drawn only if it lies this many points above the first, clear of its label.
const LABEL_SPACING: f32 = 18.0;

/// Returns the height at which a pressure is plotted, from 0 at the bottom to 1 at the top.
pub(super) fn height(pressure: f32) -> f32 {
    egui::remap_clamp(20.0 * pressure.max(1e-9).log10(), BOTTOM_DB..=TOP_DB, 0.0..=1.0)
}

/// What the gourds did in one frame.
#[derive(Clone, Copy, Default, PartialEq)]
struct Reading {
    pressure: f32,
    /// If a stroke began in this frame, it reached this pressure in its own gourd.
    stroke: Option<f32>,
}

/// The readings of the last frames, oldest first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RecentReadings([Reading; READINGS]);

impl Default for RecentReadings {
    fn default() -> Self {
        Self([Reading::default(); READINGS])
    }
}

impl RecentReadings {
    /// Adds a frame. `pressure` is the readout's, or 0 if that lies under the plot.
    pub(super) fn push(&mut self, pressure: f32, readout: &GourdReadout) {
        let Self(readings) = self;
        let has_sounded = readings[READINGS - SILENT_READINGS..].iter().any(|reading| reading.pressure > 0.0);
        if pressure == 0.0 && !has_sounded {
            return;
        }
        // A stroke that ends a silence may have begun a frame before it could be seen.
        let is_stroke = readout.has_new_stroke || !has_sounded;
        readings.rotate_left(1);
        readings[READINGS - 1] = Reading { pressure, stroke: is_stroke.then_some(0.0) };
        if let Some(latest) = readings.iter_mut().rev().find_map(|reading| reading.stroke.as_mut()) {
            *latest = readout.stroke_pressure;
        }
    }

    /// Returns the index and the pressure of each stroke that lies within the plot.
    fn strokes(&self) -> Vec<(usize, f32)> {
        let strokes = self.0.iter().enumerate().filter_map(|(at, reading)| Some((at, reading.stroke?)));
        strokes.filter(|&(_, pressure)| height(pressure) > 0.0).collect()
    }
}

pub(super) fn show(ui: &Ui, rect: Rect, panel: &mut Panel<GourdView>) {
    let painter = ui.painter();
    let recent = panel.params.get().recent;
    let pressures = recent.0.map(|reading| reading.pressure);
    let (heading, plot) = rect.split_top_bottom_at_y(rect.top() + 26.0);
    let travel = vec2(0.0, -plot.height() * SENSITIVITY_SPAN_DB / (TOP_DB - BOTTOM_DB));
    panel.handle(ui, plot, "Strokes", "sensitivity", travel).on_hover_cursor(CursorIcon::ResizeVertical);
    let lowest_threshold = panel.patch.thresholds().fold(f32::MAX, f32::min);
    let highest_threshold = panel.patch.thresholds().fold(0.0, f32::max);
    let y = |pressure: f32| egui::lerp(plot.bottom()..=plot.top(), height(pressure));
    let point = |at: usize, pressure: f32| {
        pos2(egui::lerp(plot.x_range(), at as f32 / (READINGS - 1) as f32), y(pressure))
    };

    // The ringing of all the notes is a dim background, so that each stroke's own colour stands out.
    for (floor, ceiling, colour) in [
        (0.0, lowest_threshold, JADE.gamma_multiply(0.2)),
        (lowest_threshold, f32::MAX, GOLD.gamma_multiply(0.35)),
    ] {
        let column = |at: usize| [point(at, pressures[at].clamp(floor, ceiling)), point(at, floor)];
        let band: Vec<[Pos2; 2]> = (0..READINGS).map(column).collect();
        shapes::fill_between(painter, &band, [colour, colour.gamma_multiply(0.55)]);
    }
    painter.line((0..READINGS).map(|at| point(at, pressures[at])).collect(), Stroke::new(1.0, SILK_DIM));
    painter.hline(plot.x_range(), plot.bottom(), (1.0, EDGE));
    let strokes = recent.strokes();
    let mut stems = Vec::new();
    for &(at, pressure) in &strokes {
        let colour = if pressure > lowest_threshold { GOLD } else { JADE };
        stems.push(Shape::line_segment([point(at, 0.0), point(at, pressure)], (2.0, colour)));
        stems.push(Shape::circle_filled(point(at, pressure), 4.0, colour));
    }
    // The stems are added as one shape. If many shapes change in a row, the window repaints every shape that
    // comes after them too.
    painter.add(Shape::Vec(stems));
    let mut lines = vec![(lowest_threshold, "Starts to buzz")];
    if y(lowest_threshold) - y(highest_threshold) > LABEL_SPACING {
        lines.push((highest_threshold, "Full buzz"));
    }
    for (threshold, name) in lines {
        painter.hline(plot.x_range(), y(threshold), (1.0, SILK.gamma_multiply(0.7)));
        let words = painter.layout_no_wrap(tr(name).to_owned(), theme::text(11.0), SILK);
        let place = Align2::LEFT_CENTER.anchor_size(pos2(plot.left() + 4.0, y(threshold)), words.size());
        painter.rect_filled(place.expand2(vec2(4.0, 1.0)), 3.0, theme::WELL);
        painter.galley(place.min, words, SILK);
    }

    let buzzing = strokes.iter().filter(|&&(_, pressure)| pressure > lowest_threshold).count();
    let text = if strokes.is_empty() {
        tr("Play, and each stroke appears here. Gold is buzz, green is clean.").to_owned()
    } else {
        fill("Strokes that buzz: {} of {}", &[&buzzing, &strokes.len()])
    };
    sensitive(ui, heading, &text, egui::Sense::hover());
    painter.text(heading.left_top(), Align2::LEFT_TOP, text, theme::text(12.5), SILK);
}
