//! Writing one segment.

use std::path::Path;

use lantai_schema::internal::{Description, Finding, Outline, Tie};

use super::analysis::{Analyser, searched_values};
use super::column::ColumnWriter;
use super::file::FileWriter;
use super::postings_writer::PostingsWriter;
use super::store::StoreWriter;
use super::{Doc, NO_DATE, Seeker, Zone};
use crate::error::{AtPath, Result};
use crate::facet::Facet;
use crate::facts::{Facts, Key, codes_above};
use crate::folder::{Manifest, SegmentEntry};
use crate::stored::{Kept, Stored};
use crate::text::{Segmenter, code_order, compact, keys_of_identifier, push_pinyin_order};

pub(crate) struct Document {
    pub stored: Stored,
    /// When it last changed; 0 for now.
    pub stamp: u32,
    /// A hash of the source record, by which a rebuild sees that it has not changed.
    pub fingerprint: u32,
    /// Of a record, if it is at hand.
    pub outline: Option<Outline>,
}

/// Sort keys, end to end.
#[derive(Default)]
struct Order {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Order {
    fn ranks(&self) -> Vec<u16> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let mut keys: Vec<(&[u8], usize)> = starts
            .zip(&self.ends)
            .map(|(start, &end)| &self.bytes[start..end])
            .zip(0..)
            .collect();
        keys.sort_unstable();
        let mut ranks = vec![0; keys.len()];
        keys.into_iter()
            .enumerate()
            .for_each(|(rank, (_, doc))| ranks[doc] = rank as u16);
        ranks
    }
}

/// The sections that are plain arrays. `Segment` says what each holds.
#[derive(Default)]
struct Arrays {
    keys: Vec<u64>,
    hidden: Vec<Doc>,
    gone: Vec<Doc>,
    days: Vec<[i32; 2]>,
    box_docs: Vec<Doc>,
    boxes: Vec<[i32; 4]>,
    title_lengths: Vec<u8>,
    title_order: Order,
    code_order: Order,
    stamps: Vec<u32>,
    fingerprints: Vec<u32>,
}

pub(crate) struct SegmentWriter<'a> {
    manifest: &'a Manifest,
    analyser: Analyser<'a>,
    postings: PostingsWriter,
    store: StoreWriter,
    columns: Vec<ColumnWriter>,
    arrays: Arrays,
    /// Those of the document being added.
    keys: Vec<Key>,
}

impl<'a> SegmentWriter<'a> {
    /// `bytes` is about how large its stored documents will be, if that is known.
    pub fn new(manifest: &'a Manifest, segmenter: &'a Segmenter, bytes: usize) -> Self {
        SegmentWriter {
            manifest,
            analyser: Analyser::new(segmenter),
            postings: PostingsWriter::with_capacity(bytes / 4),
            store: StoreWriter::with_capacity(bytes),
            columns: Facet::ALL.map(ColumnWriter::new).into(),
            arrays: Arrays::default(),
            keys: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.arrays.stamps.len()
    }

    /// Adds a document, and returns the values of it that could not be read.
    pub fn add(&mut self, document: Document) -> std::io::Result<Vec<Finding>> {
        let (doc, rules) = (self.len() as Doc, &self.manifest.settings.rules);
        let mut findings = Vec::new();
        if let Stored::Record(kept) = &document.stored {
            let outline = document
                .outline
                .unwrap_or_else(|| kept.record.outline(rules));
            let description = kept.describe(&outline, rules, &self.manifest.institutions);
            self.add_facts(doc, &kept.facts(&outline));
            self.add_needs(doc, kept, &outline, &description);
            self.add_text(doc, &description);
            self.add_columns(doc, kept, &description);
            findings = description.findings;
        } else {
            self.add_facts(doc, &document.stored.facts(rules));
            let arrays = &mut self.arrays;
            arrays.hidden.push(doc);
            arrays
                .gone
                .extend(matches!(document.stored, Stored::Gone(_)).then_some(doc));
            arrays.title_lengths.push(0);
            arrays.days.push(NO_DATE);
        }
        self.columns.iter_mut().for_each(ColumnWriter::end_document);
        let arrays = &mut self.arrays;
        [&mut arrays.title_order, &mut arrays.code_order]
            .into_iter()
            .for_each(|order| order.ends.push(order.bytes.len()));
        arrays
            .keys
            .extend(self.keys.drain(..).map(|key| key.short() | u64::from(doc)));
        arrays.stamps.push(document.stamp);
        arrays.fingerprints.push(document.fingerprint);
        self.store.add(&document.stored).map(|()| findings)
    }

    fn add_facts(&mut self, doc: Doc, facts: &Facts) {
        self.keys.extend(facts.names.all());
        for mention in &facts.mentions {
            let seeker = if mention.gives() {
                Seeker::Giver
            } else {
                Seeker::Child
            };
            mention
                .keys()
                .for_each(|key| self.postings.add_sought(seeker, key, doc));
        }
    }

    /// What else an update may change that the record depends on.
    fn add_needs(&mut self, doc: Doc, kept: &Kept, outline: &Outline, description: &Description) {
        let parent = kept.ancestors.last();
        let mut upward = outline
            .references
            .iter()
            .filter(|reference| reference.tie == Tie::Parent);
        let is_linked = upward.any(|reference| parent.is_some() && reference.id.as_ref() == parent);
        if !is_linked {
            let keys = parent
                .map(|id| Key::id(id))
                .into_iter()
                .chain(codes_above(outline));
            keys.for_each(|key| self.postings.add_sought(Seeker::Child, key, doc));
        }
        for holding in &description.entry.holdings {
            self.postings
                .add_sought(Seeker::Child, Key::holder(&holding.holder), doc);
        }
    }

    fn add_text(&mut self, doc: Doc, description: &Description) {
        let (entry, analyser) = (&description.entry, &mut self.analyser);
        let mut identifiers = entry.identifiers.iter();
        analyser.start(doc);
        for (index, (zone, value)) in searched_values(description).enumerate() {
            let given = description
                .readings
                .iter()
                .take(64)
                .find(|(text, _)| zone.is_read_aloud() && value.starts_with(text));
            analyser.add(
                zone,
                value,
                given.map(|(_, pinyin)| pinyin.as_str()),
                &mut self.postings,
            );
            if index == 0 {
                self.arrays
                    .title_lengths
                    .push(analyser.tokens.len().min(255) as u8);
                push_pinyin_order(
                    &mut self.arrays.title_order.bytes,
                    &analyser.tokens,
                    &analyser.readings,
                );
            } else if let Some(identifier) = (zone == Zone::Identifier)
                .then(|| identifiers.next())
                .flatten()
            {
                keys_of_identifier(identifier, &analyser.tokens, &mut self.keys);
            }
        }
        self.postings.add_id(&compact(&entry.id), doc);
        self.arrays
            .code_order
            .bytes
            .extend(code_order(entry.code(), &entry.id));
    }

    fn add_columns(&mut self, doc: Doc, kept: &Kept, description: &Description) {
        for column in &mut self.columns {
            column
                .facet()
                .values(description, &kept.ancestors, |value| {
                    column.add_value(value)
                });
        }
        let (entry, arrays) = (&description.entry, &mut self.arrays);
        let days = entry
            .date
            .as_ref()
            .map_or(NO_DATE, |date| [date.from.first_day(), date.last_day()]);
        arrays.days.push(days);
        arrays.box_docs.extend(entry.boxes.iter().map(|_| doc));
        arrays
            .boxes
            .extend(entry.boxes.iter().map(|found| found.to_micro()));
    }

    pub fn finish(self, path: &Path) -> Result<SegmentEntry> {
        let (
            docs,
            SegmentWriter {
                postings,
                store,
                columns,
                mut arrays,
                ..
            },
        ) = (self.len(), self);
        arrays.keys.sort_unstable();
        arrays.keys.dedup();
        let write = || -> tantivy::Result<_> {
            let mut file = FileWriter::create(path)?;
            store.write(&mut file)?;
            postings.write(docs, &mut file)?;
            columns
                .into_iter()
                .try_for_each(|column| column.write(&mut file))?;
            file.add("keys", &arrays.keys)?;
            file.add("hidden", &arrays.hidden)?;
            file.add("gone", &arrays.gone)?;
            file.add("days", &arrays.days)?;
            file.add("box_docs", &arrays.box_docs)?;
            file.add("boxes", &arrays.boxes)?;
            file.add("title_lengths", &arrays.title_lengths)?;
            file.add("title_ranks", &arrays.title_order.ranks())?;
            file.add("code_ranks", &arrays.code_order.ranks())?;
            file.add(
                "stamps",
                if arrays.stamps.iter().any(|&stamp| stamp > 0) {
                    &arrays.stamps[..]
                } else {
                    &[]
                },
            )?;
            file.add("fingerprints", &arrays.fingerprints)?;
            Ok(file.finish()?)
        };
        let (bytes, checksum) = write().at(path)?;
        Ok(SegmentEntry {
            name: path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            bytes,
            checksum: format!("{checksum:016x}"),
            docs,
            records: docs - arrays.hidden.len(),
            title_tokens: arrays
                .title_lengths
                .iter()
                .map(|&length| u64::from(length))
                .sum(),
            published: 0,
            deleted: Vec::new(),
        })
    }
}
