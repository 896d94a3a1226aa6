//! The button that offers a better Key.

use egui::{Rect, Ui};
use silkgourd_dsp::guzheng::GuzhengPatch;

use super::GuzhengView;
use crate::look::language::fill;
use crate::panel::Panel;
use crate::widgets::{Explained, button};

pub(super) fn show(ui: &Ui, rect: Rect, panel: &mut Panel<GuzhengView>) {
    // The readout is not updated while a host lets the plugin sleep, so it may advise the Key that is set.
    let Some(key) = panel.params.readout.get().advised_key.filter(|&key| key != panel.patch.key) else {
        return;
    };
    let text = fill("Move the bridges to {}", &[&GuzhengPatch::key_name(key)]);
    let help = "In that Key, far more of the recent notes are open strings. No note changes its pitch.";
    if button(ui, rect.shrink(2.0), &text, &text, true).explained(help).clicked() {
        panel.set("key", key as f32);
    }
}
