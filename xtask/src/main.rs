//! The project's commands.

mod bundle;
mod cargo;
mod cross;
mod demo;
mod install;
mod manual;
mod package;
mod setup;
mod shell;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use cargo::Cargo;
use shell::run;

const USAGE: &str = "\
cargo xtask play [gyil]       play the Guzheng, or the Gyil, without a DAW; --help after it lists the devices' options
cargo xtask demo [FILE.mid]   play a MIDI file into a WAV, with any options of `silkgourd play`, and build the bundles
cargo xtask bundle            build every plugin for release, into target/bundled/
cargo xtask install           build them and copy them to your VST3 and CLAP folders
cargo xtask test              install what is missing, check the format, run clippy and run every test
cargo xtask bench [WORD...]   measure the cost of a block, for all loads or those with a word in their name
cargo xtask drawing           measure the cost of each open window (Linux, with Xvfb)
cargo xtask validate          run clap-validator, if it is on PATH, on every CLAP bundle
cargo xtask soak              play each plugin an hour of seeded random notes and automation
cargo xtask package           make one archive of the bundles, the command line, the manual and the licences
cargo xtask windows           from Linux: make the Windows archive, and test it under Wine
cargo xtask arm [TEST...]     from Linux: compare ARM's sound with this machine's, and run the sound's tests under QEMU
cargo xtask apple             run clippy for both of macOS's processors
cargo xtask fit [guzheng|gyil]  fit the instruments to the measurements in fit/data/, and rewrite calibration.rs
cargo xtask manual            write docs/parameters.md anew
cargo xtask screenshots       remake the pictures of the windows in docs/ (Linux, with Xvfb)";

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let command = args.first().map_or("help".into(), |command| command.to_string_lossy());
    let target = target_dir()?;
    let cargo = Cargo::new(&target);
    // The paths that are given to `demo` are relative to the caller's folder, so that command stays there.
    if command != "demo" {
        std::env::set_current_dir(root())?;
    }
    match (&*command, args.get(1..).unwrap_or_default()) {
        ("demo", [midi, options @ ..]) if !midi.to_string_lossy().starts_with('-') => {
            demo::run_with(&cargo, Path::new(midi), options)
        }
        ("demo", options) => demo::run_with(&cargo, &root().join("assets/study.mid"), options),
        ("play", [name, options @ ..]) if !name.to_string_lossy().starts_with('-') => {
            play(&cargo, &name.to_string_lossy(), options)
        }
        ("play", options) => play(&cargo, "guzheng", options),
        ("windows", []) => cross::windows(&target),
        ("arm", filters) => cross::arm(&target, filters),
        ("apple", []) => cross::apple(&target),
        ("bundle", []) => bundle::release(&cargo).map(drop),
        ("install", []) => install::run(&bundle::release(&cargo)?),
        ("test", []) => test(&target),
        ("bench", words) => {
            let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
            let bench = ["bench", "--package", "silkgourd-dsp", "--bench", "cost", "--"];
            cargo.run(bench.into_iter().chain(words.iter().map(|word| &**word)))
        }
        ("drawing", []) => run(&bundle::program(&cargo, "drawing")?, [bundle::release(&cargo)?]),
        ("validate", []) => validate(&cargo),
        ("soak", []) => {
            run(&bundle::program(&cargo, "soak")?, [bundle::checked(&Cargo::new(&target.join("checked")))?])
        }
        ("fit", names) => {
            let fit = ["run", "--locked", "--release", "--package", "silkgourd-fit", "--"].map(OsStr::new);
            cargo.run(fit.into_iter().chain(names.iter().map(AsRef::as_ref)))?;
            cargo.run(["fmt", "--package", "silkgourd-dsp"])
        }
        ("package", []) => package::run(&cargo),
        ("manual", []) => manual::run(&cargo),
        ("screenshots", []) => {
            run(&bundle::program(&cargo, "screenshots")?, [bundle::release(&cargo)?, "docs/images".into()])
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

fn play(cargo: &Cargo, instrument: &str, options: &[std::ffi::OsString]) -> Result<()> {
    let name = format!("play-{}", instrument.to_lowercase());
    ensure!(
        bundle::APPLICATIONS.contains(&&*name),
        "there is no instrument {instrument:?}; there are guzheng and gyil"
    );
    let has_alsa = || Command::new("pkg-config").arg("alsa").status().is_ok_and(|status| status.success());
    ensure!(
        !cfg!(target_os = "linux") || has_alsa(),
        "this needs pkg-config and ALSA's headers (on Debian, libasound2-dev)"
    );
    run(&bundle::program(cargo, &name)?, options)
}

fn validate(cargo: &Cargo) -> Result<()> {
    let missing = "clap-validator is not on PATH; it is at github.com/free-audio/clap-validator";
    Command::new("clap-validator").arg("--version").output().context(missing)?;
    let bundles = bundle::release(cargo)?;
    let paths = bundle::PLUGINS.map(|plugin| bundles.join(format!("{}.clap", plugin.name)));
    ensure!(
        Command::new("clap-validator").args(["validate", "--only-failed"]).args(paths).status()?.success(),
        "a bundle failed validation"
    );
    Ok(())
}

/// Runs every check. It builds in a folder of its own, so that the bundles which check for allocation never
/// replace the release bundles.
fn test(target: &Path) -> Result<()> {
    setup::prepare_for_tests()?;
    let cargo = Cargo::new(&target.join("checked"));
    cargo.run(["fmt", "--all", "--check"])?;
    cargo.run(["clippy", "--locked", "--workspace", "--all-targets", "--", "--deny", "warnings"])?;
    // The applications are checked separately, because the plugins under test must be built without their
    // libraries.
    cargo.run([
        "clippy",
        "--locked",
        "--features",
        bundle::STANDALONE_FEATURES,
        "--",
        "--deny",
        "warnings",
    ])?;
    bundle::checked(&cargo)?;
    cargo.run(["test", "--locked", "--workspace", "--no-fail-fast"])?;
    cargo.run([
        "test",
        "--locked",
        "--package",
        "silkgourd-plugin",
        "--features",
        "standalone",
        "--lib",
        "standalone::",
    ])
}
