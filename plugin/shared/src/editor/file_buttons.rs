//! The buttons that load a file into the project, and take it out again.

use std::path::{Path, PathBuf};

use anyhow::Result;
use egui::{Rect, Ui, vec2};

use super::file_picker::FilePicker;
use super::system_dialog::{Answer, SystemDialog};
use super::{Explained, Panel, View, button, fill, tr};
use crate::ScalaFiles;
use crate::scala_files::ScalaKind;

/// A kind of file that is kept among a plugin's extras, `E`.
pub struct FileKind<E> {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub help: &'static str,
    /// The name of the one in use.
    pub file_name: fn(&E) -> Option<String>,
    /// Loads a file, or with `None` goes without one.
    pub choose: fn(&E, Option<&Path>) -> Result<()>,
}

impl<E: AsRef<ScalaFiles>> FileKind<E> {
    pub const SCALE: Self = Self {
        name: "Scala Scale",
        extensions: &["scl"],
        help: "Tunes the keys to a .scl file, which is then kept in the project.",
        file_name: |extras| extras.as_ref().name(ScalaKind::Scale),
        choose: |extras, path| extras.as_ref().choose(ScalaKind::Scale, path),
    };
    pub const MAPPING: Self = Self {
        name: "Scala Mapping",
        extensions: &["kbm"],
        help: "Lays the scale out on the keys by a .kbm file.",
        file_name: |extras| extras.as_ref().name(ScalaKind::Mapping),
        choose: |extras, path| extras.as_ref().choose(ScalaKind::Mapping, path),
    };
}

enum Chooser {
    System(SystemDialog),
    Ours(FilePicker),
}

pub struct FileButtons<E: 'static> {
    picking: Option<(&'static FileKind<E>, Chooser)>,
    last_folder: Option<PathBuf>,
}

impl<E> Default for FileButtons<E> {
    fn default() -> Self {
        Self { picking: None, last_folder: None }
    }
}

impl<E> FileButtons<E> {
    /// Side by side across `rect`.
    pub fn show<V: View<Extras = E>>(
        &mut self,
        ui: &Ui,
        rect: Rect,
        kinds: &'static [FileKind<E>],
        panel: &mut Panel<V>,
    ) {
        let width = rect.width() / kinds.len() as f32;
        let extras = &panel.params.extras;
        let mut choice = None;
        for (index, kind) in kinds.iter().enumerate() {
            let cell =
                Rect::from_min_size(rect.min + vec2(width * index as f32, 0.0), vec2(width, rect.height()));
            let place = Panel::<V>::button_place(ui, cell, kind.name);
            let file = (kind.file_name)(extras);
            if button(ui, place, kind.name, file.as_deref().unwrap_or(tr("Load…")), file.is_some())
                .explained(kind.help)
                .clicked()
            {
                let title = tr(kind.name);
                let folder = self.last_folder.as_deref();
                let chooser = if panel.host.has_desktop() {
                    Chooser::System(SystemDialog::open(ui.ctx(), title, kind.extensions, folder))
                } else {
                    Chooser::Ours(FilePicker::new(title, kind.extensions, folder))
                };
                self.picking = Some((kind, chooser));
            }
            let below = Rect::from_center_size(cell.center_bottom() - vec2(0.0, 11.0), vec2(76.0, 22.0));
            if file.is_some()
                && button(ui, below, &fill("Remove {}", &[&tr(kind.name)]), tr("Remove"), false).clicked()
            {
                choice = Some((kind, None));
            }
        }
        if let Some((kind, chooser)) = &mut self.picking {
            let answer = match chooser {
                Chooser::System(dialog) => dialog.show(ui),
                Chooser::Ours(picker) => picker.show(ui).map(Answer::Done),
            };
            match answer {
                Some(Answer::Done(path)) => {
                    choice = path.map(|path| (*kind, Some(path)));
                    self.picking = None;
                }
                Some(Answer::UseOurs) => {
                    *chooser = Chooser::Ours(FilePicker::new(
                        tr(kind.name),
                        kind.extensions,
                        self.last_folder.as_deref(),
                    ));
                    ui.ctx().request_repaint();
                }
                None => {}
            }
        }
        if let Some((kind, path)) = choice {
            self.last_folder =
                path.as_deref().and_then(Path::parent).map(Path::to_owned).or(self.last_folder.take());
            match (kind.choose)(extras, path.as_deref()) {
                Ok(()) => panel.mark_changed(),
                Err(error) => panel.say(error),
            }
        }
    }
}
