//! Returning to the generation before.

use lantai_schema::say;

use super::manifest::{Manifest, now};
use super::storage::Storage;
use crate::error::{Error, ErrorKind, Result};

/// A second rollback undoes the first.
pub(crate) fn roll_back(storage: &dyn Storage) -> Result<()> {
    let restored = storage.previous()?.ok_or_else(|| {
        Error::other(say!(
            "there is no earlier generation to return to",
            "没有可以回退的上一代索引"
        ))
    })?;
    restored.verify()?;
    let restored = Manifest {
        restored: now(),
        ..restored.manifest().clone()
    };
    let current = match storage.live() {
        Err(error) if *error.kind() == ErrorKind::Unavailable => return Err(error),
        // A live generation that cannot be opened is a good reason to roll back.
        outcome => outcome.ok().flatten(),
    };
    // A staff index and a public one are never kept together: what closes a record in one does not reach the other.
    let kept = current
        .map(|current| current.manifest().clone())
        .filter(|current| restored.settings.is_for_staff == current.settings.is_for_staff);
    storage.publish(restored, kept)
}
