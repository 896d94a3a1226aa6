//! The last few seconds of strokes, against the strength at which the membranes buzz.

use egui::{Align2, CursorIcon, Pos2, Rect, Stroke, Ui, pos2, vec2};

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
/// A rise of this many times from one reading to the next is a new stroke.
const ONSET_RATIO: f32 = 1.4;
/// The second threshold's line is drawn only if it lies this many points above the first, clear of its label.
const LABEL_SPACING: f32 = 18.0;

/// Returns the height at which a pressure is plotted, from 0 at the bottom to 1 at the top.
pub(super) fn height(pressure: f32) -> f32 {
    egui::remap_clamp(20.0 * pressure.max(1e-9).log10(), BOTTOM_DB..=TOP_DB, 0.0..=1.0)
}

/// The pressure in each of the last frames, oldest first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RecentPressures([f32; READINGS]);

impl Default for RecentPressures {
    fn default() -> Self {
        Self([0.0; READINGS])
    }
}

impl RecentPressures {
    pub(super) fn push(&mut self, pressure: f32) {
        let Self(readings) = self;
        if pressure > 0.0 || readings[READINGS - SILENT_READINGS..].iter().any(|&reading| reading > 0.0) {
            readings.rotate_left(1);
            readings[READINGS - 1] = pressure;
        }
    }
}

/// Returns the index and the pressure of each stroke's peak.
fn peaks(readings: &[f32]) -> Vec<(usize, f32)> {
    let rises = |at: usize| readings.get(at).is_some_and(|&reading| reading > ONSET_RATIO * readings[at - 1]);
    let peak = |at: usize| readings[at].max(readings.get(at + 1).copied().unwrap_or(0.0));
    (1..readings.len()).filter(|&at| rises(at) && !rises(at + 1)).map(|at| (at, peak(at))).collect()
}

pub(super) fn show(ui: &Ui, rect: Rect, panel: &mut Panel<GourdView>) {
    let painter = ui.painter();
    let RecentPressures(readings) = panel.params.get().recent;
    let (heading, plot) = rect.split_top_bottom_at_y(rect.top() + 26.0);
    let travel = vec2(0.0, -plot.height() * SENSITIVITY_SPAN_DB / (TOP_DB - BOTTOM_DB));
    panel.handle(ui, plot, "Strokes", "sensitivity", travel).on_hover_cursor(CursorIcon::ResizeVertical);
    let lowest_threshold = panel.patch.thresholds().fold(f32::MAX, f32::min);
    let highest_threshold = panel.patch.thresholds().fold(0.0, f32::max);
    let y = |pressure: f32| egui::lerp(plot.bottom()..=plot.top(), height(pressure));
    let point = |at: usize, pressure: f32| {
        pos2(egui::lerp(plot.x_range(), at as f32 / (READINGS - 1) as f32), y(pressure))
    };

    for (floor, ceiling, colour) in
        [(0.0, lowest_threshold, JADE.gamma_multiply(0.45)), (lowest_threshold, f32::MAX, GOLD)]
    {
        let column = |at: usize| [point(at, readings[at].clamp(floor, ceiling)), point(at, floor)];
        let band: Vec<[Pos2; 2]> = (0..READINGS).map(column).collect();
        shapes::fill_between(painter, &band, [colour, colour.gamma_multiply(0.55)]);
    }
    painter.line((0..READINGS).map(|at| point(at, readings[at])).collect(), Stroke::new(1.0, SILK_DIM));
    painter.hline(plot.x_range(), plot.bottom(), (1.0, EDGE));
    let peaks = peaks(&readings);
    for &(at, pressure) in &peaks {
        painter.circle_filled(
            point(at, pressure) - vec2(0.0, 8.0),
            3.0,
            if pressure > lowest_threshold { GOLD } else { JADE },
        );
    }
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

    let buzzing = peaks.iter().filter(|&&(_, pressure)| pressure > lowest_threshold).count();
    let text = if peaks.is_empty() {
        tr("Play, and each stroke appears here. Gold is buzz, green is clean.").to_owned()
    } else {
        fill("Strokes that buzz: {} of {}", &[&buzzing, &peaks.len()])
    };
    sensitive(ui, heading, &text, egui::Sense::hover());
    painter.text(heading.left_top(), Align2::LEFT_TOP, text, theme::text(12.5), SILK);
}
