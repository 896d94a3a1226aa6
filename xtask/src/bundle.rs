//! Builds the command line and the plugins, and wraps each plugin as a VST3 and a CLAP bundle.

use std::path::{Path, PathBuf};

use anyhow::Result;

/// Each plugin's package, and its bundles' name as in `bundler.toml`.
pub(crate) const PLUGINS: [(&str, &str); 4] =
    [("guzheng", "Guzheng"), ("gyil", "Gyil"), ("gyil-gourd", "Gyil Gourd"), ("warmth", "Warmth")];

/// Returns the folder that holds the bundles.
pub(crate) fn release(target: &Path) -> Result<PathBuf> {
    build(target, &["--release"])
}

/// Builds one of the workspace's programs for release, and returns its path.
pub(crate) fn program(target: &Path, name: &str) -> Result<PathBuf> {
    crate::cargo(target, ["build", "--locked", "--release", "--bin", name])?;
    Ok(target.join("release").join(name).with_extension(std::env::consts::EXE_EXTENSION))
}

/// Debug bundles that abort if they allocate while processing.
pub(crate) fn checked(target: &Path) -> Result<PathBuf> {
    build(target, &["--features", "nice-plug/assert_process_allocs"])
}

/// For both of macOS's processors. The command line is put beside the bundles.
pub(crate) fn universal(target: &Path) -> Result<PathBuf> {
    let machines = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
    compile(target, &["--release", "--target", machines[0], "--target", machines[1]])?;
    let bundles = wrap(target, &["--release"], true)?;
    let programs = machines.map(|machine| target.join(machine).join("release/silkgourd"));
    let joined = std::process::Command::new("lipo")
        .arg("-create")
        .args(programs)
        .arg("-output")
        .arg(bundles.join("silkgourd"))
        .status()?;
    anyhow::ensure!(joined.success(), "lipo failed");
    Ok(bundles)
}

fn build(target: &Path, options: &[&str]) -> Result<PathBuf> {
    compile(target, options)?;
    wrap(target, options, false)
}

/// No package is named: cargo then gives the dependencies the same features as in any plain `cargo build`, and
/// compiles none of them twice.
fn compile(target: &Path, options: &[&str]) -> Result<()> {
    crate::cargo(target, ["build", "--locked", "--lib", "--bin", "silkgourd"].iter().chain(options))
}

fn wrap(target: &Path, options: &[&str], is_universal: bool) -> Result<PathBuf> {
    // The bundler looks for `bundler.toml` in the current folder.
    let caller = std::env::current_dir()?;
    std::env::set_current_dir(crate::root())?;
    let options: Vec<String> = options.iter().map(ToString::to_string).collect();
    for (package, _) in PLUGINS {
        nice_plug_xtask::bundle(target, package, &options, is_universal)?;
    }
    std::env::set_current_dir(caller)?;
    Ok(target.join("bundled"))
}
