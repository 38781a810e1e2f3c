//! Writes the tantivy index of a new generation in a folder.
//!
//! A build starts from an empty index. An update starts from a copy of the live index that shares its files by hard
//! links, so its cost follows the size of the change. tantivy's automatic merging is turned off: all merges happen at
//! the end, when it is known which segments must be rewritten to purge withheld records.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use tantivy::collector::Count;
use tantivy::index::SegmentId;
use tantivy::indexer::{IndexWriterOptions, LogMergePolicy, MergePolicy, NoMergePolicy};
use tantivy::query::TermQuery;
use tantivy::schema::IndexRecordOption;
use tantivy::store::{Compressor, ZstdCompressor};
use tantivy::{DocAddress, IndexSettings, IndexWriter, TantivyDocument};

use super::documents::Documents;
use super::integrity::{meta_checksum, verify_segments};
use super::lock::FolderLock;
use super::manifest::{MIN_LARGE_INDEX_RECORDS, Manifest};
use super::reader::GenerationReader;
use super::storage::{DocumentWriter, DocumentsToPurge, Start};
use crate::analysis::Segmenter;
use crate::document::{
    FIELDS, RECORD, TITLE_ORDER_BYTES, delete_term, register_tokenizers, string_term,
};
use crate::error::{AtPath, Result};

/// How many bytes one indexing thread may hold before it writes a segment. Larger segments make searches faster.
const MEMORY_PER_THREAD: usize = 200 << 20;
/// The budget in bytes when there are fewer than [`MIN_DOCUMENTS_PER_THREAD`] documents to add.
const MEMORY_FOR_FEW_DOCUMENTS: usize = 16 << 20;
const MAX_THREADS: usize = 8;
/// Each thread writes segments of its own, and fewer documents than this are not worth a segment.
const MIN_DOCUMENTS_PER_THREAD: usize = 4096;
/// The size of a block of stored documents. Larger blocks compress better, but every hit on a page of results has to
/// decompress a block.
const COMPRESSED_BLOCK_BYTES: usize = 20 << 10;
/// The size of a block in a small index, whose stored documents are not compressed. They take some 50 MB at most, and
/// decompressing a page of hits would take a fifth of the time of a search.
const UNCOMPRESSED_BLOCK_BYTES: usize = 2 << 10;
/// Only segments with fewer documents than this are merged for their size, so that the cost of an update follows the
/// size of the change.
const MAX_MERGED_DOCUMENTS: usize = 20_000;

pub(super) struct TantivyWriter<'a> {
    lock: &'a FolderLock,
    path: PathBuf,
    /// The segments of the index that was copied, by their ordinals. They turn a [`DocAddress`] into a segment's id.
    base_segments: Vec<SegmentId>,
    writer: IndexWriter,
}

fn create_index(path: &Path, documents: usize) -> tantivy::Result<tantivy::Index> {
    let zstd = ZstdCompressor {
        compression_level: Some(3),
    };
    let (docstore_compression, docstore_blocksize) = match documents {
        ..MIN_LARGE_INDEX_RECORDS => (Compressor::None, UNCOMPRESSED_BLOCK_BYTES),
        _ => (Compressor::Zstd(zstd), COMPRESSED_BLOCK_BYTES),
    };
    let settings = IndexSettings {
        docstore_compression,
        docstore_blocksize,
        ..IndexSettings::default()
    };
    tantivy::Index::builder()
        .schema(FIELDS.schema.clone())
        .settings(settings)
        .create_in_dir(path)
}

/// Copies the index in `base` to `path` by hard links. tantivy never changes a file in place, so the two indexes can
/// safely share their files.
fn copy_index(base: &Path, path: &Path) -> tantivy::Result<tantivy::Index> {
    for file in fs::read_dir(base)? {
        let file = file?;
        let copy = path.join(file.file_name());
        // FAT and some network drives have no hard links.
        if fs::hard_link(file.path(), &copy).is_err() {
            fs::copy(file.path(), &copy)?;
            fs::File::options().write(true).open(&copy)?.sync_all()?;
        }
    }
    tantivy::Index::open_in_dir(path)
}

impl<'a> TantivyWriter<'a> {
    pub fn new(
        lock: &'a FolderLock,
        manifest: &mut Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Self> {
        let base = lock.folder.segments_path(&manifest.tantivy_dir);
        manifest.tantivy_dir = lock.new_name();
        manifest.tantivy_format = tantivy::INDEX_FORMAT_VERSION;
        let path = lock.folder.segments_path(&manifest.tantivy_dir);
        fs::create_dir(&path).at(&path)?;
        let index = match start {
            Start::Empty => create_index(&path, documents).at(&path)?,
            Start::Copy => copy_index(&base, &path).at(&path)?,
        };
        let segmenter = Segmenter::new(&manifest.settings.vocabulary);
        register_tokenizers(index.tokenizers(), segmenter, &manifest.common_pairs);
        let cores = rayon::current_num_threads().min(MAX_THREADS);
        let threads = (documents / MIN_DOCUMENTS_PER_THREAD).clamp(1, cores);
        let memory = match documents {
            ..MIN_DOCUMENTS_PER_THREAD => MEMORY_FOR_FEW_DOCUMENTS,
            _ => MEMORY_PER_THREAD,
        };
        let options = IndexWriterOptions::builder()
            .num_worker_threads(threads)
            .memory_budget_per_thread(memory)
            .num_merge_threads(1);
        let writer = index.writer_with_options(options.build()).at(&path)?;
        // Merges wait for `finish`, which knows the segments that must be purged.
        writer.set_merge_policy(Box::new(NoMergePolicy));
        Ok(TantivyWriter {
            lock,
            base_segments: index.searchable_segment_ids().at(&path)?,
            path,
            writer,
        })
    }

    /// Chooses the groups of segments to merge. Small segments are merged with each other. A segment that must be
    /// purged, or is mostly deleted, is otherwise merged alone, which rewrites it without its deleted documents.
    fn merges(&self, to_purge: &BTreeSet<SegmentId>) -> tantivy::Result<Vec<Vec<SegmentId>>> {
        let segments = self.writer.index().searchable_segment_metas()?;
        let mut policy = LogMergePolicy::default();
        policy.set_max_docs_before_merge(MAX_MERGED_DOCUMENTS);
        // The policy merges segments of a similar size, and treats all segments below this many documents as equal.
        // With tantivy's default of 10,000, the tiny segments of updates would be merged with far larger ones.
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

impl DocumentWriter for TantivyWriter<'_> {
    fn title_order_bytes(&self) -> usize {
        TITLE_ORDER_BYTES
    }

    fn add(&self, document: TantivyDocument) -> Result<()> {
        self.writer.add_document(document).at(&self.path).map(drop)
    }

    fn delete(&self, base: &dyn Documents, address: DocAddress) -> Result<()> {
        let term = delete_term(&base.stored(address)?).at(&self.path)?;
        self.writer.delete_term(term);
        Ok(())
    }

    /// Rewrites each segment that holds a document of `to_purge`, so that the document's bytes leave the disk.
    fn finish(
        mut self: Box<Self>,
        mut manifest: Manifest,
        adding: Result<()>,
        to_purge: &DocumentsToPurge,
    ) -> Result<Manifest> {
        let segments_to_purge = to_purge
            .deleted
            .iter()
            .map(|address| self.base_segments[address.segment_ord as usize])
            .collect();
        // The commit comes before `adding?`. When an indexing thread fails, as on a full disk, only the commit reports
        // the cause.
        self.writer.commit().at(&self.path)?;
        adding?;
        for segments in self.merges(&segments_to_purge).at(&self.path)? {
            // Verify first, because a merge would give damaged bytes a new, valid checksum.
            verify_segments(&self.path, |segment| segments.contains(&segment))?;
            self.writer.merge(&segments).wait().at(&self.path)?;
        }
        self.writer.garbage_collect_files().wait().at(&self.path)?;
        self.writer.wait_merging_threads().at(&self.path)?;
        // Remove tantivy's lock files. A later copy of this index would share them by hard links, and so share their
        // locks.
        for lock in [
            &tantivy::directory::INDEX_WRITER_LOCK,
            &tantivy::directory::META_LOCK,
        ] {
            let _ = fs::remove_file(self.path.join(&lock.filepath));
        }
        manifest.meta_checksum = meta_checksum(&self.path)?;
        let reader = GenerationReader::open(&self.lock.folder, manifest)?;
        // Count only the records, and not the bookkeeping documents.
        let records = TermQuery::new(string_term(FIELDS.role, RECORD), IndexRecordOption::Basic);
        let records = reader.searcher.search(&records, &Count).at(&self.path)? as u64;
        Ok(Manifest {
            records,
            ..reader.manifest
        })
    }
}
