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
use tantivy::{DocAddress, IndexSettings, IndexWriter, TantivyDocument};

use super::documents::Documents;
use super::integrity::{meta_checksum, verify_segments};
use super::lock::FolderLock;
use super::manifest::{Manifest, SMALL};
use super::reader::GenerationReader;
use super::storage::{DocumentWriter, DocumentsToPurge, Start};
use crate::analysis::Segmenter;
use crate::document::{
    FIELDS, RECORD, TITLE_ORDER_BYTES, delete_term, register_tokenizers, string_term,
};
use crate::error::{AtPath, Result};

/// What one thread may hold before it writes a segment. Larger segments make searches faster.
const MEMORY_PER_THREAD: usize = 200 << 20;
const SMALL_MEMORY: usize = 16 << 20;
const MOST_THREADS: usize = 8;
/// Fewer documents are not worth a segment of their own.
const FEWEST_DOCUMENTS_PER_THREAD: usize = 4096;
/// Larger blocks pack better, but each hit of a page has to unpack one.
const STORE_BLOCK_BYTES: usize = 20 << 10;
/// A small catalogue's records are not compressed. They take some 50 MB at most, and unpacking a page of hits would be
/// a fifth of a search.
const PLAIN_BLOCK_BYTES: usize = 2 << 10;
/// An update merges only segments smaller than this, so that its cost follows the size of the change.
const LARGEST_MERGED: usize = 20_000;

pub(super) struct TantivyWriter<'a> {
    lock: &'a FolderLock,
    path: PathBuf,
    /// Those of the index that was copied, by their ordinals.
    base_segments: Vec<SegmentId>,
    writer: IndexWriter,
}

fn create_index(path: &Path, documents: usize) -> tantivy::Result<tantivy::Index> {
    let zstd = ZstdCompressor {
        compression_level: Some(3),
    };
    let (docstore_compression, docstore_blocksize) = match documents {
        ..SMALL => (Compressor::None, PLAIN_BLOCK_BYTES),
        _ => (Compressor::Zstd(zstd), STORE_BLOCK_BYTES),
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

/// tantivy never changes a file in place, so the two indexes can share theirs.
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
        Ok(TantivyWriter {
            lock,
            base_segments: index.searchable_segment_ids().at(&path)?,
            path,
            writer,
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

    /// The segments that hold exposed documents are written anew without them.
    fn finish(
        mut self: Box<Self>,
        mut manifest: Manifest,
        adding: Result<()>,
        to_purge: &DocumentsToPurge,
    ) -> Result<Manifest> {
        let exposed = to_purge.deleted.iter();
        let to_purge = exposed
            .map(|address| self.base_segments[address.segment_ord as usize])
            .collect();
        // When a worker fails, as on a full disk, only the commit tells why.
        self.writer.commit().at(&self.path)?;
        adding?;
        for segments in self.merges(&to_purge).at(&self.path)? {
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
        manifest.meta_checksum = meta_checksum(&self.path)?;
        let reader = GenerationReader::open(&self.lock.folder, manifest)?;
        let records = TermQuery::new(string_term(FIELDS.role, RECORD), IndexRecordOption::Basic);
        let records = reader.searcher.search(&records, &Count).at(&self.path)? as u64;
        Ok(Manifest {
            records,
            ..reader.manifest
        })
    }
}
