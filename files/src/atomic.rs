//! Atomic writes: a file is written under a temporary name and then renamed, so it appears whole or not at
//! all.

use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::NamedTempFile;

/// Linux gives up on a chain of more symbolic links than this.
const MAX_LINKS: usize = 40;

/// Returns the file that `path` leads to, which need not exist yet. Renaming onto a link would replace the
/// link.
pub(crate) fn follow_links(path: &Path) -> Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        // A relative target starts from the link's folder, and an absolute one replaces the whole path.
        path.pop();
        path.push(target);
    }
    anyhow::bail!("its symbolic links go round in a circle")
}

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
