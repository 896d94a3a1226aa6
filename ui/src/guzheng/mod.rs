//! The Guzheng's window: the instrument from above, its controls, and a keyboard.

mod board;
mod geometry;
mod gestures;
mod key_advice;
mod key_switches;
mod keyboard;
mod strings;
mod zither;

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::Event;
use silkgourd_dsp::guzheng::{GuzhengPatch, GuzhengReadout, TremoloSync};

pub use gestures::{Gesture, Gestures};

use crate::link::Latest;
use crate::panel::{FileSlot, Panel, View};
use crate::widgets::{GAP, ROW_HEIGHT};
use keyboard::Keyboard;
use zither::Zither;

/// What the window and the audio thread share.
#[derive(Default)]
pub struct GuzhengLink {
    pub readout: Latest<GuzhengReadout>,
    pub gestures: Gestures,
}

/// A file's button has a cell this many points wide.
const FILE_BUTTON_WIDTH: f32 = 180.0;

/// A click on a key plays with this velocity, from 0 to 1.
const KEY_VELOCITY: f32 = 0.75;

/// The parameters with these ids are always in view, beside the tabs.
const SOUND_CONTROLS: [&str; 6] = ["tension", "pluck_point", "left_hand", "right_hand", "buzz", "tone"];
/// Each tab has its name, its parameters' ids and its files.
pub const PAGES: [(&str, &[&str], &[FileSlot]); 7] = [
    (
        "String",
        &["nail", "stiffness", "decay", "damping", "humanize", "release", "octave"],
        &[FileSlot::PLUCK],
    ),
    ("Body", &["body", "sympathy", "room", "distance", "asymmetry"], &[FileSlot::BODY]),
    ("Playing", &["technique", "tremolo_sync", "tremolo_rate", "glissando_speed"], &[]),
    ("Hands", &["vibrato_depth", "vibrato_rate", "take"], &[]),
    ("Chords", &["roll", "octaves_below", "octaves_above", "legato"], &[]),
    ("Tuning", &["key", "temperament", "reference", "mts_esp"], &[FileSlot::SCALE, FileSlot::MAPPING]),
    (
        "MIDI",
        &["layout", "key_switches", "velocity_curve", "bend_range", "pressure_range", "mpe", "lookahead"],
        &[],
    ),
];

#[derive(Default)]
pub struct GuzhengView {
    zither: Zither,
    keyboard: Keyboard,
}

impl View for GuzhengView {
    type Patch = GuzhengPatch;
    type Link = GuzhengLink;
    const TITLE: &str = "Guzheng";
    const SIZE: Vec2 = vec2(1200.0, 660.0);
    const OUTPUT: &str = "gain";
    const MAIN_CONTROLS: &[&str] =
        &["tension", "pluck_point", "left_hand", "decay", "buzz", "tone", "room", "gain"];

    fn is_idle(patch: &GuzhengPatch, id: &str) -> bool {
        match id {
            "asymmetry" => patch.buzz == 0.0,
            "distance" => patch.room == 0.0,
            "tremolo_rate" => patch.tremolo_sync != TremoloSync::Free,
            _ => false,
        }
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (picture, rest) = area.split_top_bottom_at_y(area.top() + 308.0);
        let (controls, keys) =
            rest.with_min_y(rest.top() + GAP).split_top_bottom_at_y(rest.top() + GAP + ROW_HEIGHT);
        let master_tuning = panel.platform.master_tuning().filter(|_| panel.patch.mts_esp);
        let tuning = master_tuning.or_else(|| panel.platform.scala_tuning());
        self.zither.show(ui, picture, tuning, panel);
        let corner = Rect::from_min_size(picture.left_bottom() + vec2(28.0, -128.0), vec2(186.0, 60.0));
        key_switches::show_latch(ui, corner, panel);
        key_advice::show(
            ui,
            Rect::from_min_size(corner.min - vec2(0.0, 30.0), vec2(corner.width(), 30.0)),
            panel,
        );
        self.keyboard.show(ui, keys.with_min_y(keys.top() + GAP), tuning, panel);

        let (sound_group, pages) = controls.split_left_right_at_x(controls.left() + 462.0);
        panel.group(ui, sound_group, "Sound", &SOUND_CONTROLS);
        let (page, space) =
            panel.tabs(ui, pages.with_min_x(pages.left() + GAP), &PAGES.map(|(name, ..)| name));
        let (_, ids, files) = PAGES[page];
        let (knobs, buttons) =
            space.split_left_right_at_x(space.right() - FILE_BUTTON_WIDTH * files.len() as f32);
        panel.row(ui, knobs, ids);
        panel.file_buttons(ui, buttons, files);
    }

    fn play(link: &GuzhengLink, event: Event) {
        link.gestures.send(Gesture::Key(event));
    }

    fn clear_meters(link: &GuzhengLink) {
        link.readout.edit(|readout| {
            readout.levels.fill(0.0);
            readout.presses.fill(0.0);
            // Only the latched technique's key stays lit.
            for key in (0..128).filter(|&key| key_switches::technique_of(key).is_none()) {
                readout.keys &= !(1 << key);
            }
        });
    }

    fn close(&mut self, link: &GuzhengLink) {
        self.zither.release(&link.gestures);
        self.keyboard.set_held_key(None, &link.gestures);
    }
}
