//! The buttons that find the track's level, and forget it.

use egui::{Rect, Ui};
use silkgourd_plugin::editor::{Explained, Panel, button, fill, tr};

use super::{GourdView, LEARNED, LEVEL};

/// Learn ends this many seconds after the loudest stroke so far.
const LEARN_SECONDS: f64 = 3.0;

impl GourdView {
    /// The audio thread cannot set a parameter, so the window writes down what it has learned.
    pub(super) fn learn(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<Self>) {
        let is_on = panel.patch.learn;
        let now = ui.input(|input| input.time);
        let [has_heard, found] = panel.params.meters.get(LEARNED);
        if !is_on && has_heard > 0.0 {
            panel.set("sensitivity", found);
            panel.params.meters.publish(LEARNED, [0.0; 2]);
        }
        self.learned = (is_on && has_heard > 0.0)
            .then(|| self.learned.filter(|&(known, _)| known == found).unwrap_or((found, now)));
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
    let [has_heard, level] = panel.params.meters.get(LEVEL);
    let text =
        if has_heard > 0.0 { fill("Forget {} dB", &[&level]) } else { tr("Waiting for a stroke").to_owned() };
    let help = "Drops the level that Auto Level has found, and finds it again.";
    if button(ui, rect, "Forget", &text, false).explained(help).clicked() {
        panel.params.extras.forget();
        panel.params.meters.publish(LEVEL, [0.0; 2]);
        panel.mark_changed();
    }
}
