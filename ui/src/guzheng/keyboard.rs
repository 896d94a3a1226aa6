//! A keyboard strip. The key switches are drawn wide, so that they can carry their names.

use egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, Ui, Vec2, vec2};
use silkgourd_dsp::guzheng::key_switch_name;
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Event, Notes};

use super::gestures::{Gesture, Gestures};
use super::{GuzhengView, KEY_VELOCITY, key_switches};
use crate::look::language::tr;
use crate::look::notes::{self, is_black};
use crate::look::theme::{self, CINNABAR, GOLD, JADE, LACQUER, SILK, SILK_DIM, WELL};
use crate::panel::Panel;
use crate::widgets::{Explained, playable, touch};

const KEYS: std::ops::RangeInclusive<u8> = 21..=96;
/// A key switch is this many times as wide as a note's key.
const SWITCH_WIDTH_RATIO: f32 = 4.2;
/// A black key's size is given in fractions of a white key's width and height.
const BLACK_NOTE_SIZE: Vec2 = vec2(0.66, 0.56);
const BLACK_SWITCH_SIZE: Vec2 = vec2(0.94, 0.5);
const NOTES_HELP: &str =
    "Click a key to play it. A dot marks an open string; the notes between them are pressed.";

/// Returns each key and its rectangle. The white keys come first, so that the black ones are drawn over them.
fn layout(strip: Rect) -> Vec<(u8, Rect)> {
    let width = |key: u8| if key_switch_name(key).is_some() { SWITCH_WIDTH_RATIO } else { 1.0 };
    let unit = strip.width() / KEYS.filter(|&key| !is_black(key)).map(width).sum::<f32>();
    let mut keys = Vec::new();
    let mut left = strip.left();
    for key in KEYS {
        let width = unit * width(key);
        if is_black(key) {
            let fractions = if key_switch_name(key).is_some() { BLACK_SWITCH_SIZE } else { BLACK_NOTE_SIZE };
            let size = fractions * vec2(width, strip.height());
            keys.push((key, Rect::from_min_size(egui::pos2(left - 0.5 * size.x, strip.top()), size)));
        } else {
            left += width;
            keys.push((key, Rect::from_x_y_ranges(left - width..=left, strip.y_range())));
        }
    }
    keys.sort_by_key(|&(key, _)| is_black(key));
    keys
}

#[derive(Default)]
pub(super) struct Keyboard {
    held: Option<u8>,
}

impl Keyboard {
    pub(super) fn set_held_key(&mut self, key: Option<u8>, gestures: &Gestures) {
        if key == self.held {
            return;
        }
        if let Some(held) = self.held {
            gestures.send(Gesture::Key(Event::NoteOff(Notes::key(0, held))));
        }
        if let Some(key) = key {
            gestures.send(Gesture::Key(Event::NoteOn { channel: 0, key, id: None, velocity: KEY_VELOCITY }));
        }
        self.held = key;
    }

    pub(super) fn show(
        &mut self,
        ui: &Ui,
        strip: Rect,
        tuning: Option<Tuning>,
        panel: &mut Panel<GuzhengView>,
    ) {
        let keys = layout(strip);
        let lit_keys = panel.params.readout.get().keys;
        let response = playable(ui, strip, "Keyboard");
        let key_at = |pointer| keys.iter().rfind(|(_, rect)| rect.contains(pointer)).map(|&(key, _)| key);
        let key = touch(&response).and_then(key_at);
        let is_down = response.is_pointer_button_down_on();
        let help = response
            .hover_pos()
            .and_then(key_at)
            .and_then(|key| key_switches::help(key, panel.patch.key))
            .filter(|_| panel.patch.key_switches);
        response.explained(help.as_deref().unwrap_or(NOTES_HELP));
        // A click on a latching switch sets Technique too, because a note is neither saved nor automated.
        if let Some(technique) =
            key.filter(|key| Some(*key) != self.held).and_then(key_switches::technique_of)
            && panel.patch.key_switches
        {
            panel.set("technique", f32::from(technique as u8));
        }
        self.set_held_key(key, &panel.params.gestures);
        // A quick tap begins and ends within one frame.
        if !is_down {
            self.set_held_key(None, &panel.params.gestures);
        }

        let painter = ui.painter();
        let tonic = panel.patch.key;
        let open: Vec<u8> = panel.patch.open_keys(tuning).collect();
        for (key, rect) in keys {
            let is_lit = lit_keys >> key & 1 == 1 || self.held == Some(key);
            match key_switch_name(key).filter(|_| panel.patch.key_switches) {
                Some(name) => draw_switch(painter, rect, key, name, is_lit, tonic),
                None => draw_note(painter, rect, key, is_lit, open.contains(&key)),
            }
        }
        painter.hline(strip.x_range(), strip.top(), (2.0, CINNABAR.lerp_to_gamma(LACQUER, 0.5)));
    }
}

/// Draws a key, with a shaded front edge unless it is down.
fn draw_key(painter: &Painter, rect: Rect, colour: Color32, is_down: bool) {
    let corners = egui::CornerRadius { sw: 3, se: 3, ..Default::default() };
    painter.rect(rect, corners, colour, Stroke::new(1.0, WELL), StrokeKind::Middle);
    if !is_down {
        painter.hline(
            rect.x_range().shrink(1.0),
            rect.bottom() - 2.0,
            (3.0, colour.lerp_to_gamma(Color32::GRAY, 0.25).lerp_to_gamma(WELL, 0.2)),
        );
    }
}

fn draw_switch(painter: &Painter, rect: Rect, key: u8, name: &str, is_lit: bool, tonic: i32) {
    let action = key_switches::action(key);
    let unlit = action.colour.lerp_to_gamma(WELL, if is_black(key) { 0.45 } else { 0.0 });
    draw_key(painter, rect, if is_lit { GOLD } else { unlit }, is_lit);
    let ink = if is_lit { LACQUER } else { SILK };
    let foot = rect.center_bottom() - vec2(0.0, 6.0);
    let detail = format!("{}  {}", notes::name(key, tonic), tr(action.word));
    painter.text(foot, Align2::CENTER_BOTTOM, detail, theme::text(9.5), ink.gamma_multiply(0.8));
    painter.text(foot - vec2(0.0, 14.0), Align2::CENTER_BOTTOM, tr(name), theme::text(10.5), ink);
}

fn draw_note(painter: &Painter, rect: Rect, key: u8, is_lit: bool, is_open: bool) {
    let unlit = if is_black(key) { LACQUER } else { SILK.lerp_to_gamma(SILK_DIM, 0.3) };
    draw_key(painter, rect, if is_lit { JADE } else { unlit }, is_lit);
    let foot = rect.center_bottom() - vec2(0.0, 5.0);
    if is_open {
        painter.circle_filled(foot - vec2(0.0, if is_black(key) { 5.0 } else { 19.0 }), 2.6, CINNABAR);
    }
    if key.is_multiple_of(12) {
        painter.text(foot, Align2::CENTER_BOTTOM, notes::name(key, 0), theme::text(9.0), LACQUER);
    }
}
