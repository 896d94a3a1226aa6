//! The instrument, to be plucked, swept and pressed with the pointer.

use egui::{CursorIcon, Id, Pos2, Rect, Stroke, Ui, vec2};
use silkgourd_dsp::guzheng::{GuzhengReadout, OPEN_STRINGS};
use silkgourd_dsp::scala::Tuning;

use super::geometry::Geometry;
use super::gestures::{Gesture, Gestures};
use super::{GuzhengView, board, hands, labels, strings};
use crate::look::shapes;
use crate::look::theme::GOLD;
use crate::panel::Panel;
use crate::widgets::{Explained, playable, touch};

/// A string is drawn at rest when it is this many dB under the hardest pluck.
const FLOOR_DB: f32 = 48.0;
/// A press of one semitone is a drag of this many points.
const SEMITONE_DRAG_POINTS: f32 = 18.0;
/// Pressing a string plucks it too if its level is under this fraction of the way from the floor to the top.
const SILENT_FRACTION: f32 = 0.125;
/// A click plucks with this velocity, from 0 to 1.
const CLICK_VELOCITY: f32 = 0.7;
/// A swipe's velocity rises with its speed, from this value to 1 at [`HARDEST_SWIPE_SPEED`].
const SLOWEST_SWIPE_VELOCITY: f32 = 0.8 * CLICK_VELOCITY;
/// A swipe plucks hardest at this many points a second.
const HARDEST_SWIPE_SPEED: f32 = 2500.0;
/// The Pluck Point parameter runs from 2 to 50 %, so it spans this fraction of a string.
const PLUCK_POINT_SPAN: f32 = 0.48;
/// A bridge slides to its new place in this many seconds.
const SLIDE_SECONDS: f32 = 0.35;

/// The pluck line has this opacity while Pluck Point has no effect.
const IDLE_OPACITY: f32 = 0.35;

/// What the pointer is doing while its button is down.
#[derive(Clone, Copy)]
enum Hand {
    Plucking { string: usize },
    Pressing { string: usize, start_y: f32 },
}

#[derive(Default)]
pub(super) struct Zither {
    hand: Option<Hand>,
}

impl Zither {
    pub(super) fn release(&mut self, gestures: &Gestures) {
        match self.hand.take() {
            Some(Hand::Plucking { string }) => gestures.send(Gesture::Touch(string, None)),
            Some(Hand::Pressing { string, .. }) => gestures.send(Gesture::Press(string, 0.0)),
            None => {}
        }
    }

    pub(super) fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        readout: &GuzhengReadout,
        tuning: Option<Tuning>,
        panel: &mut Panel<GuzhengView>,
    ) {
        let layout = panel.patch.strings(tuning);
        let animated_length = |string: usize| {
            ui.ctx().animate_value_with_time(
                Id::unique(("bridge", string)),
                layout[string].length,
                SLIDE_SECONDS,
            )
        };
        let geometry = Geometry { rect, lengths: std::array::from_fn(animated_length) };
        self.play(ui, &geometry, &readout.levels, &panel.params.gestures);
        let painter = ui.painter();
        let motions = readout.levels.map(|level| shapes::brightness(level, FLOOR_DB));
        board::draw(painter, &geometry);
        for string in 0..OPEN_STRINGS {
            strings::draw_bridge(painter, &geometry, string);
        }
        for (string, &motion) in motions.iter().enumerate() {
            strings::draw_string(painter, &geometry, string, motion);
        }
        labels::show(ui, &geometry, &motions, tuning, panel);
        pluck_line(ui, &geometry, panel);
        hands::draw(painter, &geometry, readout, 0.01 * panel.patch.pluck_point);
    }

    fn play(&mut self, ui: &Ui, geometry: &Geometry, levels: &[f32; OPEN_STRINGS], gestures: &Gestures) {
        let response = playable(ui, geometry.rect.with_max_x(labels::head_box(geometry).left()), "Strings")
            .explained(
                "Click a string, or swipe across several. Left of its bridge, drag up or down to bend it.",
            );
        let is_beyond_bridge = |pointer: Pos2| pointer.x < geometry.bridge(geometry.string_at(pointer.y)).x;
        if let Some(pointer) = response.hover_pos() {
            ui.ctx().set_cursor_icon(if is_beyond_bridge(pointer) {
                CursorIcon::ResizeVertical
            } else {
                CursorIcon::PointingHand
            });
        }
        if let Some(pointer) = touch(&response) {
            let string = geometry.string_at(pointer.y);
            match self.hand {
                None if is_beyond_bridge(pointer) => {
                    // There is nothing to bend on a silent string, so it is plucked first.
                    if shapes::loudness(levels[string], FLOOR_DB) < SILENT_FRACTION {
                        gestures.send(Gesture::Touch(string, Some(CLICK_VELOCITY)));
                        gestures.send(Gesture::Touch(string, None));
                    }
                    self.hand = Some(Hand::Pressing { string, start_y: pointer.y });
                }
                None => {
                    gestures.send(Gesture::Touch(string, Some(CLICK_VELOCITY)));
                    self.hand = Some(Hand::Plucking { string });
                }
                Some(Hand::Pressing { string: pressed, start_y }) => {
                    gestures.send(Gesture::Press(pressed, (pointer.y - start_y).abs() / SEMITONE_DRAG_POINTS))
                }
                Some(Hand::Plucking { string: mut last }) => {
                    let speed = ui.input(|input| input.pointer.velocity().y.abs()) / HARDEST_SWIPE_SPEED;
                    let velocity = egui::lerp(SLOWEST_SWIPE_VELOCITY..=1.0, speed.min(1.0));
                    // Every string that the pointer has crossed since the last frame is plucked.
                    while last != string {
                        gestures.send(Gesture::Touch(last, None));
                        last = if string > last { last + 1 } else { last - 1 };
                        gestures.send(Gesture::Touch(last, Some(velocity)));
                    }
                    self.hand = Some(Hand::Plucking { string });
                }
            }
        }
        if !response.is_pointer_button_down_on() {
            self.release(gestures);
        }
    }
}

/// Draws the line along which the strings are plucked. It is dragged by the grip above the lowest string, or
/// by the line itself.
fn pluck_line(ui: &Ui, geometry: &Geometry, panel: &mut Panel<GuzhengView>) {
    let fraction = 0.01 * panel.patch.pluck_point;
    let mut line: Vec<Pos2> =
        (0..OPEN_STRINGS).map(|string| geometry.at(string, fraction * geometry.lengths[string])).collect();
    let grip = Rect::from_center_size(line[0] - vec2(0.0, 18.0), vec2(74.0, 18.0));
    // The line's handle follows the string nearest to the pointer, and stays on that string during a drag.
    let held_string = Id::unique("pluck line string");
    let nearest =
        ui.input(|input| input.pointer.hover_pos()).map_or(0, |pointer| geometry.string_at(pointer.y));
    let string = ui.data_mut(|data| *data.get_temp_mut_or(held_string, 0));
    let travel = |string: usize| PLUCK_POINT_SPAN * (geometry.bridge(string) - geometry.at(string, 0.0));
    let on_line = Rect::from_center_size(line[string], vec2(9.0, 2.0 * geometry.spacing()));
    let handles = [
        panel.handle(ui, on_line, "Pluck line", "pluck_point", travel(string)),
        panel.handle(ui, grip, "Pluck grip", "pluck_point", travel(0)),
    ];
    if !ui.input(|input| input.pointer.any_down()) {
        ui.data_mut(|data| data.insert_temp(held_string, nearest));
    }
    let handles = handles.map(|handle| handle.on_hover_cursor(CursorIcon::ResizeHorizontal));
    let is_highlighted = handles.iter().any(|handle| handle.hovered() || handle.dragged());

    let mut painter = ui.painter().clone();
    if panel.has_no_effect("pluck_point") {
        painter.multiply_opacity(IDLE_OPACITY);
    }
    line.insert(0, grip.center());
    if is_highlighted {
        painter.line(line.clone(), Stroke::new(10.0, GOLD.gamma_multiply(0.2)));
    }
    painter.line(line, Stroke::new(1.0, GOLD.gamma_multiply(0.7)));
    shapes::grip(&painter, grip, "Pluck Point");
}
