//! The buttons that find the track's level, and forget it.

use egui::{Rect, Ui};

use super::GourdView;
use crate::look::language::{fill, tr};
use crate::panel::Panel;
use crate::widgets::{Explained, button};

/// Learn ends this many seconds after the loudest stroke so far.
const LEARN_SECONDS: f64 = 3.0;

impl GourdView {
    /// The audio thread cannot set a parameter, so the window writes down what it has learned.
    pub(super) fn learn(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<Self>) {
        let is_on = panel.patch.learn;
        let now = ui.input(|input| input.time);
        let found = panel.params.get().learned;
        if !is_on && let Some(sensitivity) = found {
            panel.set("sensitivity", sensitivity);
            panel.params.edit(|display| display.learned = None);
        }
        let unchanged = self.learned.filter(|&(known, _)| Some(known) == found);
        self.learned = unchanged.or(found.map(|sensitivity| (sensitivity, now))).filter(|_| is_on);
        let text = if self.learned.is_some() {
            "Listening…"
        } else if is_on {
            "Play loudly"
        } else {
            "Learn"
        };
        let is_clicked = button(ui, rect, "Learn", tr(text), is_on)
            .explained("Play your loudest strokes, and it sets the sensitivity.")
            .clicked();
        if let Some((sensitivity, since)) = self.learned {
            ui.ctx().request_repaint_after_secs(0.25);
            if is_clicked || now - since > LEARN_SECONDS {
                panel.set("sensitivity", sensitivity);
                panel.set("learn", 0.0);
            }
        } else if is_clicked {
            panel.set("learn", f32::from(!is_on));
        }
    }
}

/// Shows what Auto Level has found, and drops it at a click.
pub(super) fn forget(ui: &Ui, rect: Rect, panel: &Panel<GourdView>) {
    let text = match panel.params.get().level {
        Some(level) => fill("Forget {} dB", &[&level]),
        None => tr("Waiting for a stroke").to_owned(),
    };
    let help = "Drops the level that Auto Level has found, and finds it again.";
    if button(ui, rect, "Forget", &text, false).explained(help).clicked() {
        panel.platform.forget_learning();
        panel.params.edit(|display| display.level = None);
        panel.mark_changed();
    }
}
