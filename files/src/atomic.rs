//! Atomic writes: a file is written under a temporary name and then renamed, so it appears whole or not at
//! all.

use std::path::Path;

use anyhow::Result;
use tempfile::NamedTempFile;

/// Creates a hidden temporary file beside `destination`. Dropping it removes it, unless it was persisted.
pub(crate) fn stage(destination: &Path) -> Result<NamedTempFile> {
    let folder =
        destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    anyhow::ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    let mut builder = tempfile::Builder::new();
    // Temporary files are private by default, but this one is to become an ordinary file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    Ok(builder.prefix(".silkgourd-").suffix(".partial").tempfile_in(folder)?)
}
