//! What the window says about the key switches.

use egui::{Color32, Rect, Ui};
use silkgourd_dsp::guzheng::{KeySwitchAction, Technique, key_switch_action, key_switch_name};
use silkgourd_dsp::{Event, Notes};

use super::gestures::Gesture;
use super::{GuzhengView, KEY_VELOCITY};
use crate::look::language::{fill, tr};
use crate::look::notes;
use crate::look::theme::{JADE, LACQUER, ROSEWOOD, WOOD};
use crate::panel::Panel;
use crate::widgets::{Explained, button};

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

/// The words and the colour that show how long a switch acts.
pub(super) struct Action {
    pub word: &'static str,
    sentence: &'static str,
    pub colour: Color32,
}

pub(super) fn action(key: u8) -> Action {
    match key_switch_action(key) {
        Some(KeySwitchAction::Latch(_)) => {
            Action { word: "Latch", sentence: "It stays on until you choose another.", colour: WOOD }
        }
        Some(KeySwitchAction::WhileHeld) => Action {
            word: "Held",
            sentence: "Hold it while you play a note.",
            colour: LACQUER.lerp_to_gamma(JADE, 0.3),
        },
        _ => Action { word: "Once", sentence: "It acts once.", colour: ROSEWOOD },
    }
}

/// Returns the technique that a key latches, if any.
pub(super) fn technique_of(key: u8) -> Option<Technique> {
    match key_switch_action(key)? {
        KeySwitchAction::Latch(technique) => Some(technique),
        _ => None,
    }
}

fn switch_keys() -> impl Iterator<Item = u8> {
    (0..128).filter(|&key| key_switch_name(key).is_some())
}

pub(super) fn help(key: u8, tonic: i32) -> Option<String> {
    let name = key_switch_name(key)?;
    let effect = EFFECTS.get(switch_keys().position(|switch| switch == key)?)?;
    Some(fill(
        "{} ({}, MIDI key {}): {} {}",
        &[&tr(name), &notes::name(key, tonic), &key, &tr(effect), &tr(action(key).sentence)],
    ))
}

/// Names a technique that a key switch has latched, beside a button that turns the switches off.
pub(super) fn show_latch(ui: &Ui, rect: Rect, panel: &mut Panel<GuzhengView>) {
    // Bit `n` is set if key `n` is down, or is the switch of the technique in use.
    let lit_keys = panel.params.readout.get().keys;
    let is_on = panel.patch.key_switches;
    let chosen = panel.patch.technique.key_switch();
    let mut others = switch_keys().filter(|&key| is_on && key != chosen && technique_of(key).is_some());
    let latched = others.find(|&key| lit_keys >> key & 1 == 1);
    let (notice, switch) = rect.split_top_bottom_at_fraction(0.5);
    if let Some((key, name)) = latched.and_then(|key| Some((key, key_switch_name(key)?))) {
        let text = fill("{} is latched by key {}", &[&tr(name), &key]);
        if button(ui, notice.shrink(2.0), &text, &text, true)
            .explained("Click to return to Technique.")
            .clicked()
        {
            let on = Event::NoteOn { channel: 0, key: chosen, id: None, velocity: KEY_VELOCITY };
            panel.params.gestures.send(Gesture::Key(on));
            panel.params.gestures.send(Gesture::Key(Event::NoteOff(Notes::key(0, chosen))));
        }
    }
    let text = if is_on { "Turn key switches off" } else { "Turn key switches on" };
    let response = button(ui, switch.shrink(2.0), text, tr(text), false);
    panel.offer_menu(&response, "key_switches");
    if response.explained("When they are off, keys 21 to 35 play notes.").clicked() {
        panel.set("key_switches", f32::from(!is_on));
    }
}
