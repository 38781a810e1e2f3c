//! A generation's tantivy index while it is being written.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use tantivy::collector::Count;
use tantivy::index::SegmentId;
use tantivy::indexer::{IndexWriterOptions, LogMergePolicy, MergePolicy, NoMergePolicy};
use tantivy::query::TermQuery;
use tantivy::schema::IndexRecordOption;
use tantivy::store::{Compressor, ZstdCompressor};
use tantivy::{IndexSettings, IndexWriter, TantivyDocument};

use super::integrity::{meta_checksum, verify_segments};
use super::lock::FolderLock;
use super::manifest::{Batch, Manifest};
use super::snapshot::Snapshot;
use crate::analysis::Segmenter;
use crate::document::{
    DocumentMaker, FIELDS, RECORD, delete_term, register_tokenizers, string_term,
};
use crate::error::{AtPath, Result};
use crate::stored::Stored;

/// What one thread may hold before it writes a segment. Larger segments make searches faster.
const MEMORY_PER_THREAD: usize = 200 << 20;
const SMALL_MEMORY: usize = 16 << 20;
const MOST_THREADS: usize = 8;
/// Fewer documents are not worth a segment of their own.
const FEWEST_DOCUMENTS_PER_THREAD: usize = 4096;
/// Larger blocks pack better, but each hit of a page has to unpack one.
const STORE_BLOCK_BYTES: usize = 20 << 10;
/// An update merges only segments smaller than this, so that its cost follows the size of the change.
const LARGEST_MERGED: usize = 20_000;

pub(crate) struct Draft<'a> {
    lock: &'a FolderLock,
    manifest: Manifest,
    path: PathBuf,
    writer: IndexWriter,
}

impl<'a> Draft<'a> {
    /// An empty index, for about so many documents.
    pub fn create(lock: &'a FolderLock, manifest: Manifest, documents: usize) -> Result<Self> {
        Draft::new(lock, manifest, documents, |path| {
            let settings = IndexSettings {
                docstore_compression: Compressor::Zstd(ZstdCompressor {
                    compression_level: Some(3),
                }),
                docstore_blocksize: STORE_BLOCK_BYTES,
                ..IndexSettings::default()
            };
            tantivy::Index::builder()
                .schema(FIELDS.schema.clone())
                .settings(settings)
                .create_in_dir(path)
        })
    }

    /// An index that starts as `base` is. tantivy never changes a file in place, so the two can share theirs.
    pub fn copy(
        lock: &'a FolderLock,
        base: &Snapshot,
        manifest: Manifest,
        documents: usize,
    ) -> Result<Self> {
        Draft::new(lock, manifest, documents, |path| {
            for file in fs::read_dir(&base.path)? {
                let file = file?;
                let copy = path.join(file.file_name());
                // FAT and some network drives have no hard links.
                if fs::hard_link(file.path(), &copy).is_err() {
                    fs::copy(file.path(), &copy)?;
                    fs::File::options().write(true).open(&copy)?.sync_all()?;
                }
            }
            tantivy::Index::open_in_dir(path)
        })
    }

    fn new(
        lock: &'a FolderLock,
        mut manifest: Manifest,
        documents: usize,
        open: impl FnOnce(&Path) -> tantivy::Result<tantivy::Index>,
    ) -> Result<Self> {
        manifest.tantivy_dir = lock.new_name();
        manifest.tantivy_format = tantivy::INDEX_FORMAT_VERSION;
        let path = lock.folder.segments_path(&manifest.tantivy_dir);
        fs::create_dir(&path).at(&path)?;
        let index = open(&path).at(&path)?;
        let segmenter = Segmenter::new(&manifest.settings.vocabulary);
        register_tokenizers(index.tokenizers(), segmenter, &manifest.common_pairs);
        let cores = rayon::current_num_threads().min(MOST_THREADS);
        let is_small = documents < FEWEST_DOCUMENTS_PER_THREAD;
        let options = IndexWriterOptions::builder()
            .num_worker_threads((documents / FEWEST_DOCUMENTS_PER_THREAD).clamp(1, cores))
            .memory_budget_per_thread(if is_small {
                SMALL_MEMORY
            } else {
                MEMORY_PER_THREAD
            })
            .num_merge_threads(1);
        let writer = index.writer_with_options(options.build()).at(&path)?;
        // Merges wait for `finish`, which knows the segments that must be purged.
        writer.set_merge_policy(Box::new(NoMergePolicy));
        Ok(Draft {
            lock,
            manifest,
            path,
            writer,
        })
    }

    /// Sets sequence numbers aside for so many documents, and returns the first.
    pub fn start_batch(&mut self, documents: usize) -> Result<u32> {
        let first = self.manifest.next_sequence();
        let end = u32::try_from(first as usize + documents)
            .map_err(|_| "too many updates; rebuild it")
            .at(&self.path)?;
        self.manifest.batches.push(Batch { end, published: 0 });
        Ok(first)
    }

    pub fn document_maker(&self) -> DocumentMaker<'_> {
        DocumentMaker::new(
            &self.manifest.settings.rules,
            &self.manifest.institutions,
            self.manifest.generation as u32 + 1,
        )
    }

    pub fn add(&self, document: TantivyDocument) -> Result<()> {
        self.writer.add_document(document).at(&self.path).map(drop)
    }

    /// Deletes a document that is there already, and none that is added after this.
    pub fn delete(&self, stored: &Stored) -> Result<()> {
        self.writer.delete_term(delete_term(stored).at(&self.path)?);
        Ok(())
    }

    /// Commits, given how the adding went. The segments in `to_purge` are written anew without their deleted documents.
    pub fn finish(
        mut self,
        adding: Result<()>,
        to_purge: &BTreeSet<SegmentId>,
    ) -> Result<Manifest> {
        // When a worker fails, as on a full disk, only the commit tells why.
        self.writer.commit().at(&self.path)?;
        adding?;
        for segments in self.merges(to_purge).at(&self.path)? {
            // A merge would give damaged bytes a new checksum.
            verify_segments(&self.path, |segment| segments.contains(&segment))?;
            self.writer.merge(&segments).wait().at(&self.path)?;
        }
        self.writer.garbage_collect_files().wait().at(&self.path)?;
        self.writer.wait_merging_threads().at(&self.path)?;
        // A later copy would share these by hard links, and with them their locks.
        for lock in [
            &tantivy::directory::INDEX_WRITER_LOCK,
            &tantivy::directory::META_LOCK,
        ] {
            let _ = fs::remove_file(self.path.join(&lock.filepath));
        }
        self.manifest.meta_checksum = meta_checksum(&self.path)?;
        let snapshot = Snapshot::open(&self.lock.folder, self.manifest)?;
        let records = TermQuery::new(string_term(FIELDS.role, RECORD), IndexRecordOption::Basic);
        let records = snapshot.searcher.search(&records, &Count).at(&self.path)? as u64;
        Ok(Manifest {
            records,
            ..snapshot.manifest
        })
    }

    fn merges(&self, to_purge: &BTreeSet<SegmentId>) -> tantivy::Result<Vec<Vec<SegmentId>>> {
        let segments = self.writer.index().searchable_segment_metas()?;
        let mut policy = LogMergePolicy::default();
        policy.set_max_docs_before_merge(LARGEST_MERGED);
        policy.set_min_layer_size(100);
        let mut merges: Vec<_> = policy
            .compute_merge_candidates(&segments)
            .into_iter()
            .map(|merge| merge.0)
            .collect();
        for segment in &segments {
            let is_mostly_deleted = segment.num_deleted_docs() > segment.num_docs();
            let is_merged = merges.iter().any(|merge| merge.contains(&segment.id()));
            if (is_mostly_deleted || to_purge.contains(&segment.id())) && !is_merged {
                merges.push(vec![segment.id()]);
            }
        }
        Ok(merges)
    }
}
