//! The Gyil's window: bars over their gourds, to be struck.

mod bars;
#[cfg(test)]
mod tests;

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::gyil::GyilPatch;
use silkgourd_plugin::Meters;
use silkgourd_plugin::editor::{FileButtons, FileKind, GAP, Panel, Play, ROW_HEIGHT, View};

use crate::Attachments;
use bars::Bars;

const TABS: [&str; 3] = ["Gourds", "Tuning", "MIDI"];

/// One meter a key.
pub(crate) fn publish(meters: &Meters, bars: impl Iterator<Item = (u8, f32)>) {
    let mut levels = [0.0; 128];
    bars.for_each(|(key, level)| levels[usize::from(key) % 128] = level);
    meters.publish(0, levels);
}

#[derive(Default)]
pub(crate) struct GyilView {
    bars: Bars,
    files: FileButtons<Attachments>,
}

impl View for GyilView {
    type Patch = GyilPatch;
    type Extras = Attachments;
    const MAIN_CONTROLS: &[&str] =
        &["hardness", "position", "decay", "buzz", "asymmetry", "variation", "bleed", "gain"];
    const TITLE: &str = "Gyil";
    const SIZE: Vec2 = vec2(920.0, 580.0);
    const OUTPUT: &str = "gain";
    const PLAY: Option<Play<Attachments>> = Some(|attachments, event| attachments.strokes.post(event));

    fn is_idle(patch: &GyilPatch, id: &str) -> bool {
        patch.buzz == 0.0 && matches!(id, "asymmetry" | "variation")
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (picture, controls) = area.split_top_bottom_at_y(area.bottom() - ROW_HEIGHT);
        self.bars.show(ui, picture.with_max_y(picture.bottom() - GAP), panel);
        let (bars, gourds) = controls.split_left_right_at_fraction(0.38);
        panel.group(ui, bars, "Bars", &["hardness", "position", "decay", "width"]);
        match panel.tabs(ui, gourds.with_min_x(gourds.left() + GAP), &TABS) {
            (0, page) => panel.row(ui, page, &["buzz", "asymmetry", "variation", "bleed"]),
            (1, page) => {
                let (controls, files) = page.split_left_right_at_fraction(0.45);
                panel.row(ui, controls, &["scale", "mts_esp"]);
                self.files.show(ui, files, &[FileKind::SCALE, FileKind::MAPPING], panel);
            }
            (_, page) => panel.row(ui, page, &["velocity_curve", "bend_range", "mpe"]),
        }
    }
}
