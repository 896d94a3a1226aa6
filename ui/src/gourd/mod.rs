//! The Gyil Gourd's window: which strokes buzz, and the gourd with its membranes.

mod level;
mod strokes;

use egui::{CursorIcon, Rect, Stroke, Ui, Vec2, vec2};
use silkgourd_dsp::gourd::{Arrangement, GourdPatch, GourdReadout};

use crate::link::Latest;
use crate::look::language::fill;
use crate::look::{shapes, theme};
use crate::panel::{Panel, View};
use crate::widgets::{Explained, GAP, ROW_HEIGHT, sensitive};
use level::Learned;
use strokes::RecentReadings;

/// Each entry is a membrane's offset from the belly's centre and its radius, both in radii of the belly.
const HOLES: [(Vec2, f32); 5] = [
    (vec2(-0.34, 0.02), 0.23),
    (vec2(0.3, -0.2), 0.19),
    (vec2(0.2, 0.42), 0.16),
    (vec2(-0.3, 0.56), 0.12),
    (vec2(0.66, 0.18), 0.11),
];

/// At the default Resonance the gourd's belly has this radius in points. It grows as Resonance falls, by a
/// small power and up to a limit. These are choices that keep the gourd inside its picture.
const DEFAULT_RADIUS: f32 = 112.0;
const DEFAULT_RESONANCE_HZ: f32 = 400.0;
const RADIUS_EXPONENT: f32 = 0.09;
const MAX_RADIUS: f32 = 132.0;
/// The gourd's mouth lies this many radii above the middle of the space under its caption, which is so many
/// points high.
const MOUTH_ABOVE_CENTRE: f32 = 0.88;
const CAPTION_HEIGHT: f32 = 24.0;
/// A membrane lights up to this brightness at its threshold. It gets the rest as the pressure's excess over
/// the threshold rises through so many dB.
const THRESHOLD_BRIGHTNESS: f32 = 0.45;
const BRIGHTENING_DB: f32 = 12.0;
/// The picture of the strokes, and the group of the main controls, have these widths in points.
const STROKES_WIDTH: f32 = 660.0;
const SOUND_GROUP_WIDTH: f32 = 440.0;
/// Dragging the gourd this many points covers the whole range of Resonance.
const RESONANCE_DRAG_POINTS: f32 = 500.0;

/// The parameters with these ids are always in view, beside the tabs.
const SOUND_CONTROLS: [&str; 6] = ["buzz", "sustain", "asymmetry", "variation", "mix", "bypass"];
/// Each tab has its name and its parameters' ids.
pub const PAGES: [(&str, &[&str]); 3] = [
    ("Membranes", &["model", "shape", "membranes", "age", "similarity"]),
    ("Gourds", &["arrangement", "resonance", "mouth", "feedback", "bleed"]),
    ("Levels", &["bar_level", "gourd_level", "membrane_level"]),
];

/// What the window shows of the sound. The window repaints only when this changes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct GourdDisplay {
    /// The public fields mean the same as in [`GourdReadout`].
    pub pressure: f32,
    pub thresholds: [f32; HOLES.len()],
    pub learned: Option<f32>,
    pub level: Option<f32>,
    recent: RecentReadings,
}

impl GourdDisplay {
    /// Takes one frame's readout. The audio thread may call this.
    pub fn update(&mut self, readout: &GourdReadout) {
        // A pressure under the plot's range counts as silence, so that it causes no repaint.
        let is_visible = strokes::height(readout.pressure) > 0.0;
        self.pressure = if is_visible { readout.pressure } else { 0.0 };
        self.recent.push(self.pressure, readout);
        self.thresholds = if is_visible { readout.thresholds } else { [1.0; HOLES.len()] };
        self.learned = readout.learned;
        self.level = readout.level.map(f32::round);
    }
}

#[derive(Default)]
pub struct GourdView {
    learned: Option<Learned>,
}

impl View for GourdView {
    type Patch = GourdPatch;
    type Link = Latest<GourdDisplay>;
    const MAIN_CONTROLS: &[&str] =
        &["buzz", "asymmetry", "variation", "sensitivity", "resonance", "age", "mix", "output"];
    const TITLE: &str = "Gyil Gourd";
    const SIZE: Vec2 = vec2(1000.0, 580.0);
    const OUTPUT: &str = "output";

    fn clear_meters(link: &Self::Link) {
        link.edit(|display| display.pressure = 0.0);
    }

    fn is_idle(patch: &GourdPatch, id: &str) -> bool {
        match id {
            "bypass" => false,
            _ if patch.bypass => true,
            "mix" => false,
            _ if patch.mix == 0.0 => true,
            "asymmetry" | "variation" | "sustain" | "shape" | "membranes" | "age" | "membrane_level" => {
                patch.buzz == 0.0
            }
            "similarity" => patch.buzz == 0.0 || patch.membranes == 1,
            "bleed" => patch.arrangement == Arrangement::Single,
            _ => false,
        }
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (pictures, controls) = area.split_top_bottom_at_y(area.bottom() - ROW_HEIGHT);
        let (input, gourd_picture) =
            pictures.with_max_y(pictures.bottom() - GAP).split_left_right_at_x(area.left() + STROKES_WIDTH);
        self.input(ui, input, panel);
        gourd(ui, gourd_picture.with_min_x(gourd_picture.left() + GAP), panel);
        let (sound_group, pages) = controls.split_left_right_at_x(area.left() + SOUND_GROUP_WIDTH);
        panel.group(ui, sound_group, "Sound", &SOUND_CONTROLS);
        let (page, space) =
            panel.tabs(ui, pages.with_min_x(pages.left() + GAP), &PAGES.map(|(name, _)| name));
        panel.row(ui, space, PAGES[page].1);
    }
}

impl GourdView {
    fn input(&mut self, ui: &mut Ui, rect: Rect, panel: &mut Panel<Self>) {
        shapes::well(ui.painter(), rect);
        panel.row(ui, Rect::from_min_size(rect.min + vec2(16.0, 24.0), vec2(132.0, 124.0)), &["sensitivity"]);
        panel.row(ui, Rect::from_min_size(rect.min + vec2(16.0, 158.0), vec2(132.0, 72.0)), &["auto_level"]);
        let place = Rect::from_min_size(rect.min + vec2(16.0, 244.0), vec2(132.0, 30.0));
        if panel.patch.auto_level {
            level::forget(ui, place, panel)
        } else {
            self.learn(ui, place, panel)
        }
        strokes::show(ui, rect.shrink(14.0).with_min_x(rect.left() + 170.0), panel);
    }
}

fn gourd(ui: &Ui, rect: Rect, panel: &mut Panel<GourdView>) {
    let GourdDisplay { pressure, thresholds, .. } = panel.params.get();
    shapes::well(ui.painter(), rect);
    shapes::caption(ui.painter(), rect, "Drag the gourd to resize it");
    panel
        .handle(ui, rect.shrink(30.0), "Gourd", "resonance", vec2(0.0, RESONANCE_DRAG_POINTS))
        .on_hover_cursor(CursorIcon::ResizeVertical);
    let scale = (DEFAULT_RESONANCE_HZ / panel.patch.resonance).powf(RADIUS_EXPONENT);
    let radius = (DEFAULT_RADIUS * scale).min(MAX_RADIUS);
    let mouth = rect.center() + vec2(0.0, 0.5 * CAPTION_HEIGHT - MOUTH_ABOVE_CENTRE * radius);
    let belly = shapes::gourd(ui.painter(), mouth, radius);
    for (((place, size), threshold), number) in HOLES.into_iter().zip(thresholds).zip(1..) {
        let centre = belly + radius * place;
        let size = radius * size;
        let hole = sensitive(
            ui,
            Rect::from_center_size(centre, Vec2::splat(2.0 * size)),
            &fill("Membrane {}", &[&number]),
            egui::Sense::CLICK,
        );
        panel.offer_menu(&hole, "membranes");
        if hole.explained("Click to cover the holes up to this one.").clicked() {
            panel.set("membranes", number as f32);
        }
        if number <= panel.patch.membranes {
            let buzz = if pressure > threshold {
                let excess = shapes::brightness(1.0 - threshold / pressure, BRIGHTENING_DB);
                egui::lerp(THRESHOLD_BRIGHTNESS..=1.0, excess)
            } else {
                0.0
            };
            shapes::membrane(ui.painter(), centre, size, buzz);
        } else {
            ui.painter().circle_stroke(centre, size, Stroke::new(1.5, theme::ROSEWOOD));
        }
    }
}
