//! Rows of controls, in wells and under tabs.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use silkgourd_dsp::param::Range;

use super::buttons::interact;
use crate::look::language::{fill, tr};
use crate::look::shapes;
use crate::look::theme::{self, GOLD, SILK, SILK_DIM, WELL};
use crate::panel::{Panel, View};

/// The parts of a window lie this many points apart.
pub const GAP: f32 = 12.0;
/// A well with a heading or tabs and one row of controls is this many points high.
pub const ROW_HEIGHT: f32 = 136.0;
const TAB_HEIGHT: f32 = 30.0;
/// A list needs this many times the width of a knob, unless its labels are as short as a note's name.
const LIST_WIDTH_RATIO: f32 = 1.6;
const SHORT_LABEL_LETTERS: usize = 2;
/// A control that has no effect is dimmed by covering it with the well's colour at this opacity.
const IDLE_COVER_OPACITY: f32 = 0.62;

impl<V: View> Panel<'_, V> {
    /// Spreads controls across `rect`, each of the kind that suits its parameter.
    pub fn row(&mut self, ui: &mut Ui, rect: Rect, ids: &[&str]) {
        let ranges: Vec<Range> = ids.iter().map(|id| self.find(id).1.range).collect();
        let width = |range: &Range| match range {
            Range::Choice(labels) if labels.iter().any(|label| label.len() > SHORT_LABEL_LETTERS) => {
                LIST_WIDTH_RATIO
            }
            _ => 1.0,
        };
        let unit = rect.width() / ranges.iter().map(width).sum::<f32>();
        let mut left = rect.left();
        for (id, range) in ids.iter().zip(&ranges) {
            let cell = Rect::from_x_y_ranges(left..=left + unit * width(range), rect.y_range());
            left = cell.right();
            match range {
                Range::Choice(labels) => self.list(ui, cell, id, labels),
                Range::Switch => self.switch(ui, cell, id),
                _ => self.knob(ui, cell, id),
            }
            if self.has_no_effect(id) {
                ui.painter().rect_filled(cell, 0.0, WELL.gamma_multiply(IDLE_COVER_OPACITY));
            }
        }
    }

    /// Draws a well with a heading and one row of controls.
    pub fn group(&mut self, ui: &mut Ui, rect: Rect, heading: &str, ids: &[&str]) {
        shapes::well(ui.painter(), rect);
        shapes::caption(ui.painter(), rect, heading);
        self.row(ui, rect.with_min_y(rect.top() + TAB_HEIGHT).shrink(6.0), ids);
    }

    /// Draws a well with these tabs. Returns the chosen tab's index, and the space under them.
    pub fn tabs(&mut self, ui: &Ui, rect: Rect, names: &[&str]) -> (usize, Rect) {
        shapes::well(ui.painter(), rect);
        let (strip, page) = rect.split_top_bottom_at_y(rect.top() + TAB_HEIGHT);
        let size = vec2(strip.width() / names.len() as f32, TAB_HEIGHT);
        ui.painter().hline(strip.x_range(), strip.bottom(), (1.0, theme::EDGE));
        let tab = |(index, name): (usize, &&str)| {
            let place = Rect::from_min_size(strip.min + vec2(index as f32 * size.x, 0.0), size);
            interact(ui, place, &format!("tab {name}"), Sense::CLICK)
        };
        // Every tab's click is handled before any tab is drawn, so that two are never lit at once.
        let tabs: Vec<_> = names.iter().enumerate().map(tab).collect();
        if let Some(index) = tabs.iter().position(egui::Response::clicked) {
            self.state.tab = index;
            self.state.typing = None;
        }
        for (index, (tab, name)) in tabs.iter().zip(names).enumerate() {
            let is_chosen = self.state.tab == index;
            let unchosen = if tab.hovered() { SILK } else { SILK_DIM };
            tab.widget_info(|| {
                WidgetInfo::selected(Role::Tab, true, is_chosen, fill("{} tab", &[&tr(name)]))
            });
            let colour = if is_chosen { GOLD } else { unchosen };
            ui.painter().text(tab.rect.center(), Align2::CENTER_CENTER, tr(name), theme::text(13.0), colour);
            if is_chosen {
                ui.painter().hline(tab.rect.shrink(12.0).x_range(), strip.bottom(), (2.0, GOLD));
            }
        }
        (self.state.tab, page.shrink(6.0))
    }
}
