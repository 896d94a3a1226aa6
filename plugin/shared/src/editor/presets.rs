//! The presets that a window offers: the factory's, then the user's.

use std::path::PathBuf;

use anyhow::{Context, Result};
use silkgourd_files::preset::{Folder, Preset, Product};

pub(super) struct Presets<P> {
    factory: Vec<Preset<P>>,
    folder: Option<Folder>,
    user: Vec<(String, PathBuf)>,
}

impl<P: Product> Presets<P> {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        let mut presets = Self { factory: Preset::factory(), folder, user: Vec::new() };
        presets.look_again();
        presets
    }

    pub(super) fn look_again(&mut self) {
        self.user = self.folder.as_ref().map(Folder::list::<P>).unwrap_or_default();
    }

    pub(super) fn names(&self) -> Vec<&str> {
        self.factory
            .iter()
            .map(|preset| preset.name.as_str())
            .chain(self.user.iter().map(|(name, _)| name.as_str()))
            .collect()
    }

    pub(super) fn factory_count(&self) -> usize {
        self.factory.len()
    }

    /// Of two presets with one name, the user's, unless `sound` is the factory's. No name means the default.
    pub(super) fn index_of(&self, name: &str, sound: &P) -> Option<usize> {
        let is_factory = |preset: &Preset<P>| name.is_empty() || preset.name == name && preset.matches(sound);
        self.factory
            .iter()
            .position(is_factory)
            .or_else(|| self.names().iter().rposition(|other| *other == name))
    }

    pub(super) fn load(&self, index: usize) -> Result<Preset<P>> {
        match self.factory.get(index) {
            Some(preset) => Ok(preset.clone()),
            None => {
                Preset::read(&self.user.get(index - self.factory.len()).context("that preset is gone")?.1)
            }
        }
    }

    /// See [`Folder::save`].
    pub(super) fn save(&mut self, preset: &Preset<P>, overwrite: bool) -> Result<bool> {
        let saved =
            self.folder.as_ref().context("this system names no folder for presets")?.save(preset, overwrite);
        self.look_again();
        saved
    }
}
