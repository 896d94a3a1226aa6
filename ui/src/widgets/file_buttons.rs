//! The buttons that load a file into the project, and take it out again.

use egui::{Rect, Ui, vec2};

use super::{Explained, button};
use crate::look::language::{fill, tr};
use crate::panel::{FileSlot, Panel, View};

/// What the user has asked to do with a file.
pub enum FileAction {
    Choose,
    Remove,
}

/// Draws one slot's buttons in `cell`. `file_name` names the file in use, if any.
pub fn file_button<V: View>(
    ui: &Ui,
    cell: Rect,
    slot: FileSlot,
    file_name: Option<&str>,
) -> Option<FileAction> {
    let place = Panel::<V>::button_place(ui, cell, slot.name);
    let load = button(ui, place, slot.name, file_name.unwrap_or(tr("Load…")), file_name.is_some());
    let wants_to_choose = load.explained(slot.help).clicked();
    let below = Rect::from_center_size(cell.center_bottom() - vec2(0.0, 11.0), vec2(76.0, 22.0));
    let label = fill("Remove {}", &[&tr(slot.name)]);
    if file_name.is_some() && button(ui, below, &label, tr("Remove"), false).clicked() {
        return Some(FileAction::Remove);
    }
    wants_to_choose.then_some(FileAction::Choose)
}

impl<V: View> Panel<'_, V> {
    /// Puts the buttons of these `slots` side by side across `rect`.
    pub(crate) fn file_buttons(&mut self, ui: &Ui, rect: Rect, slots: &[FileSlot]) {
        let width = rect.width() / slots.len() as f32;
        for (index, &slot) in slots.iter().enumerate() {
            let cell =
                Rect::from_min_size(rect.min + vec2(width * index as f32, 0.0), vec2(width, rect.height()));
            match file_button::<V>(ui, cell, slot, self.platform.file_name(slot).as_deref()) {
                Some(FileAction::Choose) => self.platform.ask_for_file(slot),
                Some(FileAction::Remove) => match self.platform.remove_file(slot) {
                    Ok(()) => self.mark_changed(),
                    Err(error) => self.say(error),
                },
                None => {}
            }
        }
    }
}
