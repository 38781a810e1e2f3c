//! Generations, the published states of an index, and the folder that keeps them.
//!
//! An index is never changed in place. Each change writes a new generation beside the live one, and readers switch to
//! it in one step. The previous generation is kept for a rollback. In a folder, manifests and tantivy indexes are
//! written once, and the step that switches readers is a rename of `CURRENT`:
//!
//! ```text
//! CURRENT                    the format version, and the numbers of the live and previous generations
//! generations/N-NAME.json    a manifest: settings, and the name of the generation's tantivy index
//! segments/NAME/             a tantivy index; an update shares the files that it leaves alone by hard links
//! SPARE                      a copy of the live manifest
//! WITHDRAWN                  the list of withdrawals
//! ```
//!
//! - `manifest`, `storage`, `documents` and `draft` serve a folder and a cluster alike. The indexer works through them.
//! - `folder` knows the layout above. `lock`, `folder_storage` and `tantivy_writer` write to a folder, and `leftovers`
//!   finds what may be deleted from it.
//! - `reader` opens a generation, with the help of `read_only` and `integrity`. `status` describes a folder.
//! - `upgrade` and `format_1` bring a folder that an older release wrote up to date.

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
pub use lock::describe_writer;
pub(crate) use lock::{FolderLock, holder, locked_by, name_of_writer};
pub(crate) use manifest::{Batch, Guards, Manifest, now};
pub(crate) use reader::GenerationReader;
pub use status::Status;
pub(crate) use status::status;
pub(crate) use storage::{DocumentWriter, DocumentsToPurge, Start, Storage};
pub(crate) use upgrade::open_live;
pub use upgrade::{is_outdated, upgrade};
