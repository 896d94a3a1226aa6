//! The row of techniques: a button for each key switch, in three groups by how long it acts.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use silkgourd_dsp::guzheng::{
    GuzhengPatch, GuzhengReadout, KeySwitchAction, Technique, key_switch_action, key_switch_name,
};

use super::gestures::Gesture;
use super::{GuzhengView, KEY_VELOCITY};
use crate::look::language::{fill, tr};
use crate::look::theme::{self, CINNABAR, GOLD, JADE, LACQUER, SILK, SILK_DIM};
use crate::panel::Panel;
use crate::widgets::buttons::{draw_background, interact};
use crate::widgets::{Explained, GAP};

/// The switches lie on these MIDI keys.
const KEYS: RangeInclusive<u8> = 21..=35;
/// A group's heading is this many points high, and its buttons lie this far apart.
const HEADING_HEIGHT: f32 = 16.0;
const BUTTON_GAP: f32 = 3.0;

/// These texts say what each switch does, from the lowest key up.
const EFFECTS: [&str; 15] = [
    "A knuckle on the body.",
    "A nail across the strings beyond the bridges.",
    "A nail along a bass string.",
    "The plain stroke.",
    "An octave up, by touching the middle of the string.",
    "Rapid strokes for as long as a note is held.",
    "Four strings swept into the note.",
    "A sweep up the strings from the note.",
    "A sweep down the strings from the note.",
    "The note is pressed up, and comes back.",
    "The note slides up to the next string's pitch.",
    "The note slides down from the next string's pitch.",
    "A light press, and straight back.",
    "The left hand shakes the note.",
    "Damps every string.",
];

/// The switches that act for equally long.
#[derive(PartialEq)]
pub(super) struct Group {
    heading: &'static str,
    instructions: &'static str,
    pub colour: Color32,
}

const LATCHING: Group =
    Group { heading: "For every note", instructions: "It stays on until you choose another.", colour: GOLD };
const HELD: Group = Group {
    heading: "For the next note",
    instructions: "Click it before a note, or hold its key as you play.",
    colour: JADE,
};
const ONCE: Group = Group { heading: "At once", instructions: "It acts once.", colour: CINNABAR };
const GROUPS: [&Group; 3] = [&LATCHING, &HELD, &ONCE];

/// Returns the group of the switch on `key`, if that key has one.
pub(super) fn group_of(key: u8) -> Option<&'static Group> {
    key_switch_action(key).map(|action| match action {
        KeySwitchAction::Latch(_) => &LATCHING,
        KeySwitchAction::WhileHeld => &HELD,
        _ => &ONCE,
    })
}

/// Returns the technique that a key latches, if any.
pub(super) fn technique_of(key: u8) -> Option<Technique> {
    match key_switch_action(key)? {
        KeySwitchAction::Latch(technique) => Some(technique),
        _ => None,
    }
}

/// Returns the key of the technique in use, which a key switch may have latched over the parameter's.
pub(super) fn key_in_use(readout: &GuzhengReadout, patch: &GuzhengPatch) -> u8 {
    let chosen = patch.technique.key_switch();
    let is_latched = |&key: &u8| {
        patch.key_switches && key != chosen && technique_of(key).is_some() && readout.keys >> key & 1 == 1
    };
    KEYS.into_iter().find(is_latched).unwrap_or(chosen)
}

pub(super) fn is_lit(key: u8, readout: &GuzhengReadout, patch: &GuzhengPatch) -> bool {
    if technique_of(key).is_some() {
        return key == key_in_use(readout, patch);
    }
    readout.armed_switch == Some(key) || patch.key_switches && readout.keys >> key & 1 == 1
}

/// Plays the switch on `key`. A latching one sets Technique too, because a gesture is neither saved nor
/// automated.
pub(super) fn tap(key: u8, panel: &mut Panel<GuzhengView>) {
    if let Some(technique) = technique_of(key) {
        panel.set("technique", f32::from(technique as u8));
        // The old technique must not stay lit in a host that sends no blocks.
        panel.params.readout.edit(|readout| {
            for other in KEYS.filter(|&other| technique_of(other).is_some()) {
                readout.keys &= !(1 << other);
            }
        });
        // With the switches off, Technique alone decides, and a latch would overrule its automation.
        if !panel.patch.key_switches {
            return;
        }
    }
    panel.params.gestures.send(Gesture::Switch(key, KEY_VELOCITY));
}

pub(super) fn help(key: u8, patch: &GuzhengPatch) -> Option<String> {
    let name = key_switch_name(key)?;
    let effect = EFFECTS.get(usize::from(key - KEYS.start()))?;
    // While the switches are off, their keys play notes.
    if !patch.key_switches {
        return Some(fill("{}: {}", &[&tr(name), &tr(effect)]));
    }
    Some(fill("{} (MIDI key {}): {} {}", &[&tr(name), &key, &tr(effect), &tr(group_of(key)?.instructions)]))
}

pub(super) fn show(ui: &Ui, row: Rect, readout: &GuzhengReadout, panel: &mut Panel<GuzhengView>) {
    let gaps = (GROUPS.len() - 1) as f32 * GAP;
    let spacing = (row.width() + BUTTON_GAP - gaps) / KEYS.len() as f32;
    let mut left = row.left();
    for group in GROUPS {
        let corner = egui::pos2(left + 2.0, row.top());
        ui.painter().text(corner, Align2::LEFT_TOP, tr(group.heading), theme::text(11.0), group.colour);
        for key in KEYS.filter(|&key| group_of(key) == Some(group)) {
            let place = Rect::from_x_y_ranges(left..=left + spacing - BUTTON_GAP, row.y_range());
            technique_button(ui, place.with_min_y(row.top() + HEADING_HEIGHT), key, readout, panel);
            left += spacing;
        }
        left += GAP;
    }
}

fn technique_button(ui: &Ui, rect: Rect, key: u8, readout: &GuzhengReadout, panel: &mut Panel<GuzhengView>) {
    let Some(name) = key_switch_name(key) else { return };
    let label = fill("{} technique", &[&tr(name)]);
    let response = interact(ui, rect, &format!("switch {key}"), Sense::CLICK)
        .explained(&help(key, &panel.patch).unwrap_or_default());
    if technique_of(key).is_some() {
        panel.offer_menu(&response, "technique");
    }
    if response.clicked() {
        tap(key, panel);
    }
    let is_lit = is_lit(key, readout, &panel.patch) || response.is_pointer_button_down_on();
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_lit, &label));
    draw_background(ui, &response, false);
    if let Some(group) = group_of(key).filter(|_| is_lit) {
        ui.painter().rect_filled(rect, 6.0, group.colour);
    }
    let [ink, dim_ink] = if is_lit { [LACQUER; 2] } else { [SILK, SILK_DIM] };
    let painter = ui.painter();
    // While the switches are off, their keys play notes.
    if panel.patch.key_switches {
        painter.text(rect.center() - vec2(0.0, 6.0), Align2::CENTER_CENTER, tr(name), theme::text(11.5), ink);
        let number = fill("Key {}", &[&key]);
        painter.text(
            rect.center() + vec2(0.0, 8.0),
            Align2::CENTER_CENTER,
            number,
            theme::text(10.0),
            dim_ink,
        );
    } else {
        painter.text(rect.center(), Align2::CENTER_CENTER, tr(name), theme::text(11.5), ink);
    }
}
