//! Writing a file whole, or not at all.

use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// Writes a file under another name and then renames it, so that a failure leaves no half of it.
pub fn write_whole<T>(
    path: &Path,
    write: impl FnOnce(&mut std::fs::File) -> Result<T>,
) -> Result<T> {
    let shown = || path.display().to_string();
    // A device or a pipe, such as /dev/null, must not be replaced.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return write(&mut std::fs::File::create(path).with_context(shown)?);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut draft: NamedTempFile = tempfile::Builder::new()
        .make_in(folder, |draft| std::fs::File::create_new(draft))
        .with_context(shown)?;
    let outcome = write(draft.as_file_mut())?;
    draft
        .persist(path)
        .map_err(|failure| failure.error)
        .with_context(shown)?;
    Ok(outcome)
}
