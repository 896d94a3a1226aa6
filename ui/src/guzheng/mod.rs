//! The Guzheng's window: the instrument from above, its controls, its techniques and a piano.

mod board;
mod geometry;
mod gestures;
mod hands;
mod keyboard;
mod labels;
mod landscape;
mod notices;
mod strings;
mod techniques;
mod zither;

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::Event;
use silkgourd_dsp::guzheng::{GuzhengPatch, GuzhengReadout, Technique, TremoloSync};
use silkgourd_dsp::param::Param;

pub use gestures::{Gesture, Gestures};

use crate::link::Latest;
use crate::look::language::{fill, tr};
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

/// The instrument and the row of techniques have these heights in points, and the group of the main controls
/// has this width.
const INSTRUMENT_HEIGHT: f32 = 300.0;
const TECHNIQUES_HEIGHT: f32 = 52.0;
const SOUND_GROUP_WIDTH: f32 = 520.0;
/// A file's button has a cell this many points wide.
const FILE_BUTTON_WIDTH: f32 = 150.0;

/// A click on a key plays with this velocity, from 0 to 1.
const KEY_VELOCITY: f32 = 0.75;

/// The parameters with these ids are always in view, beside the tabs.
const SOUND_CONTROLS: [&str; 7] =
    ["tension", "pluck_point", "left_hand", "right_hand", "key", "room", "tone"];
/// Each tab has its name, its parameters' ids and its files.
pub const PAGES: [(&str, &[&str], &[FileSlot]); 7] = [
    (
        "String",
        &["nail", "stiffness", "decay", "damping", "humanize", "release", "octave"],
        &[FileSlot::PLUCK],
    ),
    ("Body", &["body", "sympathy", "distance", "buzz", "asymmetry"], &[FileSlot::BODY]),
    ("Playing", &["technique", "tremolo_sync", "tremolo_rate", "glissando_speed"], &[]),
    ("Hands", &["vibrato_depth", "vibrato_rate", "take"], &[]),
    ("Chords", &["roll", "octaves_below", "octaves_above", "legato"], &[]),
    ("Tuning", &["temperament", "reference", "mts_esp"], &[FileSlot::SCALE, FileSlot::MAPPING]),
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
    const SIZE: Vec2 = vec2(1200.0, 680.0);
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

    fn replacing_file(patch: &GuzhengPatch, id: &str) -> Option<FileSlot> {
        // A recording cannot sound a harmonic, so that technique keeps the modelled pluck.
        (id == "pluck_point" && patch.technique != Technique::Harmonic).then_some(FileSlot::PLUCK)
    }

    fn list_title(patch: &GuzhengPatch, param: &Param) -> String {
        match param.id {
            "key" => fill("Key (1={})", &[&GuzhengPatch::key_name(patch.key)]),
            _ => tr(param.name).to_owned(),
        }
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let picture = area.with_max_y(area.top() + INSTRUMENT_HEIGHT);
        let under = |above: Rect, gap: f32, height: f32| {
            Rect::from_min_size(above.left_bottom() + vec2(0.0, gap), vec2(area.width(), height))
        };
        let controls = under(picture, GAP, ROW_HEIGHT);
        let switches = under(controls, 0.5 * GAP, TECHNIQUES_HEIGHT);
        let keys = area.with_min_y(switches.bottom() + 0.5 * GAP);
        let master_tuning = panel.platform.master_tuning().filter(|_| panel.patch.mts_esp);
        let tuning = master_tuning.or_else(|| panel.platform.scala_tuning());
        let readout = panel.params.readout.get();
        self.zither.show(ui, picture, &readout, tuning, panel);
        notices::show(ui, picture, &readout, panel);

        let (sound_group, pages) = controls.split_left_right_at_x(controls.left() + SOUND_GROUP_WIDTH);
        panel.group(ui, sound_group, "Sound", &SOUND_CONTROLS);
        let (page, space) =
            panel.tabs(ui, pages.with_min_x(pages.left() + GAP), &PAGES.map(|(name, ..)| name));
        let (_, ids, files) = PAGES[page];
        let (knobs, buttons) =
            space.split_left_right_at_x(space.right() - FILE_BUTTON_WIDTH * files.len() as f32);
        panel.row(ui, knobs, ids);
        panel.file_buttons(ui, buttons, files);
        techniques::show(ui, switches, &readout, panel);
        self.keyboard.show(ui, keys, &readout, tuning, panel);
    }

    fn play(link: &GuzhengLink, event: Event) {
        link.gestures.send(Gesture::Key(event));
    }

    fn clear_meters(link: &GuzhengLink) {
        link.readout.edit(|readout| {
            readout.levels.fill(0.0);
            readout.presses.fill(0.0);
            readout.plucks.fill(0.0);
            readout.left_hand.fill(None);
            // Only the latched technique's key stays lit.
            for key in (0..128).filter(|&key| techniques::technique_of(key).is_none()) {
                readout.keys &= !(1 << key);
            }
        });
    }

    fn close(&mut self, link: &GuzhengLink) {
        self.zither.release(&link.gestures);
        self.keyboard.set_held_key(None, &link.gestures);
    }
}
