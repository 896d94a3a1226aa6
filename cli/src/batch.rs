//! Chooses each input's output path, and runs a command on several inputs.

use std::io::IsTerminal;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use silkgourd_files::STANDARD_STREAM;

use crate::arguments::{Container, Destination};
use crate::terminal;

/// The work on one input file.
pub(crate) struct Task<'a> {
    pub destination: &'a Destination,
    pub input: &'a Path,
    pub output: PathBuf,
    /// This is set if the program chose the output's name. Such an output must not replace a file.
    pub is_auto_named: bool,
    /// The task fills this range of the progress bar, whose whole length is 0 to 1.
    pub progress: Range<f64>,
}

impl Container {
    fn extension(self) -> &'static str {
        if self == Self::Flac { "flac" } else { "wav" }
    }

    /// Returns the container that a path's extension names. A path with no extension is WAV.
    fn of(path: &Path) -> Option<Self> {
        let is_named = |container: &Self| {
            path.extension().is_none_or(|own| own.eq_ignore_ascii_case(container.extension()))
        };
        [Self::Wav, Self::Flac].into_iter().find(is_named)
    }
}

/// Returns whether `path` names a new file with no extension. A file that exists, such as one that `mktemp`
/// has made, is written under its own name.
fn lacks_extension(path: &Path) -> bool {
    path != STANDARD_STREAM && path.extension().is_none() && path.symlink_metadata().is_err()
}

impl Destination {
    /// Does `work` for each input, and goes on after an input fails. `label` goes into automatic file names.
    /// `others` are the other files that the command reads, which the output must not replace either.
    pub(crate) fn run(
        &self,
        inputs: &[PathBuf],
        others: &[Option<&Path>],
        label: &str,
        work: impl Fn(&Task) -> Result<()>,
    ) -> Result<()> {
        let named = self.named_file(inputs)?;
        let completed = named.map(|path| self.with_extension(path)).transpose()?.flatten();
        let named = completed.as_deref().or(named);
        if let Some(real) =
            named.filter(|&path| path != STANDARD_STREAM).and_then(|path| path.canonicalize().ok())
        {
            let mut read = inputs.iter().map(PathBuf::as_path).chain(others.iter().copied().flatten());
            let is_read = read.any(|input| input.canonicalize().is_ok_and(|input| input == real));
            ensure!(
                !is_read,
                "{} is one of the inputs; choose another name for the output",
                named.unwrap_or(&real).display()
            );
        }
        let is_auto_named = named.is_none() || completed.is_some();
        let mut failures = 0;
        for (index, input) in inputs.iter().enumerate() {
            let output = named.map_or_else(|| self.free_path(input, label), Path::to_owned);
            let progress = index as f64 / inputs.len() as f64..(index + 1) as f64 / inputs.len() as f64;
            match work(&Task { destination: self, input, output, is_auto_named, progress }) {
                Err(error) if inputs.len() > 1 => {
                    terminal::say(format_args!("silkgourd: {error:#}"));
                    failures += 1;
                }
                outcome => outcome?,
            }
        }
        ensure!(failures == 0, "{failures} of {} files failed", inputs.len());
        Ok(())
    }

    /// Returns the one file or stream that the user has chosen, or `None` if the outputs are named
    /// automatically. Creates the output folder if one is needed.
    fn named_file(&self, inputs: &[PathBuf]) -> Result<Option<&Path>> {
        let is_piped = matches!(inputs, [only] if only == Path::new(STANDARD_STREAM));
        let Some(path) = self.output.as_deref().or(is_piped.then_some(Path::new(STANDARD_STREAM))) else {
            return Ok(None);
        };
        let container = Container::of(path);
        if path == STANDARD_STREAM {
            ensure!(inputs.len() == 1, "standard output takes one input; give -o a folder for several");
            ensure!(self.format != Some(Container::Flac), "standard output is always WAV; FLAC needs a file");
            ensure!(
                !std::io::stdout().is_terminal(),
                "standard output is a terminal; pipe it, or give -o a file"
            );
        } else if path.is_dir()
            || path.to_string_lossy().ends_with(std::path::is_separator)
            || inputs.len() > 1
        {
            let names_a_file = !path.is_dir() && path.extension().is_some() && container.is_some();
            ensure!(!names_a_file, "several inputs need a folder after -o, not the file {}", path.display());
            std::fs::create_dir_all(path)
                .with_context(|| format!("cannot make the folder {}", path.display()))?;
            return Ok(None);
        } else if container.is_none() {
            bail!("the output is WAV or FLAC, so {} should end in .wav or .flac", path.display());
        } else if let Some(format) =
            self.format.filter(|&format| Some(format) != container && !lacks_extension(path))
        {
            bail!("for --format {0}, {1} should end in .{0}", format.extension(), path.display());
        }
        Ok(Some(path))
    }

    /// Returns `path` with the format's extension if it lacks one, and otherwise `None`.
    fn with_extension(&self, path: &Path) -> Result<Option<PathBuf>> {
        if !lacks_extension(path) {
            return Ok(None);
        }
        let completed = path.with_extension(self.format.unwrap_or(Container::Wav).extension());
        let name = completed.display();
        ensure!(completed.symlink_metadata().is_err(), "{name} exists; give -o {name} to replace it");
        Ok(Some(completed))
    }

    /// Returns an unused path such as `song-guzheng.wav`, or if that is taken, `song-guzheng-2.wav`.
    fn free_path(&self, input: &Path, label: &str) -> PathBuf {
        let folder = self.output.as_deref().or(input.parent()).unwrap_or(Path::new(""));
        let stem = input.file_stem().filter(|&stem| stem != STANDARD_STREAM).unwrap_or("input".as_ref());
        let path = |number: u32| {
            let mut name = stem.to_owned();
            let count = if number == 1 { String::new() } else { format!("-{number}") };
            name.push(format!("-{label}{count}.{}", self.format.unwrap_or(Container::Wav).extension()));
            folder.join(name)
        };
        (1..).map(path).find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
    }
}
