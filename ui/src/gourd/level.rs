//! The buttons that find the track's level, and forget it.

use egui::{Align2, Rect, Ui, vec2};

use super::GourdView;
use crate::look::language::{fill, tr};
use crate::look::theme::{self, SILK_DIM};
use crate::panel::Panel;
use crate::widgets::{Explained, button};

/// Learn ends this many seconds after the loudest stroke so far.
const LEARN_SECONDS: f64 = 3.0;
/// While Learn waits, the window repaints this often, so that it notices when the time is up.
const POLL_SECONDS: f32 = 0.25;

/// A sensitivity that Learn has found.
#[derive(Clone, Copy)]
pub(super) struct Learned {
    sensitivity_db: f32,
    /// The window first saw this sensitivity at this time on egui's clock.
    since_seconds: f64,
}

impl GourdView {
    /// Draws the Learn button. The audio thread finds the sensitivity but cannot set a parameter, so the
    /// window sets it.
    pub(super) fn learn(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<Self>) {
        let is_on = panel.patch.learn;
        let now = ui.input(|input| input.time);
        let found = panel.params.get().learned;
        if !is_on && let Some(sensitivity) = found {
            panel.set("sensitivity", sensitivity);
            panel.params.edit(|display| display.learned = None);
        }
        if !is_on {
            self.learned = None;
        } else if found != self.learned.map(|learned| learned.sensitivity_db) {
            self.learned = found.map(|sensitivity_db| Learned { sensitivity_db, since_seconds: now });
        }
        let text = if self.learned.is_some() {
            "Listening…"
        } else if is_on {
            "Play loudly"
        } else {
            "Learn"
        };
        let response = button(ui, rect, "Learn", tr(text), is_on);
        panel.offer_menu(&response, "learn");
        let is_clicked =
            response.explained("Play your loudest strokes, and it sets the sensitivity.").clicked();
        if let Some(learned) = self.learned {
            ui.ctx().request_repaint_after_secs(POLL_SECONDS);
            if is_clicked || now - learned.since_seconds > LEARN_SECONDS {
                panel.set("sensitivity", learned.sensitivity_db);
                panel.set("learn", 0.0);
            }
        } else if is_clicked {
            panel.set("learn", f32::from(!is_on));
        }
    }
}

/// Draws the button that makes Auto Level start afresh, with what it has found written under it.
pub(super) fn forget(ui: &Ui, rect: Rect, panel: &Panel<GourdView>) {
    let text = match panel.params.get().level {
        Some(level) => fill("Loud strokes: {} dB", &[&level]),
        None => tr("Waiting for a stroke").to_owned(),
    };
    let under = rect.center_bottom() + vec2(0.0, 7.0);
    ui.painter().text(under, Align2::CENTER_TOP, text, theme::text(11.5), SILK_DIM);
    let help = "Drops the level that Auto Level has found, and finds it again.";
    if button(ui, rect, "Listen Again", tr("Listen Again"), false).explained(help).clicked() {
        panel.platform.forget_learning();
        panel.params.edit(|display| display.level = None);
        panel.mark_changed();
    }
}
