//! The buttons that load a scale, a mapping, a body or a pluck.

use std::path::{Path, PathBuf};

use anyhow::Result;
use egui::{Rect, Ui, vec2};
use silkgourd_files::audio::PartKind;
use silkgourd_plugin::editor::{FilePicker, Panel, button};

use super::GuzhengView;
use crate::Attachments;
use crate::scala_files::ScalaKind;

/// Of one button's cell, in points.
pub(super) const WIDTH: f32 = 180.0;

const AUDIO: &[&str] = &["wav", "aif", "aiff", "flac", "mp3", "ogg"];

#[derive(Clone, Copy)]
enum Slot {
    Scala(ScalaKind),
    Recording(PartKind),
}

#[derive(Clone, Copy)]
pub(super) struct FileKind {
    slot: Slot,
    name: &'static str,
    extensions: &'static [&'static str],
    help: &'static str,
}

impl FileKind {
    pub(super) const SCALE: Self = Self {
        slot: Slot::Scala(ScalaKind::Scale),
        name: "Scala Scale",
        extensions: &["scl"],
        help: "Tunes the keys to a .scl file, which is then kept in the project.",
    };
    pub(super) const MAPPING: Self = Self {
        slot: Slot::Scala(ScalaKind::Mapping),
        name: "Scala Mapping",
        extensions: &["kbm"],
        help: "Lays the scale out on the keys by a .kbm file.",
    };
    pub(super) const BODY: Self = Self {
        slot: Slot::Recording(PartKind::Body),
        name: "Your Own Body",
        extensions: AUDIO,
        help: "Plays the strings through the first second of an impulse response.",
    };
    pub(super) const PLUCK: Self = Self {
        slot: Slot::Recording(PartKind::Pluck),
        name: "Your Own Pluck",
        extensions: AUDIO,
        help: "Plucks the strings with the first 50 ms of a recording.",
    };

    fn file_name(self, attachments: &Attachments) -> Option<String> {
        match self.slot {
            Slot::Scala(kind) => attachments.scala.name(kind),
            Slot::Recording(kind) => attachments.recordings.name(kind),
        }
    }

    fn choose(self, attachments: &Attachments, path: Option<&Path>) -> Result<()> {
        match self.slot {
            Slot::Scala(kind) => attachments.scala.choose(kind, path),
            Slot::Recording(kind) => attachments.recordings.choose(kind, path),
        }
    }
}

#[derive(Default)]
pub(super) struct FileButtons {
    picking: Option<(FileKind, FilePicker)>,
    last_folder: Option<PathBuf>,
}

impl FileButtons {
    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, kinds: &[FileKind], panel: &mut Panel<GuzhengView>) {
        let (attachments, mut choice) = (&panel.params.extras, None);
        for (index, &kind) in kinds.iter().enumerate() {
            let cell =
                Rect::from_min_size(rect.min + vec2(WIDTH * index as f32, 0.0), vec2(WIDTH, rect.height()));
            let (place, file) =
                (Panel::<GuzhengView>::button_place(ui, cell, kind.name), kind.file_name(attachments));
            if button(ui, place, kind.name, file.as_deref().unwrap_or("Load…"), file.is_some())
                .on_hover_text(kind.help)
                .clicked()
            {
                self.picking =
                    Some((kind, FilePicker::new(kind.name, kind.extensions, self.last_folder.as_deref())));
            }
            let below = Rect::from_center_size(cell.center_bottom() - vec2(0.0, 11.0), vec2(76.0, 22.0));
            if file.is_some()
                && button(ui, below, &format!("Remove {}", kind.name), "Remove", false).clicked()
            {
                choice = Some((kind, None));
            }
        }
        if let Some((kind, picker)) = &mut self.picking
            && let Some(path) = picker.show(ui)
        {
            choice = path.map(|path| (*kind, Some(path)));
            self.picking = None;
        }
        if let Some((kind, path)) = choice {
            self.last_folder =
                path.as_deref().and_then(Path::parent).map(Path::to_owned).or(self.last_folder.take());
            match kind.choose(attachments, path.as_deref()) {
                Ok(()) => panel.mark_changed(),
                Err(error) => panel.say(error),
            }
        }
    }
}
