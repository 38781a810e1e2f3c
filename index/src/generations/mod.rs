//! Generations: what one consists of, what a writer needs of the place that keeps them, and the index folder.
//!
//! In a folder, manifests and tantivy indexes are written once; one rename of `CURRENT` switches readers over.
//!
//! ```text
//! CURRENT                    the format version, the live generation and the one before
//! generations/N-NAME.json    a manifest: settings, and the name of the generation's tantivy index
//! segments/NAME/             a tantivy index; an update shares the files that it leaves alone by hard links
//! SPARE                      a copy of the live manifest
//! WITHDRAWN                  the list of withdrawals
//! ```

mod documents;
mod draft;
mod folder;
mod folder_storage;
mod format_1;
mod integrity;
mod leftovers;
mod lock;
mod manifest;
mod read_only;
mod reader;
mod status;
mod storage;
mod tantivy_writer;
mod upgrade;

pub(crate) use documents::{Documents, RecordVisitor};
pub(crate) use draft::Draft;
pub use folder::FORMAT_VERSION;
pub(crate) use folder::{Folder, Pointer};
pub(crate) use leftovers::leftovers;
pub(crate) use lock::{FolderLock, holder, locked_by, name_of_writer};
pub(crate) use manifest::{Batch, Guards, Manifest, now};
pub(crate) use reader::GenerationReader;
pub use status::Status;
pub(crate) use status::status;
pub(crate) use storage::{DocumentWriter, DocumentsToPurge, Start, Storage};
pub(crate) use upgrade::open_live;
pub use upgrade::{is_outdated, upgrade};
