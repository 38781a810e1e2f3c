//! What a writer needs of the place where generations are kept, which is a folder or a cluster.

use std::collections::BTreeSet;
use std::path::Path;

use tantivy::{DocAddress, TantivyDocument};

use super::documents::Documents;
use super::manifest::Manifest;
use crate::error::Result;

/// It is locked while this lives. What has not been published by then is cleared away.
pub(crate) trait Storage: Sync {
    /// Where temporary files may go.
    fn scratch(&self) -> &Path;

    fn live(&self) -> Result<Option<Box<dyn Documents>>>;

    /// The generation that a rollback would return to.
    fn previous(&self) -> Result<Option<Box<dyn Documents>>>;

    /// A generation that has been written, and need not be published yet.
    fn open(&self, manifest: Manifest) -> Result<Box<dyn Documents>>;

    /// Starts an index for about so many new documents, and puts its name in the manifest.
    fn start(
        &self,
        manifest: &mut Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Box<dyn DocumentWriter + '_>>;

    /// Switches readers to `next`, as a new generation. `previous` is what a rollback will return to.
    fn publish(&self, next: Manifest, previous: Option<Manifest>) -> Result<()>;

    /// The list of withdrawn records as it was last kept, in JSON.
    fn withdrawals(&self) -> Result<Option<String>>;

    fn keep_withdrawals(&self, json: &str) -> Result<()>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Empty,
    /// With the documents of the index that the manifest names, which stays as it is.
    Copy,
}

pub(crate) trait DocumentWriter: Sync {
    /// How much of a title's sort key it keeps.
    fn title_order_bytes(&self) -> usize;

    fn add(&self, document: TantivyDocument) -> Result<()>;

    /// Deletes a document of the index that was copied, and none that is added after this.
    fn delete(&self, base: &dyn Documents, address: DocAddress) -> Result<()>;

    /// Makes the index whole and lasting, given how the adding went, and completes its manifest.
    fn finish(
        self: Box<Self>,
        manifest: Manifest,
        adding: Result<()>,
        to_purge: &DocumentsToPurge,
    ) -> Result<Manifest>;
}

/// What a copy still holds of closed records. A delete mark would leave their bytes on disk.
#[derive(Default)]
pub(crate) struct DocumentsToPurge {
    pub closes_records: bool,
    /// The deleted documents that may be, or may quote, such a record.
    pub deleted: BTreeSet<DocAddress>,
}
