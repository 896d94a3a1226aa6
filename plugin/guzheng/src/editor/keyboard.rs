//! A keyboard strip. The key switches are drawn wide, so that they can carry their names.

use egui::{Align2, Rect, Sense, Stroke, StrokeKind, Ui, vec2};
use silkgourd_dsp::guzheng::key_switch_name;
use silkgourd_dsp::{Event, Notes};
use silkgourd_plugin::editor::theme::{self, GOLD, JADE, LACQUER, ROSEWOOD, SILK, SILK_DIM, WELL, WOOD};
use silkgourd_plugin::editor::{Panel, button, sensitive};

use super::{GuzhengView, KEYS};
use crate::gestures::{Gesture, Gestures};

const RANGE: std::ops::RangeInclusive<u8> = 21..=96;
/// The latching key switches, in the order of the Technique parameter.
const TECHNIQUE_KEYS: std::ops::RangeInclusive<u8> = 24..=29;
/// A key switch is this many times as wide as a note's key.
const SWITCH_WIDTH: f32 = 3.6;
const VELOCITY: f32 = 0.75;

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// Each key's place, white ones first.
fn layout(strip: Rect) -> Vec<(u8, Rect)> {
    let width = |key: u8| if key_switch_name(key).is_some() { SWITCH_WIDTH } else { 1.0 };
    let unit = strip.width() / RANGE.filter(|&key| !is_black(key)).map(width).sum::<f32>();
    let (mut keys, mut left) = (Vec::new(), strip.left());
    for key in RANGE {
        let width = unit * width(key);
        keys.push(if is_black(key) {
            let width = width * if key_switch_name(key).is_some() { 0.9 } else { 0.66 };
            (
                key,
                Rect::from_min_size(
                    egui::pos2(left - 0.5 * width, strip.top()),
                    vec2(width, 0.52 * strip.height()),
                ),
            )
        } else {
            left += width;
            (key, Rect::from_x_y_ranges(left - width..=left, strip.y_range()))
        });
    }
    keys.sort_by_key(|&(key, _)| is_black(key));
    keys
}

/// Names a technique that a key switch has latched, beside a button that turns the switches off.
pub(super) fn show_latch(ui: &Ui, rect: Rect, panel: &mut Panel<GuzhengView>) {
    let (lit, is_on) = (panel.params.meters.get::<128>(KEYS), panel.patch.key_switches);
    let chosen = TECHNIQUE_KEYS.start() + panel.patch.technique as u8;
    let latched =
        TECHNIQUE_KEYS.filter(|&key| is_on && key != chosen).find(|&key| lit[usize::from(key)] > 0.0);
    let (notice, switch) = rect.split_top_bottom_at_fraction(0.5);
    if let Some((key, name)) = latched.and_then(|key| Some((key, key_switch_name(key)?))) {
        let text = format!("{name}: latched by key {key}");
        if button(ui, notice.shrink(2.0), &text, &text, true)
            .on_hover_text("Click to return to Technique.")
            .clicked()
        {
            let on = Event::NoteOn { channel: 0, key: chosen, id: None, velocity: VELOCITY };
            [on, Event::NoteOff(Notes::key(0, chosen))]
                .map(Gesture::Key)
                .into_iter()
                .for_each(|gesture| panel.params.extras.gestures.send(gesture));
        }
    }
    let text = if is_on { "Turn key switches off" } else { "Turn key switches on" };
    if button(ui, switch.shrink(2.0), text, text, false)
        .on_hover_text("When they are off, keys 21 to 35 play notes.")
        .clicked()
    {
        panel.set("key_switches", f32::from(!is_on));
    }
}

#[derive(Default)]
pub(super) struct Keyboard {
    held: Option<u8>,
}

impl Keyboard {
    pub(super) fn move_to(&mut self, key: Option<u8>, gestures: &Gestures) {
        if key != self.held {
            let off = std::mem::replace(&mut self.held, key).map(|key| Event::NoteOff(Notes::key(0, key)));
            let on = key.map(|key| Event::NoteOn { channel: 0, key, id: None, velocity: VELOCITY });
            off.into_iter().chain(on).for_each(|event| gestures.send(Gesture::Key(event)));
        }
    }

    pub(super) fn show(&mut self, ui: &Ui, strip: Rect, panel: &mut Panel<GuzhengView>) {
        let (keys, lit) = (layout(strip), panel.params.meters.get::<128>(KEYS));
        let response = sensitive(ui, strip, "Keyboard", Sense::DRAG);
        let pressed_at = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
        let under = pressed_at.and_then(|pointer| keys.iter().rfind(|(_, rect)| rect.contains(pointer)));
        let key = under.map(|&(key, _)| key);
        // A key switch alone would be neither saved nor automated.
        if let Some(key) = key.filter(|key| Some(*key) != self.held && TECHNIQUE_KEYS.contains(key))
            && panel.patch.key_switches
        {
            panel.set("technique", f32::from(key - TECHNIQUE_KEYS.start()));
        }
        self.move_to(key, &panel.params.extras.gestures);

        for (key, rect) in keys {
            let name = key_switch_name(key).filter(|_| panel.patch.key_switches);
            let (fill, ink) =
                match (lit[usize::from(key)] > 0.0 || self.held == Some(key), name, is_black(key)) {
                    (true, Some(_), _) => (GOLD, LACQUER),
                    (true, None, _) => (JADE, LACQUER),
                    (false, Some(_), false) => (WOOD, SILK),
                    (false, Some(_), true) => (ROSEWOOD, SILK),
                    (false, None, false) => (SILK.lerp_to_gamma(SILK_DIM, 0.3), LACQUER),
                    (false, None, true) => (LACQUER, SILK),
                };
            let corners = egui::CornerRadius { sw: 4, se: 4, ..Default::default() };
            ui.painter().rect(rect, corners, fill, Stroke::new(1.0, WELL), StrokeKind::Middle);
            let foot = rect.center_bottom() - vec2(0.0, 5.0);
            if let Some(name) = name {
                let words = name
                    .split(' ')
                    .rev()
                    .chain([key.to_string().as_str()])
                    .map(str::to_owned)
                    .collect::<Vec<_>>();
                for (word, line) in words.iter().zip(0..) {
                    let (size, colour) =
                        if line + 1 == words.len() { (9.0, ink.gamma_multiply(0.75)) } else { (10.5, ink) };
                    ui.painter().text(
                        foot - vec2(0.0, 12.0 * line as f32),
                        Align2::CENTER_BOTTOM,
                        word,
                        theme::text(size),
                        colour,
                    );
                }
            } else if key % 12 == 0 {
                ui.painter().text(
                    foot,
                    Align2::CENTER_BOTTOM,
                    format!("C{}", key / 12 - 1),
                    theme::text(9.0),
                    ink,
                );
            }
        }
    }
}
