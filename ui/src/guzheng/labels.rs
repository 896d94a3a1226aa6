//! The labels on the head: each string's number, and its note in numbered notation (jianpu) or by name.
//! Lengths are in points.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Color32, Painter, Pos2, Rect, Sense, Ui, pos2, vec2};
use silkgourd_dsp::guzheng::{GuzhengPatch, OPEN_STRINGS};
use silkgourd_dsp::scala::Tuning;

use super::GuzhengView;
use super::board::HEAD_BOX_GAP;
use super::geometry::Geometry;
use crate::look::notes;
use crate::look::theme::{self, CINNABAR, GOLD, LACQUER, SILK_DIM};
use crate::panel::Panel;
use crate::widgets::{Explained, sensitive};

/// Numbered notation gives these signs to the twelve semitones from the tonic up.
const DEGREES: [&str; 12] = ["1", "#1", "2", "b3", "3", "4", "#4", "5", "b6", "6", "b7", "7"];
/// In every key, players write the lowest string with two dots under it.
const LOWEST_STRING_OCTAVE: i32 = -2;
/// The five strings of an octave are written in five columns this far apart, which leaves room for the dots.
const COLUMN_WIDTH: f32 = 12.0;
/// The strings' numbers end this far beyond the front nut.
const NUMBER_DISTANCE: f32 = 32.0;
/// The middle of the head's panel lies this far into the head box.
const PANEL_MIDDLE: f32 = 43.0;
/// The first octave dot lies this far from the middle of its sign, and the next one so much further.
const DOT_DISTANCE: f32 = 7.5;
const DOT_SPACING: f32 = 3.3;
/// A string's label is lit while its motion is above this.
const LIT_MOTION: f32 = 0.45;

/// A note in numbered notation.
#[derive(Debug, PartialEq)]
struct Numbered {
    sign: &'static str,
    /// The sign has this many dots above it, or under it if the number is negative.
    octave: i32,
}

/// Writes the strings' MIDI `keys` in numbered notation, where 1 is `tonic` semitones above C.
fn numbered(keys: [u8; OPEN_STRINGS], tonic: i32) -> [Numbered; OPEN_STRINGS] {
    let above_tonic = keys.map(|key| i32::from(key) - tonic);
    above_tonic.map(|semitones| Numbered {
        sign: DEGREES[semitones.rem_euclid(12) as usize],
        octave: semitones.div_euclid(12) - above_tonic[0].div_euclid(12) + LOWEST_STRING_OCTAVE,
    })
}

/// Returns the place on the head box where a click changes the labels.
pub(super) fn head_box(geometry: &Geometry) -> Rect {
    geometry.rect.with_min_x(geometry.front_nut(geometry.rect.top()).x + HEAD_BOX_GAP)
}

/// `motions` tell how much each string sounds, from 0 to 1.
pub(super) fn show(
    ui: &Ui,
    geometry: &Geometry,
    motions: &[f32; OPEN_STRINGS],
    tuning: Option<Tuning>,
    panel: &Panel<GuzhengView>,
) {
    let choice = &panel.window_state.shows_note_names;
    let head = head_box(geometry);
    let response =
        sensitive(ui, head, "String labels", Sense::CLICK).on_hover_cursor(egui::CursorIcon::PointingHand);
    if response.explained("Click to change between numbered notation and note names.").clicked() {
        choice.fetch_not(Relaxed);
        panel.mark_changed();
    }
    // The strings are named at the default reference pitch, so that they keep their names at A4 = 415 Hz.
    let mut at_concert_pitch = panel.patch;
    at_concert_pitch.reference = GuzhengPatch::default().reference;
    let keys = at_concert_pitch.strings(tuning).map(|string| string.pitch.round() as u8);
    let tonic = panel.patch.key;

    let painter = ui.painter();
    let middle = head.left() + PANEL_MIDDLE;
    let heading = format!("1 = {}", GuzhengPatch::key_name(tonic));
    if !choice.load(Relaxed) {
        let place = pos2(middle + 1.2 * COLUMN_WIDTH, geometry.y_of(0) - 7.0);
        painter.text(
            place,
            Align2::CENTER_CENTER,
            heading,
            theme::text(11.0),
            CINNABAR.lerp_to_gamma(LACQUER, 0.4),
        );
    }
    for (string, note) in numbered(keys, tonic).into_iter().enumerate() {
        let y = geometry.y_of(string);
        let is_lit = motions[string] > LIT_MOTION;
        let place = geometry.front_nut(y) + vec2(NUMBER_DISTANCE, 0.0);
        let colour = if is_lit { GOLD } else { SILK_DIM };
        painter.text(place, Align2::RIGHT_CENTER, OPEN_STRINGS - string, theme::text(10.0), colour);
        let ink = if is_lit { CINNABAR.lerp_to_gamma(LACQUER, 0.15) } else { LACQUER };
        if choice.load(Relaxed) {
            let name = notes::name(keys[string], tonic);
            painter.text(pos2(middle - COLUMN_WIDTH, y), Align2::LEFT_CENTER, name, theme::text(11.0), ink);
        } else {
            let x = middle + COLUMN_WIDTH * ((string % 5) as f32 - 2.0);
            draw_numbered(painter, pos2(x, y), &note, ink);
        }
    }
}

fn draw_numbered(painter: &Painter, middle: Pos2, note: &Numbered, ink: Color32) {
    painter.text(middle, Align2::CENTER_CENTER, note.sign, theme::text(12.0), ink);
    for dot in 0..note.octave.abs() {
        let upwards = note.octave.signum() as f32 * (DOT_DISTANCE + DOT_SPACING * dot as f32);
        painter.circle_filled(middle - vec2(0.0, upwards), 1.15, ink);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_21_11_and_1_are_written_as_players_write_them_in_d_g_and_c() {
        for (tonic, sign) in [(2, "1"), (7, "5"), (0, "2")] {
            let mut patch = GuzhengPatch::default();
            patch.key = tonic;
            let notes = numbered(patch.strings(None).map(|string| string.pitch.round() as u8), tonic);
            for (string, octave) in [(0, -2), (10, 0), (20, 2)] {
                assert_eq!(notes[string], Numbered { sign, octave });
            }
            assert!(notes.iter().all(|note| "12356".contains(note.sign)));
        }
    }
}
