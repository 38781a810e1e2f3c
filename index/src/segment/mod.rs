//! A segment: up to 65,536 documents in one file that is never changed.
//!
//! Documents are numbered in 16 bits, so columns are small and a search's working set stays in the processor's cache.

mod analysis;
mod column;
mod file;
mod inversion;
mod list;
mod packed_set;
mod position;
mod postings;
mod postings_writer;
mod selection;
mod store;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub(crate) use analysis::searched_values;
pub(crate) use column::Column;
use file::{Section, SegmentFile};
pub(crate) use list::{Among, List, Posting};
pub(crate) use position::{Position, Zone};
pub(crate) use postings::{Postings, Seeker, Term};
pub(crate) use selection::{DocSet, select, selected};
use store::Store;
pub(crate) use writer::{Document, SegmentWriter};

use crate::error::{Error, Result};
use crate::facet::Facet;
use crate::facts::Key;
use crate::folder::SegmentEntry;
use crate::stored::Stored;

pub(crate) type Doc = u16;
pub(crate) const MOST_DOCS: usize = 1 << 16;
/// The first and last day of a document that has no date, which no range overlaps.
pub(crate) const NO_DATE: [i32; 2] = [i32::MAX, i32::MIN];

/// The part of a segment that every later release can read.
pub(crate) struct Records {
    path: PathBuf,
    store: Store,
    /// Seconds since 1970 at which each document last changed; 0, or no column, for when the segment was published.
    stamps: Section<u32>,
    published: u32,
    fingerprints: Section<u32>,
    is_deleted: Vec<bool>,
}

impl Records {
    pub fn open(path: &Path, entry: &SegmentEntry) -> Result<Self> {
        Self::in_file(&SegmentFile::open(path, entry.bytes)?, entry)
    }

    fn in_file(file: &SegmentFile, entry: &SegmentEntry) -> Result<Self> {
        let mut is_deleted = vec![
            false;
            if entry.deleted.is_empty() {
                0
            } else {
                MOST_DOCS
            }
        ];
        entry
            .deleted
            .iter()
            .for_each(|&doc| is_deleted[usize::from(doc)] = true);
        let (store, stamps, fingerprints) = (
            Store::open(file)?,
            file.section("stamps")?,
            file.section("fingerprints")?,
        );
        Ok(Records {
            path: file.path.clone(),
            store,
            stamps,
            published: entry.published,
            fingerprints,
            is_deleted,
        })
    }

    pub fn get(&self, doc: Doc) -> Result<Stored> {
        self.store
            .get(doc)
            .map_err(|cause| Error::damaged(&self.path, cause))
    }

    pub fn stamp(&self, doc: Doc) -> u32 {
        self.stamps
            .get(usize::from(doc))
            .copied()
            .filter(|&stamp| stamp > 0)
            .unwrap_or(self.published)
    }

    pub fn fingerprint(&self, doc: Doc) -> u32 {
        self.fingerprints
            .get(usize::from(doc))
            .copied()
            .unwrap_or_default()
    }

    pub fn has_deletions(&self) -> bool {
        !self.is_deleted.is_empty()
    }

    #[inline]
    pub fn is_live(&self, doc: Doc) -> bool {
        self.is_deleted.get(usize::from(doc)) != Some(&true)
    }

    pub fn live_docs(&self) -> impl Iterator<Item = Doc> {
        (0..self.store.len())
            .map(|doc| doc as Doc)
            .filter(|&doc| self.is_live(doc))
    }
}

pub(crate) struct Segment {
    pub records: Records,
    pub postings: Postings,
    columns: Vec<Column>,
    /// Sorted. A key's 48 bits, then the document that answers to it.
    keys: Section<u64>,
    /// Sorted. The documents that are no records.
    pub hidden: Section<Doc>,
    pub gone: Section<Doc>,
    /// The first and last day of each document's date, as `yyyymmdd`.
    pub days: Section<[i32; 2]>,
    pub box_docs: Section<Doc>,
    pub boxes: Section<[i32; 4]>,
    /// In tokens, at most 255.
    pub title_lengths: Section<u8>,
    /// Each document's place in the segment when sorted by title, and by code.
    pub title_ranks: Section<u16>,
    pub code_ranks: Section<u16>,
    visible: OnceLock<Vec<Doc>>,
}

impl Segment {
    pub fn open(path: &Path, entry: &SegmentEntry) -> Result<Self> {
        let file = SegmentFile::open(path, entry.bytes)?;
        Ok(Segment {
            records: Records::in_file(&file, entry)?,
            postings: Postings::open(&file, entry.docs)
                .map_err(|cause| Error::damaged(path, cause))?,
            columns: Facet::ALL
                .into_iter()
                .map(|facet| Column::open(&file, facet))
                .collect::<Result<_>>()?,
            keys: file.section("keys")?,
            hidden: file.section("hidden")?,
            gone: file.section("gone")?,
            days: file.section("days")?,
            box_docs: file.section("box_docs")?,
            boxes: file.section("boxes")?,
            title_lengths: file.section("title_lengths")?,
            title_ranks: file.section("title_ranks")?,
            code_ranks: file.section("code_ranks")?,
            visible: OnceLock::new(),
        })
    }

    pub fn column(&self, facet: Facet) -> &Column {
        &self.columns[facet as usize]
    }

    /// The records that a search may find.
    pub fn visible(&self) -> &[Doc] {
        self.visible.get_or_init(|| {
            let mut hidden = self
                .hidden
                .iter()
                .copied()
                .filter(|&doc| self.records.is_live(doc))
                .peekable();
            self.records
                .live_docs()
                .filter(|doc| hidden.next_if_eq(doc).is_none())
                .collect()
        })
    }

    pub fn is_visible(&self, doc: Doc) -> bool {
        self.records.is_live(doc) && self.hidden.binary_search(&doc).is_err()
    }

    /// The documents, deleted or not, that answer to a key. Rarely one answers only to a key with the same 48 bits.
    pub fn answering(&self, key: Key) -> impl Iterator<Item = Doc> {
        let start = self.keys.partition_point(|&entry| entry < key.short());
        self.keys[start..]
            .iter()
            .take_while(move |&&entry| Key(entry).short() == key.short())
            .map(|&entry| entry as Doc)
    }

    /// The 48 bits of each id that a live document answers to.
    pub fn ids(&self) -> impl Iterator<Item = (Key, Doc)> {
        let entries = self
            .keys
            .iter()
            .map(|&entry| (Key(Key(entry).short()), entry as Doc));
        entries
            .take_while(|(key, _)| key.is_id())
            .filter(|&(_, doc)| self.records.is_live(doc))
    }

    pub fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        Error::damaged(&self.records.path, cause)
    }
}
