//! Standard input and output, as files.

use std::fs::File;
use std::io::{Result, stdin, stdout};
#[cfg(unix)]
use std::os::fd::AsFd as Stream;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Stream;
use std::path::Path;

/// This path means standard input when it is read, and standard output when it is written.
pub const STANDARD_STREAM: &str = "-";

fn duplicate(stream: impl Stream) -> Result<File> {
    #[cfg(unix)]
    let borrowed = stream.as_fd();
    #[cfg(windows)]
    let borrowed = stream.as_handle();
    borrowed.try_clone_to_owned().map(File::from)
}

/// Opens a file, or standard input, for reading.
pub(crate) fn open(path: &Path) -> Result<File> {
    if path == STANDARD_STREAM { duplicate(stdin()) } else { File::open(path) }
}

pub(crate) fn output() -> Result<File> {
    duplicate(stdout())
}

/// Returns whether `file` is an ordinary file, and not a pipe or a device. Windows needs a call of its own,
/// because its metadata does not tell them apart.
pub(crate) fn can_seek(file: &File) -> bool {
    #[cfg(windows)]
    return winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk());
    #[cfg(not(windows))]
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}
