//! A generation while it is being written.

use super::manifest::{Batch, Manifest};
use super::storage::{DocumentWriter, DocumentsToPurge, Start, Storage};
use crate::document::DocumentMaker;
use crate::error::{AtPath, Result};
use lantai_schema::say;

pub(crate) struct Draft<'a> {
    storage: &'a dyn Storage,
    manifest: Manifest,
    pub writer: Box<dyn DocumentWriter + 'a>,
}

impl<'a> Draft<'a> {
    /// For about so many new documents.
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

    /// Sets sequence numbers aside for so many documents, and returns the first.
    pub fn start_batch(&mut self, documents: usize) -> Result<u32> {
        let first = self.manifest.next_sequence();
        let end = u32::try_from(first as usize + documents)
            .map_err(|_| say!("更新次数过多，请重建索引", "too many updates; rebuild it"))
            .at(self.storage.scratch())?;
        self.manifest.batches.push(Batch { end, published: 0 });
        Ok(first)
    }

    pub fn document_maker(&self) -> DocumentMaker<'_> {
        DocumentMaker::new(
            &self.manifest.settings.rules,
            &self.manifest.institutions,
            self.manifest.generation as u32 + 1,
            self.writer.title_order_bytes(),
        )
    }

    pub fn finish(self, adding: Result<()>, to_purge: &DocumentsToPurge) -> Result<Manifest> {
        self.writer.finish(self.manifest, adding, to_purge)
    }
}
