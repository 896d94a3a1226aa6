//! The Gyil's window: bars over their gourds, to be struck.

use egui::{Align2, CursorIcon, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};
use silkgourd_dsp::gyil::{GyilPatch, GyilScale};
use silkgourd_dsp::{Event, Notes};
use silkgourd_plugin::Meters;
use silkgourd_plugin::editor::theme::{self, GOLD, LACQUER, ROSEWOOD, SILK, SILK_DIM, WOOD, WOOD_LIGHT};
use silkgourd_plugin::editor::{FileButtons, FileKind, MARGIN, Panel, View, sensitive, shapes};

use crate::Attachments;

/// The keys that are drawn for each scale: a gyil's own range, and as many chromatic bars as fit.
const PENTATONIC_KEYS: std::ops::RangeInclusive<u8> = 43..=83;
const CHROMATIC_KEYS: std::ops::RangeInclusive<u8> = 48..=72;
const VELOCITY: f32 = 0.8;
/// A bar is still this many dB under the hardest stroke, and its membrane this many.
const BAR_STILL_DB: f32 = 45.0;
const MEMBRANE_STILL_DB: f32 = 24.0;
/// The cords run under the fundamental's nodes, at this share of a bar from each end.
const NODE: f32 = 0.224;

const TABS: [&str; 2] = ["Gourds", "Tuning"];

/// One meter a key.
pub(crate) fn publish(meters: &Meters, bars: impl Iterator<Item = (u8, f32)>) {
    let mut levels = [0.0; 128];
    bars.for_each(|(key, level)| levels[usize::from(key) % 128] = level);
    meters.publish(0, levels);
}

#[derive(Default)]
pub(crate) struct GyilView {
    under_mallet: Option<u8>,
    files: FileButtons<Attachments>,
}

impl View for GyilView {
    type Patch = GyilPatch;
    type Extras = Attachments;
    const MAIN_CONTROLS: &[&str] =
        &["hardness", "position", "decay", "buzz", "asymmetry", "variation", "bleed", "gain"];
    const TITLE: &str = "Gyil";
    const SIZE: Vec2 = vec2(920.0, 540.0);

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (picture, controls) = area.split_top_bottom_at_y(area.bottom() - 144.0);
        self.instrument(ui, picture.with_max_y(picture.bottom() - MARGIN), panel);
        let (bars, gourds) = controls.split_left_right_at_fraction(0.44);
        panel.group(ui, bars, "Bars", &["hardness", "position", "decay", "width", "gain"]);
        match panel.tabs(ui, gourds.with_min_x(gourds.left() + MARGIN), &TABS) {
            (0, page) => panel.row(ui, page, &["buzz", "asymmetry", "variation", "bleed"]),
            (_, page) => {
                let (controls, files) = page.split_left_right_at_fraction(0.45);
                panel.row(ui, controls, &["scale", "bend_range"]);
                self.files.show(ui, files, &[FileKind::SCALE, FileKind::MAPPING], panel);
            }
        }
    }
}

impl GyilView {
    fn instrument(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<Self>) {
        shapes::well(ui.painter(), rect);
        let range = if panel.patch.scale == GyilScale::Chromatic { CHROMATIC_KEYS } else { PENTATONIC_KEYS };
        let keys: Vec<u8> = range.filter(|&key| panel.patch.bar_for(key) == key).collect();
        let row = Rect::from_min_max(rect.min + vec2(76.0, 18.0), rect.max - vec2(22.0, 88.0));
        let pitch = row.width() / keys.len() as f32;
        let bar = |index: usize| {
            let length = row.height() * (1.0 - 0.45 * index as f32 / keys.len() as f32);
            Rect::from_center_size(
                pos2(row.left() + pitch * (index as f32 + 0.5), row.center().y),
                vec2(pitch - 5.0, length),
            )
        };
        let response =
            sensitive(ui, row, "Row of bars", Sense::DRAG).on_hover_cursor(CursorIcon::PointingHand);
        let struck = response
            .interact_pointer_pos()
            .and_then(|pointer| keys.get(((pointer.x - row.left()) / pitch) as usize).copied());
        if let Some(key) = struck.filter(|&key| self.under_mallet != Some(key)) {
            panel.params.extras.strokes.post(Event::NoteOn { channel: 0, key, id: None, velocity: VELOCITY });
            panel.params.extras.strokes.post(Event::NoteOff(Notes::key(0, key)));
        }
        self.under_mallet = struck.filter(|_| response.is_pointer_button_down_on());

        let (painter, levels) = (ui.painter(), panel.params.meters.get::<128>(0));
        let across = |share: f32| {
            [bar(0).lerp_inside(vec2(-0.4, share)), bar(keys.len() - 1).lerp_inside(vec2(1.4, share))]
        };
        for share in [NODE, 1.0 - NODE] {
            painter.line_segment(across(share), Stroke::new(9.0, ROSEWOOD));
        }
        for (index, &key) in keys.iter().enumerate() {
            let [ring, buzz] = [BAR_STILL_DB, MEMBRANE_STILL_DB]
                .map(|floor| shapes::loudness(levels[usize::from(key)], floor));
            let (bar, radius) =
                (bar(index), (0.47 * pitch).min(21.0) * (1.0 - 0.3 * index as f32 / keys.len() as f32));
            let mouth = pos2(bar.center().x, row.bottom() + 18.0 + 14.0 * (index % 2) as f32);
            painter.line_segment([bar.center_bottom(), mouth], Stroke::new(1.0, theme::EDGE));
            let belly = shapes::gourd(painter, mouth, radius);
            shapes::membrane(
                painter,
                belly + radius * vec2(0.15, 0.15),
                0.3 * radius,
                buzz * f32::from(panel.patch.buzz > 0.0),
            );
            let is_black = matches!(key % 12, 1 | 3 | 6 | 8 | 10);
            let [light, dark] = if is_black { [WOOD, ROSEWOOD] } else { [WOOD_LIGHT, WOOD] }
                .map(|wood| wood.lerp_to_gamma(GOLD, ring));
            shapes::gradient(painter, bar.shrink(1.0), light, dark);
            painter.rect_stroke(bar, 4.0, Stroke::new(2.0, LACQUER), StrokeKind::Inside);
            if key % 12 == 7 {
                painter.text(
                    bar.center_bottom() - vec2(0.0, 6.0),
                    Align2::CENTER_BOTTOM,
                    format!("G{}", key / 12 - 1),
                    theme::text(10.5),
                    SILK,
                );
            }
        }
        for share in [NODE, 1.0 - NODE] {
            painter.line_segment(across(share), Stroke::new(1.5, SILK_DIM));
        }

        let line = across(0.01 * panel.patch.position);
        let grip = Rect::from_center_size(line[0] - vec2(26.0, 0.0), vec2(52.0, 18.0));
        // Position runs from 5 to 50 % of a bar.
        panel
            .handle(ui, grip, "Strike line", "position", vec2(0.0, 0.45 * row.height()))
            .on_hover_cursor(CursorIcon::ResizeVertical);
        painter.line_segment(line, Stroke::new(1.5, GOLD));
        painter.rect_filled(grip, 9.0, GOLD);
        painter.text(grip.center(), Align2::CENTER_CENTER, "Strike", theme::text(10.5), LACQUER);
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_plugin::editor::rig::Rig;

    use super::*;

    #[test]
    fn every_parameter_has_a_control_and_an_idle_window_rests() {
        let mut window = Rig::<GyilView>::open(None);
        assert!(!window.wants_repaint());
        window.assert_reaches_every_parameter(&TABS);
    }

    #[test]
    fn a_click_strikes_its_bar_once_and_the_strike_line_sets_the_position() {
        let mut window = Rig::<GyilView>::open(None);
        window.drag(window.rect("Row of bars").center(), Vec2::ZERO);
        assert!(matches!(
            [(); 3].map(|()| window.params.extras.strokes.take()),
            [Some(Event::NoteOn { key: 60, .. }), Some(Event::NoteOff(_)), None]
        ));
        window.drag(window.rect("Strike line").center(), vec2(0.0, -120.0));
        assert_eq!((window.patch().position, window.gestures()), (5.0, vec!["position"]));
    }
}
