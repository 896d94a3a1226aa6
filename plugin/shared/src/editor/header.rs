//! The top of a window: title, presets and zoom; and the messages that appear under it.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Id, Modal, Popup, Rect, Ui, vec2};
use silkgourd_files::preset::{Folder, LONGEST_NAME, Preset, Product};

use super::presets::Presets;
use super::theme::{self, CINNABAR, GOLD, SILK};
use super::{Panel, View, button};
use crate::lock;
use crate::params::ZOOMS;

pub(super) struct Header<P> {
    presets: Presets<P>,
    /// The name that the state gave when it was last looked up, and that preset if it could be loaded.
    current: Option<(String, Option<Preset<P>>)>,
    /// Where previous and next count from. It passes over a damaged preset, which `current` does not.
    cursor: usize,
    /// The name being typed, and whether the user is being asked about replacing a preset.
    saving: Option<(String, bool)>,
}

impl<P: Product> Header<P> {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        Self { presets: Presets::new(folder), current: None, cursor: 0, saving: None }
    }

    pub(super) fn show<V: View<Patch = P>>(&mut self, ui: &Ui, bar: Rect, panel: &mut Panel<V>) {
        let title =
            ui.painter().text(bar.left_center(), Align2::LEFT_CENTER, V::TITLE, theme::serif(31.0), SILK);
        ui.painter().text(
            title.right_center() + vec2(12.0, 4.0),
            Align2::LEFT_CENTER,
            "Silk & Gourd",
            theme::serif(16.0),
            GOLD,
        );
        let mut right = bar.right();
        let mut place = |width: f32, gap: f32| {
            right -= width + gap;
            Rect::from_x_y_ranges(right..=right + width, bar.y_range())
        };
        let [zoom, save, next, name, previous] =
            [place(60.0, 0.0), place(56.0, 14.0), place(30.0, 6.0), place(210.0, 3.0), place(30.0, 3.0)];

        let (shown, is_edited) = self.follow_state(panel);
        let count = self.presets.names().len().max(1);
        for (rect, label, arrow, step) in
            [(previous, "Previous preset", "‹", count - 1), (next, "Next preset", "›", 1)]
        {
            if button(ui, rect, label, "", false).on_hover_text(label).clicked() {
                self.choose((self.cursor + step) % count, panel);
            }
            ui.painter().text(
                rect.center() - vec2(0.0, 1.5),
                Align2::CENTER_CENTER,
                arrow,
                theme::text(19.0),
                SILK,
            );
        }
        let label = if is_edited { format!("{shown}, edited") } else { shown.clone() };
        self.menu(
            &button(
                ui,
                name,
                &format!("Preset: {label}"),
                &format!("{shown}{}", if is_edited { " *" } else { "" }),
                false,
            ),
            panel,
        );
        if button(ui, save, "Save preset", "Save", false)
            .on_hover_text("Keeps this sound as a preset of your own.")
            .clicked()
        {
            self.saving = Some((shown, false));
        }
        zoom_menu(ui, zoom, panel);
        self.save_dialog(ui, panel);
        message(ui, bar, panel);
    }

    /// The name to show, and whether the sound has left that preset.
    fn follow_state<V: View<Patch = P>>(&mut self, panel: &Panel<V>) -> (String, bool) {
        let name = lock(&panel.params.preset).clone();
        let (name, preset) = match self.current.take_if(|(known, _)| *known == name) {
            Some(current) => self.current.insert(current),
            None => {
                let index = self.presets.index_of(&name, &panel.patch);
                self.cursor = index.unwrap_or(0);
                self.current.insert((name, index.and_then(|index| self.presets.load(index).ok())))
            }
        };
        preset
            .as_ref()
            .map_or((name.clone(), true), |preset| (preset.name.clone(), !preset.matches(&panel.patch)))
    }

    fn choose<V: View<Patch = P>>(&mut self, index: usize, panel: &mut Panel<V>) {
        self.cursor = index;
        match self.presets.load(index) {
            Ok(preset) => {
                let patch = preset.applied_to(&panel.patch);
                P::PARAMS.iter().zip(patch.values()).for_each(|(param, value)| panel.set(param.id, value));
                panel.state.message = None;
                self.make_current(preset, panel);
            }
            Err(error) => panel.say(error),
        }
    }

    fn make_current<V: View<Patch = P>>(&mut self, preset: Preset<P>, panel: &Panel<V>) {
        lock(&panel.params.preset).clone_from(&preset.name);
        panel.mark_changed();
        self.current = Some((preset.name.clone(), Some(preset)));
    }

    fn menu<V: View<Patch = P>>(&mut self, response: &egui::Response, panel: &mut Panel<V>) {
        if response.clicked() {
            self.presets.look_again();
        }
        let mut chosen = None;
        Popup::menu(response).width(response.rect.width()).show(|ui| {
            egui::ScrollArea::vertical().max_height(V::SIZE.y - 90.0).show(ui, |ui| {
                for (index, name) in self.presets.names().into_iter().enumerate() {
                    if index == self.presets.factory_count() {
                        ui.separator();
                    }
                    theme::cover(ui.ctx(), name);
                    if ui.selectable_label(index == self.cursor, name).clicked() {
                        chosen = Some(index);
                    }
                }
            });
        });
        if let Some(index) = chosen {
            self.choose(index, panel);
        }
    }

    fn save_dialog<V: View<Patch = P>>(&mut self, ui: &Ui, panel: &mut Panel<V>) {
        let Some((mut name, mut is_taken)) = self.saving.take() else { return };
        let dialog = Modal::new(Id::unique("save")).show(ui.ctx(), |ui| {
            ui.set_width(300.0);
            ui.label(if is_taken {
                "You have a preset of this name. Replace it?"
            } else {
                "Name this sound"
            });
            theme::cover(ui.ctx(), &name);
            let field = ui.add(
                egui::TextEdit::singleline(&mut name).char_limit(LONGEST_NAME).desired_width(f32::INFINITY),
            );
            is_taken &= !field.changed();
            let is_entered = !is_taken && ui.input(|input| input.key_pressed(egui::Key::Enter));
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            ui.horizontal(|ui| {
                [
                    ui.button(if is_taken { "Replace" } else { "Save" }).clicked() || is_entered,
                    ui.button("Cancel").clicked(),
                ]
            })
            .inner
        });
        let [saves, cancels] = dialog.inner;
        if saves {
            let preset = Preset { name: name.trim().to_owned(), patch: panel.patch };
            match self.presets.save(&preset, is_taken) {
                Ok(true) => {
                    self.cursor = self.presets.index_of(&preset.name, &preset.patch).unwrap_or(0);
                    self.make_current(preset, panel);
                }
                Ok(false) => self.saving = Some((name, true)),
                Err(error) => panel.say(error),
            }
        } else if !cancels && !dialog.should_close() {
            self.saving = Some((name, is_taken));
        }
    }
}

/// The button shows the scale that the window has, which is not the chosen one if the host refused that.
fn zoom_menu<V: View>(ui: &Ui, rect: Rect, panel: &mut Panel<V>) {
    let (current, text) = (ui.ctx().zoom_factor(), |zoom: f32| format!("{:.0} %", 100.0 * zoom));
    Popup::menu(&button(ui, rect, "Zoom", &text(current), false).on_hover_text("The size of this window."))
        .show(|ui| {
            for zoom in ZOOMS {
                if ui.selectable_label(text(zoom) == text(current), text(zoom)).clicked() {
                    panel.params.zoom.store(zoom, Relaxed);
                    panel.state.has_chosen_zoom = true;
                    panel.mark_changed();
                }
            }
        });
}

fn message<V: View>(ui: &Ui, bar: Rect, panel: &mut Panel<V>) {
    let Some(text) = &panel.state.message else { return };
    theme::cover(ui.ctx(), text);
    let area = egui::Area::new(Id::unique("message"))
        .pivot(Align2::CENTER_TOP)
        .fixed_pos(bar.center_bottom() + vec2(0.0, 20.0));
    let dismissed = area.show(ui.ctx(), |ui| {
        let frame = egui::Frame::popup(ui.style()).stroke((1.0, CINNABAR)).inner_margin(12);
        let contents = |ui: &mut Ui| {
            ui.set_width(0.6 * bar.width());
            ui.label(text);
            ui.button("OK").clicked()
        };
        frame.show(ui, contents).inner
    });
    if dismissed.inner {
        panel.state.message = None;
    }
}
