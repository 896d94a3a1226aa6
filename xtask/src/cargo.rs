//! Runs cargo with a chosen toolchain, output folder, target and environment.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

#[derive(Clone)]
pub(crate) struct Cargo {
    pub program: PathBuf,
    /// Cargo writes its output into this folder.
    pub target: PathBuf,
    /// Cargo builds for this target triple, or with `None` for this machine.
    pub triple: Option<&'static str>,
    pub variables: Vec<(&'static str, OsString)>,
}

impl Cargo {
    pub(crate) fn new(target: &Path) -> Self {
        Self {
            program: crate::shell::cargo_program().into(),
            target: target.to_owned(),
            triple: None,
            variables: Vec::new(),
        }
    }

    pub(crate) fn set(&mut self, variable: &'static str, value: impl Into<OsString>) {
        self.variables.push((variable, value.into()));
    }

    pub(crate) fn release_folder(&self) -> PathBuf {
        self.target.join(self.triple.unwrap_or_default()).join("release")
    }

    pub(crate) fn run(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<()> {
        let mut command = Command::new(&self.program);
        command.args(args).current_dir(crate::root()).env("CARGO_TARGET_DIR", &self.target);
        command.envs(self.triple.map(|triple| ("CARGO_BUILD_TARGET", triple))).envs(self.variables.clone());
        crate::shell::run_checked(&mut command)
    }
}
