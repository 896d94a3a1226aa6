//! A piano keyboard of 88 keys. Hosts disagree on which C is C1, so each C carries its MIDI number.

use egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, Ui, Vec2, vec2};
use silkgourd_dsp::guzheng::GuzhengReadout;
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Event, Notes};

use super::gestures::{Gesture, Gestures};
use super::{GuzhengView, KEY_VELOCITY, techniques};
use crate::look::language::fill;
use crate::look::notes::{self, is_black};
use crate::look::theme::{self, CINNABAR, JADE, LACQUER, SILK, SILK_DIM, WELL};
use crate::panel::Panel;
use crate::widgets::{Explained, playable, touch};

const KEYS: std::ops::RangeInclusive<u8> = 21..=108;
/// A black key's size is given in fractions of a white key's width and height.
const BLACK_KEY_SIZE: Vec2 = vec2(0.62, 0.58);
/// A key switch that is not lit is mixed with this fraction of its group's colour.
const SWITCH_TINT: f32 = 0.35;

/// Returns each key and its rectangle. The white keys come first, so that the black ones are drawn over them.
fn layout(strip: Rect) -> Vec<(u8, Rect)> {
    let white = vec2(strip.width() / KEYS.filter(|&key| !is_black(key)).count() as f32, strip.height());
    let mut keys = Vec::new();
    let mut corner = strip.left_top();
    for key in KEYS {
        if is_black(key) {
            let size = BLACK_KEY_SIZE * white;
            keys.push((key, Rect::from_min_size(corner - vec2(0.5 * size.x, 0.0), size)));
        } else {
            keys.push((key, Rect::from_min_size(corner, white)));
            corner.x += white.x;
        }
    }
    keys.sort_by_key(|&(key, _)| is_black(key));
    keys
}

#[derive(Default)]
pub(super) struct Keyboard {
    /// This key is playing a note.
    held: Option<u8>,
    /// The pointer is held down on this key, which may be a key switch.
    under_pointer: Option<u8>,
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
        readout: &GuzhengReadout,
        tuning: Option<Tuning>,
        panel: &mut Panel<GuzhengView>,
    ) {
        let keys = layout(strip);
        let response = playable(ui, strip, "Piano");
        let key_at = |pointer| keys.iter().rfind(|(_, rect)| rect.contains(pointer)).map(|&(key, _)| key);
        let patch = panel.patch;
        let switch_group = |key: u8| techniques::group_of(key).filter(|_| patch.key_switches);
        let key = touch(&response).and_then(key_at);
        // Only a press that begins on a switch plays it, so that a sweep down the piano changes no technique.
        let pressed_key = key.filter(|_| self.under_pointer.is_none());
        if let Some(switch) = pressed_key.filter(|&key| switch_group(key).is_some()) {
            techniques::tap(switch, panel);
        }
        self.set_held_key(key.filter(|&key| switch_group(key).is_none()), &panel.params.gestures);
        self.under_pointer = key;
        // A quick tap begins and ends within one frame.
        if !response.is_pointer_button_down_on() {
            self.set_held_key(None, &panel.params.gestures);
            self.under_pointer = None;
        }
        if let Some(key) = response.hover_pos().and_then(key_at) {
            let pattern = "MIDI key {}, {}. A dot marks an open string; the notes between them are pressed.";
            let note_help = || fill(pattern, &[&key, &notes::name(key, patch.key)]);
            response
                .explained(&switch_group(key).and(techniques::help(key, &patch)).unwrap_or_else(note_help));
        }

        let painter = ui.painter();
        let open: Vec<u8> = patch.open_keys(tuning).collect();
        for (key, rect) in keys {
            let plain = if is_black(key) { LACQUER } else { SILK.lerp_to_gamma(SILK_DIM, 0.3) };
            if let Some(group) = switch_group(key) {
                let is_lit = techniques::is_lit(key, readout, &patch);
                let tinted = plain.lerp_to_gamma(WELL, 0.55).lerp_to_gamma(group.colour, SWITCH_TINT);
                draw_key(painter, rect, if is_lit { group.colour } else { tinted }, is_lit);
            } else {
                let is_lit = readout.keys >> key & 1 == 1 || self.held == Some(key);
                draw_key(painter, rect, if is_lit { JADE } else { plain }, is_lit);
            }
            draw_marks(painter, rect, key, open.contains(&key) && switch_group(key).is_none());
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

/// Draws the dot of an open string, and the number of a C.
fn draw_marks(painter: &Painter, rect: Rect, key: u8, is_open: bool) {
    let foot = rect.center_bottom() - vec2(0.0, 4.0);
    if is_open {
        painter.circle_filled(foot - vec2(0.0, if is_black(key) { 4.0 } else { 16.0 }), 2.4, CINNABAR);
    }
    if key.is_multiple_of(12) {
        painter.text(foot, Align2::CENTER_BOTTOM, key, theme::text(10.0), LACQUER);
    }
}
