//! Reading a segment's terms, postings and positions, which are tantivy's.

use std::io;
use std::path::Path;
use std::sync::Arc;

use tantivy::directory::error::{DeleteError, OpenReadError, OpenWriteError};
use tantivy::directory::{
    CompositeFile, FileHandle, FileSlice, OwnedBytes, WatchCallback, WatchHandle, WritePtr,
};
use tantivy::index::{SegmentComponent, SegmentId};
use tantivy::postings::TermInfo;
use tantivy::schema::{Field, IndexRecordOption, STRING, Schema, TextFieldIndexing, TextOptions};
use tantivy::{Directory, DocSet, Index, InvertedIndexReader, SegmentReader, TERMINATED};

use super::Doc;
use super::file::SegmentFile;
use crate::facts::Key;
use crate::text::Syllable;

pub(super) const TEXT: Field = Field::from_field_id(0);
/// The ids, and the keys that documents seek.
pub(super) const KEYS: Field = Field::from_field_id(1);
/// Sorts after the terms of every [`Seeker`].
pub(super) const ID_MARK: &str = "=";

pub(super) fn schema() -> Schema {
    let indexing =
        TextFieldIndexing::default().set_index_option(IndexRecordOption::WithFreqsAndPositions);
    let mut schema = Schema::builder();
    schema.add_text_field(
        "text",
        TextOptions::default().set_indexing_options(indexing.set_fieldnorms(false)),
    );
    schema.add_text_field("keys", STRING);
    schema.build()
}

pub(super) fn only_segment(index: &Index, docs: usize) -> tantivy::Result<tantivy::Segment> {
    let id = SegmentId::from_uuid_string(&"0".repeat(32)).map_err(io::Error::other)?;
    Ok(index.segment(index.new_segment_meta(id, docs as u32)))
}

/// Stands beside a character that is read as this syllable although it usually is not.
pub(super) fn reading_term(syllable: Syllable) -> String {
    ["/", syllable.spelling()].concat()
}

/// Why a document looks for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seeker {
    /// To stand below it.
    Child,
    /// To give it a link, a holding or a parent.
    Giver,
}

impl Seeker {
    pub(super) fn term(self, key: Key) -> [u8; 7] {
        let [a, b, c, d, e, f, ..] = key.0.to_be_bytes();
        [self as u8, a, b, c, d, e, f]
    }
}

pub(crate) struct Term(pub(super) TermInfo);

impl Term {
    pub fn docs(&self) -> usize {
        self.0.doc_freq as usize
    }
}

pub(crate) struct Postings {
    pub(super) text: Arc<InvertedIndexReader>,
    keys: Arc<InvertedIndexReader>,
    pub(super) positions: OwnedBytes,
    /// Each word and number, between line feeds.
    words: OwnedBytes,
}

impl Postings {
    pub(super) fn open(file: &SegmentFile, docs: usize) -> tantivy::Result<Self> {
        let segment = only_segment(&Index::open(file.clone())?, docs)?;
        let reader = SegmentReader::open(&segment)?;
        let positions =
            CompositeFile::open(&segment.open_read(SegmentComponent::Positions)?)?.open_read(TEXT);
        Ok(Postings {
            text: reader.inverted_index(TEXT)?,
            keys: reader.inverted_index(KEYS)?,
            positions: positions.unwrap_or_else(FileSlice::empty).read_bytes()?,
            words: file.bytes("words").unwrap_or_else(OwnedBytes::empty),
        })
    }

    pub fn term(&self, text: &str) -> io::Result<Option<Term>> {
        Ok(self.text.terms().get(text)?.map(Term))
    }

    pub fn unusual_reading(&self, syllable: Syllable) -> io::Result<Option<Term>> {
        self.term(&reading_term(syllable))
    }

    /// The words that hold `part`, in which a line feed stands for a word's start or end.
    pub fn words_holding(&self, part: &str) -> Vec<&str> {
        let (words, finder) = (self.words.as_slice(), memchr::memmem::Finder::new(part));
        let (mut found, mut from) = (Vec::new(), 0);
        while let Some(at) = finder.find(&words[from..]) {
            let inside = from + at + usize::from(part.starts_with('\n'));
            let start = memchr::memrchr(b'\n', &words[..inside]).map_or(0, |before| before + 1);
            let Some(end) = memchr::memchr(b'\n', &words[inside..]).map(|length| inside + length)
            else {
                break;
            };
            found.extend(str::from_utf8(&words[start..end]));
            from = end.max(from + 1);
        }
        found
    }

    fn docs_of(&self, term: &TermInfo, docs: &mut Vec<Doc>) -> io::Result<()> {
        let mut postings = self
            .keys
            .read_postings_from_terminfo(term, IndexRecordOption::Basic)?;
        while postings.doc() != TERMINATED {
            docs.push(postings.doc() as Doc);
            postings.advance();
        }
        Ok(())
    }

    /// The documents, deleted or not, that look for a key.
    pub fn seeking(&self, seeker: Seeker, key: Key) -> io::Result<Vec<Doc>> {
        let mut docs = Vec::new();
        self.keys
            .terms()
            .get(seeker.term(key))?
            .map_or(Ok(()), |term| self.docs_of(&term, &mut docs))
            .map(|()| docs)
    }

    /// The documents whose id has, or starts with, these letters and digits.
    pub fn with_id(&self, compact_id: &str, is_prefix: bool) -> io::Result<Vec<Doc>> {
        let (first, mut docs) = ([ID_MARK, compact_id].concat().into_bytes(), Vec::new());
        if !is_prefix {
            return self
                .keys
                .terms()
                .get(&first)?
                .map_or(Ok(()), |term| self.docs_of(&term, &mut docs))
                .map(|()| docs);
        }
        let mut terms = self
            .keys
            .terms()
            .range()
            .ge(&first)
            .lt([&first[..], &[0xff]].concat())
            .into_stream()?;
        while terms.advance() {
            self.docs_of(terms.value(), &mut docs)?;
        }
        Ok(docs)
    }
}

/// Lets tantivy read its files from their sections.
impl Directory for SegmentFile {
    fn get_file_handle(&self, path: &Path) -> Result<Arc<dyn FileHandle>, OpenReadError> {
        let bytes = self
            .bytes(&path.to_string_lossy())
            .ok_or_else(|| OpenReadError::FileDoesNotExist(path.into()))?;
        Ok(Arc::new(bytes))
    }

    fn exists(&self, path: &Path) -> Result<bool, OpenReadError> {
        Ok(self.bytes(&path.to_string_lossy()).is_some())
    }

    fn atomic_read(&self, path: &Path) -> Result<Vec<u8>, OpenReadError> {
        self.bytes(&path.to_string_lossy())
            .map(|bytes| bytes.to_vec())
            .ok_or_else(|| OpenReadError::FileDoesNotExist(path.into()))
    }

    fn delete(&self, path: &Path) -> Result<(), DeleteError> {
        Err(DeleteError::IoError {
            io_error: Arc::new(read_only()),
            filepath: path.into(),
        })
    }

    fn open_write(&self, path: &Path) -> Result<WritePtr, OpenWriteError> {
        Err(OpenWriteError::wrap_io_error(read_only(), path.into()))
    }

    fn atomic_write(&self, _: &Path, _: &[u8]) -> io::Result<()> {
        Err(read_only())
    }

    fn sync_directory(&self) -> io::Result<()> {
        Ok(())
    }

    fn watch(&self, _: WatchCallback) -> tantivy::Result<WatchHandle> {
        Ok(WatchHandle::empty())
    }
}

fn read_only() -> io::Error {
    io::ErrorKind::ReadOnlyFilesystem.into()
}
