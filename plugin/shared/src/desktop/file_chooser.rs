//! Asks the user for a file, and loads it into the project.

use std::path::{Path, PathBuf};

use anyhow::Result;
use egui::{Context, Ui};
use silkgourd_ui::look::language::tr;
use silkgourd_ui::panel::FileSlot;

use super::file_picker::FilePicker;
use super::system_dialog::{Answer, SystemDialog};
use crate::ScalaFiles;
use crate::state::scala_files::ScalaKind;

/// A kind of file that is kept among a plugin's extras, `E`.
pub struct FileKind<E> {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub help: &'static str,
    /// Returns the name of the file in use, if there is one.
    pub file_name: fn(&E) -> Option<String>,
    /// Loads a file, or with `None` goes without one.
    pub choose: fn(&E, Option<&Path>) -> Result<()>,
}

impl<E: AsRef<ScalaFiles>> FileKind<E> {
    pub const SCALE: Self = Self {
        name: FileSlot::SCALE.name,
        extensions: &["scl"],
        help: FileSlot::SCALE.help,
        file_name: |extras| extras.as_ref().name(ScalaKind::Scale),
        choose: |extras, path| extras.as_ref().choose(ScalaKind::Scale, path),
    };
    pub const MAPPING: Self = Self {
        name: FileSlot::MAPPING.name,
        extensions: &["kbm"],
        help: FileSlot::MAPPING.help,
        file_name: |extras| extras.as_ref().name(ScalaKind::Mapping),
        choose: |extras, path| extras.as_ref().choose(ScalaKind::Mapping, path),
    };
}

enum Dialog {
    System(SystemDialog),
    Ours(FilePicker),
}

pub(crate) struct FileChooser<E: 'static> {
    open: Option<(&'static FileKind<E>, Dialog)>,
    last_folder: Option<PathBuf>,
}

impl<E> Default for FileChooser<E> {
    fn default() -> Self {
        Self { open: None, last_folder: None }
    }
}

impl<E> FileChooser<E> {
    /// Opens the system's dialog if `has_desktop`, and else one inside the window.
    pub(crate) fn open(&mut self, context: &Context, kind: &'static FileKind<E>, has_desktop: bool) {
        let title = tr(kind.name);
        let folder = self.last_folder.as_deref();
        let dialog = if has_desktop {
            Dialog::System(SystemDialog::open(context, title, kind.extensions, folder))
        } else {
            Dialog::Ours(FilePicker::new(title, kind.extensions, folder))
        };
        self.open = Some((kind, dialog));
    }

    /// Call it in every frame. Once a file has been chosen, it loads that into `extras`, and returns how that
    /// went.
    pub(crate) fn show(&mut self, ui: &Ui, extras: &E) -> Option<Result<()>> {
        let (kind, dialog) = self.open.as_mut()?;
        let kind = *kind;
        let answer = match dialog {
            Dialog::System(dialog) => dialog.show(ui)?,
            Dialog::Ours(picker) => Answer::Done(picker.show(ui)?),
        };
        let Answer::Done(path) = answer else {
            self.open(ui.ctx(), kind, false);
            ui.ctx().request_repaint();
            return None;
        };
        self.open = None;
        let path = path?;
        self.last_folder = path.parent().map(Path::to_owned);
        Some((kind.choose)(extras, Some(&path)))
    }
}
