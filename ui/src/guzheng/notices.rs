//! The two buttons that appear over the tail when the notes call for them: a better Key, and the way back
//! from a technique that a low note has latched.

use egui::{Rect, Ui, vec2};
use silkgourd_dsp::guzheng::{GuzhengPatch, GuzhengReadout, key_switch_name};

use super::{GuzhengView, techniques};
use crate::look::language::{fill, tr};
use crate::panel::Panel;
use crate::widgets::{Explained, button};

/// The lower button lies at this offset from the instrument's bottom left corner, and has this size.
const OFFSET: egui::Vec2 = vec2(50.0, -48.0);
const SIZE: egui::Vec2 = vec2(200.0, 26.0);

pub(super) fn show(ui: &Ui, instrument: Rect, readout: &GuzhengReadout, panel: &mut Panel<GuzhengView>) {
    let mut place = Rect::from_min_size(instrument.left_bottom() + OFFSET, SIZE);
    let chosen = panel.patch.technique.key_switch();
    let latched = techniques::key_in_use(readout, &panel.patch);
    if let Some(name) = key_switch_name(latched).filter(|_| latched != chosen) {
        let text = fill("{} is latched by key {}", &[&tr(name), &latched]);
        if button(ui, place, &text, &text, true).explained("Click to return to Technique.").clicked() {
            techniques::tap(chosen, panel);
        }
        place = place.translate(vec2(0.0, -SIZE.y - 4.0));
    }
    // The readout is not updated while a host lets the plugin sleep, so it may advise the Key that is set.
    if let Some(key) = readout.advised_key.filter(|&key| key != panel.patch.key) {
        let text = fill("Move the bridges to {}", &[&GuzhengPatch::key_name(key)]);
        let help = "In that Key, far more of the recent notes are open strings. No note changes its pitch.";
        if button(ui, place, &text, &text, true).explained(help).clicked() {
            panel.set("key", key as f32);
        }
    }
}
