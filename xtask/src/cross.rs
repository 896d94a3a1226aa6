//! Builds for other systems from Linux, and runs what can be run: Windows under Wine, and ARM under QEMU.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{run, run_checked};
use crate::{Cargo, bundle, package};

const WINDOWS: &str = "x86_64-pc-windows-gnu";
const ARM: &str = "aarch64-unknown-linux-gnu";
const QEMU: &str = "qemu-aarch64";
/// These options tell QEMU where ARM's system libraries are.
const QEMU_OPTIONS: [&str; 2] = ["-L", "/usr/aarch64-linux-gnu"];
/// The difference between ARM's render and this machine's must stay under this level, relative to the render.
const MAX_DIFFERENCE_DB: f64 = -80.0;

/// This C source supplies `ProcessPrng`, which Rust's standard library calls for random numbers and Wine 8
/// lacks.
const PROCESS_PRNG_SHIM: &str = "
    __declspec(dllimport) unsigned char SystemFunction036(void *, unsigned long);
    __declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }";

/// Finds a toolchain for `triple`, either the running one or the distribution's. A toolchain with that target
/// installed is preferred. Failing that, one with the standard library's source can build the target itself.
fn cargo_for(target: &Path, triple: &'static str) -> Result<Cargo> {
    let own = PathBuf::from(crate::shell::cargo_program()).with_file_name("");
    let needs = [(format!("lib/rustlib/{triple}"), false), ("lib/rustlib/src/rust/library".to_owned(), true)];
    for (needed, builds_std) in needs {
        for folder in [own.as_path(), Path::new("/usr/bin")] {
            let Ok(root) = Command::new(folder.join("rustc")).args(["--print", "sysroot"]).output() else {
                continue;
            };
            if Path::new(String::from_utf8_lossy(&root.stdout).trim()).join(&needed).exists() {
                let mut cargo = Cargo {
                    program: folder.join("cargo"),
                    triple: Some(triple),
                    ..Cargo::new(&target.join("cross"))
                };
                cargo.set("RUSTC", folder.join("rustc"));
                cargo.set("RUSTDOC", folder.join("rustdoc"));
                if builds_std {
                    cargo.set("RUSTC_BOOTSTRAP", "1");
                    cargo.set("CARGO_UNSTABLE_BUILD_STD", "std");
                }
                return Ok(cargo);
            }
        }
    }
    anyhow::bail!(
        "Rust cannot build for {triple} yet: run `rustup target add {triple}`, or see docs/architecture.md"
    )
}

fn require(programs: &[&str]) -> Result<()> {
    programs.iter().try_for_each(|program| {
        let output = Command::new(program).arg("--version").output();
        output.map(drop).with_context(|| format!("this needs {program}: see docs/architecture.md"))
    })
}

/// Runs clippy on all the code, as it is compiled for another system.
fn lint(cargo: &Cargo) -> Result<()> {
    let options =
        ["clippy", "--locked", "--workspace", "--all-targets", "--features", bundle::STANDALONE_FEATURES];
    let mut cargo = cargo.clone();
    // Cargo finds clippy on the path, and it must be that of the same toolchain.
    let toolchain = cargo.program.with_file_name("");
    let path = std::env::var_os("PATH").unwrap_or_default();
    cargo.set("PATH", std::env::join_paths([toolchain].into_iter().chain(std::env::split_paths(&path)))?);
    // On MinGW, clippy asks for a `const` in every `thread_local!`, even where there is one.
    let levels = ["--", "--deny", "warnings", "--allow", "clippy::missing_const_for_thread_local"];
    cargo.run(options.into_iter().chain(levels))
}

/// Runs clippy for Windows and makes its archive, and then runs the tests of its bundles and of the file
/// readers under Wine.
pub(crate) fn windows(target: &Path) -> Result<()> {
    require(&["x86_64-w64-mingw32-gcc", "wine", "xvfb-run", "zip"])?;
    let mut cargo = cargo_for(target, WINDOWS)?;
    lint(&cargo)?;
    let bundles = bundle::release(&cargo)?;
    let prefix = cargo.target.join("wine");
    package::assemble(&cargo, &bundles, "windows", "x86_64")?;

    let shim = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
    if !prefix.exists() {
        run_checked(
            Command::new("wine").arg("wineboot").env("WINEPREFIX", &prefix).env("WINEDEBUG", "-all"),
        )?;
    }
    if !shim.exists() {
        let source = prefix.join("random.c");
        std::fs::write(&source, PROCESS_PRNG_SHIM)?;
        run_checked(
            Command::new("x86_64-w64-mingw32-gcc")
                .args(["-shared", "-o"])
                .args([shim, source])
                .arg("-ladvapi32"),
        )?;
    }
    cargo.set("WINEPREFIX", prefix);
    cargo.set("WINEDEBUG", "-all");
    cargo.set("SILKGOURD_BUNDLES", bundles);
    cargo.set("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    // On Windows every plugin has a hidden window, for which Wine needs a screen.
    let program = cargo.program.to_string_lossy().into_owned();
    cargo.program = "xvfb-run".into();
    let test = [
        "test",
        "--locked",
        "--release",
        "--no-fail-fast",
        "--test=bundles",
        "--test=readers",
        "--test=formats",
        "--test=metadata",
        "--",
        "--include-ignored",
    ];
    cargo.run(["--auto-servernum", &program].into_iter().chain(test))
}

/// Compares each product's render on ARM with this machine's. Then runs the dsp crate's tests under QEMU, or
/// only those that `filters` name.
pub(crate) fn arm(target: &Path, filters: &[std::ffi::OsString]) -> Result<()> {
    require(&["aarch64-linux-gnu-gcc", QEMU])?;
    let mut cargo = cargo_for(target, ARM)?;
    cargo.set("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    cargo.set("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", format!("{QEMU} {}", QEMU_OPTIONS.join(" ")));
    cargo.run(["build", "--locked", "--release", "--package", "silkgourd"])?;
    let native = bundle::program(&Cargo::new(target), "silkgourd")?;
    let foreign = cargo.release_folder().join("silkgourd");
    let file = |name: &str| cargo.target.join(name).with_extension("wav").to_string_lossy().into_owned();
    let gyil_wav = file("Gyil");
    for (name, job) in [
        ("Guzheng", &["play", "assets/study.mid"][..]),
        ("Gyil", &["play", "assets/study.mid", "--instrument=gyil"]),
        ("Gyil Gourd", &["gourd", &gyil_wav]),
        ("Warmth", &["warmth", &gyil_wav, "--set=tone=60"]),
    ] {
        let job = [job, &["--bits=32", "-o"]].concat();
        run(&native, job.iter().copied().chain([file(name).as_str()]))?;
        run_checked(Command::new(QEMU).args(QEMU_OPTIONS).arg(&foreign).args(&job).arg(file("arm")))?;
        let difference = difference_db(&samples(&file(name))?, &samples(&file("arm"))?);
        println!("{name} on ARM differs by {difference:.0} dB");
        ensure!(difference < MAX_DIFFERENCE_DB, "that is more than {MAX_DIFFERENCE_DB} dB");
    }
    let test = ["test", "--locked", "--release", "--package", "silkgourd-dsp", "--tests", "--no-fail-fast"];
    let filters: Vec<_> = filters.iter().map(|filter| filter.to_string_lossy()).collect();
    cargo.run(test.into_iter().chain(["--"]).chain(filters.iter().map(|filter| &**filter)))
}

pub(crate) fn apple(target: &Path) -> Result<()> {
    bundle::MACOS_TRIPLES.into_iter().try_for_each(|triple| lint(&cargo_for(target, triple)?))
}

/// Reads the interleaved samples of a 32-bit floating-point WAV file that `silkgourd` wrote.
fn samples(path: &str) -> Result<Vec<f64>> {
    let bytes = std::fs::read(path)?;
    // The samples follow the data chunk's name and size, which take 8 bytes.
    let start = bytes.windows(4).position(|name| name == b"data").context("the file has no sound")? + 8;
    Ok(bytes[start..].as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample).into()).collect())
}

fn difference_db(own: &[f64], other: &[f64]) -> f64 {
    let at = |samples: &[f64], index: usize| samples.get(index).copied().unwrap_or(0.0);
    let error: f64 =
        (0..own.len().max(other.len())).map(|index| (at(own, index) - at(other, index)).powi(2)).sum();
    10.0 * (error / own.iter().map(|sample| sample * sample).sum::<f64>()).log10()
}
