//! Copies the bundles to where hosts look for them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{PLUGINS, Plugin};
use crate::shell::{copy, remove};

pub(crate) fn run(bundles: &Path) -> Result<()> {
    for extension in ["vst3", "clap"] {
        let folder =
            user_folder(std::env::consts::OS, extension, |name| std::env::var_os(name).map(PathBuf::from))?;
        for Plugin { name, .. } in PLUGINS {
            let name = format!("{name}.{extension}");
            let destination = folder.join(&name);
            replace(&bundles.join(&name), &destination)
                .with_context(|| format!("cannot install {}; is a DAW using it?", destination.display()))?;
            println!("Installed {}", destination.display());
        }
    }
    Ok(())
}

/// Returns the per-user plugin folder that the VST3 or CLAP specification names. `variable` reads the
/// environment.
fn user_folder(system: &str, extension: &str, variable: impl Fn(&str) -> Option<PathBuf>) -> Result<PathBuf> {
    let base = if system == "windows" { "LOCALAPPDATA" } else { "HOME" };
    let below = match system {
        "windows" => format!("Programs/Common/{}", extension.to_uppercase()),
        "macos" => format!("Library/Audio/Plug-Ins/{}", extension.to_uppercase()),
        _ => format!(".{extension}"),
    };
    Ok(variable(base)
        .with_context(|| format!("{base} is not set, so your plugin folder is unknown"))?
        .join(below))
}

/// Copies beside the destination first: a failed copy leaves the installed bundle whole, and a running
/// host never sees its library rewritten in place.
fn replace(source: &Path, destination: &Path) -> std::io::Result<()> {
    let staged = destination.with_added_extension("partial");
    remove(&staged)?;
    copy(source, &staged)?;
    remove(destination)?;
    fs::rename(staged, destination)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_folders() {
        for (system, extension, expected) in [
            ("linux", "vst3", "HOME/.vst3"),
            ("macos", "clap", "HOME/Library/Audio/Plug-Ins/CLAP"),
            ("windows", "vst3", "LOCALAPPDATA/Programs/Common/VST3"),
        ] {
            assert_eq!(
                user_folder(system, extension, |name| Some(name.into())).unwrap(),
                Path::new(expected)
            );
        }
        assert!(user_folder("linux", "clap", |_| None).unwrap_err().to_string().contains("HOME is not set"));
    }
}
