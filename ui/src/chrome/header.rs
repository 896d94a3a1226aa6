//! The top of a window: title, undo, A/B, presets and zoom; and the messages that appear under it.

use egui::{Align2, Id, Rect, Stroke, Ui, Vec2, vec2};
use silkgourd_files::preset::Product;

use super::resizing;
use crate::lock;
use crate::look::fonts;
use crate::look::language::tr;
use crate::look::theme::{self, CINNABAR, EDGE, GOLD, JADE, SILK};
use crate::panel::history::Direction;
use crate::panel::{Panel, View};
use crate::presets::PresetBar;
use crate::widgets::buttons::RightToLeftRow;
use crate::widgets::{Explained, button, sensitive};

pub(super) fn show<P: Product, V: View<Patch = P>>(
    ui: &Ui,
    bar: Rect,
    presets: &mut PresetBar<P>,
    panel: &mut Panel<V>,
) {
    let title =
        ui.painter().text(bar.left_center(), Align2::LEFT_CENTER, tr(V::TITLE), theme::serif(31.0), SILK);
    let beside = title.right_center() + vec2(12.0, 4.0);
    let follows_master =
        P::PARAMS.iter().zip(panel.patch.values()).any(|(param, value)| param.id == "mts_esp" && value > 0.0);
    if follows_master && panel.platform.master_tuning().is_some() {
        let place =
            ui.painter().text(beside, Align2::LEFT_CENTER, tr("Tuned by MTS-ESP"), theme::text(13.0), JADE);
        sensitive(ui, place, "Tuned by MTS-ESP", egui::Sense::hover()).explained(
            "A master in this project sets the tuning, in place of Temperament and any Scala file.",
        );
    } else {
        ui.painter().text(beside, Align2::LEFT_CENTER, "Silk & Gourd", theme::serif(16.0), GOLD);
    }
    let mut row = RightToLeftRow::new(bar);
    let zoom = row.take(60.0, 0.0);
    let preset = row.take(338.0, 14.0);
    let sides = row.take(112.0, 14.0);
    let arrows = row.take(63.0, 14.0);
    undo_and_redo(ui, arrows, panel);
    ab_buttons(ui, sides, panel);
    presets.show(ui, preset, panel);
    resizing::menu(ui, zoom, panel);
    message(ui, bar, panel);
}

fn undo_and_redo<V: View>(ui: &Ui, rect: Rect, panel: &mut Panel<V>) {
    let mut row = RightToLeftRow::new(rect);
    let redo = row.take(30.0, 0.0);
    let undo = row.take(30.0, 3.0);
    history_button(ui, undo, Direction::Undo, panel);
    history_button(ui, redo, Direction::Redo, panel);
}

fn history_button<V: View>(ui: &Ui, place: Rect, direction: Direction, panel: &mut Panel<V>) {
    let (label, help) = match direction {
        Direction::Undo => ("Undo", "Undo: takes back the last change of a control or of the preset."),
        Direction::Redo => ("Redo", "Redo: brings back what was undone."),
    };
    if button(ui, place, label, "", false).explained(help).clicked() {
        panel.undo_or_redo(direction);
    }
    let is_possible = lock(&panel.window_state.history).can(direction);
    let stroke = Stroke::new(1.6, if is_possible { SILK } else { EDGE.lerp_to_gamma(SILK, 0.2) });
    // The icon is an arrow that turns back on itself. Redo's is the mirror image of Undo's.
    let mirror = match direction {
        Direction::Undo => 1.0,
        Direction::Redo => -1.0,
    };
    let at = |point: Vec2| place.center() + point * vec2(mirror, 1.0);
    let bend =
        (-4..=4).map(|step| vec2(2.0, 1.5) + 4.5 * Vec2::angled(step as f32 * std::f32::consts::FRAC_PI_8));
    let shaft = [vec2(-6.0, -3.0)].into_iter().chain(bend).chain([vec2(-2.0, 6.0)]);
    let head = [vec2(-2.5, -6.5), vec2(-6.0, -3.0), vec2(-2.5, 0.5)];
    ui.painter().line(shaft.map(at).collect(), stroke);
    ui.painter().line(head.map(at).to_vec(), stroke);
}

fn ab_buttons<V: View>(ui: &Ui, rect: Rect, panel: &mut Panel<V>) {
    let mut row = RightToLeftRow::new(rect);
    let side = lock(&panel.window_state.history).side;
    let copy = row.take(50.0, 0.0);
    let b = row.take(28.0, 3.0);
    let a = row.take(28.0, 3.0);
    for (index, (place, label, letter)) in [(a, "Sound A", "A"), (b, "Sound B", "B")].into_iter().enumerate()
    {
        let response = button(ui, place, label, letter, index == side);
        if response.explained("A and B hold two sounds to compare. Each has its own undo.").clicked()
            && index != side
        {
            panel.change_sides();
        }
    }
    let response = button(ui, copy, "Copy", ["A › B", "B › A"][side], false);
    if response.explained("Copies this sound to the other side.").clicked() {
        panel.copy_to_other_side();
    }
}

fn message<V: View>(ui: &Ui, bar: Rect, panel: &mut Panel<V>) {
    let Some(text) = &panel.state.message else { return };
    fonts::cover(ui.ctx(), text);
    let area = egui::Area::new(Id::unique("message"))
        .pivot(Align2::CENTER_TOP)
        .fixed_pos(bar.center_bottom() + vec2(0.0, 20.0));
    let dismissed = area.show(ui.ctx(), |ui| {
        let frame = egui::Frame::popup(ui.style()).stroke((1.0, CINNABAR)).inner_margin(16);
        let contents = |ui: &mut Ui| {
            ui.set_width(0.6 * bar.width());
            ui.label(text);
            ui.button(tr("OK")).clicked()
        };
        frame.show(ui, contents).inner
    });
    if dismissed.inner {
        panel.state.message = None;
    }
}
