//! Builds the plugins and wraps each as a VST3 and a CLAP bundle.

use std::path::{Path, PathBuf};

use anyhow::Result;

/// Each plugin's package, and its bundles' name as in `bundler.toml`.
pub const PLUGINS: [(&str, &str); 3] =
    [("guzheng", "Guzheng"), ("gyil-gourd", "Gyil Gourd"), ("warmth", "Warmth")];

/// Returns the folder that holds the bundles.
pub fn release(target: &Path) -> Result<PathBuf> {
    build(target, &["--release"])
}

/// Debug bundles that abort if they allocate while processing.
pub fn checked(target: &Path) -> Result<PathBuf> {
    build(target, &["--features", "nice-plug/assert_process_allocs"])
}

fn build(target: &Path, options: &[&str]) -> Result<PathBuf> {
    let packages = PLUGINS.iter().flat_map(|(package, _)| ["--package", package]);
    crate::cargo(target, ["build", "--locked"].into_iter().chain(packages).chain(options.iter().copied()))?;
    let options: Vec<String> = options.iter().map(ToString::to_string).collect();
    for (package, _) in PLUGINS {
        nice_plug_xtask::bundle(target, package, &options, false)?;
    }
    Ok(target.join("bundled"))
}
