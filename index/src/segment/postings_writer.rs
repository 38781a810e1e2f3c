//! Inverts a segment's text and hands it to tantivy's serializer. Nearly every term is one character, so an array
//! finds its list, where tantivy's own writer would hash it.

use std::path::Path;

use rustc_hash::FxHashMap;
use tantivy::directory::{RamDirectory, TerminatingWrite};
use tantivy::fastfield::FastFieldsWriter;
use tantivy::fieldnorm::FieldNormsSerializer;
use tantivy::index::SegmentComponent;
use tantivy::postings::InvertedIndexSerializer;
use tantivy::{Directory, Index};

use super::Doc;
use super::file::FileWriter;
use super::inversion::{Log, TermId, doc_and_position};
use super::postings::{ID_MARK, KEYS, Seeker, TEXT, only_segment, reading_term, schema};
use crate::facts::Key;
use crate::text::Syllable;

const NO_TERM: TermId = TermId::MAX;

pub(super) struct PostingsWriter {
    pub log: Log,
    terms: TermId,
    basic_characters: Vec<TermId>,
    other_terms: FxHashMap<Box<str>, TermId>,
    /// The words and numbers, in which a search looks for parts of words.
    words: String,
    sought: Vec<([u8; 7], Doc)>,
    ids: Vec<(String, Doc)>,
}

impl PostingsWriter {
    pub fn with_capacity(tokens: usize) -> Self {
        let (log, (other_terms, sought, ids)) = (Log::with_capacity(tokens), Default::default());
        PostingsWriter {
            log,
            terms: 0,
            basic_characters: vec![NO_TERM; 1 << 16],
            other_terms,
            words: "\n".into(),
            sought,
            ids,
        }
    }

    fn new_term(&mut self) -> TermId {
        self.terms += 1;
        self.terms - 1
    }

    fn other_term(&mut self, text: &str) -> TermId {
        self.other_terms.get(text).copied().unwrap_or_else(|| {
            let term = self.new_term();
            self.other_terms.insert(text.into(), term);
            term
        })
    }

    #[inline]
    pub fn character(&mut self, c: char) -> TermId {
        match self.basic_characters.get(c as usize) {
            Some(&NO_TERM) => {
                self.basic_characters[c as usize] = self.new_term();
                self.basic_characters[c as usize]
            }
            Some(&term) => term,
            None => self.other_term(c.encode_utf8(&mut [0; 4])),
        }
    }

    pub fn word(&mut self, text: &str) -> TermId {
        let known = self.terms;
        let term = self.other_term(text);
        if self.terms > known {
            self.words.extend([text, "\n"]);
        }
        term
    }

    pub fn reading(&mut self, syllable: Syllable) -> TermId {
        self.other_term(&reading_term(syllable))
    }

    pub fn add_sought(&mut self, seeker: Seeker, key: Key, doc: Doc) {
        self.sought.push((seeker.term(key), doc));
    }

    pub fn add_id(&mut self, compact_id: &str, doc: Doc) {
        self.ids.push(([ID_MARK, compact_id].concat(), doc));
    }

    pub fn write(mut self, docs: usize, file: &mut FileWriter) -> tantivy::Result<()> {
        let memory = RamDirectory::create();
        let segment = only_segment(
            &Index::create(memory.clone(), schema(), Default::default())?,
            docs,
        )?;
        let mut serializer = InvertedIndexSerializer::open(&segment)?;
        self.write_text(&mut serializer)?;
        self.write_keys(&mut serializer)?;
        serializer.close()?;
        // A reader wants these three to exist. Lantai keeps its own records and columns.
        segment.open_write(SegmentComponent::Store)?.terminate()?;
        FieldNormsSerializer::from_write(segment.open_write(SegmentComponent::FieldNorms)?)?
            .close()?;
        let mut columns = segment.open_write(SegmentComponent::FastFields)?;
        FastFieldsWriter::from_schema_and_tokenizer_manager(&schema(), Default::default())?
            .serialize(&mut columns, None)?;
        columns.terminate()?;
        use SegmentComponent::*;
        let components = [Terms, Postings, Positions, Store, FieldNorms, FastFields]
            .map(|part| segment.relative_path(part));
        for path in components
            .iter()
            .map(|path| path.as_path())
            .chain([Path::new("meta.json")])
        {
            file.add(
                &path.to_string_lossy(),
                &memory.open_read(path)?.read_bytes()?,
            )?;
        }
        Ok(file.add("words", self.words.as_bytes())?)
    }

    fn write_text(&mut self, serializer: &mut InvertedIndexSerializer) -> std::io::Result<()> {
        let characters = (0..)
            .zip(&self.basic_characters)
            .filter(|&(_, &term)| term != NO_TERM);
        let characters: Vec<_> = characters
            .filter_map(|(code, &term)| Some((char::from_u32(code)?, term)))
            .collect();
        let inverted =
            std::mem::take(&mut self.log).invert(self.terms as usize, characters.clone());
        let singles = characters
            .into_iter()
            .map(|(c, term)| (c.to_string().into(), term));
        let pairs = inverted
            .pairs
            .iter()
            .map(|&(pair, term)| (String::from_iter(pair).into(), term));
        let mut terms: Vec<(Box<str>, TermId)> = singles
            .chain(pairs)
            .chain(self.other_terms.drain())
            .collect();
        terms.sort_unstable();
        let (mut field, mut deltas) = (serializer.new_field(TEXT, 0, None)?, Vec::new());
        for (text, term) in terms {
            // tantivy wants the count of documents only for its own BM25, which is not used.
            field.new_term(text.as_bytes(), 0, true)?;
            for posting in inverted.entries(term).chunk_by(|a, b| a[0] == b[0]) {
                let (mut last, positions) =
                    (0, posting.iter().map(|&entry| doc_and_position(entry).1));
                deltas.clear();
                deltas.extend(
                    positions.map(|position| position - std::mem::replace(&mut last, position)),
                );
                field.write_doc(
                    doc_and_position(posting[0]).0.into(),
                    deltas.len() as u32,
                    &deltas,
                );
            }
            field.close_term()?;
        }
        field.close()
    }

    fn write_keys(&mut self, serializer: &mut InvertedIndexSerializer) -> std::io::Result<()> {
        self.sought.sort_unstable();
        self.sought.dedup();
        self.ids.sort();
        let sought = self.sought.iter().map(|(term, doc)| (&term[..], *doc));
        let postings: Vec<(&[u8], Doc)> = sought
            .chain(self.ids.iter().map(|(term, doc)| (term.as_bytes(), *doc)))
            .collect();
        let mut field = serializer.new_field(KEYS, 0, None)?;
        for term in postings.chunk_by(|a, b| a.0 == b.0) {
            field.new_term(term[0].0, term.len() as u32, false)?;
            term.iter()
                .for_each(|&(_, doc)| field.write_doc(doc.into(), 0, &[]));
            field.close_term()?;
        }
        field.close()
    }
}
