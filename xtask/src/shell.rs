//! Runs programs, and copies and removes files, as a shell script would.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub(crate) fn cargo_program() -> std::ffi::OsString {
    std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

/// Runs a command. If the command fails, the error quotes its command line.
pub(crate) fn run_checked(command: &mut Command) -> Result<()> {
    let words = [command.get_program()].into_iter().chain(command.get_args()).map(OsStr::to_string_lossy);
    let line = words.collect::<Vec<_>>().join(" ");
    ensure!(command.status().with_context(|| format!("cannot run `{line}`"))?.success(), "`{line}` failed");
    Ok(())
}

/// Runs one of our own programs. The error is brief, because the program itself prints what went wrong.
pub(crate) fn run(program: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<()> {
    let status = Command::new(program).args(args).status()?;
    ensure!(status.success(), "{} failed", program.file_stem().unwrap_or_default().display());
    Ok(())
}

/// Removes a file or a whole folder, if it exists.
pub(crate) fn remove(path: &Path) -> std::io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

/// Copies a file or a whole folder, and makes the folders above it.
pub(crate) fn copy(source: &Path, destination: &Path) -> std::io::Result<()> {
    if source.is_dir() {
        return fs::read_dir(source)?.try_for_each(|entry| {
            let entry = entry?;
            copy(&entry.path(), &destination.join(entry.file_name()))
        });
    }
    destination.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::copy(source, destination).map(drop)
}
