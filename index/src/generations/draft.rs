//! A generation while it is being written.
//!
//! A build, an update and an upgrade all take the same steps: start a [`Draft`], reserve sequence numbers, add
//! documents through its writer, and finish it. Readers see nothing until the finished manifest is given to
//! [`Storage::publish`].

use super::manifest::{Batch, Manifest};
use super::storage::{DocumentWriter, DocumentsToPurge, Start, Storage};
use crate::document::DocumentMaker;
use crate::error::{AtPath, Result};
use lantai_schema::say;

/// An unfinished generation: its manifest so far, and the writer of its index.
pub(crate) struct Draft<'a> {
    storage: &'a dyn Storage,
    manifest: Manifest,
    pub writer: Box<dyn DocumentWriter + 'a>,
}

impl<'a> Draft<'a> {
    /// Starts a generation. `documents` estimates how many documents will be added.
    pub fn new(
        storage: &'a dyn Storage,
        mut manifest: Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Self> {
        Ok(Draft {
            writer: storage.start(&mut manifest, start, documents)?,
            storage,
            manifest,
        })
    }

    /// Reserves sequence numbers for a batch of `documents` new documents, and returns the first number.
    pub fn start_batch(&mut self, documents: usize) -> Result<u32> {
        let first = self.manifest.next_sequence();
        let end = u32::try_from(first as usize + documents)
            .map_err(|_| say!("更新次数过多，请重建索引", "too many updates; rebuild it"))
            .at(self.storage.scratch())?;
        self.manifest.batches.push(Batch { end, published: 0 });
        Ok(first)
    }

    /// Returns a converter from stored documents to the writer's documents. Each indexing thread needs its own.
    pub fn document_maker(&self) -> DocumentMaker<'_> {
        DocumentMaker::new(
            &self.manifest.settings.rules,
            &self.manifest.institutions,
            // The real number is given only at publication. This guess is good enough for sorting by "newly added".
            self.manifest.generation as u32 + 1,
            self.writer.title_order_bytes(),
        )
    }

    /// Completes the index and returns its manifest. See [`DocumentWriter::finish`] for the arguments.
    pub fn finish(self, adding: Result<()>, to_purge: &DocumentsToPurge) -> Result<Manifest> {
        self.writer.finish(self.manifest, adding, to_purge)
    }
}
