//! The header's presets: the arrows, the name with its menu, and Save.

use anyhow::Result;
use egui::{Popup, Rect, RichText, ScrollArea, Ui};
use silkgourd_files::preset::{Preset, Product};

use super::dialog::{PresetDialog, Task};
use super::list::{PresetStore, Presets};
use crate::lock;
use crate::look::fonts;
use crate::look::language::{fill, tr};
use crate::look::theme::{self, GOLD, SILK_DIM};
use crate::panel::{Panel, View};
use crate::widgets::buttons::{Leftwards, dropdown};
use crate::widgets::{Explained, arrow_button, button};

/// Of the menu's two columns, in points.
const FACTORY_WIDTH: f32 = 170.0;
const USER_WIDTH: f32 = 300.0;

/// The preset that the state names.
struct Current<P> {
    name: String,
    /// This is `None` if it could not be loaded.
    preset: Option<Preset<P>>,
    /// Only the names of the factory's presets are translated.
    is_factory: bool,
}

pub(crate) struct PresetBar<P> {
    presets: Presets<P>,
    /// This is looked up again whenever the state gives another name.
    current: Option<Current<P>>,
    /// Where previous and next count from. It passes over a damaged preset, which `current` does not.
    cursor: usize,
    dialog: Option<PresetDialog>,
}

impl<P: Product> PresetBar<P> {
    pub(crate) fn new(store: Box<dyn PresetStore<P>>) -> Self {
        Self { presets: Presets::new(store), current: None, cursor: 0, dialog: None }
    }

    pub(crate) fn show<V: View<Patch = P>>(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<V>) {
        let mut row = Leftwards(rect);
        let [save, next, name, previous] =
            [(56.0, 0.0), (30.0, 6.0), (210.0, 3.0), (30.0, 3.0)].map(|(width, gap)| row.take(width, gap));
        let (shown, is_edited) = self.follow_state(panel);
        let count = self.presets.count().max(1);
        if arrow_button(ui, previous, "Previous preset", "‹").clicked() {
            self.choose((self.cursor + count - 1) % count, panel);
        }
        let label = fill(if is_edited { "Preset: {}, edited" } else { "Preset: {}" }, &[&shown]);
        let response = dropdown(ui, name, &label, &format!("{}{shown}", if is_edited { "* " } else { "" }));
        self.menu(
            &response.explained("Opens the list of presets. A star means that you have changed this one."),
            panel,
        );
        if arrow_button(ui, next, "Next preset", "›").clicked() {
            self.choose((self.cursor + 1) % count, panel);
        }
        if button(ui, save, "Save preset", tr("Save"), false)
            .explained("Keeps this sound as a preset of your own.")
            .clicked()
        {
            self.dialog = Some(PresetDialog::new(Task::Save, &shown));
        } else if let Some(mut dialog) = self.dialog.take() {
            match dialog.show(ui).map(|agrees| if agrees { self.carry_out(&dialog, panel) } else { Ok(true) })
            {
                None => self.dialog = Some(dialog),
                Some(Ok(true)) => {}
                Some(Ok(false)) => self.dialog.insert(dialog).is_taken = true,
                Some(Err(error)) => panel.say(error),
            }
        }
    }

    /// The name to show, and whether the sound has left that preset.
    fn follow_state<V: View<Patch = P>>(&mut self, panel: &Panel<V>) -> (String, bool) {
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

    fn as_current(&self, name: String, preset: Option<Preset<P>>) -> Current<P> {
        let is_factory = self.presets.factory.iter().any(|(_, factory)| Some(factory) == preset.as_ref());
        Current { name, preset, is_factory }
    }

    fn choose<V: View<Patch = P>>(&mut self, index: usize, panel: &mut Panel<V>) {
        self.cursor = index;
        match self.presets.load(index) {
            Ok(preset) => {
                let patch = preset.applied_to(&panel.patch);
                P::PARAMS.iter().zip(patch.values()).for_each(|(param, value)| panel.set(param.id, value));
                panel.state.message = None;
                panel.name_preset(&preset.name);
                self.current = Some(self.as_current(preset.name.clone(), Some(preset)));
            }
            Err(error) => panel.say(error),
        }
    }

    /// Returns `false` if the name is taken, and the user has yet to be asked.
    fn carry_out<V: View<Patch = P>>(&mut self, dialog: &PresetDialog, panel: &mut Panel<V>) -> Result<bool> {
        let name = dialog.name.trim();
        // Places in the list move, so the current preset is looked up again.
        self.current = None;
        let (is_done, is_current) = match &dialog.task {
            Task::Save => (
                self.presets.save(&Preset { name: name.to_owned(), patch: panel.patch }, dialog.is_taken)?,
                true,
            ),
            Task::Rename(old, id) => {
                (self.presets.rename(*id, name, dialog.is_taken)?, *lock(&panel.window_state.preset) == *old)
            }
            Task::Delete(id) => (self.presets.delete(*id).map(|()| true)?, false),
        };
        if is_done && is_current {
            panel.name_preset(name);
        }
        Ok(is_done)
    }

    fn menu<V: View<Patch = P>>(&mut self, response: &egui::Response, panel: &mut Panel<V>) {
        if response.clicked() {
            self.presets.look_again();
        }
        let height = V::SIZE.y - 90.0;
        let menu = Popup::menu(response).align(egui::RectAlign::BOTTOM).show(|ui| {
            let columns = ui.horizontal_top(|ui| {
                let factory = ui.vertical(|ui| self.factory_column(ui)).inner;
                let list = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
                factory.or(ui.vertical(|ui| list.show(ui, |ui| self.user_column(ui)).inner).inner)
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
            if std::mem::replace(&mut last_category, category) != category {
                heading(ui, category);
            }
            if ui.selectable_label(self.is_current(index), tr(&preset.name)).clicked() {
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
                let asked = tasks.map(|(verb, task)| {
                    ui.button(RichText::new(tr(verb)).color(SILK_DIM)).clicked().then_some(task)
                });
                asked.into_iter().flatten().next()
            };
            let (is_chosen, task) = egui::Sides::new().shrink_left().truncate().show(ui, entry, tasks);
            chosen = is_chosen.then_some(index).or(chosen);
            self.dialog = task.map(|task| PresetDialog::new(task, name)).or(self.dialog.take());
        }
        chosen
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(5.0);
    ui.label(RichText::new(tr(text)).font(theme::serif(17.0)).color(GOLD));
}
