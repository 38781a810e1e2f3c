//! Opens the tantivy index of one generation in a folder.
//!
//! Searches use the reader's `searcher` directly. The indexer looks documents up through the [`Documents`] trait, which
//! is implemented here. Each stored document is compared with its fingerprint as it is read, so damage that happens
//! after the generation was opened is caught too.

use std::path::PathBuf;

use lantai_schema::say;
use tantivy::columnar::Column;
use tantivy::directory::MmapDirectory;
use tantivy::schema::{Field, IndexRecordOption, Value};
use tantivy::{
    DocAddress, DocSet, ReloadPolicy, Searcher, SegmentReader, TERMINATED, TantivyDocument, Term,
};

use super::documents::{Documents, RecordVisitor};
use super::folder::Folder;
use super::integrity::{meta_checksum, verify_segments};
use super::manifest::Manifest;
use super::read_only::ReadOnlyDirectory;
use crate::analysis::Key;
use crate::document::{Datestamp, FIELDS, fingerprint, key_term, string_term};
use crate::error::{Cause, Error, Result};
use crate::stored::{Stored, StoredRecord};

/// An open generation. It never changes, and never sees a later generation.
pub(crate) struct GenerationReader {
    pub manifest: Manifest,
    /// The folder of the tantivy index.
    pub path: PathBuf,
    pub searcher: Searcher,
    /// The bookkeeping columns of each segment, by the segment's ordinal.
    bookkeeping: Vec<Bookkeeping>,
}

/// The fast fields of a segment that every document has, whether or not it is a record. Each holds a `u32`.
struct Bookkeeping {
    /// A hash of the document's stored bytes.
    fingerprint: Column<u64>,
    sequence: Column<u64>,
    /// When the document last changed, or 0 for the time when its batch was published. See `Manifest::changed`.
    changed: Column<u64>,
    /// The generation in which the record's id first appeared.
    added: Column<u64>,
}

impl Bookkeeping {
    fn open(segment: &SegmentReader) -> tantivy::Result<Self> {
        let column = |field| segment.fast_fields().u64(FIELDS.name(field));
        Ok(Bookkeeping {
            fingerprint: column(FIELDS.fingerprint)?,
            sequence: column(FIELDS.sequence)?,
            changed: column(FIELDS.changed)?,
            added: column(FIELDS.added)?,
        })
    }
}

impl GenerationReader {
    /// Opens a generation after comparing every one of its files with its checksum.
    pub fn open_verified(folder: &Folder, manifest: Manifest) -> Result<Self> {
        verify_segments(&folder.segments_path(&manifest.tantivy_dir), |_| true)?;
        GenerationReader::open(folder, manifest)
    }

    /// Opens a generation, and compares only the checksum of its list of segments.
    pub fn open(folder: &Folder, manifest: Manifest) -> Result<Self> {
        /// How many decompressed blocks of stored documents each segment caches. A few are enough for reading documents
        /// in order, and the hits of a search rarely share a block.
        const CACHED_BLOCKS: usize = 8;
        let path = folder.segments_path(&manifest.tantivy_dir);
        if meta_checksum(&path)? != manifest.meta_checksum {
            return Err(Error::damaged(
                &path,
                say!(
                    "meta.json 的校验和不符",
                    "the checksum of meta.json is wrong"
                ),
            ));
        }
        let open = || -> tantivy::Result<_> {
            let index = tantivy::Index::open(ReadOnlyDirectory(MmapDirectory::open(&path)?))?;
            let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual);
            let searcher = reader
                .doc_store_cache_num_blocks(CACHED_BLOCKS)
                .try_into()?
                .searcher();
            let bookkeeping = searcher.segment_readers().iter().map(Bookkeeping::open);
            Ok((bookkeeping.collect::<tantivy::Result<_>>()?, searcher))
        };
        let (bookkeeping, searcher) = open().map_err(|cause| Error::damaged(&path, cause))?;
        Ok(GenerationReader {
            manifest,
            path,
            searcher,
            bookkeeping,
        })
    }

    /// Returns the error that says that this generation is damaged.
    pub fn damaged(&self, cause: impl Cause) -> Error {
        Error::damaged(&self.path, cause)
    }

    /// Returns the documents that have a term, including deleted ones.
    fn with_term(&self, term: &Term) -> Result<Vec<DocAddress>> {
        let mut addresses = Vec::new();
        for (segment_ord, segment) in (0..).zip(self.searcher.segment_readers()) {
            let inverted_index = segment
                .inverted_index(term.field())
                .map_err(|cause| self.damaged(cause))?;
            let postings = inverted_index.read_postings(term, IndexRecordOption::Basic);
            let Some(mut postings) = postings.map_err(|cause| self.damaged(cause))? else {
                continue;
            };
            while postings.doc() != TERMINATED {
                addresses.push(DocAddress::new(segment_ord, postings.doc()));
                postings.advance();
            }
        }
        Ok(addresses)
    }

    /// Returns when a document last changed, in seconds since 1970.
    pub fn changed(&self, address: DocAddress) -> u32 {
        let own_time = self.bookkeeping_value(address, |columns| &columns.changed);
        self.manifest.changed(own_time, self.sequence(address))
    }

    fn bookkeeping_value(
        &self,
        address: DocAddress,
        column: impl Fn(&Bookkeeping) -> &Column<u64>,
    ) -> u32 {
        let column = column(&self.bookkeeping[address.segment_ord as usize]);
        column.first(address.doc_id).unwrap_or_default() as u32
    }
}

impl Documents for GenerationReader {
    fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    fn verify(&self) -> Result<()> {
        verify_segments(&self.path, |_| true)
    }

    fn with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        self.with_term(&key_term(field, key))
    }

    fn with_role(&self, role: &str) -> Result<Vec<DocAddress>> {
        let mut addresses = self.with_term(&string_term(FIELDS.role, role))?;
        addresses.retain(|&address| self.is_live(address));
        Ok(addresses)
    }

    fn is_live(&self, address: DocAddress) -> bool {
        let segment = self.searcher.segment_reader(address.segment_ord);
        !segment.is_deleted(address.doc_id)
    }

    fn stored(&self, address: DocAddress) -> Result<Stored> {
        let document: TantivyDocument = self
            .searcher
            .doc(address)
            .map_err(|cause| self.damaged(cause))?;
        let source = document
            .get_first(FIELDS.source)
            .and_then(|value| value.as_bytes());
        let expected = self.bookkeeping_value(address, |columns| &columns.fingerprint);
        match source.filter(|source| fingerprint(source) == expected) {
            Some(source) => postcard::from_bytes(source).map_err(|cause| self.damaged(cause)),
            None => Err(self.damaged(say!(
                "保存的记录与其指纹不符",
                "a stored record does not match its fingerprint"
            ))),
        }
    }

    fn record(&self, address: DocAddress) -> Result<StoredRecord> {
        self.stored(address)?
            .into_record()
            .ok_or_else(|| self.damaged(say!("检索到的文档不是记录", "a hit is no record")))
    }

    fn sequence(&self, address: DocAddress) -> u32 {
        self.bookkeeping_value(address, |columns| &columns.sequence)
    }

    fn datestamp(&self, address: DocAddress) -> Result<Datestamp> {
        Ok(Datestamp {
            changed: self.changed(address),
            fingerprint: self.bookkeeping_value(address, |columns| &columns.fingerprint),
            added: self.bookkeeping_value(address, |columns| &columns.added),
        })
    }

    /// Takes the ids from the term dictionary, which is far cheaper to read than the stored records.
    fn for_each_record(&self, visit: &mut RecordVisitor<'_>) -> Result<()> {
        for (segment_ord, segment) in (0..).zip(self.searcher.segment_readers()) {
            let ids = segment
                .inverted_index(FIELDS.id)
                .map_err(|cause| self.damaged(cause))?;
            let mut terms = ids.terms().stream().map_err(|cause| self.damaged(cause))?;
            while terms.advance() {
                let postings =
                    ids.read_postings_from_terminfo(terms.value(), IndexRecordOption::Basic);
                let mut postings = postings.map_err(|cause| self.damaged(cause))?;
                while postings.doc() != TERMINATED {
                    let address = DocAddress::new(segment_ord, postings.doc());
                    if self.is_live(address) {
                        let id = String::from_utf8_lossy(terms.key());
                        visit(&id, address, self.datestamp(address)?)?;
                    }
                    postings.advance();
                }
            }
        }
        Ok(())
    }
}
