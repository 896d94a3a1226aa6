//! The folder of the user's own presets.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::{Preset, Product};

/// A preset's name has at most this many characters.
pub const LONGEST_NAME: usize = 80;
/// A preset's file is named after at most this many characters of the preset's name.
const LONGEST_FILE_STEM: usize = 40;

/// The folder in which one plugin's user presets are kept.
#[derive(Clone, Debug)]
pub struct Folder(pub PathBuf);

impl Folder {
    /// Returns the plugin's preset folder inside the platform's folder for application data.
    pub fn usual<P: Product>() -> Result<Self> {
        Ok(Self(crate::data_folder()?.join("presets").join(P::ID)))
    }

    /// Returns each preset's name and file, sorted by name. A damaged file is listed under its file name.
    pub fn list<P: Product>(&self) -> Vec<(String, PathBuf)> {
        let paths = std::fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        let named = |path: PathBuf| {
            let name = Preset::<P>::read(&path).map_or_else(
                |_| path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                |preset| preset.name,
            );
            (name, path)
        };
        let mut presets: Vec<_> = paths
            .filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")))
            .map(named)
            .collect();
        presets.sort_by_key(|(name, _)| name.to_lowercase());
        presets
    }

    /// Returns `false`, and writes nothing, if a preset has this name already and `overwrite` is not set.
    pub fn save<P: Product>(&self, preset: &Preset<P>, overwrite: bool) -> Result<bool> {
        ensure!(!preset.name.trim().is_empty(), "a preset needs a name");
        ensure!(
            preset.name.chars().count() <= LONGEST_NAME,
            "a preset's name is at most {LONGEST_NAME} characters"
        );
        let existing =
            self.list::<P>().into_iter().find(|(name, _)| *name == preset.name).map(|(_, path)| path);
        if existing.is_some() && !overwrite {
            return Ok(false);
        }
        let write = || -> Result<()> {
            std::fs::create_dir_all(&self.0)?;
            let path = existing.clone().unwrap_or_else(|| self.free_path(&preset.name));
            let path = crate::atomic::follow_links(&path)?;
            let mut file = crate::atomic::stage(&path)?;
            file.write_all(preset.to_text().as_bytes())?;
            file.as_file().sync_all()?;
            if existing.is_some() {
                file.persist(&path)?;
            } else {
                file.persist_noclobber(&path)?;
            }
            Ok(())
        };
        write().with_context(|| format!("cannot save into {}", self.0.display())).map(|()| true)
    }

    /// Returns an unused path made of the name's letters and digits and a number. The letters only help
    /// whoever looks in the folder, since the name is read from inside the file. The number also avoids the
    /// file names that Windows reserves.
    fn free_path(&self, name: &str) -> PathBuf {
        let stem: String = name
            .trim()
            .chars()
            .take(LONGEST_FILE_STEM)
            .map(|letter| if letter.is_alphanumeric() { letter } else { '_' })
            .collect();
        let mut paths = (1_u32..).map(|number| self.0.join(format!("{stem}-{number}.toml")));
        paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
    }
}
