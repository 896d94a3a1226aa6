//! The button that offers a better Key.

use egui::{Rect, Ui};
use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_plugin::Meters;
use silkgourd_plugin::editor::{Explained, Panel, button, fill};

use super::{ADVISED_KEY, GuzhengView};

/// The meter holds 0 for no advice, and else the Key's value plus 1.
pub(super) fn publish(meters: &Meters, advised_key: Option<i32>) {
    meters.publish(ADVISED_KEY, [advised_key.map_or(0.0, |key| key as f32 + 1.0)]);
}

pub(super) fn show(ui: &Ui, rect: Rect, panel: &mut Panel<GuzhengView>) {
    let [meter] = panel.params.meters.get(ADVISED_KEY);
    let key = meter as i32 - 1;
    // The meter stays as it is while a host lets the plugin sleep.
    if key < 0 || key == panel.patch.key {
        return;
    }
    let text = fill("Move the bridges to {}", &[&GuzhengPatch::key_name(key)]);
    let help = "In that Key, far more of the recent notes are open strings. No note changes its pitch.";
    if button(ui, rect.shrink(2.0), &text, &text, true).explained(help).clicked() {
        panel.set("key", key as f32);
    }
}
