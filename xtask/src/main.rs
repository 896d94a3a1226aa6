//! The project's commands.

mod bundle;
mod demo;
mod install;
mod manual;
mod package;
#[cfg(target_os = "linux")]
mod screenshots;
mod soak;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "\
cargo xtask demo [FILE.mid]   build the bundles and play a MIDI file through the CLAP one, into a WAV
cargo xtask bundle            build every plugin for release, into target/bundled/
cargo xtask install           build them and copy them to your VST3 and CLAP folders
cargo xtask test              check the format, run clippy and run every test
cargo xtask bench             measure the cost of a block on each vector path
cargo xtask validate          run clap-validator, if it is on PATH, on every CLAP bundle
cargo xtask soak              play each plugin an hour of seeded random notes and automation
cargo xtask package           make one archive of the bundles, the command line, the manual and the licences
cargo xtask manual            write docs/parameters.md anew
cargo xtask screenshots       remake the pictures of the windows in docs/ (Linux, with Xvfb)";

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let command = args.first().map_or("help".into(), |command| command.to_string_lossy());
    // Paths are the caller's, so they are resolved before moving to the project's root.
    let paths = args.iter().skip(1).map(std::path::absolute).collect::<Result<Vec<_>, _>>()?;
    let target = target_dir()?;
    std::env::set_current_dir(root())?;
    match (&*command, paths.as_slice()) {
        ("demo", []) => demo::run(&target, &root().join("assets/study.mid")),
        ("demo", [midi]) => demo::run(&target, midi),
        ("bundle", []) => bundle::release(&target).map(drop),
        ("install", []) => install::run(&bundle::release(&target)?),
        ("test", []) => test(&target),
        ("bench", []) => cargo(&target, ["bench", "--package", "silkgourd-dsp", "--bench", "cost"]),
        ("validate", []) => validate(&target),
        ("soak", []) => soak::run(&bundle::checked(&target.join("checked"))?),
        ("package", []) => package::run(&target),
        ("manual", []) => manual::run(&target),
        #[cfg(target_os = "linux")]
        ("screenshots", []) => screenshots::run(&bundle::release(&target)?),
        #[cfg(target_os = "linux")]
        (screenshots::ON_SCREEN, [bundles, folder]) => screenshots::take(bundles, folder),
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
    let status = command.args(args).env("CARGO_TARGET_DIR", target).status().context("cannot run cargo")?;
    let args: Vec<_> = command.get_args().map(OsStr::to_string_lossy).collect();
    ensure!(status.success(), "`cargo {}` failed", args.join(" "));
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
