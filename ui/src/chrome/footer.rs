//! The bottom of a window: the help line, the keyboard's and the language's buttons, and the output.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Rect, Sense, Ui, pos2, vec2};

use crate::link::{FLOOR_DB, OutputMeter};
use crate::look::language::{Language, fill, tr};
use crate::look::shapes;
use crate::look::theme::{self, CINNABAR, EDGE, GOLD, JADE, ROSEWOOD, SILK, SILK_DIM, WELL};
use crate::panel::{Panel, View};
use crate::widgets::buttons::{RightToLeftRow, clickable};
use crate::widgets::{Explained, button, help, keys, sensitive};

/// The meter has marks at these levels in dBFS.
const MARKS_DB: [f32; 5] = [-48.0, -36.0, -24.0, -12.0, 0.0];
/// The meter turns from green to gold above this level in dBFS.
const GOLD_ABOVE_DB: f32 = -12.0;
const NAVIGATION_HELP: &str =
    "Tab moves, arrows change, Enter presses or types, Delete resets, Escape ends. Space stays the host's.";

const LETTERS_HELP: &str =
    "Play with the letter keys: A is C, W is C#, S is D and so on. Z and X change the octave.";

pub(super) struct Footer {
    pub language: Language,
}

impl Footer {
    /// Draws the footer. This must come after the other controls, so that they have set their help text.
    pub(super) fn show<V: View>(&mut self, ui: &mut Ui, bar: Rect, panel: &mut Panel<V>) {
        let mut row = RightToLeftRow::new(bar);
        let output = row.take(104.0, 0.0);
        let meter = row.take(132.0, 12.0);
        let language = row.take(62.0, 16.0).shrink2(vec2(0.0, 5.0));
        let keyboard = row.take(118.0, 6.0).shrink2(vec2(0.0, 5.0));
        let is_navigating = keys::is_navigation_on(ui.ctx());
        let response = button(ui, keyboard, "Keyboard Control", tr("Keyboard Control"), is_navigating);
        if response
            .explained("Lets Tab and the arrow keys work the controls, until you press Escape.")
            .clicked()
        {
            keys::set_navigation(ui.ctx(), !is_navigating);
        }
        let response = button(ui, language, "Language", self.language.other().name(), false);
        if response.explained("Switches between English and Chinese.").clicked() {
            self.language = self.language.other();
            ui.ctx().request_repaint();
            if let Err(error) = panel.platform.keep_language(self.language) {
                panel.say(fill("The language cannot be kept for next time: {}", &[&error]));
            }
        }
        output_meter(ui, meter, panel.platform.output_meter());
        panel.small_knob(ui, output, V::OUTPUT);

        let (text, colour) = match help::take(ui.ctx()) {
            Some(text) => (text, SILK),
            None if is_navigating => (tr(NAVIGATION_HELP).to_owned(), JADE),
            None if panel.host.is_application() => (tr(LETTERS_HELP).to_owned(), SILK_DIM),
            None => (tr("Point at a control to see what it does.").to_owned(), SILK_DIM),
        };
        let line = row.remaining.with_max_x(row.remaining.right() - 12.0);
        ui.interact(line, egui::Id::unique("help line"), Sense::hover())
            .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, fill("Help: {}", &[&text])));
        let galley = ui.painter().layout(text, theme::text(12.0), colour, line.width());
        ui.painter().galley(line.left_center() - vec2(0.0, 0.5 * galley.size().y), galley, colour);
    }
}

fn output_meter(ui: &Ui, rect: Rect, meter: &OutputMeter) {
    let (bars, lamp) = rect.with_max_y(rect.top() + 24.0).split_left_right_at_x(rect.right() - 20.0);
    sensitive(ui, bars, "Output meter", Sense::hover())
        .explained("The peak level that leaves the plugin, in dBFS.");
    let painter = ui.painter();
    let x = |db: f32| egui::remap_clamp(db, FLOOR_DB..=0.0, bars.x_range());
    for (level, top) in meter.levels_db().into_iter().zip([6.0, 14.0]) {
        let bar = Rect::from_min_size(bars.min + vec2(0.0, top), vec2(bars.width(), 6.0));
        painter.rect(bar, 1.0, WELL, (1.0, EDGE), egui::StrokeKind::Outside);
        painter.rect_filled(bar.with_max_x(x(level)), 0.0, GOLD);
        painter.rect_filled(bar.with_max_x(x(level.min(GOLD_ABOVE_DB))), 0.0, JADE);
    }
    for db in MARKS_DB {
        painter.text(pos2(x(db), bars.bottom()), Align2::CENTER_TOP, db, theme::text(9.0), SILK_DIM);
    }
    let has_clipped = meter.has_clipped.load(Relaxed);
    let response = clickable(ui, lamp, if has_clipped { "Clip light, lit" } else { "Clip light" });
    if response.explained("Lights when the output passes 0 dBFS. Click to put it out.").clicked() {
        meter.has_clipped.store(false, Relaxed);
    }
    let centre = lamp.center() + vec2(2.0, 1.0);
    if has_clipped {
        shapes::glow(painter, centre, 14.0, CINNABAR);
    }
    painter.circle(centre, 5.0, if has_clipped { CINNABAR } else { ROSEWOOD }, (1.0, EDGE));
}
