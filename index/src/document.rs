//! The schema of the tantivy index, and the only code that turns a stored record into a tantivy document.
//!
//! [`FIELDS`] holds a handle for each field. [`DocumentMaker`] stores a record whole in the field `source`, and derives
//! the searchable fields from it, so an index can always be rebuilt from its own documents. Besides the records, an
//! index holds *bookkeeping documents* that no search finds: tombstones, holdings, and the hashes of withheld records
//! and of finding aids. A cluster is given the same documents.

use std::sync::{Arc, LazyLock};

use lantai_schema::description::{Description, Outline, ReferenceKind};
use lantai_schema::finding::Finding;
use lantai_schema::rules::Rules;
use lantai_schema::{ClassNumber, Entry, Relation};
use rustc_hash::FxHashMap;
use tantivy::schema::{
    BytesOptions, FAST, Field, IndexRecordOption, STORED, Schema, TextFieldIndexing, TextOptions,
};
use tantivy::tokenizer::TokenizerManager;
use tantivy::{TantivyDocument, Term};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::tokenizers::{CharacterTokenizer, WordTokenizer};
use crate::analysis::{
    CommonPairs, Key, SearchField, Segmenter, code_order, compact, forms_of_identifier,
    forms_of_replaced, pinyin_order, searched_values, shelf_order, variant_keys, with_pinyin,
};
use crate::facet::Facet;
use crate::linkage::{Linkage, codes_above};
use crate::stored::{Institutions, Stored, StoredRecord};

/// The schema, and a handle for each of its fields.
pub(crate) struct Fields {
    pub schema: Schema,

    // These five come first in every schema, so that a newer analyser can rebuild an index from them.
    /// The postcard encoding of [`Stored`].
    pub source: Field,
    /// A hash of `source`. It reveals damage, and tells a rebuild that a record has not changed.
    pub fingerprint: Field,
    /// The document's number in the order of the source files, which breaks ties between hits.
    pub sequence: Field,
    /// When the document last changed, in seconds since 1970. A 0 stands for the time at which the build or update that
    /// wrote it was published. That is not known yet when the document is made, so the manifest keeps it.
    pub changed: Field,
    /// The generation in which the record's id first appeared.
    pub added: Field,

    /// What sort of document this is: [`RECORD`], [`TOMBSTONE`] or [`BOOKKEEPING`]. It is unrelated to a column's role.
    pub role: Field,
    pub id: Field,
    /// The folded letters and digits of the id, if that differs from the id itself.
    pub compact_id: Field,
    /// The normal forms by which a search finds a whole identifier. A form whose hash is already in `key` is left out,
    /// since a search looks in both fields.
    pub identifier_form: Field,
    /// For each [`SearchField`]: folded characters, Latin words and the commonest pairs of characters, with their
    /// positions.
    characters: [Field; SearchField::ALL.len()],
    /// For titles, subjects and creators ([`SearchField::HEADINGS`]): jieba's words, with their frequencies.
    words: [Field; SearchField::HEADINGS.len()],
    /// For each [`Facet`]: its values. The field `class` holds each class number together with its ancestors.
    facets: [Field; Facet::ALL.len()],
    /// The first and last day, as `yyyymmdd`.
    pub days: [Field; 2],
    /// West, south, east and north in degrees, one value for each box.
    pub sides: [Field; 4],
    /// Longitude and latitude, one value for each place.
    pub point: [Field; 2],
    /// The title's sort key, of which a tantivy index keeps the first [`TITLE_ORDER_BYTES`].
    pub title_order: Field,
    /// The sort key of the reference code or standard number, or else of the id.
    pub code_order: Field,
    /// The sort key of the call number.
    pub shelf_order: Field,

    /// The keys that lead to a record: its id, its title, its codes and the variants of its headings.
    pub key: Field,
    /// The keys that lead to a bookkeeping document. They are apart from `key`, so that looking up a record never finds
    /// one.
    pub bookkeeping_key: Field,
    /// The keys of the records that this document links to, is a holding of, or claims as its children.
    pub links_to: Field,
    /// The keys of the record's possible parents, its holders and its clearances. When one of those changes, an update
    /// finds the record by this field and makes its document again.
    pub depends_on: Field,
}

/// The role of a record, which is the only kind of document that a search finds.
pub(crate) const RECORD: &str = "record";
/// The role of a document that tells OAI-PMH harvesters of a deleted record.
pub(crate) const TOMBSTONE: &str = "tombstone";
/// The role of every other bookkeeping document. Indexes store this text, so it cannot change.
pub(crate) const BOOKKEEPING: &str = "hidden";
/// How much of a title's sort key is indexed, which is about a dozen syllables. Whole keys would take a twentieth of
/// the index, and few titles are the same for longer.
pub(crate) const TITLE_ORDER_BYTES: usize = 52;
const SEARCH_FIELD_NAMES: [&str; SearchField::ALL.len()] =
    ["title", "subject", "creator", "note", "identifier"];

const WORD_TOKENIZER: &str = "lantai_words";

pub(crate) static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let text = |tokenizer: &str, option: IndexRecordOption| {
        // A field norm records the length of a field. Only the word fields are scored by their length, and they are the
        // only ones that are indexed `WithFreqs`.
        let indexing = TextFieldIndexing::default()
            .set_tokenizer(tokenizer)
            .set_index_option(option)
            .set_fieldnorms(option == IndexRecordOption::WithFreqs);
        TextOptions::default().set_indexing_options(indexing)
    };
    // A *string field* holds each value whole, as one term.
    let string = || text("raw", IndexRecordOption::Basic);
    let key = || BytesOptions::default().set_indexed();
    let mut schema = Schema::builder();
    Fields {
        source: schema.add_bytes_field("source", STORED),
        fingerprint: schema.add_u64_field("fingerprint", FAST),
        sequence: schema.add_u64_field("sequence", FAST),
        changed: schema.add_u64_field("changed", FAST),
        added: schema.add_u64_field("added", FAST),
        role: schema.add_text_field("role", string()),
        id: schema.add_text_field("id", string() | STORED),
        compact_id: schema.add_text_field("compact_id", string()),
        identifier_form: schema.add_text_field("identifier_form", string()),
        characters: SEARCH_FIELD_NAMES.map(|name| {
            let tokenizer = character_tokenizer(name);
            let options = text(&tokenizer, IndexRecordOption::WithFreqsAndPositions);
            schema.add_text_field(name, options)
        }),
        words: ["title_words", "subject_words", "creator_words"].map(|name| {
            schema.add_text_field(name, text(WORD_TOKENIZER, IndexRecordOption::WithFreqs))
        }),
        facets: Facet::ALL.map(|facet| match facet.is_counted() {
            true => schema.add_text_field(facet.field_name(), string() | FAST),
            false => schema.add_text_field(facet.field_name(), string()),
        }),
        days: ["from", "to"].map(|name| schema.add_i64_field(name, FAST)),
        sides: ["west", "south", "east", "north"].map(|name| schema.add_f64_field(name, FAST)),
        point: ["longitude", "latitude"].map(|name| schema.add_f64_field(name, FAST)),
        title_order: schema.add_bytes_field("title_order", FAST),
        code_order: schema.add_bytes_field("code_order", FAST),
        shelf_order: schema.add_bytes_field("shelf_order", FAST),
        key: schema.add_bytes_field("key", key()),
        bookkeeping_key: schema.add_bytes_field("hidden_key", key()),
        links_to: schema.add_bytes_field("links_to", key()),
        depends_on: schema.add_bytes_field("depends_on", key()),
        schema: schema.build(),
    }
});

impl Fields {
    pub fn characters(&self, search_field: SearchField) -> Field {
        self.characters[search_field as usize]
    }

    /// Returns the field of jieba's words, which only titles, subjects and creators have.
    pub fn words(&self, search_field: SearchField) -> Option<Field> {
        // These three come first in `SearchField`, so the index of any other is out of bounds.
        self.words.get(search_field as usize).copied()
    }

    /// Returns the field of the titles' words. Its field norm gives the length of a title.
    pub fn title_words(&self) -> Field {
        self.words[SearchField::Title as usize]
    }

    pub fn facet(&self, facet: Facet) -> Field {
        self.facets[facet as usize]
    }

    pub fn name(&self, field: Field) -> &str {
        self.schema.get_field_name(field)
    }
}

/// Returns the name under which the tokenizer of a search field is registered.
fn character_tokenizer(field_name: &str) -> String {
    format!("lantai_{field_name}")
}

/// Registers the tokenizers that the schema names. Only a writer needs them, since queries are built from terms.
pub(crate) fn register_tokenizers(
    tokenizers: &TokenizerManager,
    segmenter: Segmenter,
    common: &CommonPairs,
) {
    for (search_field, name) in SearchField::ALL.into_iter().zip(SEARCH_FIELD_NAMES) {
        let tokenizer = CharacterTokenizer::new(search_field, common.clone());
        tokenizers.register(&character_tokenizer(name), tokenizer);
    }
    tokenizers.register(WORD_TOKENIZER, WordTokenizer::new(Arc::new(segmenter)));
}

/// The most bytes of a value that a string field holds. tantivy would silently drop a much longer term.
pub(crate) const MAX_STRING_BYTES: usize = 4000;

/// Returns a value as a string field holds it. A value that is too long is cut, and ends with a hash of the whole so
/// that it stays distinct.
pub(crate) fn shortened(value: &str) -> std::borrow::Cow<'_, str> {
    if value.len() <= MAX_STRING_BYTES {
        return value.into();
    }
    let end = (0..=MAX_STRING_BYTES)
        .rfind(|&end| value.is_char_boundary(end))
        .unwrap_or(0);
    format!("{}…{:x}", &value[..end], xxh3_64(value.as_bytes())).into()
}

pub(crate) fn string_term(field: Field, value: &str) -> Term {
    Term::from_field_text(field, &shortened(value))
}

pub(crate) fn key_term(field: Field, key: Key) -> Term {
    Term::from_field_bytes(field, &key.term())
}

pub(crate) fn fingerprint(source: &[u8]) -> u32 {
    xxh3_64(source) as u32
}

/// Returns a term that deletes this document and no different one: a record's id, or the hash of the whole of a
/// bookkeeping document.
pub(crate) fn delete_term(stored: &Stored) -> postcard::Result<Term> {
    Ok(match stored {
        Stored::Record(record) => string_term(FIELDS.id, &record.id),
        _ => {
            let key = Key::other(&postcard::to_stdvec(stored)?);
            key_term(FIELDS.bookkeeping_key, key)
        }
    })
}

/// What an earlier generation knew of a document's history. It is carried into the new document, so that an unchanged
/// record keeps its OAI-PMH datestamp through a rebuild.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Datestamp {
    /// When the document last changed, in seconds since 1970, or 0 if it is new.
    pub changed: u32,
    /// `changed` is kept only if the new document has this fingerprint. With 0, it is kept whatever the fingerprint is.
    pub fingerprint: u32,
    /// The generation in which the record's id first appeared, or 0 for the generation that is being written.
    pub added: u32,
}

/// Turns stored documents into tantivy documents. Each indexing thread has its own.
pub(crate) struct DocumentMaker<'a> {
    rules: &'a Rules,
    institutions: &'a Institutions,
    /// The number that the new generation is expected to have. It is used only for sorting, so it need not be exact.
    generation: u32,
    title_order_bytes: usize,
    /// Each class that has been seen, with its ancestors. Classes recur in many records, and parsing them is slow.
    lineages: FxHashMap<ClassNumber, Vec<String>>,
    /// The document that is being filled.
    document: TantivyDocument,
}

impl<'a> DocumentMaker<'a> {
    pub fn new(
        rules: &'a Rules,
        institutions: &'a Institutions,
        generation: u32,
        title_order_bytes: usize,
    ) -> Self {
        Self {
            rules,
            institutions,
            generation,
            title_order_bytes,
            lineages: FxHashMap::default(),
            document: TantivyDocument::new(),
        }
    }

    /// Makes the tantivy document, and returns it with the findings about values of the record that could not be
    /// parsed. Pass the record's `outline` if it is at hand; otherwise it is computed here.
    pub fn make(
        &mut self,
        stored: &Stored,
        outline: Option<Outline>,
        sequence: u32,
        datestamp: Datestamp,
    ) -> postcard::Result<(TantivyDocument, Vec<Finding>)> {
        let source = postcard::to_extend(stored, Vec::with_capacity(1024))?;
        let fingerprint = fingerprint(&source);
        let is_unchanged = [0, fingerprint].contains(&datestamp.fingerprint);
        let changed = if is_unchanged { datestamp.changed } else { 0 };
        let added = match datestamp.added {
            0 => self.generation,
            added => added,
        };
        self.document.add_bytes(FIELDS.source, &source);
        self.document
            .add_u64(FIELDS.fingerprint, fingerprint.into());
        self.document.add_u64(FIELDS.sequence, sequence.into());
        self.document.add_u64(FIELDS.changed, changed.into());
        self.document.add_u64(FIELDS.added, added.into());
        let mut findings = Vec::new();
        if let Stored::Record(record) = stored {
            let outline = outline.unwrap_or_else(|| record.source.outline(self.rules));
            let description = record.describe(&outline, self.rules, self.institutions);
            self.add_string(FIELDS.role, RECORD);
            self.add_identifiers(&description.entry, record.linkage(&outline));
            self.add_replaced_numbers(&outline);
            self.add_text(&description);
            self.add_keys(FIELDS.key, variant_keys(&description));
            self.add_facets(&description, &record.ancestors);
            self.add_columns(record, &description);
            self.add_dependencies(record, &outline, &description.entry);
            findings = description.findings;
        } else {
            self.add_bookkeeping(stored, &source);
        }
        let next = TantivyDocument::with_capacity(2 * source.len() + 512);
        Ok((std::mem::replace(&mut self.document, next), findings))
    }

    fn add_string(&mut self, field: Field, value: &str) {
        self.document.add_text(field, shortened(value));
    }

    fn add_keys(&mut self, field: Field, keys: impl IntoIterator<Item = Key>) {
        for key in keys {
            self.document.add_bytes(field, &key.term());
        }
    }

    /// Indexes the keys by which a document refers to other records. A reference to a parent goes in `depends_on`, and
    /// any other in `links_to`.
    fn add_references(&mut self, linkage: &Linkage) {
        for reference in &linkage.references {
            let field = if reference.changes_target() {
                FIELDS.links_to
            } else {
                FIELDS.depends_on
            };
            self.add_keys(field, reference.all());
        }
    }

    /// Fills the fields of a bookkeeping document. The hash of `source` is among its keys, for [`delete_term`].
    fn add_bookkeeping(&mut self, stored: &Stored, source: &[u8]) {
        let linkage = stored.linkage(self.rules);
        let keys = linkage.keys.all().chain([Key::other(source)]);
        self.add_keys(FIELDS.bookkeeping_key, keys);
        self.add_references(&linkage);
        if let Stored::Tombstone(id) = stored {
            self.add_string(FIELDS.role, TOMBSTONE);
            self.document
                .add_bytes(FIELDS.code_order, &code_order(None, id));
        } else {
            self.add_string(FIELDS.role, BOOKKEEPING);
        }
    }

    /// Indexes the record's id, keys and identifiers, and also its references to other records.
    fn add_identifiers(&mut self, entry: &Entry, linkage: Linkage) {
        self.add_string(FIELDS.id, &entry.id);
        let compact_id = compact(&entry.id);
        if compact_id != entry.id {
            self.add_string(FIELDS.compact_id, &compact_id);
        }
        self.add_keys(FIELDS.key, linkage.keys.all());
        for form in entry.identifiers.iter().flat_map(forms_of_identifier) {
            if !linkage.keys.others.contains(&Key::code(&form)) {
                self.add_string(FIELDS.identifier_form, &form);
            }
        }
        self.add_references(&linkage);
    }

    /// Lets a standard be found by the numbers of the standards that it replaces whole.
    fn add_replaced_numbers(&mut self, outline: &Outline) {
        let replaced = outline
            .references
            .iter()
            .filter(|reference| reference.kind == ReferenceKind::Link(Relation::Replaces))
            .filter(|reference| reference.part.is_none());
        for form in replaced
            .filter_map(|reference| reference.code.as_ref())
            .flat_map(forms_of_replaced)
        {
            self.add_string(FIELDS.identifier_form, &form);
        }
    }

    /// Fills the search fields. A title or heading is indexed together with the pinyin that its cataloguer gave it.
    fn add_text(&mut self, description: &Description) {
        /// Only this many of a record's pinyin values are looked through, so that a record with thousands of headings
        /// does not take quadratic time.
        const MAX_PINYIN_VALUES: usize = 64;
        for (search_field, value) in searched_values(description) {
            // These are pairs of a text and its pinyin. A pair applies to a value that starts with its text.
            let mut given = description.pronunciations.iter().take(MAX_PINYIN_VALUES);
            let pinyin =
                given.find(|(text, _)| search_field.is_heading() && value.starts_with(text));
            let pinyin = pinyin.map(|(_, pinyin)| pinyin.as_str());
            self.document
                .add_text(FIELDS.characters(search_field), with_pinyin(value, pinyin));

            if let Some(field) = FIELDS.words(search_field) {
                self.document.add_text(field, value);
            }
        }
    }

    fn add_facets(&mut self, description: &Description, ancestors: &[String]) {
        for facet in Facet::ALL {
            facet.values(description, ancestors, |value| {
                self.add_string(FIELDS.facet(facet), value)
            });
        }
        for class in &description.entry.classes {
            let lineage = || class.lineage().iter().map(ToString::to_string).collect();
            for value in self.lineages.entry(class.clone()).or_insert_with(lineage) {
                self.document
                    .add_text(FIELDS.facet(Facet::Class), shortened(value));
            }
        }
    }

    /// Fills the fast fields for dates, boxes, places and sort keys.
    fn add_columns(&mut self, record: &StoredRecord, description: &Description) {
        let entry = &description.entry;
        if let Some(date) = &entry.date {
            let [from, to] = FIELDS.days;
            self.document.add_i64(from, date.from.first_day().into());
            self.document.add_i64(to, date.last_day().into());
        }
        for extent in &entry.boxes {
            for (field, side) in FIELDS.sides.into_iter().zip(extent.degrees()) {
                self.document.add_f64(field, side);
            }
        }
        for place in &entry.places {
            for (field, degrees) in FIELDS.point.into_iter().zip(place.point) {
                self.document.add_f64(field, degrees);
            }
        }
        let title_order = pinyin_order(description.title_for_sorting(), /* is_name */ false);
        self.document.add_bytes(
            FIELDS.title_order,
            &title_order[..title_order.len().min(self.title_order_bytes)],
        );
        self.document
            .add_bytes(FIELDS.code_order, &record.code_order(entry));
        self.document
            .add_bytes(FIELDS.shelf_order, &shelf_order(entry.call_number()));
    }

    /// Indexes what the record depends on without naming it by id: a parent that its code implies, the names of its
    /// holders, and its clearances.
    fn add_dependencies(&mut self, record: &StoredRecord, outline: &Outline, entry: &Entry) {
        let parent = record.ancestors.last();
        let names_its_parent = outline.references.iter().any(|reference| {
            reference.kind == ReferenceKind::Parent
                && parent.is_some()
                && reference.id.as_ref() == parent
        });
        // A parent that the record names by id is in `depends_on` already, through `add_references`. Otherwise the
        // record depends on its present parent, and on every code under which a parent could turn up.
        if !names_its_parent {
            self.add_keys(FIELDS.depends_on, parent.map(|id| Key::id(id)));
            self.add_keys(FIELDS.depends_on, codes_above(outline));
        }
        let holders = entry
            .holdings
            .iter()
            .map(|holding| Key::other(holding.holder.as_bytes()));
        self.add_keys(FIELDS.depends_on, holders);
        let clearances = record.extras.clearances.iter().copied();
        self.add_keys(FIELDS.depends_on, clearances.map(Key::clearance));
    }
}
