//! The index folder. Manifests and tantivy indexes are written once; one rename of `CURRENT` switches readers over.
//!
//! ```text
//! CURRENT                    the format version, the live generation and the one before
//! generations/N-NAME.json    a manifest: settings, and the name of the generation's tantivy index
//! segments/NAME/             a tantivy index; an update shares the files that it leaves alone by hard links
//! ```

mod draft;
mod folder;
mod format_1;
mod integrity;
mod lock;
mod manifest;
mod read_only;
mod rollback;
mod snapshot;
mod status;
mod upgrade;

pub(crate) use draft::Draft;
pub use folder::FORMAT_VERSION;
pub(crate) use folder::{Folder, Pointer};
pub(crate) use integrity::verify_segments;
pub(crate) use lock::FolderLock;
pub(crate) use manifest::{Manifest, now};
pub use rollback::rollback;
pub(crate) use snapshot::Snapshot;
pub use status::{Status, status};
pub use upgrade::{is_outdated, upgrade};
pub(crate) use upgrade::{open_live, up_to_date};
