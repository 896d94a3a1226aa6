//! Makes one archive with the bundles, the programs, the manual and the licences.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::Cargo;
use crate::bundle::{self, PLUGINS, Plugin};
use crate::shell::{copy, remove};

/// Packaging fails if a plugin reaches this size. A macOS bundle holds two processors' code, and is not
/// checked.
const LARGEST_BUNDLE_MB: u64 = 15;
/// MinGW's limit is higher, because its linker keeps code that is never called.
const LARGEST_MINGW_BUNDLE_MB: u64 = 20;

pub(crate) fn run(cargo: &Cargo) -> Result<()> {
    match std::env::consts::OS {
        "macos" => assemble(cargo, &bundle::universal(cargo)?, "macos", "universal"),
        system => assemble(cargo, &bundle::release(cargo)?, system, std::env::consts::ARCH),
    }
}

/// Builds the programs, and packs them with `bundles`.
pub(crate) fn assemble(cargo: &Cargo, bundles: &Path, system: &str, machine: &str) -> Result<()> {
    let name = format!("silkgourd-{}-{system}-{machine}", env!("CARGO_PKG_VERSION"));
    let is_mac = system == "macos";
    let largest = if cargo.triple.is_some_and(|triple| triple.ends_with("windows-gnu")) {
        LARGEST_MINGW_BUNDLE_MB
    } else {
        LARGEST_BUNDLE_MB
    };
    let parent = cargo.target.join("package");
    let folder = parent.join(&name);
    remove(&parent)?;

    for Plugin { name: plugin, .. } in PLUGINS {
        let library = bundles.join(format!("{plugin}.clap"));
        ensure!(is_mac || library.metadata()?.len() < largest * 1_000_000, "{plugin} is over {largest} MB");
        for format in ["vst3", "clap"] {
            copy(
                &library.with_extension(format),
                &folder.join(format.to_uppercase()).join(plugin).with_added_extension(format),
            )?;
        }
    }
    for name in ["silkgourd"].into_iter().chain(bundle::APPLICATIONS) {
        let program =
            if is_mac { bundle::universal_program(cargo, name) } else { bundle::program(cargo, name) }?;
        copy(&program, &folder.join(program.file_name().unwrap_or_default()))?;
    }
    for source in ["README.md", "README.zh-CN.md", "LICENSE", "docs", "assets/study.mid"] {
        copy(Path::new(source), &folder.join(source))?;
    }
    std::fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences(cargo.triple)?)?;

    // Windows' own tar writes a zip file if the name ends in `.zip`. Other systems need the zip program for
    // that.
    let archive = format!("{name}.{}", if system == "windows" { "zip" } else { "tar.gz" });
    let needs_zip = system == "windows" && !cfg!(windows);
    let packer = if needs_zip { "zip" } else { "tar" };
    let options = if needs_zip { "-qr" } else { "-acf" };
    crate::shell::run_checked(Command::new(packer).args([options, &archive, &name]).current_dir(&parent))?;
    println!("Wrote {}", parent.join(archive).display());
    Ok(())
}

fn cargo_output(arguments: &[&str]) -> Result<String> {
    let output = Command::new(crate::shell::cargo_program()).args(arguments).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// Returns a list of every crate that is linked into what ships, followed by each distinct licence text and
/// the crates that use it.
fn licences(triple: Option<&str>) -> Result<String> {
    let packages = PLUGINS
        .iter()
        .map(|plugin| plugin.package)
        .chain(["silkgourd"])
        .flat_map(|package| ["--package", package]);
    let tree: Vec<&str> = ["tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none"]
        .into_iter()
        .chain(["--features", bundle::STANDALONE_FEATURES])
        .chain(triple.into_iter().flat_map(|triple| ["--target", triple]))
        .chain(packages)
        .collect();
    let linked = cargo_output(&tree)?;
    let metadata: Value = serde_json::from_str(&cargo_output(&[
        "metadata",
        "--locked",
        "--all-features",
        "--format-version",
        "1",
    ])?)?;
    let mut list = "This software includes the crates below. Their source is on crates.io.\n\n".to_owned();
    let mut texts = BTreeMap::from([(
        std::fs::read_to_string("assets/fonts/LICENSE.txt")?,
        vec!["the fonts".to_owned()],
    )]);
    for package in
        metadata["packages"].as_array().into_iter().flatten().filter(|package| !package["source"].is_null())
    {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.lines().any(|line| line.trim_end_matches(" (*)") == name) {
            list += &format!("{name}: {} {}\n", field("license"), field("repository"));
            for file in licence_files(&Path::new(field("manifest_path")).with_file_name("")) {
                texts
                    .entry(String::from_utf8_lossy(&std::fs::read(file)?).into_owned())
                    .or_default()
                    .push(name.clone());
            }
        }
    }
    Ok(texts.iter().fold(list, |all, (text, users)| {
        format!("{all}\n{}\nFor {}\n\n{text}", "=".repeat(78), users.join(", "))
    }))
}

/// Returns the licence files in a crate's folder, and beside any fonts that the crate carries.
fn licence_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries =
        [folder.to_owned(), folder.join("fonts")].into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_for_a_font =
            path.parent().is_some_and(|parent| parent.ends_with("fonts")) && name.ends_with(".txt");
        path.is_file()
            && (is_for_a_font || ["licen", "copying", "notice"].iter().any(|start| name.starts_with(start)))
    })
}
