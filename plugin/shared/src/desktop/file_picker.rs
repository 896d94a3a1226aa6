//! Chooses a file inside the window, where the system has no dialog for it.

use std::path::{Path, PathBuf};

use egui::Ui;
use silkgourd_ui::look::fonts;
use silkgourd_ui::look::language::{fill, tr};
use silkgourd_ui::look::theme::{self, GOLD, SILK, SILK_DIM};
use silkgourd_ui::widgets::dialog;

/// A folder shows no more than this many entries. Any other file can still be typed.
const MAX_ENTRIES: usize = 5000;

/// Returns the name and the path of each of the user's usual folders that exists, and on Windows of each
/// drive.
fn shortcuts() -> Vec<(String, PathBuf)> {
    let usual = [
        ("Home", dirs::home_dir()),
        ("Desktop", dirs::desktop_dir()),
        ("Documents", dirs::document_dir()),
        ("Downloads", dirs::download_dir()),
        ("Music", dirs::audio_dir()),
    ];
    let usual = usual.into_iter().filter_map(|(name, folder)| Some((tr(name).to_owned(), folder?)));
    // A and B are floppy drives, which are slow to say that they are empty.
    let drives = ('C'..='Z')
        .filter(|_| cfg!(windows))
        .map(|letter| (format!("{letter}:"), PathBuf::from(format!("{letter}:/"))));
    usual.chain(drives).filter(|(_, folder)| folder.is_dir()).collect()
}

struct Entry {
    is_file: bool,
    name: std::ffi::OsString,
}

pub struct FilePicker {
    title: &'static str,
    extensions: &'static [&'static str],
    folder: PathBuf,
    /// Folders come first.
    entries: Vec<Entry>,
    /// This says why the folder cannot be listed.
    error: Option<String>,
    shortcuts: Vec<(String, PathBuf)>,
    typed: String,
}

impl FilePicker {
    /// Starts in `folder`, or else in the user's home.
    pub fn new(title: &'static str, extensions: &'static [&'static str], folder: Option<&Path>) -> Self {
        let mut picker = Self {
            title,
            extensions,
            folder: PathBuf::new(),
            entries: Vec::new(),
            error: None,
            shortcuts: shortcuts(),
            typed: String::new(),
        };
        picker.enter(folder.map(Path::to_owned).or_else(dirs::home_dir).unwrap_or_else(|| "/".into()));
        picker
    }

    fn enter(&mut self, folder: PathBuf) {
        let is_wanted = |path: &Path| {
            self.extensions
                .iter()
                .any(|wanted| path.extension().is_some_and(|has| has.eq_ignore_ascii_case(wanted)))
        };
        let listing = std::fs::read_dir(&folder);
        self.error = listing.as_ref().err().map(ToString::to_string);
        let visible = listing
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let listed =
            visible.filter(|entry| entry.path().is_dir() || is_wanted(&entry.path())).take(MAX_ENTRIES);
        self.entries =
            listed.map(|entry| Entry { is_file: !entry.path().is_dir(), name: entry.file_name() }).collect();
        self.entries.sort_by_key(|entry| (entry.is_file, entry.name.to_ascii_lowercase()));
        self.folder = folder;
        self.typed = String::new();
    }

    /// Returns `Some` once the user is done. That holds the file, or `None` if the user cancelled.
    pub fn show(&mut self, ui: &Ui) -> Option<Option<PathBuf>> {
        let mut chosen = None;
        let mut is_cancelled = false;
        let dialog = dialog(ui, "file picker", |ui| {
            ui.set_width(520.0);
            ui.label(egui::RichText::new(self.title).font(theme::serif(21.0)));
            let formats = format!(".{}", self.extensions.join("  ."));
            ui.colored_label(SILK_DIM, fill("Formats: {}", &[&formats]));
            ui.horizontal_wrapped(|ui| {
                for (name, folder) in &self.shortcuts {
                    if ui.button(name).clicked() {
                        chosen = Some(folder.clone());
                    }
                }
            });
            fonts::cover(ui.ctx(), &format!("{}{}", self.folder.display(), self.typed));
            ui.horizontal(|ui| {
                if ui.button(tr("Up")).clicked() {
                    chosen = self.folder.parent().map(Path::to_owned);
                }
                ui.add(
                    egui::Label::new(egui::RichText::new(self.folder.to_string_lossy()).color(SILK_DIM))
                        .truncate(),
                );
            });
            if let Some(error) = &self.error {
                ui.label(fill("This folder cannot be read: {}", &[error]));
            } else if self.entries.iter().all(|entry| !entry.is_file) {
                ui.label(tr("This folder holds no file in these formats."));
            }
            let list =
                egui::ScrollArea::vertical().auto_shrink(false).max_height(280.0).min_scrolled_height(280.0);
            list.show_rows(ui, 22.0, self.entries.len(), |ui, rows| {
                for Entry { is_file, name } in &self.entries[rows] {
                    let text = format!("{}{}", name.to_string_lossy(), if *is_file { "" } else { " ›" });
                    fonts::cover(ui.ctx(), &text);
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
                    .hint_text(tr("Or type a path, and press Enter"))
                    .desired_width(430.0);
                if ui.add(field).lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                    chosen = Some(self.folder.join(self.typed.trim().trim_matches('"')));
                }
                is_cancelled = ui.button(tr("Cancel")).clicked();
            });
        });
        if let Some(folder) = chosen.take_if(|path| path.is_dir()) {
            self.enter(folder);
        }
        (chosen.is_some() || is_cancelled || dialog.should_close()).then_some(chosen)
    }
}
