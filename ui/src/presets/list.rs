//! The presets that a window offers: the factory's, then the user's. An index counts through both in turn.

use anyhow::{Context, Result};
use silkgourd_files::preset::{Preset, Product};

use crate::look::language::tr;

/// A store's own number for one of its presets. It stays valid when the presets are listed again.
#[derive(Clone, Copy)]
pub struct PresetId(pub usize);

/// Where the user's presets are kept.
pub trait PresetStore<P>: Send {
    /// Gives each preset's name, in the order in which they are to be shown.
    fn list(&mut self) -> Vec<(String, PresetId)>;
    fn load(&self, id: PresetId) -> Result<Preset<P>>;
    /// Returns `false`, and keeps nothing, if a preset has this name already and `overwrite` is not set.
    fn save(&mut self, preset: &Preset<P>, overwrite: bool) -> Result<bool>;
    fn delete(&mut self, id: PresetId) -> Result<()>;
}

pub(super) struct Presets<P> {
    /// Each entry is a category's name and a preset in that category.
    pub factory: Vec<(String, Preset<P>)>,
    /// Each line says what the factory's preset with the same index is for.
    pub purposes: Vec<String>,
    pub user: Vec<(String, PresetId)>,
    store: Box<dyn PresetStore<P>>,
}

impl<P: Product> Presets<P> {
    pub(super) fn new(mut store: Box<dyn PresetStore<P>>) -> Self {
        Self {
            factory: Preset::factory_by_category(),
            purposes: Preset::<P>::factory_purposes(),
            user: store.list(),
            store,
        }
    }

    pub(super) fn reload_user_list(&mut self) {
        self.user = self.store.list();
    }

    pub(super) fn count(&self) -> usize {
        self.factory.len() + self.user.len()
    }

    /// Finds a preset by its name. An empty name means the default. If the factory and the user both have the
    /// name, the user's preset wins unless `sound` matches the factory's.
    pub(super) fn index_of(&self, name: &str, sound: &P) -> Option<usize> {
        let factory = self.factory.iter().position(|(_, preset)| name.is_empty() || preset.name == name);
        let user = self.user.iter().position(|(own, _)| own == name).map(|index| self.factory.len() + index);
        factory.filter(|&index| self.factory[index].1.matches(sound)).or(user).or(factory)
    }

    pub(super) fn load(&self, index: usize) -> Result<Preset<P>> {
        match self.factory.get(index) {
            Some((_, preset)) => Ok(preset.clone()),
            None => {
                let &(_, id) =
                    self.user.get(index - self.factory.len()).context(tr("That preset is gone."))?;
                self.store.load(id)
            }
        }
    }

    /// See [`PresetStore::save`].
    pub(super) fn save(&mut self, preset: &Preset<P>, overwrite: bool) -> Result<bool> {
        let saved = self.store.save(preset, overwrite);
        self.reload_user_list();
        saved
    }

    /// Returns what [`Self::save`] does. The old preset is deleted only once the new one is saved.
    pub(super) fn rename(&mut self, id: PresetId, name: &str, overwrite: bool) -> Result<bool> {
        let preset = self.store.load(id)?;
        if preset.name == name {
            return Ok(true);
        }
        let is_saved = self.save(&Preset { name: name.to_owned(), ..preset }, overwrite)?;
        if is_saved {
            self.delete(id)?;
        }
        Ok(is_saved)
    }

    pub(super) fn delete(&mut self, id: PresetId) -> Result<()> {
        let removed = self.store.delete(id);
        self.reload_user_list();
        removed
    }
}
