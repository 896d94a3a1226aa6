//! The `demo` command, which builds the project and renders something to listen to.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::shell::run;
use crate::{Cargo, bundle};

/// Renders `midi`, and then builds the bundles and runs the demo program on them. `options` are passed on to
/// `silkgourd play`. The first WAV is written before the plugins' windows are compiled.
pub(crate) fn run_with(cargo: &Cargo, midi: &Path, options: &[OsString]) -> Result<()> {
    ensure!(midi.is_file(), "there is no file {}", midi.display());
    let folder = cargo.target.join("demo");
    std::fs::create_dir_all(&folder)?;
    let wav = folder.join(midi.file_stem().unwrap_or_default()).with_added_extension("wav");

    let play = ["play".into(), midi.into(), "-o".into(), wav.into()];
    run(&bundle::program(cargo, "silkgourd")?, play.iter().chain(options))?;

    let bundles = bundle::release(cargo)?;
    run(&bundle::program(cargo, "demo")?, [&bundles, &folder])?;
    println!("The VST3 and CLAP bundles are in {}", bundles.display());
    Ok(())
}
