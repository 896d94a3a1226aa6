//! The instrument from above, to scale along its length, as its player sees it: the head on the right and
//! the treble nearest.

use std::f32::consts::{PI, TAU};

use egui::{
    Align2, Color32, CursorIcon, Painter, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2,
};
use silkgourd_dsp::guzheng::{OPEN_STRINGS, StringLayout};
use silkgourd_plugin::editor::theme::{
    self, EDGE, GOLD, JADE, LACQUER, ROSEWOOD, SILK, SILK_DIM, WOOD, WOOD_LIGHT,
};
use silkgourd_plugin::editor::{Panel, sensitive, shapes};

use super::{GuzhengView, LEVELS, PRESSES};
use crate::gestures::{Gesture, Gestures};

/// From the tail's end to the fixed nut, in metres, and from there to the head's end, in points.
const LENGTH: f32 = 1.48;
const HEAD: f32 = 74.0;
/// From the outermost strings to the instrument's sides, in points.
const SIDE: f32 = 28.0;

/// A string at the hardest pluck swings this many points, and is still this many dB under that.
const SWING: f32 = 7.0;
const STILL_DB: f32 = 60.0;
/// A press of one semitone is a drag of this many points, and is drawn as a dip of this many.
const SEMITONE_DRAG: f32 = 18.0;
const SEMITONE_DIP: f32 = 3.5;
/// A click plucks with this velocity, and a swipe with up to 1 at this many points a second.
const CLICK_VELOCITY: f32 = 0.7;
const HARDEST_SWIPE: f32 = 2500.0;

const NOTE_NAMES: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

/// Where things are on the screen.
struct Geometry {
    rect: Rect,
    strings: [StringLayout; OPEN_STRINGS],
}

impl Geometry {
    fn nut(&self) -> f32 {
        self.rect.right() - HEAD
    }

    fn spacing(&self) -> f32 {
        (self.rect.height() - 2.0 * SIDE) / (OPEN_STRINGS - 1) as f32
    }

    /// The point on a string that is `metres` from the fixed nut.
    fn at(&self, string: usize, metres: f32) -> Pos2 {
        pos2(
            egui::lerp(self.nut()..=self.rect.left(), metres / LENGTH),
            self.rect.top() + SIDE + self.spacing() * string as f32,
        )
    }

    fn bridge(&self, string: usize) -> Pos2 {
        self.at(string, self.strings[string].length)
    }

    fn string_at(&self, y: f32) -> usize {
        (((y - self.rect.top() - SIDE) / self.spacing()).round() as usize).min(OPEN_STRINGS - 1)
    }
}

#[derive(Clone, Copy)]
enum Hand {
    Plucking(usize),
    /// With the height at which it came down.
    Pressing(usize, f32),
}

#[derive(Default)]
pub(super) struct Zither {
    hand: Option<Hand>,
}

impl Zither {
    pub(super) fn let_go(&mut self, gestures: &Gestures) {
        match self.hand.take() {
            Some(Hand::Plucking(string)) => gestures.send(Gesture::Touch(string, None)),
            Some(Hand::Pressing(string, _)) => gestures.send(Gesture::Press(string, 0.0)),
            None => {}
        }
    }

    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<GuzhengView>) {
        let geometry = Geometry { rect, strings: panel.patch.strings(panel.params.extras.scala.tuning()) };
        let (levels, presses) = (
            panel.params.meters.get::<OPEN_STRINGS>(LEVELS),
            panel.params.meters.get::<OPEN_STRINGS>(PRESSES),
        );
        self.play(ui, &geometry, &levels, &panel.params.extras.gestures);
        draw_body(ui.painter(), &geometry);
        let time = ui.input(|input| input.time) as f32;
        for string in 0..OPEN_STRINGS {
            draw_string(
                ui.painter(),
                &geometry,
                string,
                shapes::loudness(levels[string], STILL_DB),
                presses[string],
                time,
            );
        }
        pluck_line(ui, &geometry, panel);
    }

    fn play(&mut self, ui: &Ui, geometry: &Geometry, levels: &[f32; OPEN_STRINGS], gestures: &Gestures) {
        let response = sensitive(ui, geometry.rect, "Strings", Sense::DRAG);
        let is_beyond_bridge = |pointer: Pos2| pointer.x < geometry.bridge(geometry.string_at(pointer.y)).x;
        if let Some(pointer) = response.hover_pos() {
            ui.ctx().set_cursor_icon(if is_beyond_bridge(pointer) {
                CursorIcon::ResizeVertical
            } else {
                CursorIcon::PointingHand
            });
        }
        if let Some(pointer) = response.interact_pointer_pos() {
            let string = geometry.string_at(pointer.y);
            match self.hand {
                None if is_beyond_bridge(pointer) => {
                    // There is nothing to bend on a silent string, so the right hand helps.
                    if shapes::loudness(levels[string], STILL_DB) < 0.3 {
                        [Some(CLICK_VELOCITY), None]
                            .into_iter()
                            .for_each(|velocity| gestures.send(Gesture::Touch(string, velocity)));
                    }
                    self.hand = Some(Hand::Pressing(string, pointer.y));
                }
                None => {
                    gestures.send(Gesture::Touch(string, Some(CLICK_VELOCITY)));
                    self.hand = Some(Hand::Plucking(string));
                }
                Some(Hand::Pressing(pressed, start)) => {
                    gestures.send(Gesture::Press(pressed, (pointer.y - start).abs() / SEMITONE_DRAG))
                }
                Some(Hand::Plucking(mut last)) => {
                    let speed = ui.input(|input| input.pointer.velocity().y.abs()) / HARDEST_SWIPE;
                    while last != string {
                        gestures.send(Gesture::Touch(last, None));
                        last = if string > last { last + 1 } else { last - 1 };
                        gestures.send(Gesture::Touch(
                            last,
                            Some(egui::lerp(0.8 * CLICK_VELOCITY..=1.0, speed.min(1.0))),
                        ));
                    }
                    self.hand = Some(Hand::Plucking(string));
                }
            }
        }
        if !response.is_pointer_button_down_on() {
            self.let_go(gestures);
        }
    }
}

fn draw_body(painter: &Painter, geometry: &Geometry) {
    let (rect, board) = (geometry.rect, geometry.rect.shrink(10.0));
    painter.rect(rect, 12.0, ROSEWOOD, Stroke::new(1.0, EDGE), StrokeKind::Inside);
    // The soundboard is arched, and its grain runs along it.
    let (top, bottom) = board.split_top_bottom_at_fraction(0.42);
    let (edge, crown) = (WOOD.lerp_to_gamma(LACQUER, 0.4), WOOD.lerp_to_gamma(WOOD_LIGHT, 0.3));
    shapes::gradient(painter, top, edge, crown);
    shapes::gradient(painter, bottom, crown, edge);
    for line in (0..46).map(|line| line as f32) {
        let y = egui::lerp(board.top() + 5.0..=board.bottom() - 5.0, (line * 0.618).fract());
        let point = |step: i32| {
            pos2(
                egui::lerp(board.x_range(), step as f32 / 30.0),
                y + 3.0 * (0.27 * step as f32 + 1.7 * line).sin(),
            )
        };
        painter.line(
            (0..=30).map(point).collect(),
            Stroke::new(1.0 + line % 3.0, Color32::from_black_alpha(13)),
        );
    }

    let mut far_nut: Vec<Pos2> =
        (0..OPEN_STRINGS).map(|string| geometry.at(string, geometry.strings[string].span)).collect();
    far_nut.insert(0, pos2(far_nut[0].x - 6.0, board.top()));
    far_nut.push(pos2(far_nut[OPEN_STRINGS].x + 6.0, board.bottom()));
    let tail: Vec<_> = far_nut.iter().map(|&point| [pos2(board.left(), point.y), point]).collect();
    shapes::fill_between(painter, &tail, [ROSEWOOD.lerp_to_gamma(LACQUER, 0.55), ROSEWOOD]);
    shapes::gradient(
        painter,
        board.with_min_x(geometry.nut()),
        ROSEWOOD,
        ROSEWOOD.lerp_to_gamma(LACQUER, 0.55),
    );
    for nut in [far_nut, vec![pos2(geometry.nut(), board.top()), pos2(geometry.nut(), board.bottom())]] {
        painter.line(nut.clone(), Stroke::new(8.0, LACQUER));
        painter.line(nut, Stroke::new(2.0, SILK_DIM));
    }
    painter.rect_stroke(board, 3.0, Stroke::new(1.0, GOLD.gamma_multiply(0.5)), StrokeKind::Outside);
    let hints = ["Drag left of a bridge to bend.", "Click or swipe right of it to play."];
    for (hint, line) in hints.into_iter().zip([46.0, 24.0]) {
        painter.text(
            board.left_bottom() + vec2(20.0, -line),
            Align2::LEFT_CENTER,
            hint,
            theme::serif(18.0),
            SILK_DIM,
        );
    }
}

/// `motion` runs from 0 to 1, and `press` is in semitones.
fn draw_string(painter: &Painter, geometry: &Geometry, string: usize, motion: f32, press: f32, time: f32) {
    let (StringLayout { pitch, span, .. }, bridge) = (geometry.strings[string], geometry.bridge(string));
    let (nut, far_nut, swing) =
        (geometry.at(string, 0.0), geometry.at(string, span), SWING * motion * motion);
    // As on the real instrument, the fifth of the scale is strung in green.
    let colour = if string % 5 == 3 { JADE } else { SILK }.lerp_to_gamma(GOLD, 0.8 * motion);
    let stroke = Stroke::new(2.3 - 1.4 * string as f32 / OPEN_STRINGS as f32, colour);
    painter.line_segment(
        [far_nut, nut].map(|end| end + vec2(0.0, 3.5)),
        Stroke::new(stroke.width, Color32::from_black_alpha(60)),
    );

    let along = |step: usize, reach: f32| {
        bridge.lerp(nut, step as f32 / 32.0) + vec2(0.0, reach * (PI * step as f32 / 32.0).sin())
    };
    shapes::fill_between(
        painter,
        &(0..=32).map(|step| [along(step, -swing), along(step, swing)]).collect::<Vec<_>>(),
        [GOLD.gamma_multiply(0.3); 2],
    );
    let now = swing * (TAU * (7.0 + 0.4 * string as f32) * time).sin();
    painter.line((0..=32).map(|step| along(step, now)).collect(), stroke);
    let finger = bridge.lerp(far_nut, 0.3) + vec2(0.0, SEMITONE_DIP * press.clamp(-3.0, 3.0));
    painter.line(vec![bridge, finger, far_nut], Stroke::new(stroke.width, colour.lerp_to_gamma(WOOD, 0.3)));
    if press.abs() > 0.05 {
        shapes::glow(painter, finger, 14.0, theme::CINNABAR);
        painter.circle_filled(finger, 4.0, SILK);
    }

    let legs =
        [vec2(-5.0, 0.0), vec2(-2.0, -9.0), vec2(2.0, -9.0), vec2(5.0, 0.0), vec2(2.0, 9.0), vec2(-2.0, 9.0)];
    painter.add(Shape::convex_polygon(
        legs.map(|corner| bridge + corner).to_vec(),
        LACQUER,
        Stroke::new(1.0, ROSEWOOD),
    ));
    painter.circle_filled(bridge, 2.4, SILK);
    let key = pitch.round() as usize;
    painter.circle_filled(nut + vec2(13.0, 0.0), 2.0, SILK_DIM);
    let name = format!("{}{}", NOTE_NAMES[key % 12], key / 12 - 1);
    painter.text(
        nut + vec2(24.0, 0.0),
        Align2::LEFT_CENTER,
        name,
        theme::text(10.5),
        SILK_DIM.lerp_to_gamma(GOLD, motion),
    );
}

/// The line along which the strings are plucked. It is dragged by the grip above the lowest string, or by the
/// line itself.
fn pluck_line(ui: &Ui, geometry: &Geometry, panel: &mut Panel<GuzhengView>) {
    let share = 0.01 * panel.patch.pluck_point;
    let mut line: Vec<Pos2> = (0..OPEN_STRINGS)
        .map(|string| geometry.at(string, share * geometry.strings[string].length))
        .collect();
    let grip = Rect::from_center_size(line[0] - vec2(0.0, 17.0), vec2(52.0, 18.0));
    let held_string = egui::Id::unique("pluck line string");
    let nearest =
        ui.input(|input| input.pointer.hover_pos()).map_or(0, |pointer| geometry.string_at(pointer.y));
    let string = ui.data_mut(|data| *data.get_temp_mut_or(held_string, 0));
    // Pluck Point runs from 2 to 50 % of a string.
    let travel = |string: usize| 0.48 * (geometry.bridge(string) - geometry.at(string, 0.0));
    let on_line = Rect::from_center_size(line[string], vec2(9.0, 2.0 * geometry.spacing()));
    let handles = [
        panel.handle(ui, on_line, "Pluck line", "pluck_point", travel(string)),
        panel.handle(ui, grip, "Pluck grip", "pluck_point", travel(0)),
    ];
    if !ui.input(|input| input.pointer.any_down()) {
        ui.data_mut(|data| data.insert_temp(held_string, nearest));
    }
    let is_in_hand = handles
        .map(|handle| handle.on_hover_cursor(CursorIcon::ResizeHorizontal))
        .iter()
        .any(|handle| handle.hovered() || handle.dragged());

    line.insert(0, grip.center());
    ui.painter()
        .line(line.clone(), Stroke::new(if is_in_hand { 10.0 } else { 7.0 }, GOLD.gamma_multiply(0.2)));
    ui.painter().line(line, Stroke::new(1.5, GOLD));
    ui.painter().rect_filled(grip, 9.0, GOLD);
    ui.painter().text(grip.center(), Align2::CENTER_CENTER, "‹ Pluck ›", theme::text(10.5), LACQUER);
}
