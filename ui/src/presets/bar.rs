//! The header's presets: the arrows, the name with its menu, and Save.

use anyhow::Result;
use egui::{Align2, Atom, Button, Popup, Rect, RichText, ScrollArea, Ui, vec2};
use silkgourd_files::preset::{Preset, Product};

use super::dialog::{PresetDialog, Task};
use super::list::{PresetStore, Presets};
use crate::lock;
use crate::look::fonts;
use crate::look::language::{fill, tr};
use crate::look::theme::{self, GOLD, SILK_DIM};
use crate::panel::{Panel, View};
use crate::widgets::buttons::{RightToLeftRow, dropdown};
use crate::widgets::{Explained, arrow_button, button};

/// The menu's two columns are this many points wide.
const FACTORY_WIDTH: f32 = 490.0;
const USER_WIDTH: f32 = 280.0;
/// A factory preset's purpose starts this many points to the right of its name.
const PURPOSE_INDENT: f32 = 150.0;
/// The list of the user's presets is this many points shorter than the window, and scrolls.
const MENU_MARGIN: f32 = 90.0;

/// The preset that [`crate::panel::WindowState::preset`] names.
struct Current<P> {
    name: String,
    /// This is `None` if it could not be loaded.
    preset: Option<Preset<P>>,
    /// Only the names of the factory's presets are translated.
    is_factory: bool,
}

pub(crate) struct PresetBar<P> {
    presets: Presets<P>,
    /// The preset is looked up again whenever the window's state has another name.
    current: Option<Current<P>>,
    /// Previous and Next count from this index. It moves on to a damaged preset too, which `current` does
    /// not, so that the arrows can get past one.
    cursor: usize,
    dialog: Option<PresetDialog>,
}

impl<P: Product> PresetBar<P> {
    pub(crate) fn new(store: Box<dyn PresetStore<P>>) -> Self {
        Self { presets: Presets::new(store), current: None, cursor: 0, dialog: None }
    }

    pub(crate) fn show<V: View<Patch = P>>(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<V>) {
        let mut row = RightToLeftRow::new(rect);
        let save = row.take(56.0, 0.0);
        let next = row.take(30.0, 6.0);
        let name = row.take(210.0, 3.0);
        let previous = row.take(30.0, 3.0);
        let (shown, is_edited) = self.update_current(panel);
        let count = self.presets.count().max(1);
        if arrow_button(ui, previous, "Previous preset", "‹").clicked() {
            self.choose((self.cursor + count - 1) % count, panel);
        }
        let label = fill(if is_edited { "Preset: {}, edited" } else { "Preset: {}" }, &[&shown]);
        let response = dropdown(ui, name, &label, &format!("{}{shown}", if is_edited { "* " } else { "" }));
        let purpose = self.current_purpose().map(|purpose| fill("{}: {}", &[&shown, &tr(purpose)]));
        let help = "Opens the list of presets. A star means that you have changed this one.";
        let help = purpose.as_deref().filter(|_| !is_edited).unwrap_or(help);
        self.menu(&response.explained(help), panel);
        if arrow_button(ui, next, "Next preset", "›").clicked() {
            self.choose((self.cursor + 1) % count, panel);
        }
        if button(ui, save, "Save preset", tr("Save"), false)
            .explained("Keeps this sound as a preset of your own.")
            .clicked()
        {
            self.dialog = Some(PresetDialog::new(Task::Save, &shown));
        } else if let Some(mut dialog) = self.dialog.take() {
            match dialog.show(ui) {
                None => self.dialog = Some(dialog),
                Some(false) => {}
                Some(true) => match self.carry_out(&dialog, panel) {
                    Ok(true) => {}
                    Ok(false) => {
                        dialog.is_name_taken = true;
                        self.dialog = Some(dialog);
                    }
                    Err(error) => panel.say(error),
                },
            }
        }
    }

    /// Looks up the preset that the window's state names. Returns the name to show, and whether the patch
    /// differs from that preset.
    fn update_current<V: View<Patch = P>>(&mut self, panel: &Panel<V>) -> (String, bool) {
        let name = lock(&panel.window_state.preset).clone();
        let current = match self.current.take_if(|current| current.name == name) {
            Some(current) => current,
            None => {
                let index = self.presets.index_of(&name, &panel.patch);
                self.cursor = index.unwrap_or(0);
                self.as_current(name, index.and_then(|index| self.presets.load(index).ok()))
            }
        };
        let current = self.current.insert(current);
        let Some(preset) = &current.preset else { return (current.name.clone(), true) };
        let shown_name = if current.is_factory { tr(&preset.name) } else { &preset.name };
        (shown_name.to_owned(), !preset.matches(&panel.patch))
    }

    fn current_purpose(&self) -> Option<&str> {
        let is_factory = self.current.as_ref()?.is_factory;
        self.presets.purposes.get(self.cursor).filter(|_| is_factory).map(String::as_str)
    }

    fn as_current(&self, name: String, preset: Option<Preset<P>>) -> Current<P> {
        let is_factory = self.presets.factory.iter().any(|(_, factory)| Some(factory) == preset.as_ref());
        Current { name, preset, is_factory }
    }

    fn choose<V: View<Patch = P>>(&mut self, index: usize, panel: &mut Panel<V>) {
        self.cursor = index;
        match self.presets.load(index) {
            Ok(preset) => {
                let patch = preset.applied_to(&panel.patch);
                for (param, value) in P::PARAMS.iter().zip(patch.values()) {
                    panel.set(param.id, value);
                }
                panel.state.message = None;
                panel.set_preset_name(&preset.name);
                self.current = Some(self.as_current(preset.name.clone(), Some(preset)));
            }
            Err(error) => panel.say(error),
        }
    }

    /// Saves, renames or deletes a preset. Returns `false` if the name is taken, and the user has yet to be
    /// asked about replacing that preset.
    fn carry_out<V: View<Patch = P>>(&mut self, dialog: &PresetDialog, panel: &mut Panel<V>) -> Result<bool> {
        let name = dialog.name.trim();
        // The presets' indices may change, so the current preset is looked up again.
        self.current = None;
        match &dialog.task {
            Task::Save => {
                let preset = Preset { name: name.to_owned(), patch: panel.patch };
                let is_saved = self.presets.save(&preset, dialog.is_name_taken)?;
                if is_saved {
                    panel.set_preset_name(name);
                }
                Ok(is_saved)
            }
            Task::Rename(old_name, id) => {
                let is_renamed = self.presets.rename(*id, name, dialog.is_name_taken)?;
                let was_current = *lock(&panel.window_state.preset) == *old_name;
                if is_renamed && was_current {
                    panel.set_preset_name(name);
                }
                Ok(is_renamed)
            }
            Task::Delete(id) => {
                self.presets.delete(*id)?;
                Ok(true)
            }
        }
    }

    fn menu<V: View<Patch = P>>(&mut self, response: &egui::Response, panel: &mut Panel<V>) {
        if response.clicked() {
            self.presets.reload_user_list();
        }
        let height = V::SIZE.y - MENU_MARGIN;
        let menu = Popup::menu(response).align(egui::RectAlign::BOTTOM).show(|ui| {
            let columns = ui.horizontal_top(|ui| {
                let factory = ui.vertical(|ui| self.factory_column(ui)).inner;
                let list = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
                let user = ui.vertical(|ui| list.show(ui, |ui| self.user_column(ui)).inner).inner;
                factory.or(user)
            });
            columns.inner
        });
        if let Some(index) = menu.and_then(|menu| menu.inner) {
            self.choose(index, panel);
        }
    }

    fn is_current(&self, index: usize) -> bool {
        index == self.cursor && self.current.as_ref().is_some_and(|current| current.preset.is_some())
    }

    fn factory_column(&self, ui: &mut Ui) -> Option<usize> {
        ui.set_width(FACTORY_WIDTH);
        let mut chosen = None;
        let mut last_category = "";
        for (index, (category, preset)) in self.presets.factory.iter().enumerate() {
            if last_category != category {
                last_category = category;
                heading(ui, category);
            }
            // The empty atom after the name takes up the rest of the row, and so keeps the name on the left.
            let entry = Button::selectable(self.is_current(index), (tr(&preset.name), Atom::grow()));
            let response = ui.add(entry.min_size(vec2(FACTORY_WIDTH, 0.0)));
            let place = response.rect.left_center() + vec2(PURPOSE_INDENT, 0.0);
            let purpose = tr(&self.presets.purposes[index]);
            ui.painter().text(place, Align2::LEFT_CENTER, purpose, theme::text(11.5), SILK_DIM);
            if response.clicked() {
                chosen = Some(index);
            }
        }
        chosen
    }

    fn user_column(&mut self, ui: &mut Ui) -> Option<usize> {
        ui.set_width(USER_WIDTH);
        heading(ui, "Your Presets");
        if self.presets.user.is_empty() {
            ui.colored_label(SILK_DIM, tr("Those that you save appear here."));
        }
        let mut chosen = None;
        for ((name, id), index) in self.presets.user.iter().zip(self.presets.factory.len()..) {
            fonts::cover(ui.ctx(), name);
            let entry = |ui: &mut Ui| ui.selectable_label(self.is_current(index), name).clicked();
            let tasks = |ui: &mut Ui| {
                let tasks = [("Delete", Task::Delete(*id)), ("Rename", Task::Rename(name.clone(), *id))];
                let mut asked = None;
                for (verb, task) in tasks {
                    let button = ui.button(RichText::new(tr(verb)).color(SILK_DIM));
                    if button.clicked() && asked.is_none() {
                        asked = Some(task);
                    }
                }
                asked
            };
            let (is_chosen, task) = egui::Sides::new().shrink_left().truncate().show(ui, entry, tasks);
            if is_chosen {
                chosen = Some(index);
            }
            if let Some(task) = task {
                self.dialog = Some(PresetDialog::new(task, name));
            }
        }
        chosen
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(5.0);
    ui.label(RichText::new(tr(text)).font(theme::serif(17.0)).color(GOLD));
}
