//! The questions that come before a preset is saved, renamed or deleted.

use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, TextEdit, Ui};
use silkgourd_files::preset::LONGEST_NAME;

use super::list::PresetId;
use crate::look::fonts;
use crate::look::language::{fill, tr};
use crate::widgets::dialog;

pub(super) enum Task {
    Save,
    /// The string is the preset's old name.
    Rename(String, PresetId),
    Delete(PresetId),
}

pub(super) struct PresetDialog {
    pub task: Task,
    pub name: String,
    /// This is set while the user is being asked about replacing a preset of this name.
    pub is_name_taken: bool,
    /// The offered name stays selected until it is changed or clicked.
    is_untouched: bool,
}

impl PresetDialog {
    pub(super) fn new(task: Task, name: &str) -> Self {
        Self { task, name: name.to_owned(), is_name_taken: false, is_untouched: true }
    }

    /// Draws the dialog. Returns whether the user agreed, or `None` while it is still open.
    pub(super) fn show(&mut self, ui: &Ui) -> Option<bool> {
        fonts::cover(ui.ctx(), &self.name);
        let (question, verb) = match self.task {
            _ if self.is_name_taken => (fill("You have a preset of this name. Replace it?", &[]), "Replace"),
            Task::Save => (fill("Name this sound", &[]), "Save"),
            Task::Rename(..) => (fill("Give the preset a new name", &[]), "Rename"),
            Task::Delete(_) => (fill("Delete “{}”? This cannot be undone.", &[&self.name]), "Delete"),
        };
        let dialog = dialog(ui, "preset dialog", |ui| {
            ui.set_width(320.0);
            ui.label(question);
            let is_entered = !matches!(self.task, Task::Delete(_)) && self.name_field(ui);
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                let agrees = ui.button(tr(verb)).clicked() || is_entered;
                let cancels = ui.button(tr("Cancel")).clicked();
                (agrees, cancels)
            })
            .inner
        });
        let (agrees, cancels) = dialog.inner;
        (agrees || cancels || dialog.should_close()).then_some(agrees)
    }

    /// Returns whether Enter has accepted the name.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let id = Id::unique("preset name");
        if self.is_untouched {
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::two(
                CCursor::new(0),
                CCursor::new(self.name.chars().count()),
            )));
            state.store(ui.ctx(), id);
        }
        let field = ui.add(
            TextEdit::singleline(&mut self.name).id(id).char_limit(LONGEST_NAME).desired_width(f32::INFINITY),
        );
        let is_key = |event: &egui::Event| matches!(event, egui::Event::Key { pressed: true, .. });
        let is_key_pressed = field.has_focus() && ui.input(|input| input.events.iter().any(is_key));
        if field.changed() || field.is_pointer_button_down_on() || is_key_pressed {
            self.is_untouched = false;
        }
        if field.changed() {
            self.is_name_taken = false;
        }
        let is_entered =
            !self.is_name_taken && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        is_entered
    }
}
