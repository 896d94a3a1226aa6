//! Builds a patch from `--preset` and `--set`.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use silkgourd_dsp::param::is_same_name;
use silkgourd_files::preset::{Folder, Preset, Product, parse_value};

use crate::arguments::Settings;

impl Settings {
    /// Returns whether `--set` names this parameter.
    pub(crate) fn sets<P: Product>(&self, id: &str) -> bool {
        self.value_of::<P>(id).is_some()
    }

    /// Returns the last value that `--set` gives to this parameter, if any.
    pub(crate) fn value_of<P: Product>(&self, id: &str) -> Option<&str> {
        let pairs = self.set.iter().filter_map(|setting| setting.split_once('='));
        let is_named = |name: &str| P::index_by_name(name).is_some_and(|index| P::PARAMS[index].id == id);
        pairs.rev().find_map(|(name, value)| is_named(name).then_some(value))
    }

    pub(crate) fn patch<P: Product>(&self) -> Result<P> {
        self.patch_with_auto(&[])
    }

    /// Builds the patch. The parameters with these `ids` may also be set to `auto`, which leaves them for the
    /// caller to choose.
    pub(crate) fn patch_with_auto<P: Product>(&self, ids: &[&str]) -> Result<P> {
        let preset = self.preset.as_deref().map(find_preset::<P>).transpose()?;
        let start = preset.map_or_else(P::default, |preset| preset.applied_to(&P::default()));
        self.set.iter().try_fold(start, |patch, setting| {
            let (id, value) =
                setting.split_once('=').with_context(|| format!("--set takes ID=VALUE, not {setting:?}"))?;
            let index = P::index_by_name(id)
                .ok_or_else(|| unknown("parameter", P::ID, id, P::PARAMS.iter().map(|param| param.id)))?;
            if is_auto(value) && ids.contains(&P::PARAMS[index].id) {
                return Ok(patch);
            }
            Ok(patch.with(index, parse_value(&P::PARAMS[index], value)?))
        })
    }
}

pub(crate) fn is_auto(value: &str) -> bool {
    value.trim().eq_ignore_ascii_case("auto")
}

/// Looks for a name among the user's presets and then the factory's, and only then takes it for a file.
fn find_preset<P: Product>(wanted: &Path) -> Result<Preset<P>> {
    let user = Folder::usual::<P>().map(|folder| folder.list::<P>()).unwrap_or_default();
    let factory = Preset::<P>::factory();
    let text = wanted.to_string_lossy();
    let is_wanted = |name: &str| is_same_name(name, &text);
    if let Some((_, path)) =
        user.iter().find(|(name, _)| *name == text).or_else(|| user.iter().find(|(name, _)| is_wanted(name)))
    {
        Preset::read(path)
    } else if let Some(preset) = factory.iter().find(|preset| is_wanted(&preset.name)) {
        Ok(preset.clone())
    } else if wanted.exists() || wanted.extension().is_some_and(|extension| extension == "toml") {
        Preset::read(wanted)
    } else {
        Err(unknown(
            "preset",
            P::ID,
            &text,
            factory.iter().map(|preset| &*preset.name).chain(user.iter().map(|(name, _)| &**name)),
        ))
    }
}

/// Builds the error for a name that is not `known`, and suggests the most similar name that is.
fn unknown<'a>(
    kind: &str,
    plugin: &str,
    wanted: &str,
    known: impl Iterator<Item = &'a str>,
) -> anyhow::Error {
    let similarity = |name: &str| strsim::jaro_winkler(&name.to_lowercase(), &wanted.to_lowercase());
    let nearest = known.max_by(|a, b| similarity(a).total_cmp(&similarity(b))).unwrap_or_default();
    anyhow!("{plugin} has no {kind} {wanted:?}; did you mean {nearest:?}?")
}
