//! The instrument: bars lashed to a frame, each over its gourd. A few octaves show at a time.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, CursorIcon, Painter, Rect, Stroke, StrokeKind, Ui, lerp, pos2, vec2};
use silkgourd_dsp::gyil::{GyilPatch, GyilScale};
use silkgourd_dsp::{Event, Notes};

use super::{GyilView, frame};
use crate::look::language::tr;
use crate::look::theme::{self, GOLD, LACQUER, ROSEWOOD, SILK, SILK_DIM, WELL};
use crate::look::wood::{self, Grain};
use crate::look::{notes, shapes};
use crate::panel::Panel;
use crate::widgets::{Explained, arrow_button, playable, touch};

/// With no octave shift these keys are drawn: a gyil's own range, or as many chromatic bars as fit.
const PENTATONIC_KEYS: RangeInclusive<i32> = 43..=83;
const CHROMATIC_KEYS: RangeInclusive<i32> = 48..=72;
/// The view can be shifted by these octaves, which reach both ends of the instrument.
const OCTAVES: RangeInclusive<i32> = -2..=3;
/// A click strikes with this velocity, from 0 to 1.
const VELOCITY: f32 = 0.8;
/// A bar and its membrane stop glowing when the bar is this many dB under the hardest stroke.
const BAR_FLOOR_DB: f32 = 45.0;
const MEMBRANE_FLOOR_DB: f32 = 24.0;
/// The cords run under the fundamental's nodes, at this fraction of a bar from each end.
const NODE: f32 = 0.224;
/// The Position parameter runs from 5 to 50 %, so it spans this fraction of a bar.
const POSITION_SPAN: f32 = 0.45;
/// The highest bar in view is drawn shorter than the lowest by this fraction.
const TAPER: f32 = 0.42;
/// The bars are of smoked wood, which is darker for the black keys.
const WHITE_KEY_WOOD: Color32 = Color32::from_rgb(0xb9, 0x77, 0x3c);
const BLACK_KEY_WOOD: Color32 = Color32::from_rgb(0x74, 0x3a, 0x22);

#[derive(Default)]
pub(super) struct Bars {
    /// This is the key of the bar that the pointer is held on. A swipe strikes each bar only once.
    under_mallet: Option<u8>,
    octave: i32,
}

impl Bars {
    fn keys(&self, patch: &GyilPatch) -> Vec<u8> {
        let range = if patch.scale == GyilScale::Chromatic { CHROMATIC_KEYS } else { PENTATONIC_KEYS };
        range.map(|key| (key + 12 * self.octave) as u8).filter(|&key| patch.bar_for(key) == key).collect()
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<GyilView>) {
        shapes::well(ui.painter(), rect);
        let row = Rect::from_min_max(rect.min + vec2(88.0, 14.0), rect.max - vec2(32.0, 134.0));
        let response =
            playable(ui, row, "Row of bars").explained("Click a bar to strike it, or swipe along the row.");
        for (label, arrow, step, from_right) in
            [("Show lower bars", "‹", -1, 78.0), ("Show higher bars", "›", 1, 44.0)]
        {
            let place = Rect::from_min_size(rect.right_top() + vec2(-from_right, 10.0), vec2(30.0, 26.0));
            if OCTAVES.contains(&(self.octave + step)) && arrow_button(ui, place, label, arrow).clicked() {
                self.octave += step;
            }
        }
        let beside = rect.right_top() + vec2(-86.0, 23.0);
        ui.painter().text(beside, Align2::RIGHT_CENTER, tr("Octave"), theme::text(11.5), SILK_DIM);
        let keys = self.keys(&panel.patch);
        let spacing = row.width() / keys.len() as f32;
        let struck = touch(&response)
            .and_then(|pointer| keys.get(((pointer.x - row.left()) / spacing) as usize).copied());
        if let Some(key) = struck.filter(|&key| self.under_mallet != Some(key)) {
            panel.params.strokes.post(Event::NoteOn { channel: 0, key, id: None, velocity: VELOCITY });
            panel.params.strokes.post(Event::NoteOff(Notes::key(0, key)));
        }
        self.under_mallet = struck.filter(|_| response.is_pointer_button_down_on());
        response.on_hover_cursor(CursorIcon::PointingHand);

        let painter = ui.painter();
        let levels = panel.params.levels.get().0;
        let row_fraction = |index: usize| index as f32 / (keys.len() - 1) as f32;
        let bar = |index: usize| {
            let size = vec2(spacing - 4.0, row.height() * (1.0 - TAPER * row_fraction(index)));
            Rect::from_center_size(pos2(row.left() + spacing * (index as f32 + 0.5), row.center().y), size)
        };
        // This gives the ends of a line that crosses every bar at `fraction` of its length.
        let across = |fraction: f32| {
            [bar(0).lerp_inside(vec2(-0.4, fraction)), bar(keys.len() - 1).lerp_inside(vec2(1.4, fraction))]
        };
        for fraction in [NODE, 1.0 - NODE] {
            painter.line_segment(across(fraction), Stroke::new(11.0, ROSEWOOD));
        }
        let buzz = |&key: &u8| {
            shapes::brightness(levels[usize::from(key)], MEMBRANE_FLOOR_DB)
                * f32::from(panel.patch.buzz > 0.0)
        };
        let bars = Vec::from_iter((0..keys.len()).map(bar));
        frame::draw(painter, &bars, &Vec::from_iter(keys.iter().map(buzz)), rect.bottom() - 6.0);
        for (index, &key) in keys.iter().enumerate() {
            draw_bar(painter, bar(index), key, shapes::brightness(levels[usize::from(key)], BAR_FLOOR_DB));
        }
        for fraction in [NODE, 1.0 - NODE] {
            painter.line_segment(
                across(fraction).map(|end| end + vec2(0.0, 2.0)),
                Stroke::new(2.0, Color32::from_black_alpha(90)),
            );
            painter.line_segment(across(fraction), Stroke::new(1.8, SILK_DIM));
        }

        let line = across(0.01 * panel.patch.position);
        let grip = Rect::from_center_size(line[0] - vec2(30.0, 0.0), vec2(62.0, 18.0));
        panel
            .handle(ui, grip, "Position line", "position", vec2(0.0, POSITION_SPAN * row.height()))
            .on_hover_cursor(CursorIcon::ResizeVertical);
        painter.line_segment(line, Stroke::new(1.5, GOLD));
        shapes::grip(painter, grip, "Position");
    }
}

/// Draws a bar, which turns gold as `brightness` goes from 0 to 1.
fn draw_bar(painter: &Painter, bar: Rect, key: u8, brightness: f32) {
    let unlit = if notes::is_black(key) { BLACK_KEY_WOOD } else { WHITE_KEY_WOOD };
    let colour = unlit.lerp_to_gamma(GOLD.lerp_to_gamma(SILK, 0.3), brightness);
    // The shading makes the bar's top look rounded, and its ends scorched.
    wood::surface(painter, [4, 4], Grain::Down, |across, down| {
        let shade = 1.3 * (across - 0.4).powi(2) + 1.1 * (down - 0.45).powi(2);
        (pos2(lerp(bar.x_range(), across), lerp(bar.y_range(), down)), colour.lerp_to_gamma(LACQUER, shade))
    });
    painter.rect_stroke(bar.expand(1.5), 5.0, Stroke::new(2.0, WELL), StrokeKind::Inside);
    let ink = if brightness > 0.5 { LACQUER } else { SILK };
    painter.text(
        bar.center_bottom() - vec2(0.0, 5.0),
        Align2::CENTER_BOTTOM,
        notes::name(key, 0),
        theme::text(10.0),
        ink,
    );
}
