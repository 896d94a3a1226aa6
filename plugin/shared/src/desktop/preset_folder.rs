//! The user's presets as files in a folder.

use std::path::PathBuf;

use anyhow::{Context, Result};
use silkgourd_files::preset::{Folder, Preset, Product};
use silkgourd_ui::look::language::{fill, tr};
use silkgourd_ui::presets::{PresetId, PresetStore};

pub(super) struct PresetFolder {
    /// This is `None` on a system that names no folder for presets.
    folder: Option<Folder>,
    /// Every file that has been listed so far. An id is a place in this list.
    files: Vec<PathBuf>,
}

impl PresetFolder {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        Self { folder, files: Vec::new() }
    }

    fn id_of(&mut self, file: PathBuf) -> PresetId {
        let known = self.files.iter().position(|known| *known == file);
        PresetId(known.unwrap_or_else(|| {
            self.files.push(file);
            self.files.len() - 1
        }))
    }
}

impl<P: Product> PresetStore<P> for PresetFolder {
    fn list(&mut self) -> Vec<(String, PresetId)> {
        let listed = self.folder.as_ref().map(Folder::list::<P>).unwrap_or_default();
        listed.into_iter().map(|(name, file)| (name, self.id_of(file))).collect()
    }

    fn load(&self, PresetId(index): PresetId) -> Result<Preset<P>> {
        Preset::read(&self.files[index])
    }

    fn save(&mut self, preset: &Preset<P>, overwrite: bool) -> Result<bool> {
        self.folder.as_ref().context(tr("This system names no folder for presets."))?.save(preset, overwrite)
    }

    fn delete(&mut self, PresetId(index): PresetId) -> Result<()> {
        let file = &self.files[index];
        std::fs::remove_file(file).with_context(|| fill("Cannot delete {}", &[&file.display()]))
    }
}
