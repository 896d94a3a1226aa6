//! The Gyil's window: bars over their gourds, to be struck.

mod bars;
mod frame;

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::Event;
use silkgourd_dsp::gyil::GyilPatch;

use crate::link::{Latest, Mailbox};
use crate::panel::{FileSlot, Panel, View};
use crate::widgets::{GAP, ROW_HEIGHT};
use bars::Bars;

pub const TABS: [&str; 3] = ["Gourds", "Tuning", "MIDI"];
/// The queue of strokes holds this many events, which is more than a user makes between two blocks.
const MAX_STROKES: usize = 32;

/// The amplitude of each key's bar, where the hardest stroke is about 1.
#[derive(Clone, Copy, PartialEq)]
pub struct BarLevels([f32; 128]);

impl Default for BarLevels {
    fn default() -> Self {
        Self([0.0; 128])
    }
}

impl BarLevels {
    /// Takes the key and the amplitude of each bar that rings.
    pub fn of(bars: impl Iterator<Item = (u8, f32)>) -> Self {
        let mut levels = Self::default();
        for (key, level) in bars {
            levels.0[usize::from(key) % 128] = level;
        }
        levels
    }
}

/// What the window and the audio thread share.
pub struct GyilLink {
    pub levels: Latest<BarLevels>,
    /// The window posts its note events here, for the audio thread to play.
    pub strokes: Mailbox<Event>,
}

impl Default for GyilLink {
    fn default() -> Self {
        Self { levels: Latest::default(), strokes: Mailbox::new(MAX_STROKES) }
    }
}

#[derive(Default)]
pub struct GyilView {
    bars: Bars,
}

impl View for GyilView {
    type Patch = GyilPatch;
    type Link = GyilLink;
    const MAIN_CONTROLS: &[&str] =
        &["hardness", "position", "decay", "buzz", "asymmetry", "variation", "bleed", "gain"];
    const TITLE: &str = "Gyil";
    const SIZE: Vec2 = vec2(920.0, 580.0);
    const OUTPUT: &str = "gain";

    fn clear_meters(link: &GyilLink) {
        link.levels.edit(|levels| *levels = BarLevels::default());
    }

    fn is_idle(patch: &GyilPatch, id: &str) -> bool {
        patch.buzz == 0.0 && matches!(id, "asymmetry" | "variation")
    }

    fn play(link: &GyilLink, event: Event) {
        link.strokes.post(event);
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
                panel.file_buttons(ui, files, &[FileSlot::SCALE, FileSlot::MAPPING]);
            }
            (_, page) => panel.row(ui, page, &["velocity_curve", "bend_range", "mpe"]),
        }
    }
}
