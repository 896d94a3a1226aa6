//! The Guzheng's window: the instrument from above, its controls, and a keyboard.

mod board;
mod files;
mod geometry;
mod key_advice;
mod key_switches;
mod keyboard;
mod strings;
#[cfg(test)]
mod tests;
mod zither;

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::guzheng::{GuzhengPatch, GuzhengReadout, OPEN_STRINGS, TremoloSync};
use silkgourd_plugin::Meters;
use silkgourd_plugin::editor::{FileButtons, FileKind, GAP, Panel, Play, ROW_HEIGHT, View};

use crate::Attachments;
use crate::gestures::Gesture;
use keyboard::Keyboard;
use zither::Zither;

/// Where each part of the readout starts among the meters.
const LEVELS: usize = 0;
const PRESSES: usize = OPEN_STRINGS;
const KEYS: usize = 2 * OPEN_STRINGS;
const ADVISED_KEY: usize = KEYS + 128;

/// A click on a key plays with this velocity, from 0 to 1.
const KEY_VELOCITY: f32 = 0.75;

const FRONT: [&str; 6] = ["tension", "pluck_point", "left_hand", "right_hand", "buzz", "tone"];
type Files = &'static [FileKind<Attachments>];
const PAGES: [(&str, &[&str], Files); 7] = [
    ("String", &["nail", "stiffness", "decay", "damping", "humanize", "release", "octave"], &[files::PLUCK]),
    ("Body", &["body", "sympathy", "room", "distance", "asymmetry"], &[files::BODY]),
    ("Playing", &["technique", "tremolo_sync", "tremolo_rate", "glissando_speed"], &[]),
    ("Hands", &["vibrato_depth", "vibrato_rate", "take"], &[]),
    ("Chords", &["roll", "octaves_below", "octaves_above", "legato"], &[]),
    ("Tuning", &["key", "temperament", "reference", "mts_esp"], &[FileKind::SCALE, FileKind::MAPPING]),
    (
        "MIDI",
        &["layout", "key_switches", "velocity_curve", "bend_range", "pressure_range", "mpe", "lookahead"],
        &[],
    ),
];

pub(crate) fn publish(meters: &Meters, readout: &GuzhengReadout) {
    meters.publish(LEVELS, readout.levels);
    meters.publish(PRESSES, readout.presses);
    meters.publish(KEYS, (0..128).map(|key| f32::from(readout.keys >> key & 1 == 1)));
    key_advice::publish(meters, readout.advised_key);
}

#[derive(Default)]
pub(crate) struct GuzhengView {
    zither: Zither,
    keyboard: Keyboard,
    files: FileButtons<Attachments>,
}

impl View for GuzhengView {
    type Patch = GuzhengPatch;
    type Extras = Attachments;
    const TITLE: &str = "Guzheng";
    const SIZE: Vec2 = vec2(1200.0, 660.0);
    const OUTPUT: &str = "gain";
    const PLAY: Option<Play<Attachments>> =
        Some(|attachments, event| attachments.gestures.send(Gesture::Key(event)));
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
        let tuning = panel.params.extras.tuning(&panel.patch);
        self.zither.show(ui, picture, tuning, panel);
        let corner = Rect::from_min_size(picture.left_bottom() + vec2(28.0, -128.0), vec2(186.0, 60.0));
        key_switches::show_latch(ui, corner, panel);
        key_advice::show(
            ui,
            Rect::from_min_size(corner.min - vec2(0.0, 30.0), vec2(corner.width(), 30.0)),
            panel,
        );
        self.keyboard.show(ui, keys.with_min_y(keys.top() + GAP), tuning, panel);

        let (front, pages) = controls.split_left_right_at_x(controls.left() + 462.0);
        panel.group(ui, front, "Sound", &FRONT);
        let (page, space) =
            panel.tabs(ui, pages.with_min_x(pages.left() + GAP), &PAGES.map(|(name, ..)| name));
        let (_, ids, files) = PAGES[page];
        let (knobs, buttons) = space.split_left_right_at_x(space.right() - files::WIDTH * files.len() as f32);
        panel.row(ui, knobs, ids);
        self.files.show(ui, buttons, files, panel);
    }

    fn close(&mut self, attachments: &Attachments) {
        self.zither.let_go(&attachments.gestures);
        self.keyboard.move_to(None, &attachments.gestures);
    }
}
