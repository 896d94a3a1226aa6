//! Chooses a file inside the window. A system dialog would need its own event loop, which hosts dislike.

use std::path::{Path, PathBuf};

use egui::{Id, Modal, Ui};

use super::theme::{self, GOLD, SILK, SILK_DIM};

/// A folder shows no more than this many entries. Any other file can still be typed.
const MOST_ENTRIES: usize = 5000;

pub(super) struct FilePicker {
    title: &'static str,
    extensions: &'static [&'static str],
    folder: PathBuf,
    /// Whether each is a file, and its name: folders first.
    entries: Vec<(bool, std::ffi::OsString)>,
    typed: String,
}

impl FilePicker {
    /// Starts in `folder`, or else in the user's home.
    pub(super) fn new(
        title: &'static str,
        extensions: &'static [&'static str],
        folder: Option<&Path>,
    ) -> Self {
        let mut picker =
            Self { title, extensions, folder: PathBuf::new(), entries: Vec::new(), typed: String::new() };
        picker.enter(folder.map(Path::to_owned).or_else(dirs::home_dir).unwrap_or_else(|| "/".into()));
        picker
    }

    fn enter(&mut self, folder: PathBuf) {
        let is_wanted = |path: &Path| {
            self.extensions
                .iter()
                .any(|wanted| path.extension().is_some_and(|has| has.eq_ignore_ascii_case(wanted)))
        };
        let visible = std::fs::read_dir(&folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let listed =
            visible.filter(|entry| entry.path().is_dir() || is_wanted(&entry.path())).take(MOST_ENTRIES);
        self.entries = listed.map(|entry| (!entry.path().is_dir(), entry.file_name())).collect();
        self.entries.sort_by_key(|(is_file, name)| (*is_file, name.to_ascii_lowercase()));
        (self.folder, self.typed) = (folder, String::new());
    }

    /// `Some` once it is done: with the file, or with `None` if it was cancelled.
    pub(super) fn show(&mut self, ui: &Ui) -> Option<Option<PathBuf>> {
        let (mut chosen, mut is_cancelled) = (None, false);
        let dialog = Modal::new(Id::unique("file picker")).show(ui.ctx(), |ui| {
            ui.set_width(520.0);
            ui.label(egui::RichText::new(self.title).font(theme::serif(21.0)));
            ui.horizontal(|ui| {
                if ui.button("Up").clicked() {
                    chosen = self.folder.parent().map(Path::to_owned);
                }
                ui.add(
                    egui::Label::new(egui::RichText::new(self.folder.to_string_lossy()).color(SILK_DIM))
                        .truncate(),
                );
            });
            let list =
                egui::ScrollArea::vertical().auto_shrink(false).max_height(280.0).min_scrolled_height(280.0);
            list.show_rows(ui, 22.0, self.entries.len(), |ui, rows| {
                for (is_file, name) in &self.entries[rows] {
                    let text = format!("{}{}", name.to_string_lossy(), if *is_file { "" } else { " ›" });
                    theme::cover(ui.ctx(), &text);
                    if ui
                        .selectable_label(
                            false,
                            egui::RichText::new(text).color(if *is_file { SILK } else { GOLD }),
                        )
                        .clicked()
                    {
                        chosen = Some(self.folder.join(name));
                    }
                }
            });
            ui.horizontal(|ui| {
                let field = egui::TextEdit::singleline(&mut self.typed)
                    .hint_text("Or type a path, and press Enter")
                    .desired_width(430.0);
                if ui.add(field).lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                    chosen = Some(self.folder.join(self.typed.trim().trim_matches('"')));
                }
                is_cancelled = ui.button("Cancel").clicked();
            });
        });
        if let Some(folder) = chosen.take_if(|path| path.is_dir()) {
            self.enter(folder);
        }
        (chosen.is_some() || is_cancelled || dialog.should_close()).then_some(chosen)
    }
}
