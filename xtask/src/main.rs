//! The project's commands.

mod bundle;
mod demo;
mod install;
mod manual;
mod package;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "\
cargo xtask demo [FILE.mid]   play a MIDI file into a WAV, with any options of `silkgourd play`, and build the bundles
cargo xtask bundle            build every plugin for release, into target/bundled/
cargo xtask install           build them and copy them to your VST3 and CLAP folders
cargo xtask test              check the format, run clippy and run every test
cargo xtask bench             measure the cost of a block on each vector path
cargo xtask drawing           measure the cost of each open window (Linux, with Xvfb)
cargo xtask validate          run clap-validator, if it is on PATH, on every CLAP bundle
cargo xtask soak              play each plugin an hour of seeded random notes and automation
cargo xtask package           make one archive of the bundles, the command line, the manual and the licences
cargo xtask fit [guzheng|gyil]  fit the instruments to the measurements in fit/data/, and rewrite calibration.rs
cargo xtask manual            write docs/parameters.md anew
cargo xtask screenshots       remake the pictures of the windows in docs/ (Linux, with Xvfb)";

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let command = args.first().map_or("help".into(), |command| command.to_string_lossy());
    let target = target_dir()?;
    // The demo's paths are the caller's.
    if command != "demo" {
        std::env::set_current_dir(root())?;
    }
    match (&*command, args.get(1..).unwrap_or_default()) {
        ("demo", [midi, options @ ..]) if !midi.to_string_lossy().starts_with('-') => {
            demo::run_with(&target, Path::new(midi), options)
        }
        ("demo", options) => demo::run_with(&target, &root().join("assets/study.mid"), options),
        ("bundle", []) => bundle::release(&target).map(drop),
        ("install", []) => install::run(&bundle::release(&target)?),
        ("test", []) => test(&target),
        ("bench", []) => cargo(&target, ["bench", "--package", "silkgourd-dsp", "--bench", "cost"]),
        ("drawing", []) => run(&bundle::program(&target, "drawing")?, [bundle::release(&target)?]),
        ("validate", []) => validate(&target),
        ("soak", []) => run(&bundle::program(&target, "soak")?, [bundle::checked(&target.join("checked"))?]),
        ("fit", names) => {
            let fit = ["run", "--locked", "--release", "--package", "silkgourd-fit", "--"].map(OsStr::new);
            cargo(&target, fit.into_iter().chain(names.iter().map(AsRef::as_ref)))?;
            cargo(&target, ["fmt", "--package", "silkgourd-dsp"])
        }
        ("package", []) => package::run(&target),
        ("manual", []) => manual::run(&target),
        ("screenshots", []) => {
            run(&bundle::program(&target, "screenshots")?, [bundle::release(&target)?, "docs/images".into()])
        }
        ("help" | "--help" | "-h", _) => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no such command, or it takes other arguments. The commands are:\n{USAGE}"),
    }
}

fn root() -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).to_owned()
}

fn target_dir() -> Result<PathBuf> {
    Ok(std::path::absolute(
        std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from),
    )?)
}

fn cargo_program() -> std::ffi::OsString {
    std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

/// Runs cargo with its output in `target`.
fn cargo(target: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<()> {
    let mut command = Command::new(cargo_program());
    let status = command
        .args(args)
        .current_dir(root())
        .env("CARGO_TARGET_DIR", target)
        .status()
        .context("cannot run cargo")?;
    let args: Vec<_> = command.get_args().map(OsStr::to_string_lossy).collect();
    ensure!(status.success(), "`cargo {}` failed", args.join(" "));
    Ok(())
}

/// Runs a program of ours, which says itself what went wrong.
fn run(program: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<()> {
    let status = Command::new(program).args(args).status()?;
    ensure!(status.success(), "{} failed", program.file_stem().unwrap_or_default().display());
    Ok(())
}

fn validate(target: &Path) -> Result<()> {
    let missing = "clap-validator is not on PATH; it is at github.com/free-audio/clap-validator";
    Command::new("clap-validator").arg("--version").output().context(missing)?;
    let bundles = bundle::release(target)?;
    let paths = bundle::PLUGINS.map(|(_, name)| bundles.join(format!("{name}.clap")));
    ensure!(
        Command::new("clap-validator").args(["validate", "--only-failed"]).args(paths).status()?.success(),
        "a bundle failed validation"
    );
    Ok(())
}

/// Builds in a folder of its own, so that the bundles which check for allocation never replace those
/// for release.
fn test(target: &Path) -> Result<()> {
    let target = target.join("checked");
    cargo(&target, ["fmt", "--all", "--check"])?;
    cargo(&target, ["clippy", "--locked", "--workspace", "--all-targets", "--", "--deny", "warnings"])?;
    bundle::checked(&target)?;
    cargo(&target, ["test", "--locked", "--workspace", "--no-fail-fast"])
}
