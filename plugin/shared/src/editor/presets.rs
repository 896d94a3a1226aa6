//! The presets that a window offers: the factory's, then the user's. They go by their place in that order.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use silkgourd_files::preset::{Folder, Preset, Product};

use super::{fill, tr};

pub(super) struct Presets<P> {
    /// Each after its category.
    pub factory: Vec<(String, Preset<P>)>,
    /// Each name with its file.
    pub user: Vec<(String, PathBuf)>,
    folder: Option<Folder>,
}

impl<P: Product> Presets<P> {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        let mut presets = Self { factory: Preset::factory_by_category(), folder, user: Vec::new() };
        presets.look_again();
        presets
    }

    pub(super) fn look_again(&mut self) {
        self.user = self.folder.as_ref().map(Folder::list::<P>).unwrap_or_default();
    }

    pub(super) fn count(&self) -> usize {
        self.factory.len() + self.user.len()
    }

    /// Of two presets with one name, the user's, unless `sound` is the factory's. No name means the default.
    pub(super) fn index_of(&self, name: &str, sound: &P) -> Option<usize> {
        let factory = self.factory.iter().position(|(_, preset)| name.is_empty() || preset.name == name);
        let user = self.user.iter().position(|(own, _)| own == name).map(|index| self.factory.len() + index);
        factory.filter(|&index| self.factory[index].1.matches(sound)).or(user).or(factory)
    }

    pub(super) fn load(&self, index: usize) -> Result<Preset<P>> {
        match self.factory.get(index) {
            Some((_, preset)) => Ok(preset.clone()),
            None => Preset::read(
                &self.user.get(index - self.factory.len()).context(tr("That preset is gone."))?.1,
            ),
        }
    }

    /// See [`Folder::save`].
    pub(super) fn save(&mut self, preset: &Preset<P>, overwrite: bool) -> Result<bool> {
        let folder = self.folder.as_ref().context(tr("This system names no folder for presets."))?;
        let saved = folder.save(preset, overwrite);
        self.look_again();
        saved
    }

    /// Answers as [`Self::save`] does. The old file goes only once the new one is written.
    pub(super) fn rename(&mut self, file: &Path, name: &str, overwrite: bool) -> Result<bool> {
        let preset = Preset::<P>::read(file)?;
        if preset.name == name {
            return Ok(true);
        }
        let is_saved = self.save(&Preset { name: name.to_owned(), ..preset }, overwrite)?;
        if is_saved {
            self.delete(file)?;
        }
        Ok(is_saved)
    }

    pub(super) fn delete(&mut self, file: &Path) -> Result<()> {
        let removed =
            std::fs::remove_file(file).with_context(|| fill("Cannot delete {}", &[&file.display()]));
        self.look_again();
        removed
    }
}
