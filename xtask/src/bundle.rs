//! Builds the command line and the plugins, and wraps each plugin as a VST3 and a CLAP bundle.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::Cargo;
use crate::shell::run_checked;

pub(crate) struct Plugin {
    pub package: &'static str,
    /// The bundles have this name, as in `bundler.toml`.
    pub name: &'static str,
}

pub(crate) const PLUGINS: [Plugin; 4] = [
    Plugin { package: "guzheng", name: "Guzheng" },
    Plugin { package: "gyil", name: "Gyil" },
    Plugin { package: "gyil-gourd", name: "Gyil Gourd" },
    Plugin { package: "warmth", name: "Warmth" },
];
/// These programs play the instruments without a DAW.
pub(crate) const APPLICATIONS: [&str; 2] = ["play-guzheng", "play-gyil"];
/// The applications need these cargo features.
pub(crate) const STANDALONE_FEATURES: &str = "guzheng/standalone,gyil/standalone";
pub(crate) const MACOS_TRIPLES: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
/// baseview, the window library, draws with a display link that first came with this version of macOS.
const OLDEST_MACOS: &str = "14.0";

/// Builds the bundles for release, and returns the folder that holds them.
pub(crate) fn release(cargo: &Cargo) -> Result<PathBuf> {
    build(cargo, &["--release"])
}

/// Builds one of the workspace's programs for release, and returns its path.
pub(crate) fn program(cargo: &Cargo, name: &str) -> Result<PathBuf> {
    let features = if APPLICATIONS.contains(&name) { STANDALONE_FEATURES } else { "" };
    cargo.run(["build", "--locked", "--release", "--bin", name, "--features", features])?;
    let is_windows = cargo.triple.map_or(cfg!(windows), |triple| triple.contains("windows"));
    Ok(cargo.release_folder().join(name).with_extension(if is_windows { "exe" } else { "" }))
}

/// Builds a program for both of macOS's processors, joins the two into one file, and returns its path.
pub(crate) fn universal_program(cargo: &Cargo, name: &str) -> Result<PathBuf> {
    let [intel, arm] =
        MACOS_TRIPLES.map(|triple| program(&Cargo { triple: Some(triple), ..cargo.clone() }, name));
    let joined = cargo.target.join(name);
    run_checked(Command::new("lipo").arg("-create").args([intel?, arm?]).arg("-output").arg(&joined))?;
    Ok(joined)
}

/// Builds debug bundles that abort if they allocate while processing, and returns their folder.
pub(crate) fn checked(cargo: &Cargo) -> Result<PathBuf> {
    build(cargo, &["--features", "nice-plug/assert_process_allocs"])
}

/// Builds release bundles for both of macOS's processors, and returns their folder.
pub(crate) fn universal(cargo: &Cargo) -> Result<PathBuf> {
    compile(cargo, &["--release", "--target", MACOS_TRIPLES[0], "--target", MACOS_TRIPLES[1]])?;
    wrap(cargo, &["--release"], true)
}

fn build(cargo: &Cargo, options: &[&str]) -> Result<PathBuf> {
    compile(cargo, options)?;
    wrap(cargo, options, false)
}

/// Compiles the plugins and the command line. No package is named, so cargo gives the dependencies the same
/// features as in a plain `cargo build`, and compiles none of them twice.
fn compile(cargo: &Cargo, options: &[&str]) -> Result<()> {
    cargo.run(["build", "--locked", "--lib", "--bin", "silkgourd"].iter().chain(options))
}

fn wrap(cargo: &Cargo, options: &[&str], is_universal: bool) -> Result<PathBuf> {
    // The bundler looks for `bundler.toml` in the current folder.
    let caller = std::env::current_dir()?;
    std::env::set_current_dir(crate::root())?;
    let triple = cargo.triple.map(|triple| format!("--target={triple}"));
    let options: Vec<String> = options.iter().map(ToString::to_string).chain(triple).collect();
    let bundles = cargo.target.join("bundled");
    for Plugin { package, name } in PLUGINS {
        nice_plug_xtask::bundle(&cargo.target, package, &options, is_universal)?;
        for format in ["vst3", "clap"] {
            correct(&bundles.join(format!("{name}.{format}")), package, name)?;
        }
    }
    std::env::set_current_dir(caller)?;
    Ok(bundles)
}

/// Repairs a bundle. nice-plug-xtask 0.1 misnames the folder for Windows on ARM, and gives a macOS bundle an
/// identifier and a version that are not ours.
fn correct(bundle: &Path, package: &str, name: &str) -> Result<()> {
    let contents = bundle.join("Contents");
    if contents.join("arm_64-win").exists() {
        crate::shell::remove(&contents.join("arm64-win"))?;
        std::fs::rename(contents.join("arm_64-win"), contents.join("arm64-win"))?;
    }
    if contents.join("Info.plist").exists() {
        let identifier =
            format!("org.silkgourd.{package}.{}", bundle.extension().unwrap_or_default().display());
        std::fs::write(contents.join("Info.plist"), property_list(&identifier, name))?;
        if cfg!(target_os = "macos") {
            // The signature covers `Info.plist`, so the bundle must be signed again.
            run_checked(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
        }
    }
    Ok(())
}

fn property_list(identifier: &str, name: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleName", name),
        ("CFBundleIdentifier", identifier),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("LSMinimumSystemVersion", OLDEST_MACOS),
    ];
    let entries =
        entries.map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n")).concat();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{entries}</dict></plist>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_gets_the_specified_arm_folder_and_our_own_identity() {
        let folder = tempfile::tempdir().unwrap();
        let contents = folder.path().join("Gyil Gourd.vst3/Contents");
        std::fs::create_dir_all(contents.join("arm_64-win")).unwrap();
        std::fs::write(contents.join("Info.plist"), "").unwrap();
        // On macOS the signing then fails, for want of a library.
        _ = correct(contents.parent().unwrap(), "gyil-gourd", "Gyil Gourd");
        let list = std::fs::read_to_string(contents.join("Info.plist")).unwrap();
        assert!(contents.join("arm64-win").is_dir() && !contents.join("arm_64-win").exists());
        assert!(list.contains(">org.silkgourd.gyil-gourd.vst3<") && list.contains(">14.0<"), "{list}");
    }
}
