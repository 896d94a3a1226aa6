//! The graph: the spectra, their centroids, and the curve that is being applied. All have one scale in dB, so
//! the spectra lie as far apart as the curve lies from 0 dB.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2};
use silkgourd_dsp::warmth::WarmthReadout;

use crate::look::shapes;
use crate::look::theme::{self, EDGE, SILK_DIM, WELL};

pub(super) const BANDS: usize = WarmthReadout::BANDS;

/// The scale runs between these levels, and the grid has horizontal lines at those.
const BOTTOM_DB: f32 = -54.0;
const TOP_DB: f32 = 18.0;
const LINES_DB: [i32; 6] = [-48, -36, -24, -12, 0, 12];

/// A band's level is blurred with its neighbours' by these weights, over about half an octave.
const BLUR: [f32; 7] = [0.04, 0.12, 0.21, 0.26, 0.21, 0.12, 0.04];
/// In each frame a band covers this fraction of the way to its new level. It rises faster than it falls, as a
/// peak meter does.
const RISE_COEFFICIENT: f32 = 0.57;
const FALL_COEFFICIENT: f32 = 0.16;
/// Silence counts as this level. A band within a dB of it lands on it, so that the window stops repainting.
const SILENT_DBFS: f32 = -120.0;
/// The reference level falls this far in each frame with sound, which is 3 dB a second, down to this limit.
const REFERENCE_FALL_DB: f32 = 0.125;
const LOWEST_REFERENCE_DBFS: f32 = SILENT_DBFS - BOTTOM_DB;

/// The smoothed spectra before and after the effect.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Spectra {
    before_dbfs: [f32; BANDS],
    after_dbfs: [f32; BANDS],
    /// This level is drawn at 0 dB. It follows the input's strongest band.
    reference_dbfs: f32,
}

impl Spectra {
    pub(super) const SILENT: Self = Self {
        before_dbfs: [SILENT_DBFS; BANDS],
        after_dbfs: [SILENT_DBFS; BANDS],
        reference_dbfs: LOWEST_REFERENCE_DBFS,
    };

    /// Takes one frame's powers, as in [`WarmthReadout::spectra`].
    pub(super) fn update(&mut self, [before, after]: &[[f32; BANDS]; 2]) {
        smooth(&mut self.before_dbfs, before);
        smooth(&mut self.after_dbfs, after);
        let strongest = self.before_dbfs.into_iter().fold(SILENT_DBFS, f32::max);
        if strongest > SILENT_DBFS {
            self.reference_dbfs =
                strongest.max(self.reference_dbfs - REFERENCE_FALL_DB).max(LOWEST_REFERENCE_DBFS);
        }
    }

    /// Returns the levels before and after on the graph's scale.
    pub(super) fn relative_db(&self) -> [[f32; BANDS]; 2] {
        [self.before_dbfs, self.after_dbfs].map(|levels| levels.map(|level| level - self.reference_dbfs))
    }
}

/// Moves `levels`, in dBFS, on by a frame towards these `powers`.
fn smooth(levels: &mut [f32; BANDS], powers: &[f32; BANDS]) {
    let fresh = powers.map(|power| (10.0 * power.log10()).max(SILENT_DBFS));
    for (band, level) in levels.iter_mut().enumerate() {
        let around = (band..).map(|at| fresh[at.saturating_sub(BLUR.len() / 2).min(BANDS - 1)]);
        let blurred: f32 = BLUR.iter().zip(around).map(|(weight, level)| weight * level).sum();
        let coefficient = if blurred > *level { RISE_COEFFICIENT } else { FALL_COEFFICIENT };
        let next = egui::lerp(*level..=blurred, coefficient);
        *level = if next < SILENT_DBFS + 1.0 { SILENT_DBFS } else { next };
    }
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
        for db in LINES_DB {
            painter.hline(rect.x_range(), plot.y_of(db as f32), (1.0, EDGE));
        }
        plot
    }

    /// Writes the scale's numbers. Call it last, so that nothing covers them.
    pub(super) fn label_scale(&self) {
        for db in LINES_DB {
            let label = if db == 0 { "0 dB".to_owned() } else { format!("{db:+}") };
            let place = pos2(self.rect.left() + 8.0, self.y_of(db as f32) - 2.0);
            self.painter.text(place, Align2::LEFT_BOTTOM, label, theme::text(10.5), SILK_DIM);
        }
    }

    fn y_of(&self, db: f32) -> f32 {
        egui::remap_clamp(db, BOTTOM_DB..=TOP_DB, self.rect.bottom()..=self.rect.top())
    }

    fn x_of(&self, hz: f32) -> f32 {
        let [low, high] = WarmthReadout::RANGE;
        egui::lerp(self.rect.x_range(), (hz / low).log(high / low))
    }

    fn points(&self, levels_db: &[f32; BANDS]) -> Vec<Pos2> {
        let point = |(band, &db): (usize, &f32)| {
            pos2(egui::lerp(self.rect.x_range(), band as f32 / (BANDS - 1) as f32), self.y_of(db))
        };
        levels_db.iter().enumerate().map(point).collect()
    }

    /// Draws the spectrum before the effect, as a grey area.
    pub(super) fn before(&self, levels_db: &[f32; BANDS]) {
        let area =
            Vec::from_iter(self.points(levels_db).iter().map(|&top| [top, pos2(top.x, self.rect.bottom())]));
        shapes::fill_between(
            self.painter,
            &area,
            [SILK_DIM.gamma_multiply(0.3), SILK_DIM.gamma_multiply(0.08)],
        );
    }

    /// Draws the spectrum after the effect as a line, and fills what the effect has added or taken away.
    pub(super) fn after(&self, [before_db, after_db]: &[[f32; BANDS]; 2], colour: Color32) {
        let line = self.points(after_db);
        let change =
            Vec::from_iter(line.iter().zip(self.points(before_db)).map(|(&after, before)| [after, before]));
        shapes::fill_between(self.painter, &change, [colour.gamma_multiply(0.45); 2]);
        if after_db.iter().any(|&db| db > BOTTOM_DB) {
            self.painter.line(line, Stroke::new(1.6, colour));
        }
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
        self.painter.line(self.points(gains_db), Stroke::new(2.2, colour));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spectra_are_drawn_in_true_db_at_any_level_and_come_to_rest() {
        for loudest in [1e-1, 1e-5] {
            let before: [f32; BANDS] =
                std::array::from_fn(|band| if band < BANDS / 2 { loudest } else { loudest / 100.0 });
            let mut spectra = Spectra::SILENT;
            for _ in 0..50 {
                spectra.update(&[before, before.map(|power| 4.0 * power)]);
            }
            let [before, after] = spectra.relative_db();
            for (level, expected) in [(before[0], 0.0), (before[BANDS - 1], -20.0), (after[BANDS - 1], -14.0)]
            {
                assert!((level - expected).abs() < 0.1, "{level} dB is not {expected}");
            }
            let silent_frames = Vec::from_iter((0..50).map(|_| {
                spectra.update(&[[0.0; BANDS]; 2]);
                spectra
            }));
            assert!(silent_frames[48] == silent_frames[49]);
        }
    }
}
