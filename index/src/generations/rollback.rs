//! Returning to the generation before.

use std::path::Path;

use lantai_schema::say;

use super::folder::Folder;
use super::integrity::verify_segments;
use super::lock::FolderLock;
use super::manifest::{Manifest, now};
use super::upgrade::up_to_date;
use crate::error::{Error, Result};

/// A second rollback undoes the first.
pub fn rollback(path: &Path) -> Result<()> {
    Folder::new(path).pointer()?;
    let lock = FolderLock::acquire(path, "rollback")?;
    let pointer = lock.folder.pointer()?;
    let previous = pointer.previous.ok_or_else(|| {
        Error::other(say!(
            "there is no earlier generation to return to",
            "没有可以回退的上一代索引"
        ))
    })?;
    let restored = up_to_date(&lock.folder, &pointer, previous, &lock)?;
    verify_segments(&restored.path, |_| true)?;
    let restored = restored.manifest;
    let current = up_to_date(&lock.folder, &pointer, pointer.generation, &lock).ok();
    // A staff index and a public one never share a folder: what closes a record in one does not reach the other.
    let current = current.map(|current| current.manifest);
    let kept =
        current.filter(|current| restored.settings.is_for_staff == current.settings.is_for_staff);
    lock.publish(
        Manifest {
            restored: now(),
            ..restored
        },
        kept,
    )
}
