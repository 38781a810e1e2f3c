//! Writes a file whole or not at all, so that a failure leaves neither half a file nor a damaged older one.

use std::path::Path;

use tempfile::NamedTempFile;

use crate::message::Message;

/// Lets `write` fill a temporary file in the same folder, and renames that file to `path` if `write` succeeds.
pub fn write_whole<T, E: From<Message>>(
    path: &Path,
    write: impl FnOnce(&mut std::fs::File) -> Result<T, E>,
) -> Result<T, E> {
    let at_path = |error| Message::from(&error).about(path.display());
    // A device or a pipe, such as `/dev/null`, must not be replaced by a file, so it is written directly.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return write(&mut std::fs::File::create(path).map_err(at_path)?);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // A file made in this way gets the usual permissions. One that `tempfile` makes is readable only by its owner.
    let mut draft: NamedTempFile = tempfile::Builder::new()
        .make_in(folder, |draft| std::fs::File::create_new(draft))
        .map_err(at_path)?;
    let outcome = write(draft.as_file_mut())?;
    draft
        .persist(path)
        .map_err(|failure| failure.error)
        .map_err(at_path)?;
    Ok(outcome)
}
