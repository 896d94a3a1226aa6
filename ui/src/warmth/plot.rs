//! The graph: spectra, their centroids, and the curve that is being applied.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2, vec2};
use silkgourd_dsp::warmth::WarmthReadout;

use crate::look::shapes;
use crate::look::theme::{self, EDGE, SILK_DIM, WELL};

pub(super) const BANDS: usize = WarmthReadout::BANDS;

/// A spectrum is drawn down to this many dB under full scale.
const FLOOR_DB: f32 = 96.0;
/// The gain curve's scale runs between these gains.
const CURVE_BOTTOM_DB: f32 = -30.0;
const CURVE_TOP_DB: f32 = 21.0;
/// The grid has horizontal lines at these gains.
const LINES_DB: [i32; 4] = [-24, -12, 0, 12];

/// A band's height is blurred with its neighbours' by these weights, over about half an octave.
const BLUR: [f32; 7] = [0.04, 0.12, 0.21, 0.26, 0.21, 0.12, 0.04];
/// In each frame a band's height covers this fraction of the way to its new value. It rises faster than it
/// falls, as a peak meter does.
const RISE_COEFFICIENT: f32 = 0.57;
const FALL_COEFFICIENT: f32 = 0.16;
/// A height under this is not drawn, so that the window stops repainting in silence.
const MIN_HEIGHT: f32 = 0.005;

/// Returns the heights, from 0 to 1, at which to draw these `powers` after those of the `last` frame.
pub(super) fn smoothed(powers: &[f32; BANDS], last: [f32; BANDS]) -> [f32; BANDS] {
    let heights = powers.map(|power| shapes::loudness(power.sqrt(), FLOOR_DB));
    std::array::from_fn(|band| {
        let around = (band..).map(|at| heights[at.saturating_sub(BLUR.len() / 2).min(BANDS - 1)]);
        let height: f32 = BLUR.iter().zip(around).map(|(weight, height)| weight * height).sum();
        let coefficient = if height > last[band] { RISE_COEFFICIENT } else { FALL_COEFFICIENT };
        let next = egui::lerp(last[band]..=height, coefficient);
        if next < MIN_HEIGHT { 0.0 } else { next }
    })
}

pub(super) struct Plot<'a> {
    painter: &'a Painter,
    rect: Rect,
}

impl<'a> Plot<'a> {
    pub(super) fn with_grid(painter: &'a Painter, rect: Rect) -> Self {
        let plot = Self { painter, rect };
        painter.hline(rect.x_range(), rect.bottom(), (1.0, EDGE));
        for hz in [50, 100, 200, 500, 1000, 2000, 5000, 10_000] {
            let x = plot.x_of(hz as f32);
            let line = Rect::from_x_y_ranges(x - 0.5..=x + 0.5, rect.y_range());
            shapes::gradient(painter, line, Color32::TRANSPARENT, EDGE);
            let label = if hz < 1000 { format!("{hz} Hz") } else { format!("{} kHz", hz / 1000) };
            painter.text(
                pos2(x, rect.bottom() + 12.0),
                Align2::CENTER_CENTER,
                label,
                theme::text(10.5),
                SILK_DIM,
            );
        }
        plot
    }

    fn x_of(&self, hz: f32) -> f32 {
        let [low, high] = WarmthReadout::RANGE;
        egui::lerp(self.rect.x_range(), (hz / low).log(high / low))
    }

    fn points(&self, heights: [f32; BANDS]) -> Vec<Pos2> {
        let point = |(band, height): (usize, f32)| {
            self.rect.lerp_inside(vec2(band as f32 / (BANDS - 1) as f32, 1.0 - height))
        };
        heights.into_iter().enumerate().map(point).collect()
    }

    pub(super) fn spectrum(&self, heights: &[f32; BANDS], colour: Color32) {
        let area: Vec<_> =
            self.points(*heights).iter().map(|&top| [top, pos2(top.x, self.rect.bottom())]).collect();
        shapes::fill_between(self.painter, &area, [colour.gamma_multiply(0.3), colour.gamma_multiply(0.06)]);
    }

    /// Marks a centroid with a vertical line. A centroid of 0 Hz means that there is none.
    pub(super) fn marker(&self, hz: f32, colour: Color32) {
        if hz > 0.0 {
            let foot = pos2(self.x_of(hz), self.rect.bottom());
            self.painter.vline(foot.x, self.rect.y_range(), Stroke::new(1.0, colour));
            self.painter.circle(foot, 4.5, colour, Stroke::new(1.0, WELL));
        }
    }

    pub(super) fn curve(&self, gains_db: &[f32; BANDS], colour: Color32) {
        let height = |db: f32| egui::remap_clamp(db, CURVE_BOTTOM_DB..=CURVE_TOP_DB, 0.0..=1.0);
        for db in LINES_DB {
            let left = self.rect.lerp_inside(vec2(0.0, 1.0 - height(db as f32)));
            self.painter.hline(self.rect.x_range(), left.y, (1.0, EDGE));
            let label = if db == 0 { "0 dB".to_owned() } else { format!("{db:+}") };
            self.painter.text(
                left + vec2(8.0, -2.0),
                Align2::LEFT_BOTTOM,
                label,
                theme::text(10.5),
                SILK_DIM,
            );
        }
        self.painter.line(self.points(gains_db.map(height)), Stroke::new(2.2, colour));
    }
}
