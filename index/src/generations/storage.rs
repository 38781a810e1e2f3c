//! The traits through which the indexer writes generations, so that the same code serves a folder and a cluster.
//!
//! [`Storage`] opens, starts and publishes generations. [`DocumentWriter`] fills the index of a generation that has
//! been started. `folder_storage.rs` and `tantivy_writer.rs` implement them for a folder, and `engine/cluster` for a
//! cluster.

use std::collections::BTreeSet;
use std::path::Path;

use tantivy::{DocAddress, TantivyDocument};

use super::documents::Documents;
use super::manifest::Manifest;
use crate::error::Result;

/// A folder or a cluster that is locked for writing. Dropping this value releases the lock, and removes whatever was
/// written but not published.
pub(crate) trait Storage: Sync {
    /// Returns a folder for temporary files.
    fn scratch(&self) -> &Path;

    /// Opens the generation that readers see, or returns `None` if nothing has been published.
    fn live(&self) -> Result<Option<Box<dyn Documents>>>;

    /// Opens the generation that a rollback would return to.
    fn previous(&self) -> Result<Option<Box<dyn Documents>>>;

    /// Opens a generation that has been written, whether or not it has been published.
    fn open(&self, manifest: Manifest) -> Result<Box<dyn Documents>>;

    /// Starts a new index, and puts its name in the manifest. `documents` estimates how many documents will be added.
    fn start(
        &self,
        manifest: &mut Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Box<dyn DocumentWriter + '_>>;

    /// Gives `next` a new generation number and switches readers to it. `previous` is the generation that a rollback
    /// will return to.
    fn publish(&self, next: Manifest, previous: Option<Manifest>) -> Result<()>;

    /// Reads the list of withdrawals, in JSON, as it was last saved.
    fn withdrawals(&self) -> Result<Option<String>>;

    /// Saves the list of withdrawals, which is kept apart from the generations.
    fn save_withdrawals(&self, json: &str) -> Result<()>;
}

/// What a new index holds before any document is added to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Empty,
    /// The documents of the index that the manifest names. That index itself is not changed.
    Copy,
}

/// Writes the index of a new generation. Several threads may add documents at once.
pub(crate) trait DocumentWriter: Sync {
    /// Returns how many bytes of a title's sort key this kind of index keeps.
    fn title_order_bytes(&self) -> usize;

    fn add(&self, document: TantivyDocument) -> Result<()>;

    /// Deletes a document that was copied from `base`. A document that is added after this call is not affected, even
    /// if it has the same id.
    fn delete(&self, base: &dyn Documents, address: DocAddress) -> Result<()>;

    /// Commits the index, purges it, and returns the completed manifest.
    ///
    /// `adding` is the outcome of adding the documents. It is passed in, and not returned early by the caller, because
    /// after a failure the writer may know the cause better than the error of `add` does.
    fn finish(
        self: Box<Self>,
        manifest: Manifest,
        adding: Result<()>,
        to_purge: &DocumentsToPurge,
    ) -> Result<Manifest>;
}

/// What a copied index still holds of records that are now withheld. Deleting a document only marks it as deleted and
/// leaves its bytes on the disk, so these documents have to be physically removed.
#[derive(Default)]
pub(crate) struct DocumentsToPurge {
    /// Whether the change withholds any record. If so, a cluster expunges all its deleted documents.
    pub closes_records: bool,
    /// The deleted documents that may be, or may quote, such a record. A folder rewrites the segments that hold them.
    pub deleted: BTreeSet<DocAddress>,
}
